// What each clean-up undoes, and what it cannot do without.
import type { Step } from '../model/plan.ts';
import { cached } from '../support/lazy.ts';
import { capturedNames, namesInPath } from './names.ts';

/** Keeps planning linear when thousands of clean-ups build on the same thousands of writes. */
const MOST_RECALLED = 32;

type StepTest = (step: Step) => boolean;

/**
 * Finds the makers among some steps and behind them. The first search to pass a step gets all that lie behind
 * it, and later ones the nearest. Those are enough to bring the later clean-ups along with the first.
 */
class Trail {
  private readonly nearest = new Map<Step, Step[]>();
  private readonly passed = new Set<Step>();

  constructor(
    steps: Step[],
    private readonly isMaker: StepTest,
    private readonly isPassable: StepTest,
  ) {
    for (const step of steps) {
      const behind = isPassable(step) ? step.sources.flatMap((source) => this.nearestTo(source)) : [];
      const makers = new Set(isMaker(step) ? [step, ...behind] : behind);
      this.nearest.set(step, [...makers].slice(0, MOST_RECALLED));
    }
  }

  makersFrom(starts: Step[]): Step[] {
    const reached = new Set(starts);
    const makers: Step[] = [];
    for (const step of reached) {
      if (this.passed.has(step) || !this.isPassable(step)) {
        makers.push(...this.nearestTo(step));
        continue;
      }
      this.passed.add(step);
      if (this.isMaker(step)) makers.push(step);
      for (const source of step.sources) reached.add(source);
    }
    return makers;
  }

  private nearestTo(step: Step): Step[] {
    return this.nearest.get(step) ?? [];
  }
}

/** The writes that name a record to it. In `/projects/{P}/tasks/{T}`, P only says where the record is. */
function namersOf({ script, bindings }: Step): Step[] {
  const records = bindings.filter(({ isCredential }) => !isCredential);
  const names = new Set(records.map(({ name }) => name));
  const paths = script.entries.map((entry) => namesInPath(entry).filter((name) => names.has(name)));
  const inPaths = new Set(paths.flat());
  const atEnds = new Set(paths.map((path) => path.at(-1)));
  return records
    .filter(({ name }) => atEnds.has(name) || !inPaths.has(name))
    .flatMap(({ providers }) => providers)
    .filter((step) => step.writes && !step.script.cleanup);
}

/** As an update does that captures the id again. */
function handsOnRecord({ script, bindings }: Step): boolean {
  const captured = capturedNames(script);
  return bindings.some(({ name, isCredential }) => !isCredential && captured.has(name));
}

/**
 * For each clean-up, the writes that it builds on, past any reads between. If a captured value names the
 * record, the writes further up only prepared for it, and one that names a record to another is left to that.
 */
export function findUndone(steps: Step[], logins: Set<Step>): Map<Step, Step[]> {
  const cleanups = steps.filter(({ script }) => script.cleanup);
  if (cleanups.length === 0) return new Map();
  const isPlain: StepTest = (step) => !logins.has(step) && !step.script.cleanup;
  const isMaker: StepTest = (step) => step.writes && isPlain(step);
  const named = new Set(cleanups.flatMap(namersOf));
  const pastWrites = new Trail(steps, isMaker, isPlain);
  const pastReads = new Trail(
    steps,
    (step) => isMaker(step) && !named.has(step),
    (step) => isPlain(step) && (!step.writes || handsOnRecord(step)),
  );
  const sourceSets = new Map<Step, Set<Step>>();
  const undoneBy = (cleanup: Step): Step[] => {
    const namers = namersOf(cleanup);
    const namer = namers.find(isMaker);
    if (!namer) {
      const makers = pastWrites.makersFrom(cleanup.sources);
      // A session that is deleted by its id was made by a login.
      return makers.length > 0 ? makers : namers;
    }
    const preparing = cached(sourceSets, namer, () => new Set(namer.sources));
    const mayRemoveMore = cleanup.script.entries.length > 1;
    const starts = cleanup.sources.filter((source) => mayRemoveMore || !preparing.has(source));
    return [...namers.filter(isMaker), ...pastReads.makersFrom(starts)];
  };
  return new Map(cleanups.map((cleanup) => [cleanup, [...new Set(undoneBy(cleanup))]]));
}

/** The logins and the look-ups that clean-ups rely on. Never a step that would make more to clean up. */
export function findServants(steps: Step[], logins: Set<Step>): Set<Step> {
  const reached = new Set<Step>();
  const servants = new Set<Step>();
  for (const step of steps.toReversed()) {
    const { cleanup } = step.script;
    if (!cleanup && !reached.has(step)) continue;
    // A clean-up runs whether or not what it needs did, so it relies only on those that give it a value.
    const relied = cleanup ? step.bindings.flatMap(({ providers }) => providers) : step.sources;
    const isRelying = cleanup || servants.has(step) || step.role === 'needed-by-cleanup';
    for (const source of step.sources) {
      reached.add(source);
      if (logins.has(source) && !source.makesData) servants.add(source);
    }
    if (isRelying) for (const source of relied) if (!source.writes) servants.add(source);
  }
  return servants;
}
