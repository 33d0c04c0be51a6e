import { CookieJar } from '../http/cookies.ts';
import { CertificateProblem } from '../http/errors.ts';
import { TransportProblem } from '../http/request.ts';
import { Problem } from '../model/diagnostic.ts';
import type { Exchange } from '../model/exchange.ts';
import { now, sleep } from '../support/clock.ts';
import { formatDuration } from '../support/units.ts';
import type { RunContext } from './context.ts';
import { get, type InternalRequest } from './internal-request.ts';
import { redirectWarning } from './response/redirects.ts';

const FIRST_INTERVAL_MS = 100;
const LONGEST_INTERVAL_MS = 1000;
/** One poll that hangs must not use up the whole wait. */
const LONGEST_POLL_MS = 10_000;
const PROGRESS_EVERY_MS = 5000;

const isSuccess = ({ last: { response } }: Exchange): boolean =>
  response.status >= 200 && response.status < 300;

function statusProblem(status: number): Problem {
  const needsLogin = status === 401 || status === 403;
  const runHint = 'Set `wait-for` to a URL that needs no login, or give it credentials with `headers`.';
  return new Problem(`status ${status}`, needsLogin ? { runHint } : {});
}

function notReady(url: string, timeoutMs: number, lastPoll: Problem): Problem {
  // More waiting does not help with a certificate or a login, so such a poll's own advice is kept.
  const mayBeStarting = lastPoll instanceof TransportProblem && !(lastPoll instanceof CertificateProblem);
  const advice = mayBeStarting ? undefined : lastPoll.details.runHint;
  const cause = `was not ready within the wait-timeout of ${formatDuration(timeoutMs)}`;
  return new Problem(`${url} ${cause}`, {
    expected: 'a 2xx status',
    actual: lastPoll.message,
    hint: advice?.replaceAll('`', '') ?? 'Check the deploy, or raise wait-timeout.',
    cause: `the server ${cause}`,
    runHint:
      advice ?? 'Check that the deploy succeeded. If the server needs longer to start, raise `wait-timeout`.',
  });
}

/** Returns the exchange if the server is ready, and otherwise the reason that it is not. */
async function poll(
  request: InternalRequest,
  context: RunContext,
  signal: AbortSignal,
): Promise<Exchange | Problem> {
  try {
    const exchange = await get(request, context, signal);
    return isSuccess(exchange) ? exchange : statusProblem(exchange.last.response.status);
  } catch (error) {
    // Only a mistake in our own settings ends the wait. A starting server may do anything.
    if (error instanceof TransportProblem) return error;
    throw error;
  }
}

/** Polls until the URL answers 2xx, and throws if it never does. Returns a warning about that answer, if any. */
export async function waitUntilReady(
  url: string,
  timeoutMs: number,
  context: RunContext,
  signal: AbortSignal,
): Promise<Problem | undefined> {
  const { inputVariables, observer, settings, secrets } = context;
  secrets.scan({ kind: 'request', url });
  observer.progress?.(`Waiting up to ${formatDuration(timeoutMs)} for ${url}`);
  const start = now();
  const end = start + timeoutMs;
  const jar = new CookieJar();
  let reported = { reason: '', at: start };
  for (
    let interval = FIRST_INTERVAL_MS;
    !signal.aborted;
    interval = Math.min(2 * interval, LONGEST_INTERVAL_MS)
  ) {
    await inputVariables.renew(signal);
    const halfOfTheRest = Math.max((end - now()) / 2, LONGEST_INTERVAL_MS);
    const pollMs = Math.min(settings.options['max-time'] || Infinity, LONGEST_POLL_MS, halfOfTheRest);
    const request = {
      url,
      jar,
      headers: inputVariables.headers(),
      options: { 'max-time': Math.round(pollMs) },
    };
    const answer = await poll(request, context, signal);
    if (!(answer instanceof Problem)) {
      observer.progress?.(`Ready after ${formatDuration(now() - start)}`);
      return redirectWarning(answer);
    }
    if (now() >= end) throw notReady(url, timeoutMs, answer);
    if (answer.message !== reported.reason || now() - reported.at >= PROGRESS_EVERY_MS) {
      observer.progress?.(`Not ready after ${formatDuration(now() - start)}: ${answer.message}`);
      reported = { reason: answer.message, at: now() };
    }
    await sleep(Math.min(interval, end - now()), signal);
  }
  return undefined;
}
