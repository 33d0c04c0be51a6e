import { performance } from 'node:perf_hooks';

/** The time that our own work has taken, less what is under way. */
let workedMs = 0;
let workers = 0;
let busyMsAtStart = 0;

/** Milliseconds on a clock that never jumps. */
export function now(): number {
  return performance.now();
}

/** How long the thread has done anything but wait. */
function busyMs(): number {
  return now() - performance.nodeTiming.idleTime;
}

/**
 * A clock that stands still while our own work holds the thread. Requests are timed on it, so that one
 * file's large body or slow filter cannot make another file's request look slow or time out.
 */
export function networkNow(): number {
  return now() - workedMs - (workers > 0 ? busyMs() - busyMsAtStart : 0);
}

/** Stops the network clock for this work, but for the time that it spends waiting. */
export async function offTheClock<Result>(work: () => Result | Promise<Result>): Promise<Result> {
  if (workers++ === 0) busyMsAtStart = busyMs();
  try {
    return await work();
  } finally {
    if (--workers === 0) workedMs += busyMs() - busyMsAtStart;
  }
}

/** Calls `expire` after this long on the network clock. Returns the function that stops it. */
export function startTimer(milliseconds: number, expire: () => void): () => void {
  const end = networkNow() + milliseconds;
  const check = (): void => {
    const left = end - networkNow();
    if (left > 1) timer = setTimeout(check, left);
    else expire();
  };
  let timer = setTimeout(check, milliseconds);
  return () => clearTimeout(timer);
}

/** Ends early, without an error, when the signal fires. */
export function sleep(milliseconds: number, signal?: AbortSignal): Promise<void> {
  if (signal?.aborted) return Promise.resolve();
  return new Promise((resolve) => {
    const wake = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', wake);
      resolve();
    };
    const timer = setTimeout(wake, milliseconds);
    signal?.addEventListener('abort', wake);
  });
}
