import { TransportProblem } from '../http/request.ts';
import { Problem } from '../model/diagnostic.ts';
import type { RequestOptions } from '../model/options.ts';
import { now, sleep } from '../support/clock.ts';
import { formatDuration } from '../support/units.ts';
import type { RunContext } from './context.ts';
import { redirectWarning } from './file.ts';

const FIRST_INTERVAL_MS = 100;
const LONGEST_INTERVAL_MS = 1000;
/** One poll that hangs must not use up the whole wait. */
const LONGEST_POLL_MS = 10_000;
const PROGRESS_EVERY_MS = 5000;

/** Polls until the URL answers 2xx, and throws if it never does. Returns a warning about that answer, if any. */
export async function waitUntilReady(
  url: string,
  timeoutMs: number,
  baseOptions: RequestOptions,
  { client, headers, observer, vault }: RunContext,
  signal: AbortSignal,
): Promise<Problem | undefined> {
  considerCredentials(url, baseOptions, vault);
  observer.progress?.(`Waiting up to ${formatDuration(timeoutMs)} for ${url}`);
  const start = now();
  let [reported, reportedAt] = ['', start];
  for (
    let interval = FIRST_INTERVAL_MS;
    !signal.aborted;
    interval = Math.min(2 * interval, LONGEST_INTERVAL_MS)
  ) {
    const left = Math.max(start + timeoutMs - now(), LONGEST_INTERVAL_MS);
    const pollMs = Math.min(
      baseOptions['max-time'] || Infinity,
      LONGEST_POLL_MS,
      Math.max(left / 2, LONGEST_INTERVAL_MS),
    );
    const request = { method: 'GET', url, headers: [], originHeaders: headers, cookies: [], body: undefined };
    let state = 'no response';
    let answer: string;
    try {
      const options = { ...baseOptions, 'max-time': pollMs };
      const exchange = await client.send(
        { ...request, options },
        { jar: undefined, signal, onRequest: () => undefined },
      );
      const { status } = exchange.last.response;
      answer = state = `status ${status}`;
      if (status >= 200 && status < 300) {
        observer.progress?.(`Ready after ${formatDuration(now() - start)}`);
        return redirectWarning(exchange);
      }
    } catch (error) {
      // Only a mistake in our own settings ends the wait. A starting server may do anything.
      if (!(error instanceof TransportProblem)) throw error;
      answer = error.message;
    }
    if (now() >= start + timeoutMs) {
      throw new Problem(`${url} was not ready within the wait-timeout of ${formatDuration(timeoutMs)}`, {
        expected: 'a 2xx status',
        actual: answer,
        hint: 'Check the deploy, or raise wait-timeout.',
      });
    }
    if (state !== reported || now() - reportedAt >= PROGRESS_EVERY_MS) {
      observer.progress?.(`Not ready after ${formatDuration(now() - start)}: ${state}`);
      [reported, reportedAt] = [state, now()];
    }
    await sleep(Math.min(interval, start + timeoutMs - now()), signal);
  }
  return undefined;
}
