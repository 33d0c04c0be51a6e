// One try of one request: prepare it, send it, and check the response.
import { ResponseBody } from '../assert/body.ts';
import { lengthWarning } from '../http/raw-request.ts';
import { TransportProblem } from '../http/request.ts';
import { diagnose, warning } from '../model/diagnostic.ts';
import { headerValue, type Exchange } from '../model/exchange.ts';
import type { RequestOptions } from '../model/options.ts';
import type { Entry } from '../model/parsed-file.ts';
import { outsideUses } from '../plan/names.ts';
import { now, offTheClock } from '../support/clock.ts';
import type { Attempt, PreparedRequest, TestContext } from './context.ts';
import { prepareRequest } from './prepare/request.ts';
import { checkResponse } from './response/check.ts';
import { readsQuery } from './response/redirects.ts';
import { scanAttempt } from './results/record.ts';

/** From here on, parsing a body takes long enough to show in another request's duration. */
const LARGE_BODY_BYTES = 2 ** 19;
const USUAL_COMPRESSION = 16;

export function emptyAttempt(entry: Entry, index: number, options: RequestOptions): Attempt {
  return {
    entry,
    index,
    options,
    startedAt: Date.now(),
    durationMs: 0,
    captures: new Map(),
    checks: [],
    errors: [],
    warnings: [],
    expectedBodies: [],
    operationCalls: [],
    retry: 'pointless',
  };
}

/** A placeholder in a filter or a check would otherwise be found unset only after the request was sent. */
function requireVariables({ node: { parsed }, variables }: TestContext): void {
  if (parsed.format.evaluation !== 'line-order') return;
  for (const { placeholder, isRequired } of outsideUses(parsed))
    if (isRequired) variables.require(placeholder);
}

function send(
  request: PreparedRequest,
  { entry, warnings }: Attempt,
  context: TestContext,
): Promise<Exchange> {
  const { client, signal, secrets, lock, node } = context;
  const jar = entry.hasNoCookieStore ? undefined : context.jar;
  const problem = lengthWarning(request);
  if (problem) warnings.push(warning(problem, 'runtime', node.parsed.source, entry.span));
  const exchange = (): Promise<Exchange> =>
    client.send(request, { jar, signal, onRequest: (headers) => secrets.scan({ kind: 'request', headers }) });
  return entry.checks.some((check) => readsQuery(check, ['duration']))
    ? lock.take('timed request', exchange)
    : exchange();
}

function isLarge({ last: { response } }: Exchange): boolean {
  const isCompressed = headerValue(response.headers, 'content-encoding') !== undefined;
  return response.rawBody.length * (isCompressed ? USUAL_COMPRESSION : 1) > LARGE_BODY_BYTES;
}

function receive(attempt: Attempt, exchange: Exchange, { settings }: TestContext): ResponseBody {
  attempt.exchange = exchange;
  attempt.body = new ResponseBody(exchange.last.response, settings.maxBodyBytes, settings.decodesStrictly);
  return attempt.body;
}

async function runScripts(when: 'before' | 'after', attempt: Attempt, context: TestContext): Promise<void> {
  await (await import('./scripts.ts')).runScripts(when, attempt, context);
}

export async function runAttempt(attempt: Attempt, context: TestContext): Promise<Attempt> {
  const { entry, options } = attempt;
  const start = now();
  const fail = (error: unknown): void => {
    attempt.errors.push(diagnose(error, 'runtime', context.node.parsed.source, entry.span));
  };
  try {
    if (entry.refusal) throw entry.refusal;
    await context.inputVariables.renew(context.signal);
    if (entry.scripts) await offTheClock(() => runScripts('before', attempt, context));
    if (attempt.errors.length > 0) return attempt;
    requireVariables(context);
    attempt.request = await offTheClock(() => prepareRequest(entry, options, context));
    attempt.retry = 'sent';
    const exchange = await send(attempt.request, attempt, context);
    const body = receive(attempt, exchange, context);
    const work = (): Promise<void> =>
      offTheClock(async () => {
        if (entry.scripts) await runScripts('after', attempt, context).catch(fail);
        await checkResponse(attempt, exchange, body, context).catch(fail);
        scanAttempt(attempt, context.secrets);
      });
    await (isLarge(exchange) ? context.lock.take('large body', work) : work());
  } catch (error) {
    const isTransport = error instanceof TransportProblem;
    if (isTransport && error.partial) receive(attempt, error.partial, context);
    if (isTransport && !error.mayHaveArrived) attempt.retry = 'unsent';
    // A request that was cancelled may have arrived. Any other mistake is ours, and would come again.
    if (!isTransport && !context.signal.aborted) attempt.retry = 'pointless';
    fail(error);
    scanAttempt(attempt, context.secrets);
  }
  attempt.durationMs = attempt.exchange?.durationMs ?? now() - start;
  return attempt;
}
