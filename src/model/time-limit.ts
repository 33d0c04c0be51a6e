import { Script } from 'node:vm';
import { errorCode } from '../support/errors.ts';
import { lazy } from '../support/lazy.ts';
import { formatDuration } from '../support/units.ts';
import { Problem } from './diagnostic.ts';
import { MAX_FILTER_MS } from './limits.ts';

const WORK = Symbol.for('barb.work');
const FIRST_TRY_MS = 250;
const runner = lazy(() => new Script('globalThis[Symbol.for("barb.work")]()'));

let cancellation: AbortSignal | undefined;

/** Once this signal has fired, work that has proved slow gets no second try. */
export function stopSlowWorkOn(signal: AbortSignal): void {
  cancellation = signal;
}

function interruptibly<Result>(work: () => Result, timeout: number, breakOnSigint: boolean): Result {
  const slot = globalThis as { [WORK]?: () => Result };
  slot[WORK] = work;
  try {
    return runner().runInThisContext({ timeout, breakOnSigint, displayErrors: false }) as Result;
  } finally {
    slot[WORK] = undefined;
  }
}

/**
 * Runs synchronous work that may never end. `prepare` is called before each try, for work whose state
 * an interruption leaves broken.
 *
 * There are two tries because listening for SIGINT costs more than most filters do, and lifts the
 * process's own handlers meanwhile: only work that has proved slow pays for it.
 */
export async function withinTimeLimit<Result>(
  what: string,
  prepare: () => (() => Result) | Promise<() => Result>,
): Promise<Result> {
  for (const isFirst of [true, false]) {
    const work = await prepare();
    if (!isFirst) {
      // A signal that came during the first try is handled only when the event loop turns.
      for (let turn = 0; turn < 2; turn++) await new Promise((resolve) => setImmediate(resolve));
      if (cancellation?.aborted) throw new Problem(`${what} was cancelled`);
    }
    try {
      return interruptibly(work, isFirst ? FIRST_TRY_MS : MAX_FILTER_MS - FIRST_TRY_MS, !isFirst);
    } catch (error) {
      if (errorCode(error) === 'ERR_SCRIPT_EXECUTION_INTERRUPTED') {
        process.emit('SIGINT', 'SIGINT');
        throw new Problem(`${what} was cancelled`);
      }
      if (error instanceof RangeError) throw new Problem(`${what} needs more memory than it can have`);
      if (errorCode(error) !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
    }
  }
  throw tookTooLong(what);
}

export function tookTooLong(what: string): Problem {
  return new Problem(`${what} was stopped at the limit of ${formatDuration(MAX_FILTER_MS)}`, {
    hint: 'Check that it ends, or make it simpler.',
  });
}
