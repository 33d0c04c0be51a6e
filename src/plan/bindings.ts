// The one place that decides which file gives a name to which.
import type { Binding, Step } from '../model/plan.ts';
import { cached, lazy } from '../support/lazy.ts';
import { capturedNames, credentialNames, outsideUses } from './names.ts';

/** Keeps planning linear when thousands of files capture one name and each may skip itself. */
const MOST_PROVIDERS = 32;

type ByName = Map<string, Step[]>;

function maySkipItself({ script }: Step): boolean {
  return script.entries.some(({ options }) =>
    options.some(({ name }) => name === 'skip' || name === 'repeat'),
  );
}

const isSettled = (providers: Step[]): boolean =>
  providers.length >= MOST_PROVIDERS || (providers.length > 0 && !maySkipItself(providers.at(-1) as Step));

/** Adds candidates, the last one first, until one of them is sure to try. */
function withProviders(known: Step[], candidates: Step[] = []): Step[] {
  let providers = known;
  for (let index = candidates.length - 1; index >= 0 && !isSettled(providers); index--) {
    const candidate = candidates[index] as Step;
    if (!providers.includes(candidate)) providers = providers.concat(candidate);
  }
  return providers;
}

/** What a search needs to know of a step's own dependencies. */
interface Needs {
  capturing: ByName;
  withNeeds: Step[];
}

function indexNeeds({ needs }: Step): Needs {
  const capturing: ByName = new Map();
  for (const need of needs) addCaptures(capturing, need);
  return { capturing, withNeeds: needs.filter((need) => need.needs.length > 0) };
}

/** Finds the providers of a name among a step's dependencies, at any depth. */
class Ancestry {
  /** Only of steps that others need, and by name first, since most steps are asked for one or none. */
  private readonly known = new Map<string, Map<Step, Step[]>>();
  private readonly hubs = new Map<Step, Needs>();

  /** A direct dependency wins over one further up, and among equals the one listed last. */
  providersOf(step: Step, name: string): Step[] {
    const { capturing, withNeeds } = this.needsOf(step);
    const known = cached(this.known, name, () => new Map<Step, Step[]>());
    let providers = withProviders([], capturing.get(name));
    for (const need of withNeeds.toReversed()) {
      if (isSettled(providers)) break;
      providers = withProviders(
        providers,
        cached(known, need, () => this.search(need, name, known)).toReversed(),
      );
    }
    return providers;
  }

  private search(start: Step, name: string, known: Map<Step, Step[]>): Step[] {
    let providers: Step[] = [];
    const visited = new Set<Step>();
    const pending = [start];
    while (pending.length > 0 && !isSettled(providers)) {
      const step = pending.pop() as Step;
      if (visited.has(step)) continue;
      visited.add(step);
      const found = known.get(step);
      if (found) {
        providers = withProviders(providers, found.toReversed());
        continue;
      }
      const { capturing, withNeeds } = this.needsOf(step);
      providers = withProviders(providers, capturing.get(name));
      for (const need of withNeeds) pending.push(need);
    }
    return providers;
  }

  private needsOf(step: Step): Needs {
    return step.needs.length > 1 ? cached(this.hubs, step, () => indexNeeds(step)) : indexNeeds(step);
  }
}

function addCaptures(byName: ByName, step: Step): void {
  for (const name of capturedNames(step.script).keys()) cached(byName, name, () => []).push(step);
}

/** Binds steps in run order, each to those before it. */
export class Binder {
  private readonly ancestry = new Ancestry();
  private readonly captured: ByName = new Map();
  private readonly offered: ByName = new Map();

  bind(step: Step): Binding[] {
    const names = new Set(outsideUses(step.script).map(({ placeholder }) => placeholder.name));
    const credentials = lazy(() => credentialNames(step.script));
    const bindings = [...names]
      .filter((name) => this.captured.has(name) && !step.cases.every(({ values }) => values?.has(name)))
      .flatMap((name) => this.bindName(step, name, credentials().has(name)) ?? []);
    addCaptures(this.captured, step);
    if (step.script.rules.seesEarlierCaptures) addCaptures(this.offered, step);
    return bindings;
  }

  private bindName(step: Step, name: string, isCredential: boolean): Binding | undefined {
    const { script, draft } = step;
    const declared = this.ancestry.providersOf(step, name);
    const isDeclared = declared.length > 0;
    const offered = script.rules.seesEarlierCaptures ? this.offered.get(name) : [];
    // An operation can declare nothing, so it also sees what .hurl files keep to themselves.
    const providers = withProviders(
      declared,
      draft.operation === undefined ? offered : this.captured.get(name),
    );
    if (providers.length === 0) return undefined;
    return { name, providers, isDeclared, isCredential };
  }
}
