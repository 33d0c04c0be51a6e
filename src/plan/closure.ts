import type { Step } from '../model/plan.ts';
import { cached } from '../support/lazy.ts';

/** Grows a part of the plan until it can run by itself and leaves nothing behind. */
export class Closure {
  private readonly cleanups = new Map<Step, Step[]>();

  constructor(steps: Step[]) {
    for (const step of steps) {
      for (const undone of step.undoes) cached(this.cleanups, undone, () => []).push(step);
    }
  }

  /** Adds the steps with their sources and their clean-ups, and returns those that are new to `part`. */
  add(steps: Step[], part: Set<Step>): Step[] {
    const added: Step[] = [];
    const include = (step: Step): void => {
      if (!part.has(step)) added.push(step);
      part.add(step);
    };
    steps.forEach(include);
    // The list grows as it is read.
    for (const step of added) {
      step.sources.forEach(include);
      this.cleanups.get(step)?.forEach(include);
    }
    return added;
  }
}
