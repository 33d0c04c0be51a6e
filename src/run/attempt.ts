// One try of one entry: send, capture, check.
import { TransportProblem } from '../http/request.ts';
import { checksStatus, type Check } from '../model/check.ts';
import { diagnose, Problem, type Diagnostic } from '../model/diagnostic.ts';
import type { Exchange } from '../model/exchange.ts';
import type { RequestOptions } from '../model/options.ts';
import type { Entry } from '../model/script.ts';
import { ResponseBody } from '../query/body.ts';
import type { Scope } from '../query/scope.ts';
import { now } from '../support/clock.ts';
import { lazy } from '../support/lazy.ts';
import { hideUncaptured, runCapture } from './captures.ts';
import type { Attempt, FileContext } from './context.ts';
import { locate, readContent } from './file-access.ts';
import { prepareRequest } from './request.ts';

const loadChecks = lazy(() => import('../query/checks.ts'));

export function emptyAttempt(entry: Entry, index: number, options: RequestOptions): Attempt {
  const startedAt = Date.now();
  return {
    entry,
    index,
    options,
    startedAt,
    durationMs: 0,
    captures: new Map(),
    checks: [],
    errors: [],
    retry: 'pointless',
  };
}

function scopeOf(exchange: Exchange, body: ResponseBody, context: FileContext): Scope {
  const { variables, settings, step } = context;
  return {
    exchange,
    body,
    render: (template) => variables.render(template),
    valueOf: (placeholder) => variables.require(placeholder).value,
    variable: (name) => variables.get(name)?.value,
    readContent: (content) => readContent(content, context),
    locate: (path) => locate(path, context),
    jqPath: settings.jqPath,
    acceptsOlderJsonPath: step.script.rules.acceptsOlderJsonPath,
    keepsJsonPathLists: settings.keepsJsonPathLists ?? false,
  };
}

async function runChecks(
  checks: Check[],
  attempt: Attempt,
  scope: Scope,
  context: FileContext,
): Promise<Check[]> {
  if (checks.length === 0 || context.settings.ignoresChecks) return [];
  const { runCheck } = await loadChecks();
  const failed: Check[] = [];
  for (const check of checks) {
    const problems = await runCheck(check, scope).catch((error: unknown) => [error]);
    const faults = problems.map((problem) =>
      diagnose(problem, 'check', context.step.script.source, check.span),
    );
    attempt.checks.push({ span: check.span, faults });
    attempt.errors.push(...faults);
    if (faults.length > 0) failed.push(check);
  }
  return failed;
}

async function examine(attempt: Attempt, scope: Scope, context: FileContext): Promise<void> {
  const { entry } = attempt;
  const { source, rules } = context.step.script;
  const { status, statusText } = scope.exchange.last.response;
  if ((await runChecks(entry.gates, attempt, scope, context)).length > 0)
    return hideUncaptured(entry.captures, scope, context.vault);

  const hasErrorStatus = entry.failsOnErrorStatus && context.settings.failOnStatus && status >= 400;
  if (hasErrorStatus) {
    const problem = new Problem(`the server answered ${status} ${statusText}`.trim(), {
      expected: 'a status below 400',
      actual: String(status),
      hint: status < 500 ? `If that is the right answer, add #?status == ${status}` : undefined,
    });
    attempt.errors.push(diagnose(problem, 'check', source, entry.span));
    await hideUncaptured(entry.captures, scope, context.vault);
  } else if (rules.alwaysDecodes) scope.body.bytes();

  const captureErrors: Diagnostic[] = [];
  for (const capture of hasErrorStatus ? [] : entry.captures) {
    try {
      await runCapture(capture, attempt, scope, context);
    } catch (error) {
      captureErrors.push(diagnose(error, 'runtime', source, capture.span));
    }
  }
  const failed = await runChecks(entry.checks, attempt, scope, context);
  // After the wrong status, a capture that finds nothing is only an echo of it.
  if (!failed.some(checksStatus)) attempt.errors.unshift(...captureErrors);
}

/** A placeholder in a filter or a check would otherwise be found unset only after the request was sent. */
function requireVariables({ step, variables }: FileContext): void {
  const { rules, uses } = step.script;
  if (!rules.sharesVariables) return;
  const isOwn = (name: string): boolean => step.captureNames.includes(name);
  for (const use of uses) if (use.verbatim === undefined && !isOwn(use.name)) variables.require(use);
}

export async function attemptEntry(attempt: Attempt, context: FileContext): Promise<Attempt> {
  const { client, jar, signal, vault, settings, step } = context;
  const { entry, options } = attempt;
  const start = now();
  try {
    requireVariables(context);
    attempt.request = prepareRequest(entry, options, context);
    const exchange = await client.send(attempt.request, {
      jar,
      signal,
      onRequest: (sent) => vault.meet({ kind: 'request', headers: sent }),
    });
    attempt.exchange = exchange;
    attempt.retry = 'sent';
    attempt.body = new ResponseBody(exchange.last.response, settings.maxBodyBytes);
    await examine(attempt, scopeOf(exchange, attempt.body, context), context);
  } catch (error) {
    if (error instanceof TransportProblem) attempt.retry = error.mayHaveArrived ? 'sent' : 'unsent';
    if (error instanceof TransportProblem && error.partial) {
      attempt.exchange = error.partial;
      attempt.body = new ResponseBody(error.partial.last.response, settings.maxBodyBytes);
    }
    attempt.errors.push(diagnose(error, 'runtime', step.script.source, entry.span));
  }
  attempt.durationMs = attempt.exchange?.durationMs ?? now() - start;
  return attempt;
}
