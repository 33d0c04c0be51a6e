// Runs one file: its entries in turn, each with its delay, repeats and retries.
import { parseCookieLine } from '../formats/cookie-file.ts';
import { diagnose, isError, Problem, warning } from '../model/diagnostic.ts';
import type { Exchange } from '../model/exchange.ts';
import type { RequestOptions } from '../model/options.ts';
import type { FileResult } from '../model/result.ts';
import type { Entry } from '../model/script.ts';
import type { PlannedStep } from '../model/step.ts';
import type { Variable } from '../model/variable.ts';
import { trimmed } from '../support/memory.ts';
import { now, sleep } from '../support/clock.ts';
import { formatDuration } from '../support/units.ts';
import { attemptEntry, emptyAttempt } from './attempt.ts';
import type { Attempt, FileContext, Outcome } from './context.ts';
import { saveOutput } from './file-access.ts';
import { recordRequest } from './record.ts';
import { resolveOptions } from './request.ts';
import { retryDelay } from './retry.ts';

const NO_CAPTURES: ReadonlyMap<string, Variable> = new Map();

export function skippedOutcome(
  step: PlannedStep,
  skipReason: string | undefined,
  blockedBy?: string,
): Outcome {
  const { order, selected, script } = step;
  const diagnostics = [...step.diagnostics];
  const verdict = 'skipped';
  const result: FileResult = {
    file: script.source.name,
    order,
    verdict,
    selected,
    skipReason,
    durationMs: 0,
    requests: [],
    captures: [],
    diagnostics,
  };
  return { result, captures: NO_CAPTURES, cookies: [], blockedBy };
}

/** What `output` writes: as in curl, the body stays compressed unless compression was asked for. */
export function outputBytes({ options, body, exchange }: Attempt): Buffer | undefined {
  return options.compressed ? body?.bytes() : exchange?.last.response.rawBody;
}

export function redirectWarning({ calls: [first], last }: Exchange): Problem | undefined {
  if (!first || first === last || new URL(first.url).origin === new URL(last.url).origin) return undefined;
  return new Problem(`the request was redirected to another origin: ${last.url}`, {
    hint: 'If that is a sign-in page, nothing was tested. If it is right, request that address.',
  });
}

class FileRun {
  private readonly outcome: Outcome;
  private captures: Map<string, Variable> | undefined;

  constructor(private readonly context: FileContext) {
    this.outcome = skippedOutcome(context.step, undefined);
  }

  async run(): Promise<Outcome> {
    const { step, settings, jar } = this.context;
    const { outcome } = this;
    const { result } = outcome;
    const start = now();
    const { entries } = step.script;
    const [first, last] = step.selected ? [settings.fromEntry, settings.toEntry] : [];
    for (let index = first ?? 1; index <= Math.min(last ?? Infinity, entries.length); index++) {
      const passed = await this.runEntry(entries[index - 1] as Entry, index);
      if (!passed && (!settings.continuesOnError || this.context.signal.aborted)) break;
    }
    result.durationMs = Math.round((now() - start) * 10) / 10;
    result.requests = trimmed(result.requests);
    outcome.captures = this.captures ?? NO_CAPTURES;
    result.captures = [...outcome.captures.keys()];
    outcome.cookies = jar?.all ?? [];
    if (result.diagnostics.some(isError)) [result.verdict, outcome.blockedBy] = ['failed', result.file];
    else if (result.requests.length > 0) result.verdict = 'passed';
    else result.skipReason = entries.length === 0 ? 'it holds no request' : 'its options say to skip it';
    return outcome;
  }

  private async runEntry(entry: Entry, index: number): Promise<boolean> {
    const { context } = this;
    let options: RequestOptions;
    try {
      options = resolveOptions(entry, context);
    } catch (error) {
      const attempt = emptyAttempt(entry, index, {});
      attempt.errors.push(diagnose(error, 'runtime', context.step.script.source, entry.span));
      return this.conclude(attempt, 1);
    }
    if (options.skip) return true;
    this.editCookies(entry);
    const repeats = options.repeat ?? 1;
    for (let repeat = 0; repeats < 0 || repeat < repeats; repeat++) {
      if (options.delay) await sleep(options.delay, context.signal);
      if (!(await this.tryUntilDone(entry, index, options))) return false;
    }
    return true;
  }

  private editCookies({ cookieEdits }: Entry): void {
    for (const edit of cookieEdits) {
      const cookie = edit === null ? undefined : parseCookieLine(edit);
      if (edit === null) this.context.jar?.clear();
      else if (cookie) this.context.jar?.add(cookie);
    }
  }

  private async tryUntilDone(entry: Entry, index: number, options: RequestOptions): Promise<boolean> {
    const { context } = this;
    const { step, observer, signal, settings } = context;
    for (let attempts = 1; ; attempts++) {
      const attempt = await attemptEntry(emptyAttempt(entry, index, options), context);
      // Kept from every try: one that failed its checks may still have made something to clean up.
      for (const [name, value] of attempt.captures)
        (this.captures ??= new Map()).set(name, { value, fromServer: true });
      const delay = signal.aborted ? undefined : retryDelay(attempt, attempts, settings);
      if (delay === undefined) return this.conclude(attempt, attempts);
      observer.attempted?.(step, attempt);
      const outOf = (options.retry ?? 0) < 0 ? '' : ` of ${(options.retry ?? 0) + 1}`;
      const answer = attempt.exchange ? `status ${attempt.exchange.last.response.status}` : 'no response';
      const { name } = step.script.source;
      observer.progress?.(
        `${name}: try ${attempts}${outOf} failed (${answer}), again in ${formatDuration(delay)}`,
      );
      await sleep(delay, signal);
    }
  }

  private conclude(attempt: Attempt, attempts: number): boolean {
    const { context } = this;
    const { source } = context.step.script;
    const { result } = this.outcome;
    this.saveOutput(attempt);
    context.observer.attempted?.(context.step, attempt);
    result.requests.push(recordRequest(attempt, attempts, context));
    result.diagnostics.push(...attempt.errors);
    const redirected = attempt.exchange && redirectWarning(attempt.exchange);
    if (redirected) {
      redirected.details.span = attempt.entry.span;
      result.diagnostics.push(warning(redirected, 'runtime', source));
    }
    return attempt.errors.length === 0;
  }

  private saveOutput(attempt: Attempt): void {
    const { entry, options, errors } = attempt;
    if (!options.output || options.output === '-' || (errors.length > 0 && !options['fail-with-body']))
      return;
    try {
      const bytes = outputBytes(attempt);
      if (bytes) saveOutput(options.output, bytes, this.context);
    } catch (error) {
      const span = entry.options.findLast(({ name }) => name === 'output')?.value.span ?? entry.span;
      errors.push(diagnose(error, 'runtime', this.context.step.script.source, span));
    }
  }
}

export function runFile(context: FileContext): Promise<Outcome> {
  return new FileRun(context).run();
}
