// The one place that decides which file gives a name to which.
import type { Binding, PlanNode } from '../model/plan.ts';
import { cached, lazy } from '../support/lazy.ts';
import { capturedNames, credentialNames, outsideUses } from './names.ts';

/** Keeps planning linear when thousands of files capture one name and each may skip itself. */
const MOST_PROVIDERS = 32;

type ByName = Map<string, PlanNode[]>;

function maySkipItself({ parsed }: PlanNode): boolean {
  return parsed.entries.some(({ options }) =>
    options.some(({ name }) => name === 'skip' || name === 'repeat'),
  );
}

const isSettled = (providers: PlanNode[]): boolean =>
  providers.length >= MOST_PROVIDERS ||
  (providers.length > 0 && !maySkipItself(providers.at(-1) as PlanNode));

/** Adds candidates, the last one first, until one of them is sure to try. */
function withProviders(known: PlanNode[], candidates: PlanNode[] = []): PlanNode[] {
  let providers = known;
  for (let index = candidates.length - 1; index >= 0 && !isSettled(providers); index--) {
    const candidate = candidates[index] as PlanNode;
    if (!providers.includes(candidate)) providers = providers.concat(candidate);
  }
  return providers;
}

/** What a search needs to know of a step's own dependencies. */
interface Needs {
  capturing: ByName;
  withNeeds: PlanNode[];
}

function indexNeeds({ needs }: PlanNode): Needs {
  const capturing: ByName = new Map();
  for (const need of needs) addCaptures(capturing, need);
  return { capturing, withNeeds: needs.filter((need) => need.needs.length > 0) };
}

/** Finds the providers of a name among a step's dependencies, at any depth. */
class Ancestry {
  /** Only of steps that others need, and by name first, since most steps are asked for one or none. */
  private readonly known = new Map<string, Map<PlanNode, PlanNode[]>>();
  private readonly hubs = new Map<PlanNode, Needs>();

  /** A direct dependency wins over one further up, and among equals the one listed last. */
  providersOf(node: PlanNode, name: string): PlanNode[] {
    const { capturing, withNeeds } = this.needsOf(node);
    const known = cached(this.known, name, () => new Map<PlanNode, PlanNode[]>());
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

  private search(start: PlanNode, name: string, known: Map<PlanNode, PlanNode[]>): PlanNode[] {
    let providers: PlanNode[] = [];
    const visited = new Set<PlanNode>();
    const pending = [start];
    while (pending.length > 0 && !isSettled(providers)) {
      const node = pending.pop() as PlanNode;
      if (visited.has(node)) continue;
      visited.add(node);
      const found = known.get(node);
      if (found) {
        providers = withProviders(providers, found.toReversed());
        continue;
      }
      const { capturing, withNeeds } = this.needsOf(node);
      providers = withProviders(providers, capturing.get(name));
      for (const need of withNeeds) pending.push(need);
    }
    return providers;
  }

  private needsOf(node: PlanNode): Needs {
    return node.needs.length > 1 ? cached(this.hubs, node, () => indexNeeds(node)) : indexNeeds(node);
  }
}

function addCaptures(byName: ByName, node: PlanNode): void {
  for (const name of capturedNames(node.parsed).keys()) cached(byName, name, () => []).push(node);
}

/** Binds steps in run order, each to those before it. */
export class Binder {
  private readonly ancestry = new Ancestry();
  private readonly captured: ByName = new Map();
  private readonly offered: ByName = new Map();

  bind(node: PlanNode): Binding[] {
    const names = new Set(outsideUses(node.parsed).map(({ placeholder }) => placeholder.name));
    const credentials = lazy(() => credentialNames(node.parsed));
    const bindings = [...names]
      .filter((name) => this.captured.has(name) && !node.cases.every(({ values }) => values?.has(name)))
      .flatMap((name) => this.bindName(node, name, credentials().has(name)) ?? []);
    addCaptures(this.captured, node);
    if (node.parsed.format.captureScope === 'run') addCaptures(this.offered, node);
    return bindings;
  }

  private bindName(node: PlanNode, name: string, isCredential: boolean): Binding | undefined {
    const { parsed, testFile } = node;
    const declared = this.ancestry.providersOf(node, name);
    const isDeclared = declared.length > 0;
    const offered = parsed.format.captureScope === 'run' ? this.offered.get(name) : [];
    // An operation can declare nothing, so it also sees what .hurl files keep to themselves.
    const providers = withProviders(
      declared,
      testFile.operation === undefined ? offered : this.captured.get(name),
    );
    if (providers.length === 0) return undefined;
    return { name, providers, isDeclared, isCredential };
  }
}
