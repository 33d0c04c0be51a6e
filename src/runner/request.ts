// Runs a test's requests in turn, each with its delay, repeats and retries.
import { parseCookieLine } from '../formats/cookie-file.ts';
import { diagnose, type Diagnostic } from '../model/diagnostic.ts';
import type { RequestOptions } from '../model/options.ts';
import { assertsStatus, type Entry } from '../model/parsed-file.ts';
import { isLogin } from '../model/plan.ts';
import type { EarlierTry, RequestLine, RequestResult } from '../model/result.ts';
import { sleep } from '../support/clock.ts';
import { formatDuration } from '../support/units.ts';
import { emptyAttempt, runAttempt } from './attempt.ts';
import { computeValues } from './computed.ts';
import type { Attempt, ExpectedBody, OperationCall, TestContext } from './context.ts';
import { resolveOptions, setVariables } from './prepare/request.ts';
import { saveOutput } from './response/output-file.ts';
import { CaptureTracker } from './results/capture-tracker.ts';
import { recordRequest, recordTry, requestLineOf, scanAttempt } from './results/record.ts';
import { retryDelay } from './retry.ts';

const MOST_TRIES_KEPT = 100;

/** All that a test's requests did. */
export interface Progress {
  requests: RequestResult[];
  unreached: RequestLine[];
  diagnostics: Diagnostic[];
  tracker: CaptureTracker;
  unfinished: string[];
  expectedBodies: ExpectedBody[];
  operationCalls: OperationCall[];
  /** Why it was stopped from outside, if it was. */
  interruption?: string;
  skipReason?: string;
  /** A response other than a login's was checked. */
  hasEvidence?: boolean;
}

/** A request with no assert passes on any status, as in Hurl. Only a status below 400 then shows that the API works. */
function isEvidence({ entry, exchange }: Attempt, { node }: TestContext): boolean {
  if (!exchange || isLogin(entry, node)) return false;
  const hasAssert = entry.checks.length > 0 || assertsStatus(entry);
  return hasAssert || entry.failsOnErrorStatus || exchange.last.response.status < 400;
}

export class RequestRunner {
  private readonly progress: Progress = {
    requests: [],
    unreached: [],
    diagnostics: [],
    tracker: new CaptureTracker(),
    unfinished: [],
    expectedBodies: [],
    operationCalls: [],
  };

  private earlierTries: EarlierTry[] = [];
  /** The last try of each request, kept only while the OpenAPI spec has yet to be fetched. */
  private readonly unvalidated: { attempt: Attempt; request: number }[] = [];

  constructor(private readonly context: TestContext) {}

  async run(entries: Entry[]): Promise<Progress> {
    const { node, settings } = this.context;
    const { source } = node.parsed;
    for (const [index, entry] of entries.entries()) {
      const passed = await this.runEntry(entry, index + 1);
      if (passed || (settings.continuesOnError && this.progress.interruption === undefined)) continue;
      this.progress.unreached = entries.slice(index + 1).map((each) => requestLineOf(each, source));
      this.progress.unfinished = this.progress.tracker.outdatedBy(entries.slice(index));
      break;
    }
    return this.progress;
  }

  /** Validates the responses that came before the OpenAPI spec was fetched. */
  async validateLate(): Promise<Progress> {
    const { context, progress } = this;
    for (const { attempt: first, request } of this.unvalidated.splice(0)) {
      const attempt = { ...first, errors: [...first.errors], warnings: [] };
      await context.openApi.spec?.validate(attempt, context);
      scanAttempt(attempt, context.secrets);
      const before = progress.requests[request] as RequestResult;
      progress.requests[request] = { ...before, ...recordRequest(attempt, before.attempts, context) };
      this.addFindings(
        { ...attempt, errors: attempt.errors.filter((error) => !first.errors.includes(error)) },
        request,
        attempt.errors.length === 0,
      );
    }
    return progress;
  }

  private async runEntry(entry: Entry, index: number): Promise<boolean> {
    const { context } = this;
    let options: RequestOptions;
    try {
      setVariables(entry, context);
      if (entry.computed.length > 0) this.progress.tracker.expect(entry, await computeValues(entry, context));
      options = resolveOptions(entry, context);
    } catch (error) {
      const attempt = emptyAttempt(entry, index, {});
      attempt.errors.push(diagnose(error, 'runtime', context.node.parsed.source, entry.span));
      context.observer.attempted?.(context.testCase, attempt);
      return this.conclude(attempt, 1);
    }
    if (options.skip) return true;
    this.editCookies(entry);
    const repeats = options.repeat ?? 1;
    for (let repeat = 0; repeats < 0 || repeat < repeats; repeat++) {
      if (options.delay) await sleep(options.delay, context.signal);
      if (context.signal.aborted) return this.interrupt(context.signal);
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
    const { testCase, observer, signal, retrySignal, settings } = this.context;
    this.earlierTries = [];
    for (let attempts = 1; ; attempts++) {
      const attempt = await this.tryOnce(entry, index, options);
      const delay = retryDelay(attempt, attempts, settings);
      if (delay === undefined) saveOutput(attempt, this.context);
      observer.attempted?.(testCase, attempt);
      if (attempt.errors.length > 0 && signal.aborted) return this.interrupt(signal, attempt, attempts);
      if (delay === undefined) return this.conclude(attempt, attempts);
      if (!retrySignal.aborted)
        observer.progress?.(`${testCase.title}: ${retryPhrase(attempt, attempts, delay)}`);
      await sleep(delay, retrySignal);
      // A write that ran is never hidden by fail-fast.
      if (retrySignal.aborted && !entry.isRead && !signal.aborted) return this.conclude(attempt, attempts);
      if (retrySignal.aborted) return this.interrupt(retrySignal, attempt, attempts);
      if (attempts <= MOST_TRIES_KEPT) this.earlierTries.push(recordTry(attempt));
    }
  }

  private async tryOnce(entry: Entry, index: number, options: RequestOptions): Promise<Attempt> {
    const { context, progress } = this;
    // A try that failed must not change what the next one asks for.
    const isIsolated = context.node.parsed.format.evaluation === 'line-order' && Boolean(options.retry);
    const own = isIsolated ? { ...context, variables: context.variables.copy() } : context;
    const attempt = await runAttempt(emptyAttempt(entry, index, options), own);
    progress.tracker.add(attempt);
    return attempt;
  }

  /** A try that was cut short says nothing about the server, so it is recorded without its errors. */
  private interrupt(signal: AbortSignal, attempt?: Attempt, attempts: number = 1): false {
    this.progress.interruption = String(signal.reason);
    if (attempt) this.progress.requests.push(this.record(attempt, attempts));
    return false;
  }

  private record(attempt: Attempt, attempts: number): RequestResult {
    const record = recordRequest(attempt, attempts, this.context);
    return attempts > 1 ? { ...record, earlierTries: this.earlierTries } : record;
  }

  private conclude(attempt: Attempt, attempts: number): boolean {
    const { progress } = this;
    const request = progress.requests.length;
    const hasPassed = attempt.errors.length === 0;
    for (const [name, value] of attempt.captures)
      this.context.variables.set(name, { value, fromServer: true });
    progress.requests.push(this.record(attempt, attempts));
    progress.expectedBodies.push(...attempt.expectedBodies);
    progress.hasEvidence ||= isEvidence(attempt, this.context);
    this.addFindings(attempt, request, hasPassed);
    if (this.context.openApi.isAwaited) this.unvalidated.push({ attempt, request });
    return hasPassed;
  }

  private addFindings(
    { errors, warnings, operationCalls, skipReason }: Attempt,
    request: number,
    hasPassed: boolean,
  ): void {
    const { progress } = this;
    progress.skipReason ??= skipReason;
    progress.diagnostics.push(...[...errors, ...warnings].map((diagnostic) => ({ ...diagnostic, request })));
    for (const call of operationCalls)
      progress.operationCalls.push({ ...call, covers: call.covers && hasPassed });
  }
}

function retryPhrase(
  { options: { retry = 0 }, exchange, errors }: Attempt,
  attempts: number,
  delay: number,
): string {
  const answer = exchange ? `status ${exchange.last.response.status}` : errors[0]?.message;
  return `try ${attempts}${retry < 0 ? '' : ` of ${retry + 1}`} failed (${answer}), again in ${formatDuration(delay)}`;
}
