// Fetches what the plan says that a step gets from the steps before it.
import type { Cookie } from '../../model/cookie.ts';
import { runsLast, type Binding, type Step } from '../../model/plan.ts';
import { toText } from '../../model/value.ts';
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

/** The names that do not stand for all that the cases made. */
function findSuperseded(legacies: Legacy[], captures: Map<string, Variable>): string[] {
  const superseded = new Set(legacies.flatMap((legacy) => legacy.superseded));
  for (const legacy of legacies.filter(({ mayHaveWritten }) => mayHaveWritten)) {
    for (const [name, last] of captures) if (!isSame(legacy.captures.get(name), last)) superseded.add(name);
  }
  return [...superseded];
}

export function isSame(one: Variable | undefined, other: Variable): boolean {
  return one !== undefined && (one === other || toText(one.value) === toText(other.value));
}

/** The last case's captures win. */
export function estateOf(legacies: Legacy[], inheritance: Inheritance): Estate {
  const captures = new Map(legacies.flatMap((legacy) => [...legacy.captures]));
  const last = legacies.findLast(({ obstacle }) => obstacle === undefined) ?? legacies.at(-1);
  return {
    captures,
    superseded: findSuperseded(legacies, captures),
    unfinished: [...new Set(legacies.flatMap(({ unfinished }) => unfinished))],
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

/** As in `DELETE /me` after a sign-up: nothing but the token says what to remove. */
function isNamedByCredential({ undoes, bindings }: Step, { isDeclared }: Binding): boolean {
  return isDeclared && undoes.length === 0 && bindings.every(({ isCredential }) => isCredential);
}

/** A provider that stopped half way may hold another record under the name than the one it was to end with. */
function usableCapture(estate: Estate, binding: Binding, provider: Step, user: Step): Variable | undefined {
  const { name, isCredential } = binding;
  if (!isCredential && estate.unfinished.includes(name)) return undefined;
  // What one row made is still worth removing.
  const lacksRow = provider.cases.length > 1 && estate.obstacle !== undefined;
  return lacksRow && !runsLast(user) && !user.servesCleanup ? undefined : estate.captures.get(name);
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
    const isCleanup = step.role === 'cleanup';
    const isAbout = !isCredential || (isCleanup && isNamedByCredential(step, binding));
    for (const provider of providers) {
      const estate = await this.estateOf(provider);
      const variable = usableCapture(estate, binding, provider, step);
      // Nothing may act on another file's record in place of the one that was never made.
      if (variable) return provider !== first && isAbout && (step.writes || isCleanup) ? skipped : variable;
      if (estate.obstacle !== undefined) return { name, obstacle: estate.obstacle };
    }
    return isCleanup && isAbout ? skipped : undefined;
  }
}
