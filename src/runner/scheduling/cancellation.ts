// What stops a test before its end: a cancellation, and fail-fast.
import { setMaxListeners } from 'node:events';
import type { TestCase } from '../../model/plan.ts';
import { now } from '../../support/clock.ts';
import type { StopSignals } from '../context.ts';

export const CANCELLED = 'the run was cancelled';
export const FAILED_FAST = 'an earlier file failed, and fail-fast is set';

/** The runner allows 7.5 s after SIGINT. The rest is for the outputs and the summary. */
const GRACE_MS = 5000;
const MOST_SHARES = 4;

export class Cancellation {
  private readonly cancelled = new AbortController();
  private readonly inProgress = new Map<TestCase, AbortController>();
  private cancelledAt: number = Infinity;
  private firstFailure: number = Infinity;

  constructor(
    private readonly failsFast: boolean,
    cancellation: AbortSignal,
  ) {
    setMaxListeners(0, this.cancelled.signal);
    if (cancellation.aborted) this.cancel();
    else cancellation.addEventListener('abort', () => this.cancel());
  }

  /** Whether a test before this one has failed, so that with one job fail-fast would not have let it start. */
  isAfterFailure({ order }: TestCase): boolean {
    return this.failsFast && order > this.firstFailure;
  }

  noteFailure({ order }: TestCase): void {
    this.firstFailure = Math.min(this.firstFailure, order);
    for (const [testCase, controller] of this.inProgress)
      if (this.isAfterFailure(testCase)) controller.abort(FAILED_FAST);
  }

  async runStoppable<Result>(
    testCase: TestCase,
    run: (stops: StopSignals) => Promise<Result>,
  ): Promise<Result> {
    const { signal } = this.cancelled;
    if (!this.failsFast) return run({ signal, retrySignal: signal });
    const controller = new AbortController();
    if (this.isAfterFailure(testCase)) controller.abort(FAILED_FAST);
    else if (signal.aborted) controller.abort(CANCELLED);
    this.inProgress.set(testCase, controller);
    try {
      // A write in flight is waited for, since its answer may name something to clean up.
      return await run({
        signal: testCase.node.writes ? signal : controller.signal,
        retrySignal: controller.signal,
      });
    } finally {
      this.inProgress.delete(testCase);
    }
  }

  /** After a cancellation, each spared test gets a share of the time left, so that one that hangs spares the rest. */
  async runForCleanup<Result>(
    casesLeft: number,
    run: (stops: StopSignals) => Promise<Result>,
  ): Promise<Result> {
    const controller = new AbortController();
    const { signal } = controller;
    let timer: NodeJS.Timeout | undefined;
    const limit = (): void => {
      const share = (this.cancelledAt + GRACE_MS - now()) / Math.min(casesLeft, MOST_SHARES);
      if (share > 0) timer = setTimeout(() => controller.abort(CANCELLED), share);
      else controller.abort(CANCELLED);
    };
    if (this.cancelled.signal.aborted) limit();
    else this.cancelled.signal.addEventListener('abort', limit);
    try {
      return await run({ signal, retrySignal: signal });
    } finally {
      clearTimeout(timer);
      this.cancelled.signal.removeEventListener('abort', limit);
    }
  }

  private cancel(): void {
    this.cancelledAt = now();
    this.cancelled.abort(CANCELLED);
    for (const controller of this.inProgress.values()) controller.abort(CANCELLED);
  }
}
