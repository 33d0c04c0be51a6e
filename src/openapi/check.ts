// Decides what each response means for its test and for coverage.
import { isStream } from '../http/head.ts';
import { checksStatus } from '../model/check.ts';
import { diagnose, Problem, warning } from '../model/diagnostic.ts';
import type { Call, Exchange } from '../model/exchange.ts';
import type { Entry } from '../model/parsed-file.ts';
import type { OpenApiSettings } from '../model/settings.ts';
import type { Attempt, TestContext } from '../runner/context.ts';
import { watchesRedirects } from '../runner/response/redirects.ts';
import { problemsToShow } from '../schema/validator.ts';
import { baselineLine } from './baseline-file.ts';
import type { Baseline } from './baseline.ts';
import { signInHints, statusHints } from './hints.ts';
import { essenceOf, isJsonType } from './media-types.ts';
import type { Operation } from './operations.ts';
import { documentsRedirect, isRedirect, redirectTarget, sendsToSignIn } from './redirects.ts';
import type { Finding, ResponseValidator } from './response-validator.ts';
import type { SentRequest } from './smoke-run.ts';
import type { Spec } from './spec.ts';

export interface Rules {
  spec: Spec;
  validator: ResponseValidator;
  mode: OpenApiSettings['check'];
  baseline?: Baseline;
}

function hasStatusCheck({ implicitAsserts, checks }: Entry): boolean {
  return implicitAsserts.some(({ kind }) => kind === 'status') || checks.some(checksStatus);
}

/** One try of one request. */
export class AttemptCheck {
  /** The operations that the request and its redirects were for. */
  readonly operations: Operation[] = [];
  private readonly errors: Problem[] = [];
  private readonly warnings: Problem[] = [];
  private readonly baselineLines: string[] = [];

  /** `generated` is set for the request of a generated test. */
  constructor(
    private readonly rules: Rules,
    private readonly attempt: Attempt,
    private readonly exchange: Exchange,
    private readonly generated?: SentRequest,
  ) {}

  /** Adds what it finds to the attempt. */
  async run({ node, testCase }: TestContext): Promise<void> {
    const { attempt, generated, rules } = this;
    for (const [index, call] of this.exchange.calls.entries()) {
      const operation = rules.spec.operationOf(call) ?? (index === 0 ? generated?.operation : undefined);
      const covers = await this.checkCall(call, operation);
      if (!operation) continue;
      this.operations.push(operation);
      attempt.operationCalls.push({ operation: operation.name, covers });
    }
    const { source } = node.parsed;
    const { span } = attempt.entry;
    attempt.errors.push(
      ...problemsToShow(this.errors).map((problem) => diagnose(problem, 'check', source, span)),
    );
    attempt.warnings.push(
      ...problemsToShow(this.warnings).map((problem) => warning(problem, 'check', source, span)),
    );
    rules.baseline?.record(`${testCase.id} ${attempt.index}`, this.baselineLines);
    if (!generated || attempt.errors.length > 0) attempt.skipReason = undefined;
    else if (!attempt.operationCalls.some(({ covers }) => covers))
      attempt.skipReason ??= 'the response was not that of the operation';
  }

  /** Returns whether the response shows that the operation works. */
  private async checkCall(call: Call, operation: Operation | undefined): Promise<boolean> {
    const { attempt, generated, rules } = this;
    const { status } = call.response;
    if (generated && status >= 400) return this.checkErrorStatus(call, generated);
    if (!operation) return this.checkUnmatched(call);
    if (status >= 400 && attempt.errors.length > 0) return this.explainFailure(call, operation);

    const isLast = call === this.exchange.last;
    // A status check that failed did not ask for this status.
    const expectsStatus = isLast && hasStatusCheck(attempt.entry) && attempt.errors.length === 0;
    const statuses = (): string[] => rules.validator.statusesOf(operation).map(({ key }) => key);
    const isDetour = isRedirect(status) && !expectsStatus && !documentsRedirect(statuses(), status);
    if (isRedirect(status) && !expectsStatus && this.failsAtSignIn(call, operation, statuses(), isDetour))
      return false;
    if (isDetour && generated && !this.endsAtOperation()) return this.checkDetour(call, operation);
    if (rules.mode === 'off') return status < 400 && !isDetour;

    const isUnread = generated && isStream(call.response);
    const body = isLast && !isUnread ? attempt.body : undefined;
    const findings = await rules.validator.validate({ operation, call, body }, expectsStatus);
    const covers = findings.map((finding) => this.report(finding, status)).every(Boolean);
    return covers && status < 400 && !isDetour;
  }

  /** Returns false if the finding keeps the response from covering its operation. */
  private report({ problem, level, line, isWrongAnswer }: Finding, status: number): boolean {
    const { mode } = this.rules;
    const fails =
      level === 'fatal' ||
      (level === 'major' && mode !== 'warning') ||
      (level === 'minor' && mode === 'error');
    if (this.isAccepted(line, fails)) {
      if (!line?.startsWith('status ')) return !isWrongAnswer;
      this.attempt.skipReason = `the baseline accepts its status ${status}`;
      return false;
    }
    (fails ? this.errors : this.warnings).push(problem);
    return !isWrongAnswer;
  }

  /** A warning is not written to the baseline, but a line that is there silences it. */
  private isAccepted(line: string | undefined, fails: boolean): boolean {
    const { baseline } = this.rules;
    if (!baseline || line === undefined || !(fails || baseline.has(line))) return false;
    this.baselineLines.push(line);
    return baseline.accepts(line);
  }

  /** For what fails a generated test whatever `openapi-check` says. */
  private fail(problem: Problem, operation: Operation, status: number): false {
    this.report({ problem, level: 'fatal', line: baselineLine.status(operation, status) }, status);
    return false;
  }

  private checkErrorStatus(call: Call, { operation, args }: SentRequest): false {
    const { status, statusText } = call.response;
    const message = `the server answered ${status} ${statusText}`.trim();
    if (status >= 500 || !args.some((argument) => argument?.isDiscovered)) {
      const details = { cause: message, ...statusHints(call, operation, this.rules.spec.references) };
      return this.fail(new Problem(message, details), operation, status);
    }
    // The value may simply not suit this operation.
    this.isAccepted(baselineLine.status(operation, status), false);
    this.attempt.skipReason = `the server answered ${status} for a discovered value`;
    return false;
  }

  /** The request file has failed already, so a second error about the same status would only be noise. */
  private explainFailure(call: Call, operation: Operation): false {
    const [first] = this.attempt.errors;
    if (first && call.response.status === 401) {
      const { hint } = signInHints(call, operation, this.rules.spec.references);
      first.hint = [hint, first.hint].filter(Boolean).join(' ');
    }
    return false;
  }

  private checkUnmatched({ method, url: address }: Call): false {
    const { spec, mode } = this.rules;
    const url = new URL(address);
    if (mode === 'off' || this.generated || !spec.base.rest(url)) return false;
    const hint = 'Add it to the spec, or exempt the request with @openapi: false';
    this.warnings.push(
      new Problem(`${method} ${url.pathname} matches no operation of ${spec.source.name}`, { hint }),
    );
    return false;
  }

  /** A request file may mean to test the redirect, which it shows by a check or the spec by listing the status. */
  private failsAtSignIn(call: Call, operation: Operation, statuses: string[], isDetour: boolean): boolean {
    const { mode, spec } = this.rules;
    const isMeant = !this.generated && (!isDetour || mode === 'off' || watchesRedirects(this.attempt.entry));
    if (isMeant || !sendsToSignIn(call, statuses)) return false;
    const cause = 'the request was redirected to a sign-in page';
    this.errors.push(
      new Problem(`${cause} (${operation.name})`, {
        cause,
        ...signInHints(call, operation, spec.references),
      }),
    );
    return true;
  }

  /** Whether the redirects ended at an answer that the spec describes, and not at some page. */
  private endsAtOperation(): boolean {
    const { last } = this.exchange;
    const operation = this.rules.spec.operationOf(last);
    if (!operation || isRedirect(last.response.status)) return false;
    return (
      operation === this.generated?.operation || isJsonType(essenceOf(this.attempt.body?.contentType ?? ''))
    );
  }

  private checkDetour(call: Call, operation: Operation): false {
    const { status } = call.response;
    const target = redirectTarget(call);
    const isElsewhere = target !== undefined && target.origin !== new URL(call.url).origin;
    const cause = `the server redirected to ${isElsewhere ? `another origin, ${target.origin}` : (target?.pathname ?? 'no address')}`;
    const advice = isElsewhere
      ? 'If the API has moved there, set openapi-base to it.'
      : 'If the request must be signed in, set headers or openapi-needs.';
    const hint = `${advice} If the redirect is the right answer, list the status ${status} in the spec.`;
    return this.fail(
      new Problem(`${cause} (${operation.name})`, { cause, hint, runHint: advice }),
      operation,
      status,
    );
  }
}
