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
function addProviders(providers: Step[], candidates: Step[] = []): void {
  for (let index = candidates.length - 1; index >= 0 && !isSettled(providers); index--) {
    const candidate = candidates[index] as Step;
    if (!providers.includes(candidate)) providers.push(candidate);
  }
}

/** Finds the providers of a name among a step's dependencies, at any depth. */
class Ancestry {
  private readonly direct = new Map<Step, ByName>();
  private readonly deeper = new Map<Step, Step[]>();
  private readonly known = new Map<Step, ByName>();

  /** A direct dependency wins over one further up, and among equals the one listed last. */
  providersOf(step: Step, name: string): Step[] {
    const providers: Step[] = [];
    addProviders(providers, this.capturesOfNeeds(step).get(name));
    for (const need of this.needsWithNeeds(step).toReversed()) {
      if (isSettled(providers)) break;
      const known = cached(this.known, need, (): ByName => new Map());
      addProviders(providers, cached(known, name, () => this.search(need, name)).toReversed());
    }
    return providers;
  }

  private search(start: Step, name: string): Step[] {
    const providers: Step[] = [];
    const visited = new Set<Step>();
    const pending = [start];
    while (pending.length > 0 && !isSettled(providers)) {
      const step = pending.pop() as Step;
      if (visited.has(step)) continue;
      visited.add(step);
      const known = this.known.get(step)?.get(name);
      addProviders(providers, known?.toReversed() ?? this.capturesOfNeeds(step).get(name));
      if (!known) for (const need of this.needsWithNeeds(step)) pending.push(need);
    }
    return providers;
  }

  private capturesOfNeeds(step: Step): ByName {
    return cached(this.direct, step, () => {
      const byName: ByName = new Map();
      for (const need of step.needs) addCaptures(byName, need);
      return byName;
    });
  }

  private needsWithNeeds(step: Step): Step[] {
    return cached(this.deeper, step, () => step.needs.filter(({ needs }) => needs.length > 0));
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
    const providers = this.ancestry.providersOf(step, name);
    const isDeclared = providers.length > 0;
    // An operation can declare nothing, so it also sees what .hurl files keep to themselves.
    if (draft.operation !== undefined) addProviders(providers, this.captured.get(name));
    else if (script.rules.seesEarlierCaptures) addProviders(providers, this.offered.get(name));
    if (providers.length === 0) return undefined;
    return { name, providers, isDeclared, isCredential };
  }
}
