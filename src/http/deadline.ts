import { Problem } from '../model/diagnostic.ts';
import { startTimer } from '../support/clock.ts';
import { formatDuration } from '../support/units.ts';
import { TransportProblem } from './request.ts';

const watching = new WeakMap<AbortSignal, Set<Deadline>>();

/** One listener serves all of a signal's exchanges: adding one for each is slow. */
function watchersOf(signal: AbortSignal): Set<Deadline> {
  let watchers = watching.get(signal);
  if (!watchers) {
    watching.set(signal, (watchers = new Set()));
    signal.addEventListener('abort', () => watching.get(signal)?.forEach((deadline) => deadline.cancel()));
  }
  return watchers;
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
      this.stopTimer = startTimer(milliseconds, () => {
        const message = `stopped at the timeout of ${formatDuration(milliseconds)} while ${this.activity}`;
        this.end(
          new TransportProblem(message, { hint: 'If the server needs longer, raise timeout or max-time.' }),
        );
      });
    }
    if (signal?.aborted) this.cancel();
    else if (signal) watchersOf(signal).add(this);
  }

  /** Names what is happening now, and how to stop it. */
  during(activity: string, interrupt: ((problem: Problem) => void) | undefined = this.interrupt): void {
    this.activity = activity;
    this.interrupt = interrupt;
    if (this.problem) interrupt?.(this.problem);
  }

  dispose(): void {
    this.stopTimer?.();
    if (this.signal) watchersOf(this.signal).delete(this);
  }

  cancel(): void {
    this.end(new Problem('the request was cancelled'));
  }

  private end(problem: Problem): void {
    this.problem ??= problem;
    this.interrupt?.(this.problem);
  }
}
