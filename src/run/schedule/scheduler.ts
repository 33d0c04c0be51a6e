// Starts each case when the plan lets it, and reports them in run order.
import { casesOf, runsLast, type Case, type Step } from '../../model/plan.ts';
import { runCase } from '../case.ts';
import type { Outcome, RunContext, Stops } from '../context.ts';
import { unsentOutcome } from '../outcome.ts';
import { BodyBudget } from '../record.ts';
import { Brakes, FAILED_FAST } from './brakes.ts';
import { estateOf, Handover, type Inheritance } from './handover.ts';
import { findLeftovers } from './leftovers.ts';
import { Slots } from './slots.ts';

/** How many cases for each job may be waiting for a source while later ones start. */
const LOOK_AHEAD = 16;

class Scheduler {
  private readonly handover = new Handover();
  private readonly budget = new BodyBudget();
  private readonly brakes: Brakes;
  private readonly jobs: Slots;
  private readonly admitted: Slots;
  /** Resolves when every case that has started is reported. */
  private reported: Promise<void> = Promise.resolve();
  private readonly coveredByFiles = new Set<string>();
  /** Resolves when every case that has started and may make data has ended. */
  private making: Promise<unknown> = Promise.resolve();
  private hasMadeData: boolean = false;
  private readonly lastOrder: number;
  /** What the others leave is not kept. */
  private readonly builtOn: Set<Step>;

  constructor(
    private readonly steps: Step[],
    private readonly context: RunContext,
    cancellation: AbortSignal,
  ) {
    const { jobs, failFast } = context.settings;
    this.brakes = new Brakes(failFast, cancellation);
    this.jobs = new Slots(jobs);
    this.admitted = new Slots(jobs === 1 ? 1 : jobs * LOOK_AHEAD);
    this.builtOn = new Set(steps.flatMap(({ sources }) => sources));
    this.lastOrder = casesOf(steps).at(-1)?.order ?? 0;
  }

  async run(): Promise<void> {
    for (const step of this.steps) {
      if (step.waitsForEarlier) await this.reported;
      const { operation } = step.draft;
      if (operation === undefined || !this.coveredByFiles.has(operation)) await this.startStep(step);
    }
    await this.reported;
  }

  private async startStep(step: Step): Promise<void> {
    const inheritance = this.handover.inheritanceOf(step);
    const outcomes: Promise<Outcome>[] = [];
    for (const which of step.cases) {
      await this.admitted.take();
      const outcome = this.startCase(which, inheritance);
      outcomes.push(outcome);
      if (!step.casesOverlap) await outcome;
    }
    const ended = Promise.all(outcomes);
    if (this.builtOn.has(step))
      this.handover.expect(
        step,
        ended.then(async (all) => estateOf(all, await inheritance)),
      );
    if (step.holdsBackLater) await ended;
  }

  private startCase(which: Case, inheritance: Promise<Inheritance>): Promise<Outcome> {
    const earlier = this.reported;
    const outcome = this.settle(which, inheritance, earlier).finally(() => this.admitted.release());
    this.reported = Promise.all([outcome, earlier]).then(([settled]) => this.report(which, settled));
    if (which.step.makesData) this.making = this.making.then(() => outcome);
    return outcome;
  }

  /** The outcome that one job would have given, so that none has to be taken back. */
  private async settle(
    which: Case,
    inheriting: Promise<Inheritance>,
    earlier: Promise<void>,
  ): Promise<Outcome> {
    const { step } = which;
    // With parallel-writes, it may not be known yet whether there will be data to remove.
    if (step.servesCleanup && !this.hasMadeData) await this.making;
    const inheritance = await inheriting;
    const isSpared = runsLast(step) || (step.servesCleanup && this.hasMadeData);
    const outcome = await this.runInSlot(which, inheritance, isSpared);
    if (outcome.result.verdict === 'failed') this.brakes.noteFailure(which);
    if (step.role === 'cleanup') return this.withLeftovers(step, outcome, inheritance);
    if (isSpared || !this.context.settings.failFast) return outcome;
    await earlier;
    // A read that overlapped the failure counts as not run. A write that did run is never hidden.
    const hasWritten = step.writes && outcome.result.requests.length > 0;
    const isHidden = this.brakes.isOvertaken(which) && !hasWritten;
    return isHidden ? unsentOutcome(which, FAILED_FAST, inheritance) : outcome;
  }

  private async runInSlot(which: Case, inheritance: Inheritance, isSpared: boolean): Promise<Outcome> {
    const run = (stops: Stops): Promise<Outcome> => runCase(which, inheritance, stops, this.context);
    await this.jobs.take();
    try {
      const outcome = await (isSpared
        ? this.brakes.spare(this.lastOrder - which.order + 1, run)
        : this.brakes.apply(which, run));
      this.hasMadeData ||= which.step.makesData && outcome.result.requests.length > 0;
      return outcome;
    } finally {
      this.jobs.release();
    }
  }

  private async withLeftovers(cleanup: Step, outcome: Outcome, inheritance: Inheritance): Promise<Outcome> {
    const { result } = outcome;
    const warnings = await findLeftovers(cleanup, outcome, inheritance, this.handover);
    return { ...outcome, result: { ...result, diagnostics: [...result.diagnostics, ...warnings] } };
  }

  private report(which: Case, outcome: Outcome): void {
    for (const { operation, covers } of outcome.operationCalls) {
      if (covers && which.step.draft.operation === undefined) this.coveredByFiles.add(operation);
    }
    this.context.observer.finished?.(which, { ...outcome, result: this.budget.fit(outcome.result) });
  }
}

/** The observer is told of each case's outcome. */
export function runSteps(steps: Step[], context: RunContext, cancellation: AbortSignal): Promise<void> {
  return new Scheduler(steps, context, cancellation).run();
}
