import type { PlannedStep } from '../model/step.ts';
import { cached } from '../support/lazy.ts';

/** Finds what a file's dependencies hand on to it under a name. */
export class Inheritance<Found> {
  private readonly known = new Map<string, Map<PlannedStep, Found | undefined>>();

  /** `own` says what a step itself has under a name. */
  constructor(private readonly own: (step: PlannedStep, name: string) => Found | undefined) {}

  /** A direct dependency wins over one further up, and among equals the one listed last. */
  find(step: PlannedStep, name: string): Found | undefined {
    const known = cached(this.known, name, () => new Map<PlannedStep, Found | undefined>());
    const visited = new Set<PlannedStep>();
    let found: Found | undefined;
    for (let pending = [step], next; found === undefined && (next = pending.pop());) {
      if (visited.has(next)) continue;
      visited.add(next);
      if (known.has(next)) {
        found = known.get(next);
        continue;
      }
      for (const { step: needed } of next.needs) {
        found = this.own(needed, name) ?? found;
        pending.push(needed);
      }
    }
    if (step.isNeeded) known.set(step, found);
    return found;
  }
}

/** Says whether some dependency of a file has a capture of a name, before anything has run. */
export function declaredCaptures(): Inheritance<true> {
  return new Inheritance((step, name) => step.captureNames.includes(name) || undefined);
}

/** The names that a file reads and that some file of the run captures. */
export function capturedNamesUsed(
  step: PlannedStep,
  capturedAnywhere: { has(name: string): boolean },
): Set<string> {
  const names = new Set<string>();
  for (const { name } of step.script.uses) if (capturedAnywhere.has(name)) names.add(name);
  return names;
}
