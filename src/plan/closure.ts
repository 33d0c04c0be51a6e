import type { PlanNode } from '../model/plan.ts';
import { cached } from '../support/lazy.ts';

/** Grows a part of the plan until it can run by itself and leaves nothing behind. */
export class Closure {
  private readonly cleanups = new Map<PlanNode, PlanNode[]>();

  constructor(nodes: PlanNode[]) {
    for (const node of nodes) {
      for (const undone of node.undoes) cached(this.cleanups, undone, () => []).push(node);
    }
  }

  /** Adds the steps with their sources and their clean-ups, and returns those that are new to `part`. */
  add(nodes: PlanNode[], part: Set<PlanNode>): PlanNode[] {
    const added: PlanNode[] = [];
    const include = (node: PlanNode): void => {
      if (!part.has(node)) added.push(node);
      part.add(node);
    };
    nodes.forEach(include);
    // The list grows as it is read.
    for (const node of added) {
      node.sources.forEach(include);
      this.cleanups.get(node)?.forEach(include);
    }
    return added;
  }
}
