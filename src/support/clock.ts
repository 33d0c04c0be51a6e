let stalledMs = 0;

/** Milliseconds on a clock that never jumps. */
export function now(): number {
  return process.uptime() * 1000;
}

/**
 * A clock that stands still while a filter holds the thread. Requests are timed on it, so that one
 * file's slow filter cannot make another file's request look slow or time out.
 */
export function networkNow(): number {
  return now() - stalledMs;
}

export function stalling<Result>(work: () => Result): Result {
  const start = now();
  try {
    return work();
  } finally {
    stalledMs += now() - start;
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
