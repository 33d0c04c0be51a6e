// What a file gets from the files before it, and whether it can run at all.
import { CookieJar } from '../http/cookies.ts';
import { Problem, warning } from '../model/diagnostic.ts';
import type { PlannedStep } from '../model/step.ts';
import type { Placeholder } from '../model/template.ts';
import type { Variable } from '../model/variable.ts';
import { capturedNamesUsed, declaredCaptures, Inheritance } from '../plan/inheritance.ts';
import { cached } from '../support/lazy.ts';
import type { Outcome, RunContext } from './context.ts';
import { skippedOutcome } from './file.ts';
import { Variables } from './variables.ts';

export interface Inherited {
  variables: Variables;
  jar: CookieJar | undefined;
}

/** The latest earlier capture of a name, or else the failed file that should have made it. */
interface Earlier {
  variable?: Variable;
  blockedBy?: string;
}

export class Handover {
  private readonly pending = new Map<PlannedStep, Promise<Outcome>>();
  private readonly settled = new Map<PlannedStep, Outcome>();
  /** For every captured name, the files that offer it to later ones, in run order. */
  private readonly providers = new Map<string, PlannedStep[]>();
  private readonly earlier = new Map<string, Map<PlannedStep, Earlier>>();
  private readonly declared = declaredCaptures();
  private inheritance = this.newInheritance();

  constructor(private readonly context: RunContext) {}

  /** Call in run order, right after `prepare`. */
  expect(step: PlannedStep, outcome: Promise<Outcome>): void {
    this.pending.set(step, outcome);
    for (const name of step.captureNames) {
      const offered = step.script.rules.sharesVariables ? [step] : [];
      const providers = this.providers.get(name);
      if (providers) providers.push(...offered);
      else this.providers.set(name, offered);
    }
  }

  settle(step: PlannedStep, outcome: Outcome): void {
    this.settled.set(step, outcome);
    this.pending.delete(step);
  }

  /** Call when an outcome has been settled a second time. */
  forgetLookUps(): void {
    this.inheritance = this.newInheritance();
    this.earlier.clear();
  }

  /** Waits for the files whose values this one uses. An outcome means that it is skipped. */
  async prepare(step: PlannedStep): Promise<Inherited | Outcome> {
    // Read before the first wait, while the lists hold only files that come earlier.
    const used = [...capturedNamesUsed(step, this.providers)].map(
      (name) => [name, this.providers.get(name)?.length ?? 0] as const,
    );
    const { settings, vault } = this.context;
    const { rules, cleanup, uses } = step.script;
    const jar = settings.hasNoCookieStore ? undefined : new CookieJar(settings.cookies);
    for (const { step: needed } of step.needs) {
      const { blockedBy, cookies } = await this.outcomeOf(needed);
      if (blockedBy && !cleanup)
        return skippedOutcome(step, `it needs ${blockedBy}, which failed`, blockedBy);
      for (const cookie of cookies) jar?.add(cookie);
    }

    const captured = new Map<string, Variable>();
    const missing = new Map<string, string | undefined>();
    for (const [name, count] of used) {
      const inherited = this.inheritance.find(step, name);
      // A clean-up must not take another file's value for the one that its own dependency failed to make.
      const isOwed = cleanup && this.declared.find(step, name);
      const looksFurther = !inherited && rules.sharesVariables && !isOwed;
      const { variable = inherited, blockedBy } = looksFurther ? await this.findEarlier(name, count) : {};
      if (variable) captured.set(name, variable);
      else if (isOwed || count > 0) missing.set(name, blockedBy);
    }
    const variables = new Variables(captured, rules, settings, vault);
    if (missing.size === 0 && !cleanup) return { variables, jar };

    const required = uses.filter(
      ({ name, verbatim }) =>
        missing.has(name) || (verbatim === undefined && !step.captureNames.includes(name)),
    );
    if (cleanup) {
      const absent = required.find((use) => missing.has(use.name) || !variables.find(use));
      return absent ? this.skipCleanup(step, absent, missing.has(absent.name)) : { variables, jar };
    }
    const lost = required.find((use) => missing.get(use.name) && !variables.find(use));
    const blockedBy = lost && missing.get(lost.name);
    return lost
      ? skippedOutcome(step, `it uses ${lost.name} from ${blockedBy}, which failed`, blockedBy)
      : { variables, jar };
  }

  private skipCleanup(step: PlannedStep, { name, span }: Placeholder, isCapturedSomewhere: boolean): Outcome {
    const outcome = skippedOutcome(step, `${name} was never captured`);
    if (isCapturedSomewhere) return outcome;
    const hint = 'Check the name, and name the file that captures it with #@needs.';
    const problem = new Problem(`this clean-up is skipped: no file hands it ${name}`, {
      span,
      hint,
    });
    outcome.result.diagnostics.push(warning(problem, 'runtime', step.script.source));
    return outcome;
  }

  private newInheritance(): Inheritance<Variable> {
    return new Inheritance((step, name) => this.settled.get(step)?.captures.get(name));
  }

  private outcomeOf(step: PlannedStep): Outcome | Promise<Outcome> {
    return this.settled.get(step) ?? (this.pending.get(step) as Promise<Outcome>);
  }

  private async findEarlier(name: string, count: number): Promise<Earlier> {
    const providers = this.providers.get(name) ?? [];
    const known = cached(this.earlier, name, () => new Map<PlannedStep, Earlier>());
    const found: Earlier = {};
    for (let index = count - 1; index >= 0 && !found.variable; index--) {
      const provider = providers[index] as PlannedStep;
      const { captures, blockedBy } = await this.outcomeOf(provider);
      const remembered = known.get(provider);
      found.variable = captures.get(name) ?? remembered?.variable;
      found.blockedBy ??= blockedBy ?? remembered?.blockedBy;
      if (remembered) break;
    }
    const latest = providers[count - 1];
    if (latest) known.set(latest, found);
    return found;
  }
}
