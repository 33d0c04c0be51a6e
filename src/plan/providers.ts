// Finds the nearest dependency that captures a name.
import type { PlanNode } from '../model/plan.ts';
import { cached } from '../support/lazy.ts';
import { capturedNames } from './names.ts';

/** Keeps planning linear when thousands of files capture one name and each may skip itself. */
export const MOST_PROVIDERS = 32;

export type NodesByName = Map<string, PlanNode[]>;

interface Candidate {
  node: PlanNode;
  /** 1 for a direct dependency, 2 for a dependency of that, and so on. */
  distance: number;
}

/** A node's direct dependencies, arranged for the search. */
interface Needs {
  capturing: NodesByName;
  /** Those that have dependencies themselves, the last listed first. */
  withNeeds: PlanNode[];
}

export function indexCaptures(byName: NodesByName, node: PlanNode): void {
  for (const name of capturedNames(node.parsed).keys()) cached(byName, name, () => []).push(node);
}

function maySkipItself({ parsed }: PlanNode): boolean {
  return parsed.entries.some(({ options }) =>
    options.some(({ name }) => name === 'skip' || name === 'repeat'),
  );
}

/** The candidates up to the first that is sure to try. Those after it would never be asked. */
export function upToFirstSure(candidates: PlanNode[]): PlanNode[] {
  const distinct = [...new Set(candidates)].slice(0, MOST_PROVIDERS);
  return distinct.slice(0, distinct.findIndex((node) => !maySkipItself(node)) + 1 || undefined);
}

/** Of two at the same distance, the one that was found first stays first. */
function nearest(candidates: Candidate[]): Candidate[] {
  const sorted = candidates.toSorted((left, right) => left.distance - right.distance);
  const kept = new Set(upToFirstSure(sorted.map(({ node }) => node)));
  return sorted.filter(({ node }) => kept.delete(node));
}

function isSettled(found: Candidate[], distance: number): boolean {
  const last = found.at(-1);
  return (
    !!last && last.distance <= distance && (found.length === MOST_PROVIDERS || !maySkipItself(last.node))
  );
}

const further = (found: Candidate[], by: number): Candidate[] =>
  found.map(({ node, distance }) => ({ node, distance: distance + by }));

export class DependencyProviders {
  /** Earlier answers, by name first, because most nodes are asked for one name or none. */
  private readonly answers = new Map<string, Map<PlanNode, Candidate[]>>();
  private readonly needs = new Map<PlanNode, Needs>();

  /** Nearest first. Among equals, the one behind the dependency that is listed last comes first. */
  find(node: PlanNode, name: string): PlanNode[] {
    const answers = cached(this.answers, name, () => new Map<PlanNode, Candidate[]>());
    const direct = nearest(this.capturingNeeds(node, name));
    const indirect = (isSettled(direct, 1) ? [] : this.needsOf(node).withNeeds).flatMap((need) =>
      further(
        cached(answers, need, () => this.search(need, name, answers)),
        1,
      ),
    );
    return nearest([...direct, ...indirect]).map((candidate) => candidate.node);
  }

  /** Goes up level by level, and not past a node whose answer is known. */
  private search(start: PlanNode, name: string, answers: Map<PlanNode, Candidate[]>): Candidate[] {
    let found: Candidate[] = [];
    const visited = new Set([start]);
    for (let level = [start], depth = 0; level.length > 0 && !isSettled(found, depth); depth++) {
      const reached = level.flatMap((node) =>
        further(answers.get(node) ?? this.capturingNeeds(node, name), depth),
      );
      if (reached.length > 0) found = nearest([...found, ...reached]);
      level = level
        .flatMap((node) => (answers.has(node) ? [] : this.needsOf(node).withNeeds))
        .filter((node) => !visited.has(node) && visited.add(node));
    }
    return found;
  }

  private capturingNeeds(node: PlanNode, name: string): Candidate[] {
    const capturing = this.needsOf(node).capturing.get(name) ?? [];
    return capturing
      .slice(-MOST_PROVIDERS)
      .reverse()
      .map((need) => ({ node: need, distance: 1 }));
  }

  private needsOf(node: PlanNode): Needs {
    const index = (): Needs => {
      const capturing: NodesByName = new Map();
      for (const need of node.needs) indexCaptures(capturing, need);
      return { capturing, withNeeds: node.needs.filter((need) => need.needs.length > 0).reverse() };
    };
    // To keep the index of every node would cost more memory than it saves time.
    return node.needs.length > 1 ? cached(this.needs, node, index) : index();
  }
}
