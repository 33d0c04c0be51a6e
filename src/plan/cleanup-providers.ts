// Where a clean-up gets a value that none of its dependencies captures: from the nearest file above its own place.
import { diagnose, Problem } from '../model/diagnostic.ts';
import { nameOf, type PlanNode } from '../model/plan.ts';
import { cached } from '../support/lazy.ts';
import { capturedNames, pathShape } from './names.ts';
import { MOST_PROVIDERS } from './providers.ts';

interface Candidate {
  node: PlanNode;
  position: number;
}

interface Lookup {
  cleanup: PlanNode;
  name: string;
  /** Nearest first. */
  candidates: PlanNode[];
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

/** As `DELETE /orders/{ID}` is for `POST /orders`. */
function isBelowUrlOf(cleanup: PlanNode, provider: PlanNode): boolean {
  return provider.parsed.entries.some((made) =>
    cleanup.parsed.entries.some((entry) => `${pathShape(entry)}/`.startsWith(`${pathShape(made)}/`)),
  );
}

function ambiguity({ cleanup: { parsed }, name }: Lookup, nearest: PlanNode, rival: PlanNode): Problem {
  const example = nearest.parsed.source.name.split('/').at(-1);
  return new Problem(`${name} could come from ${nameOf(rival)} or from ${nameOf(nearest)}`, {
    span: parsed.uses.find((use) => use.name === name)?.span,
    hint: `Name the file whose data this clean-up removes, as in ${parsed.format.prefixes.directive}cleanup: ${example}`,
  });
}

export class CleanupProviders {
  private readonly unindexed: Candidate[] = [];
  /** For each name and folder, the files in or below that folder that capture the name, as they are listed. */
  private readonly index = new Map<string, Map<string, Candidate[]>>();
  private readonly lookups: Lookup[] = [];

  add(node: PlanNode, position: number): void {
    this.unindexed.push({ node, position });
  }

  /** Looks in the clean-up's own folder first, and then in each folder above it. The nearest comes first. */
  find(cleanup: PlanNode, position: number, name: string): PlanNode[] {
    this.unindexed.splice(0).forEach((candidate) => this.insert(candidate));
    const byFolder = this.index.get(name);
    const inScope =
      foldersUpFrom(cleanup.testFile.folder)
        .map((folder) => byFolder?.get(folder))
        .find(Boolean) ?? [];
    // `cleanup.barb` is listed before `create.barb`, so with none above it, those below count.
    const end = countAbove(inScope, position) || inScope.length;
    const candidates = inScope
      .slice(Math.max(0, end - MOST_PROVIDERS), end)
      .map(({ node }) => node)
      .reverse();
    if (candidates.length > 1) this.lookups.push({ cleanup, name, candidates });
    return candidates;
  }

  /** It is an error if a second write offers the name, and no clean-up or later file has taken its value. */
  reportAmbiguities(nodes: PlanNode[]): void {
    if (this.lookups.length === 0) return;
    const taken = new Map<string, Set<PlanNode | undefined>>();
    for (const { parsed, bindings } of nodes) {
      for (const { name, providers } of bindings) {
        if (parsed.cleanup || capturedNames(parsed).has(name))
          cached(taken, name, () => new Set()).add(providers[0]);
      }
    }
    for (const lookup of this.lookups) {
      const { cleanup, name, candidates } = lookup;
      if (cleanup.bindings.some((binding) => binding.name === name && binding.isCredential)) continue;
      const [nearest, ...others] = candidates as [PlanNode, ...PlanNode[]];
      const isPlainlyNearest = (other: PlanNode): boolean =>
        isBelowUrlOf(cleanup, nearest) && !isBelowUrlOf(cleanup, other);
      const rival = others.find(
        (other) =>
          other.writes && !other.parsed.cleanup && !taken.get(name)?.has(other) && !isPlainlyNearest(other),
      );
      if (!rival) continue;
      const error = diagnose(ambiguity(lookup, nearest, rival), 'plan', cleanup.parsed.source);
      cleanup.diagnostics = [...cleanup.diagnostics, error];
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
