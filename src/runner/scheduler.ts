// Starts each case when the plan lets it, and reports them in run order.
import { casesOf, runsLast, type TestCase, type PlanNode } from '../model/plan.ts';
import { runTest } from './test.ts';
import type { Outcome, RunContext, StopSignals } from './context.ts';
import { unsentOutcome } from './results/outcome.ts';
import { BodyBudget } from './results/record.ts';
import { Cancellation, FAILED_FAST } from './scheduling/cancellation.ts';
import { outputsOf, OutputStore, type DependencyInputs } from './scheduling/output-store.ts';
import { findLeftovers } from './scheduling/leftovers.ts';
import { Semaphore } from './scheduling/semaphore.ts';

/** How many cases for each job may be waiting for a source while later ones start. */
const LOOK_AHEAD = 16;

class Scheduler {
  private readonly store = new OutputStore();
  private readonly budget = new BodyBudget();
  private readonly cancellation: Cancellation;
  private readonly jobs: Semaphore;
  private readonly admitted: Semaphore;
  /** Resolves when every case that has started is reported. */
  private reported: Promise<void> = Promise.resolve();
  private readonly coveredByFiles = new Set<string>();
  /** Resolves when every case that has started and may make data has ended. */
  private making: Promise<unknown> = Promise.resolve();
  private hasMadeData: boolean = false;
  private readonly lastOrder: number;
  /** What the others leave is not kept. */
  private readonly builtOn: Set<PlanNode>;

  constructor(
    private readonly nodes: PlanNode[],
    private readonly context: RunContext,
    cancellation: AbortSignal,
  ) {
    const { jobs, failFast } = context.settings;
    this.cancellation = new Cancellation(failFast, cancellation);
    this.jobs = new Semaphore(jobs);
    this.admitted = new Semaphore(jobs === 1 ? 1 : jobs * LOOK_AHEAD);
    this.builtOn = new Set(nodes.flatMap(({ sources }) => sources));
    this.lastOrder = casesOf(nodes).at(-1)?.order ?? 0;
  }

  async run(): Promise<void> {
    for (const node of this.nodes) {
      if (node.waitsForEarlier) await this.reported;
      const { operation } = node.testFile;
      if (operation === undefined || !this.coveredByFiles.has(operation)) await this.startNode(node);
    }
    await this.reported;
  }

  private async startNode(node: PlanNode): Promise<void> {
    const inputs = this.store.inputsOf(node);
    const outcomes: Promise<Outcome>[] = [];
    for (const testCase of node.cases) {
      await this.admitted.take();
      const outcome = this.startCase(testCase, inputs);
      outcomes.push(outcome);
      if (!node.casesOverlap) await outcome;
    }
    const ended = Promise.all(outcomes);
    if (this.builtOn.has(node))
      this.store.expect(
        node,
        ended.then(async (all) => outputsOf(all, await inputs)),
      );
    if (node.holdsBackLater) await ended;
  }

  private startCase(testCase: TestCase, inputs: Promise<DependencyInputs>): Promise<Outcome> {
    const earlier = this.reported;
    const outcome = this.settle(testCase, inputs, earlier).finally(() => this.admitted.release());
    this.reported = Promise.all([outcome, earlier]).then(([settled]) => this.report(testCase, settled));
    if (testCase.node.makesData) this.making = this.making.then(() => outcome);
    return outcome;
  }

  /** The outcome that one job would have given, so that none has to be taken back. */
  private async settle(
    testCase: TestCase,
    pendingInputs: Promise<DependencyInputs>,
    earlier: Promise<void>,
  ): Promise<Outcome> {
    const { node } = testCase;
    // With parallel-writes, it may not be known yet whether there will be data to remove.
    if (node.isCleanupDependency && !this.hasMadeData) await this.making;
    const inputs = await pendingInputs;
    const isSpared = runsLast(node) || (node.isCleanupDependency && this.hasMadeData);
    const outcome = await this.runInSlot(testCase, inputs, isSpared);
    if (outcome.result.verdict === 'failed') this.cancellation.noteFailure(testCase);
    if (node.role === 'cleanup') return this.withLeftovers(node, outcome, inputs);
    if (isSpared || !this.context.settings.failFast) return outcome;
    await earlier;
    // A read that overlapped the failure counts as not run. A write that did run is never hidden.
    const hasWritten = node.writes && outcome.result.requests.length > 0;
    const isHidden = this.cancellation.isOvertaken(testCase) && !hasWritten;
    return isHidden ? unsentOutcome(testCase, FAILED_FAST, inputs) : outcome;
  }

  private async runInSlot(testCase: TestCase, inputs: DependencyInputs, isSpared: boolean): Promise<Outcome> {
    const run = (stops: StopSignals): Promise<Outcome> => runTest(testCase, inputs, stops, this.context);
    await this.jobs.take();
    try {
      const outcome = await (isSpared
        ? this.cancellation.spare(this.lastOrder - testCase.order + 1, run)
        : this.cancellation.apply(testCase, run));
      this.hasMadeData ||= testCase.node.makesData && outcome.result.requests.length > 0;
      return outcome;
    } finally {
      this.jobs.release();
    }
  }

  private async withLeftovers(
    cleanup: PlanNode,
    outcome: Outcome,
    inputs: DependencyInputs,
  ): Promise<Outcome> {
    const { result } = outcome;
    const warnings = await findLeftovers(cleanup, outcome, inputs, this.store);
    return { ...outcome, result: { ...result, diagnostics: [...result.diagnostics, ...warnings] } };
  }

  private report(testCase: TestCase, outcome: Outcome): void {
    for (const { operation, covers } of outcome.operationCalls) {
      if (covers && testCase.node.testFile.operation === undefined) this.coveredByFiles.add(operation);
    }
    this.context.observer.finished?.(testCase, { ...outcome, result: this.budget.fit(outcome.result) });
  }
}

/** The observer is told of each case's outcome. */
export function runNodes(nodes: PlanNode[], context: RunContext, cancellation: AbortSignal): Promise<void> {
  return new Scheduler(nodes, context, cancellation).run();
}
