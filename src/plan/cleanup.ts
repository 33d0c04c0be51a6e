// What each clean-up undoes, and what it cannot do without.
import type { PlanNode } from '../model/plan.ts';
import { cached } from '../support/lazy.ts';
import { capturedNames, namesInPath } from './names.ts';

/** Keeps planning linear when thousands of clean-ups build on the same thousands of writes. */
const MOST_RECALLED = 32;

type NodeFilter = (node: PlanNode) => boolean;

/**
 * Finds the makers among some steps and behind them. The first search to pass a step gets all that lie behind
 * it, and later ones the nearest. Those are enough to bring the later clean-ups along with the first.
 */
class Trail {
  private readonly nearest = new Map<PlanNode, PlanNode[]>();
  private readonly passed = new Set<PlanNode>();

  constructor(
    nodes: PlanNode[],
    private readonly isMaker: NodeFilter,
    private readonly isPassable: NodeFilter,
  ) {
    for (const node of nodes) {
      const behind = isPassable(node) ? node.sources.flatMap((source) => this.nearestTo(source)) : [];
      const makers = new Set(isMaker(node) ? [node, ...behind] : behind);
      this.nearest.set(node, [...makers].slice(0, MOST_RECALLED));
    }
  }

  makersFrom(starts: PlanNode[]): PlanNode[] {
    const reached = new Set(starts);
    const makers: PlanNode[] = [];
    for (const node of reached) {
      if (this.passed.has(node) || !this.isPassable(node)) {
        makers.push(...this.nearestTo(node));
        continue;
      }
      this.passed.add(node);
      if (this.isMaker(node)) makers.push(node);
      for (const source of node.sources) reached.add(source);
    }
    return makers;
  }

  private nearestTo(node: PlanNode): PlanNode[] {
    return this.nearest.get(node) ?? [];
  }
}

/** The writes that name a record to it. In `/projects/{P}/tasks/{T}`, P only says where the record is. */
function namersOf({ parsed, bindings }: PlanNode): PlanNode[] {
  const records = bindings.filter(({ isCredential }) => !isCredential);
  const names = new Set(records.map(({ name }) => name));
  const paths = parsed.entries.map((entry) => namesInPath(entry).filter((name) => names.has(name)));
  const inPaths = new Set(paths.flat());
  const atEnds = new Set(paths.map((path) => path.at(-1)));
  return records
    .filter(({ name }) => atEnds.has(name) || !inPaths.has(name))
    .flatMap(({ providers }) => providers)
    .filter((node) => node.writes && !node.parsed.cleanup);
}

/** As an update does that captures the id again. */
function handsOnRecord({ parsed, bindings }: PlanNode): boolean {
  const captured = capturedNames(parsed);
  return bindings.some(({ name, isCredential }) => !isCredential && captured.has(name));
}

/**
 * For each clean-up, the writes that it builds on, past any reads between. If a captured value names the
 * record, the writes further up only prepared for it, and one that names a record to another is left to that.
 */
export function findUndone(nodes: PlanNode[], logins: Set<PlanNode>): Map<PlanNode, PlanNode[]> {
  const cleanups = nodes.filter(({ parsed }) => parsed.cleanup);
  if (cleanups.length === 0) return new Map();
  const isPlain: NodeFilter = (node) => !logins.has(node) && !node.parsed.cleanup;
  const isMaker: NodeFilter = (node) => node.writes && isPlain(node);
  const named = new Set(cleanups.flatMap(namersOf));
  const pastWrites = new Trail(nodes, isMaker, isPlain);
  const pastReads = new Trail(
    nodes,
    (node) => isMaker(node) && !named.has(node),
    (node) => isPlain(node) && (!node.writes || handsOnRecord(node)),
  );
  const sourceSets = new Map<PlanNode, Set<PlanNode>>();
  const undoneBy = (cleanup: PlanNode): PlanNode[] => {
    const namers = namersOf(cleanup);
    const namer = namers.find(isMaker);
    if (!namer) {
      const makers = pastWrites.makersFrom(cleanup.sources);
      // A session that is deleted by its id was made by a login.
      return makers.length > 0 ? makers : namers;
    }
    const preparing = cached(sourceSets, namer, () => new Set(namer.sources));
    const mayRemoveMore = cleanup.parsed.entries.length > 1;
    const starts = cleanup.sources.filter((source) => mayRemoveMore || !preparing.has(source));
    return [...namers.filter(isMaker), ...pastReads.makersFrom(starts)];
  };
  return new Map(cleanups.map((cleanup) => [cleanup, [...new Set(undoneBy(cleanup))]]));
}

/** The logins and the look-ups that clean-ups rely on. Never a step that would make more to clean up. */
export function findCleanupDependencies(nodes: PlanNode[], logins: Set<PlanNode>): Set<PlanNode> {
  const reached = new Set<PlanNode>();
  const cleanupDependencies = new Set<PlanNode>();
  for (const node of nodes.toReversed()) {
    const { cleanup } = node.parsed;
    if (!cleanup && !reached.has(node)) continue;
    // A clean-up runs whether or not what it needs did, so it relies only on those that give it a value.
    const relied = cleanup ? node.bindings.flatMap(({ providers }) => providers) : node.sources;
    const isRelying = cleanup || cleanupDependencies.has(node) || node.role === 'needed-by-cleanup';
    for (const source of node.sources) {
      reached.add(source);
      if (logins.has(source) && !source.makesData) cleanupDependencies.add(source);
    }
    if (isRelying) for (const source of relied) if (!source.writes) cleanupDependencies.add(source);
  }
  return cleanupDependencies;
}
