// Runs files side by side where that cannot change the outcome, and reports them in run order.
import { setMaxListeners } from 'node:events';
import type { PlannedStep } from '../model/step.ts';
import { now } from '../support/clock.ts';
import type { FileContext, Outcome, RunContext } from './context.ts';
import { runFile, skippedOutcome } from './file.ts';
import { Handover, type Inherited } from './handover.ts';
import { BodyBudget } from './record.ts';
import { Slots } from './slots.ts';

/** The runner allows 7.5 s after SIGINT. The rest is for the outputs and the summary. */
const CLEANUP_AFTER_CANCEL_MS = 5000;
/** How many files for each job may be waiting for a dependency while later ones start. */
const LOOK_AHEAD = 16;

/** Field by field: spreading is slow enough to show over thousands of files. */
function fileContext(
  run: RunContext,
  step: PlannedStep,
  { variables, jar }: Inherited,
  signal: AbortSignal,
): FileContext {
  const { settings, vault, client, observer, headers, defaultOptions } = run;
  return { settings, vault, client, observer, headers, defaultOptions, step, variables, jar, signal };
}

class Scheduler {
  private readonly handover: Handover;
  private readonly jobs: Slots;
  private readonly budget = new BodyBudget();
  private readonly reported: Outcome[] = [];
  private readonly unreported = new Map<PlannedStep, Outcome>();
  private firstFailure: number = Infinity;
  private cancelledAt: number | undefined;

  constructor(
    private readonly steps: PlannedStep[],
    private readonly context: RunContext,
    private readonly cancellation: AbortSignal,
  ) {
    this.handover = new Handover(context);
    this.jobs = new Slots(context.settings.jobs);
  }

  async run(): Promise<Outcome[]> {
    setMaxListeners(0, this.cancellation);
    this.cancellation.addEventListener('abort', () => (this.cancelledAt = now()));
    await this.runMain(this.steps.filter((step) => !step.runsLast));
    this.handover.forgetLookUps();
    const last = this.steps.filter((step) => step.runsLast);
    for (const [index, step] of last.entries()) await this.runCleanup(step, last.length - index);
    return this.reported;
  }

  private async runMain(steps: PlannedStep[]): Promise<void> {
    const { jobs, parallelWrites } = this.context.settings;
    const admitted = new Slots(jobs === 1 ? 1 : jobs * LOOK_AHEAD);
    const running = new Set<Promise<unknown>>();
    for (const step of steps) {
      const runsAlone = step.writes && !parallelWrites;
      if (runsAlone) await Promise.all(running);
      await admitted.take();
      const done: Promise<unknown> = this.start(step, this.cancellation).then(() => {
        running.delete(done);
        admitted.release();
      });
      if (runsAlone) await done;
      else running.add(done);
    }
    await Promise.all(running);
  }

  /** After a cancellation, each clean-up gets an equal share of the time left, so one that hangs spares the rest. */
  private async runCleanup(step: PlannedStep, stepsLeft: number): Promise<void> {
    const controller = new AbortController();
    let timer: NodeJS.Timeout | undefined;
    const limit = (): void => {
      const left = (this.cancelledAt ??= now()) + CLEANUP_AFTER_CANCEL_MS - now();
      if (left > 0) timer = setTimeout(() => controller.abort(), left / Math.min(stepsLeft, 4));
      else controller.abort();
    };
    if (this.cancellation.aborted) limit();
    else this.cancellation.addEventListener('abort', limit);
    await this.start(step, controller.signal);
    clearTimeout(timer);
    this.cancellation.removeEventListener('abort', limit);
  }

  private start(step: PlannedStep, signal: AbortSignal): Promise<Outcome> {
    const done = this.runStep(step, signal).then((outcome) => {
      if (outcome.result.verdict === 'failed') this.firstFailure = Math.min(this.firstFailure, step.order);
      this.handover.settle(step, outcome);
      this.unreported.set(step, outcome);
      this.reportInOrder();
      return outcome;
    });
    this.handover.expect(step, done);
    return done;
  }

  private async runStep(step: PlannedStep, signal: AbortSignal): Promise<Outcome> {
    const inherited = await this.handover.prepare(step);
    if ('result' in inherited) return inherited;
    await this.jobs.take();
    try {
      if (signal.aborted) return skippedOutcome(step, 'the run was cancelled');
      return (
        this.stoppedByFailFast(step) ?? (await runFile(fileContext(this.context, step, inherited, signal)))
      );
    } finally {
      this.jobs.release();
    }
  }

  private stoppedByFailFast(step: PlannedStep): Outcome | undefined {
    const isStopped = this.context.settings.failFast && !step.runsLast && step.order > this.firstFailure;
    return isStopped ? skippedOutcome(step, 'an earlier file failed, and fail-fast is set') : undefined;
  }

  private reportInOrder(): void {
    for (let step, ran; (step = this.steps[this.reported.length]) && (ran = this.unreported.get(step));) {
      this.unreported.delete(step);
      // A read that overlapped the failure would not have run with one job, so it is reported as skipped.
      // A write that did run is never hidden.
      const outcome =
        step.writes && ran.result.requests.length > 0 ? ran : (this.stoppedByFailFast(step) ?? ran);
      this.handover.settle(step, outcome);
      this.budget.spend(outcome.result);
      this.reported.push(outcome);
      this.context.observer.finished?.(step, outcome);
    }
  }
}

export function runSteps(
  steps: PlannedStep[],
  context: RunContext,
  cancellation: AbortSignal,
): Promise<Outcome[]> {
  return new Scheduler(steps, context, cancellation).run();
}
