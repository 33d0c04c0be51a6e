import { Problem, type ProblemDetails } from '../model/diagnostic.ts';
import { startTimer } from '../support/clock.ts';
import { cached } from '../support/lazy.ts';
import { formatDuration } from '../support/units.ts';
import { TransportProblem } from './request.ts';

export class Timeout extends TransportProblem {
  constructor(
    readonly limit: string,
    activity: string,
    details?: ProblemDetails,
  ) {
    super(`stopped at the timeout of ${limit} while ${activity}`, {
      hint: 'If the server needs longer, raise timeout or max-time.',
      runHint: 'If the server needs longer, raise `timeout`. If it is still starting, set `wait-for`.',
      ...details,
    });
  }
}

/** These are arrays because a Set keeps its deleted members, and their responses, until a full garbage collection. */
const deadlinesBySignal = new WeakMap<AbortSignal, Deadline[]>();

/** One listener serves all of a signal's exchanges: Node warns of a leak from the eleventh on. */
function deadlinesOf(signal: AbortSignal): Deadline[] {
  return cached(deadlinesBySignal, signal, () => {
    const deadlines: Deadline[] = [];
    signal.addEventListener('abort', () => deadlines.forEach((deadline) => deadline.cancel()));
    return deadlines;
  });
}

/** Ends an exchange, in whichever phase it is, at its time limit or when the run is cancelled. */
export class Deadline {
  /** Whether any request of the exchange has been written. */
  sent: boolean = false;
  private activity: string = 'starting';
  private interrupt: ((problem: Problem) => void) | undefined;
  private problem: Problem | undefined;
  private readonly stopTimer: (() => void) | undefined;

  constructor(
    milliseconds: number | undefined,
    private readonly signal: AbortSignal | undefined,
  ) {
    if (milliseconds) {
      this.stopTimer = startTimer(milliseconds, () =>
        this.end(new Timeout(formatDuration(milliseconds), this.activity)),
      );
    }
    if (signal?.aborted) this.cancel();
    else if (signal) deadlinesOf(signal).push(this);
  }

  /** Names what is happening now, and how to stop it. */
  during(activity: string, interrupt: (problem: Problem) => void): void {
    this.activity = activity;
    this.interrupt = interrupt;
    if (this.problem) interrupt(this.problem);
  }

  dispose(): void {
    this.stopTimer?.();
    if (!this.signal) return;
    const deadlines = deadlinesOf(this.signal);
    const index = deadlines.indexOf(this);
    if (index >= 0) deadlines.splice(index, 1);
  }

  cancel(): void {
    this.end(new Problem('the request was cancelled'));
  }

  private end(problem: Problem): void {
    this.problem ??= problem;
    this.interrupt?.(this.problem);
  }
}
