// Fetches what the plan says that a step gets from the steps before it.
import type { Cookie } from '../../model/cookie.ts';
import type { Binding, Step } from '../../model/plan.ts';
import type { Variable } from '../../model/variable.ts';
import { CookieJar } from '../../http/cookies.ts';
import type { Legacy, SharedHeader } from '../context.ts';

/** A name that the step's provider did not give, and that nothing may stand in for. */
export interface Lack {
  name: string;
  obstacle: string;
}

export interface Inheritance {
  captured: Map<string, Variable>;
  cookies: Cookie[];
  sharedHeaders: SharedHeader[];
  /** What stands in the way of one of its needs. */
  obstacle?: string;
  lack?: Lack;
}

/** What all the cases of a step leave, with the shared headers that it was handed. */
export interface Estate extends Legacy {
  handedHeaders: SharedHeader[];
}

/** The last case's captures win. */
export function estateOf(legacies: Legacy[], inheritance: Inheritance): Estate {
  const captures = new Map<string, Variable>();
  const superseded = new Set<string>();
  for (const legacy of legacies) {
    for (const name of legacy.superseded) superseded.add(name);
    for (const [name, variable] of legacy.captures) {
      if (captures.has(name) && captures.get(name)?.value !== variable.value) superseded.add(name);
      captures.set(name, variable);
    }
  }
  const last = legacies.findLast(({ obstacle }) => obstacle === undefined) ?? legacies.at(-1);
  return {
    captures,
    superseded: [...superseded],
    cookies: last?.cookies ?? [],
    sharedHeaders: last?.sharedHeaders ?? [],
    handedHeaders: inheritance.sharedHeaders,
    obstacle: legacies.find(({ obstacle }) => obstacle !== undefined)?.obstacle,
    mayHaveWritten: legacies.some(({ mayHaveWritten }) => mayHaveWritten),
  };
}

/** A direct dependency wins over one further up, and among equals the one listed last. */
function mergeHeaders(estates: Estate[]): SharedHeader[] {
  const all = [
    ...estates.flatMap(({ handedHeaders }) => handedHeaders),
    ...estates.flatMap(({ sharedHeaders }) => sharedHeaders),
  ];
  return [...new Map(all.map((header) => [header.name.toLowerCase(), header])).values()];
}

export class Handover {
  private readonly estates = new Map<Step, Promise<Estate>>();

  expect(step: Step, estate: Promise<Estate>): void {
    this.estates.set(step, estate);
  }

  estateOf(step: Step): Promise<Estate> {
    return this.estates.get(step) as Promise<Estate>;
  }

  /** Waits for the step's sources. */
  async inheritanceOf(step: Step): Promise<Inheritance> {
    const needs = await Promise.all(step.needs.map((need) => this.estateOf(need)));
    const captured = new Map<string, Variable>();
    let lack: Lack | undefined;
    for (const binding of step.bindings) {
      const found = await this.follow(binding, step);
      if (found && 'obstacle' in found) lack ??= found;
      else if (found) captured.set(binding.name, found);
    }
    return {
      captured,
      cookies: new CookieJar(needs.flatMap(({ cookies }) => cookies)).all,
      sharedHeaders: mergeHeaders(needs),
      obstacle: needs.find(({ obstacle }) => obstacle !== undefined)?.obstacle,
      lack,
    };
  }

  /** Undefined if every provider skipped itself, which leaves the name to the variables. */
  private async follow(binding: Binding, step: Step): Promise<Variable | Lack | undefined> {
    const { name, providers, isCredential } = binding;
    const [first] = providers as [Step];
    const skipped = { name, obstacle: `${first.script.source.name}, which skipped itself` };
    for (const provider of providers) {
      const { captures, obstacle } = await this.estateOf(provider);
      const variable = captures.get(name);
      // A write must not act on another file's record in place of the one that was never made.
      if (variable) return provider !== first && step.writes && !isCredential ? skipped : variable;
      if (obstacle !== undefined) return { name, obstacle };
    }
    return step.role === 'cleanup' && !isCredential ? skipped : undefined;
  }
}
