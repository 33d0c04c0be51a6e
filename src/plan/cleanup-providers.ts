// Where a clean-up gets a value that none of its dependencies captures: from the nearest file above its own place.
import { diagnose, Problem } from '../model/diagnostic.ts';
import { cleanupTargets, nameOf, type PlanNode } from '../model/plan.ts';
import { cached } from '../support/lazy.ts';
import { capturedNames, pathShape, recordBindings } from './names.ts';
import { MOST_PROVIDERS } from './providers.ts';

interface Candidate {
  node: PlanNode;
  position: number;
}

interface Lookup {
  cleanup: PlanNode;
  name: string;
  chosen: PlanNode;
  /** The other candidates, nearest first. */
  above: PlanNode[];
  below: PlanNode[];
  isChosenAbove: boolean;
}

/** Who uses the value that a file captures under some name. */
interface Takers {
  cleanups: PlanNode[];
  /** A later file takes it and captures the name again, as an update may. */
  isReplaced?: boolean;
}

/** The folder, its parent, and so on. */
function foldersUpFrom(folder: string): string[] {
  const ends = [...folder.matchAll(/[\\/]|$/g)].map(({ index }) => index);
  return ends.map((end) => folder.slice(0, end)).reverse();
}

/** How many of the sorted candidates are listed at or above the position. */
function countAbove(candidates: Candidate[], position: number): number {
  let [low, high] = [0, candidates.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((candidates[middle] as Candidate).position <= position) low = middle + 1;
    else high = middle;
  }
  return low;
}

const lastFirst = (candidates: Candidate[]): PlanNode[] => candidates.map(({ node }) => node).reverse();

/** Whether it writes to a URL that the clean-up's lies below, as `POST /orders` does for `DELETE /orders/{ID}`. */
function fits(provider: PlanNode, cleanup: PlanNode): boolean {
  return provider.parsed.entries.some(
    (made) =>
      !made.isRead &&
      cleanup.parsed.entries.some((entry) => `${pathShape(entry)}/`.startsWith(`${pathShape(made)}/`)),
  );
}

/** Another write that could as well have made the record. */
function findRival(
  { cleanup, chosen, above, below, isChosenAbove }: Lookup,
  takersOf: (node: PlanNode) => Takers | undefined,
): PlanNode | undefined {
  const isPossible = (other: PlanNode): boolean =>
    other.writes &&
    !other.parsed.cleanup &&
    !takersOf(other)?.isReplaced &&
    (fits(other, cleanup) || !fits(chosen, cleanup));
  // Among the files below the clean-up, their order says nothing about which one it is for.
  if (!isChosenAbove) return below.find(isPossible);
  return [...above, ...(chosen.writes ? [] : below)].find(
    (other) => isPossible(other) && !takersOf(other)?.cleanups.length,
  );
}

/** Says why the value may be the id of another record than the one that the clean-up is for. */
function explainAmbiguity(
  lookup: Lookup,
  takersOf: (node: PlanNode) => Takers | undefined,
): string | undefined {
  const { cleanup, name, chosen } = lookup;
  const rival = findRival(lookup, takersOf);
  if (rival) return `${name} could come from ${nameOf(rival)} or from ${nameOf(chosen)}`;
  if (!recordBindings(cleanup).some((binding) => binding.name === name) || fits(chosen, cleanup))
    return undefined;
  const targets = cleanupTargets(cleanup);
  const isLinked = targets.some(
    (target) => chosen.sources.includes(target) || target.sources.includes(chosen),
  );
  if (targets[0] && !isLinked)
    return `${name} would come from ${nameOf(chosen)}, because ${nameOf(targets[0])} does not capture it`;
  const owner = takersOf(chosen)?.cleanups.find(({ testFile }) => testFile.folder === chosen.testFile.folder);
  const isForeign = owner && cleanup.testFile.folder !== owner.testFile.folder && fits(chosen, owner);
  return isForeign
    ? `${name} would come from ${nameOf(chosen)}, whose clean-up is ${nameOf(owner)}`
    : undefined;
}

export class CleanupProviders {
  private readonly unindexed: Candidate[] = [];
  /** For each name and folder, the files in or below that folder that capture the name, as they are listed. */
  private readonly index = new Map<string, Map<string, Candidate[]>>();
  private readonly lookups: Lookup[] = [];
  private readonly chosen = new Set<PlanNode>();

  add(node: PlanNode, position: number): void {
    this.unindexed.push({ node, position });
  }

  /** Looks in the clean-up's own folder first, and then in each folder above it. The provider comes first. */
  find(cleanup: PlanNode, position: number, name: string): PlanNode[] {
    this.unindexed.splice(0).forEach((candidate) => this.insert(candidate));
    const byFolder = this.index.get(name);
    const inScope =
      foldersUpFrom(cleanup.testFile.folder)
        .map((folder) => byFolder?.get(folder))
        .find(Boolean) ?? [];
    const count = countAbove(inScope, position);
    const above = lastFirst(inScope.slice(Math.max(0, count - MOST_PROVIDERS), count));
    // `cleanup.barb` is listed before `create.barb`, so the files below it count too, after those above.
    const below = lastFirst(inScope.slice(count, count + MOST_PROVIDERS));
    const all = [...above, ...below];
    const chosen =
      all.find((node) => fits(node, cleanup) && (node === all[0] || !this.chosen.has(node))) ?? all[0];
    if (!chosen) return [];
    const others = (nodes: PlanNode[]): PlanNode[] => nodes.filter((node) => node !== chosen);
    this.chosen.add(chosen);
    this.lookups.push({
      cleanup,
      name,
      chosen,
      above: others(above),
      below: others(below),
      isChosenAbove: above.includes(chosen),
    });
    return [chosen, ...others(all)];
  }

  /** To delete the wrong record is worse than to ask, so an id that is in doubt is an error. */
  reportAmbiguities(nodes: PlanNode[]): void {
    if (this.lookups.length === 0) return;
    const takers = new Map<string, Map<PlanNode | undefined, Takers>>();
    for (const node of nodes) {
      for (const { name, providers } of node.bindings) {
        const known: Takers = cached(
          cached(takers, name, () => new Map<PlanNode | undefined, Takers>()),
          providers[0],
          () => ({ cleanups: [] }),
        );
        if (node.parsed.cleanup) known.cleanups.push(node);
        else known.isReplaced ||= capturedNames(node.parsed).has(name);
      }
    }
    for (const lookup of this.lookups) {
      const { cleanup, name } = lookup;
      const { uses, format, source } = cleanup.parsed;
      if (cleanup.bindings.some((binding) => binding.name === name && binding.isCredential)) continue;
      const message = explainAmbiguity(lookup, (node) => takers.get(name)?.get(node));
      if (!message) continue;
      const { directive } = format.prefixes;
      const hint = `Name the file whose data this removes with ${directive}cleanup: FILE, and any other file that gives it a value with ${directive}needs: FILE.`;
      const problem = new Problem(message, { span: uses.find((use) => use.name === name)?.span, hint });
      cleanup.diagnostics = [...cleanup.diagnostics, diagnose(problem, 'plan', source)];
    }
  }

  private insert(candidate: Candidate): void {
    const { parsed, testFile } = candidate.node;
    for (const name of capturedNames(parsed).keys()) {
      const byFolder = cached(this.index, name, () => new Map<string, Candidate[]>());
      for (const folder of foldersUpFrom(testFile.folder)) {
        const candidates = cached(byFolder, folder, () => []);
        candidates.splice(countAbove(candidates, candidate.position), 0, candidate);
      }
    }
  }
}
