// Starts each test when the schedule lets it, and reports the tests in run order.
import type { Cookie } from '../model/cookie.ts';
import {
  casesOf,
  cleanupTargets,
  runsLast,
  type PlanNode,
  type TestCase,
  type TestFile,
} from '../model/plan.ts';
import { schedule, type Lane, type Task } from '../plan/schedule.ts';
import type { CaseOutputs, Outcome, RunContext, StopSignals } from './context.ts';
import { unsentOutcome } from './results/outcome.ts';
import { Cancellation, FAILED_FAST } from './scheduling/cancellation.ts';
import { InOrder } from './scheduling/in-order.ts';
import { findLeftovers, undoneBy } from './scheduling/leftovers.ts';
import { OutputStore, type DependencyInputs } from './scheduling/output-store.ts';
import { Semaphore } from './scheduling/semaphore.ts';
import { runTest } from './test.ts';

/** For each job, this many tests of a lane may be waiting for another while later ones start. */
const LOOK_AHEAD = 16;

/** Gets no outcome for a generated request that was dropped because a file covered its operation. */
type OnEnd = (testCase: TestCase, outcome: Outcome | undefined) => void;

/** The nodes whose outputs a task reads. */
const readBy = ({ node, waitsFor }: Task): PlanNode[] => [...node.sources, ...node.undoes, ...waitsFor];

export class Scheduler {
  readonly store = new OutputStore();
  private readonly cancellation: Cancellation;
  private readonly jobs: Semaphore;
  /** The tests that have run ahead of the rest. */
  private readonly early = new Map<TestCase, Outcome | undefined>();
  private readonly coveredByFiles = new Set<string>();
  /** The cookies that the sections of a file have collected so far. */
  private readonly sectionCookies = new Map<TestFile[], Cookie[]>();
  /** With `fail-fast`, resolves when every test that has started has ended. */
  private started: Promise<unknown> = Promise.resolve();
  /** With `fail-fast`, resolves when every test that has started and may make data has ended. */
  private making: Promise<unknown> = Promise.resolve();
  private hasMadeData: boolean = false;
  private casesLeft: number = 0;

  constructor(
    private readonly context: RunContext,
    signal: AbortSignal,
  ) {
    this.cancellation = new Cancellation(context.settings.failFast, signal);
    this.jobs = new Semaphore(context.settings.jobs);
  }

  /** Runs these nodes ahead of the rest. They are reported when `run` reaches them. */
  async runEarly(nodes: PlanNode[]): Promise<void> {
    this.store.retain(nodes);
    await this.runStages(nodes, (testCase, outcome) => this.early.set(testCase, outcome));
  }

  async run(nodes: PlanNode[], report: (testCase: TestCase, outcome: Outcome) => void): Promise<void> {
    const inOrder = new InOrder(casesOf(nodes), report);
    await this.runStages(nodes, (testCase, outcome) => inOrder.put(testCase, outcome));
  }

  private async runStages(nodes: PlanNode[], onEnd: OnEnd): Promise<void> {
    const stages = schedule(nodes, this.context.settings);
    const inRun = new Set(nodes.map(({ testFile }) => testFile));
    for (const task of stages.flat(2))
      this.store.retain(readBy(task).filter(({ testFile }) => inRun.has(testFile)));
    this.casesLeft = casesOf(nodes).length;
    for (const lanes of stages) {
      // An error of our own in one test must end the run, and not leave the tests after it waiting.
      await new Promise((resolve, reject) => {
        Promise.all(lanes.map((lane) => this.runLane(lane, onEnd, reject))).then(resolve, reject);
      });
    }
  }

  private async runLane(lane: Lane, onEnd: OnEnd, onError: (error: unknown) => void): Promise<void> {
    const { jobs } = this.context.settings;
    const size = jobs === 1 ? 1 : jobs * LOOK_AHEAD;
    const window = new Semaphore(size);
    for (const task of lane) {
      const { node } = task;
      const isCovered = this.coveredByFiles.has(node.testFile.generated?.operation ?? '');
      const outputs: Promise<CaseOutputs>[] = [];
      for (const testCase of node.cases) {
        if (isCovered) {
          this.casesLeft--;
          onEnd(testCase, undefined);
          continue;
        }
        await window.take();
        const ended = this.start(testCase, task, task.runsAlone ? outputs.at(-1) : undefined).then(
          (outcome) => {
            this.casesLeft--;
            this.noteCoverage(node, outcome);
            onEnd(testCase, outcome);
            window.release();
            return outcome.outputs;
          },
        );
        outputs.push(ended);
      }
      Promise.all(outputs).then((all) => {
        this.store.put(node, all);
        this.store.release(readBy(task));
      }, onError);
    }
    // Holding the whole window means that every test of the lane has ended.
    for (let count = 0; count < size; count++) await window.take();
  }

  private start(testCase: TestCase, task: Task, rowAbove: Promise<unknown> | undefined): Promise<Outcome> {
    const early = this.early.get(testCase);
    if (early) return this.validateLate(testCase, early);
    const { started, making } = this;
    const outcome = this.settle(
      testCase,
      [rowAbove, ...task.waitsFor.map((node) => this.store.outputsOf(node))],
      started,
      making,
    );
    if (this.context.settings.failFast) {
      this.started = started.then(() => outcome).then(() => undefined);
      if (testCase.node.makesData) this.making = making.then(() => outcome).then(() => undefined);
    }
    return outcome;
  }

  private async validateLate(testCase: TestCase, early: Outcome): Promise<Outcome> {
    const outcome = (await early.validateLate?.()) ?? early;
    if (outcome.result.verdict === 'failed') this.cancellation.noteFailure(testCase);
    return outcome;
  }

  /** Gives the outcome that a single job would have given, so that none has to be taken back. */
  private async settle(
    testCase: TestCase,
    turn: unknown[],
    earlier: Promise<unknown>,
    making: Promise<unknown>,
  ): Promise<Outcome> {
    const { node } = testCase;
    await Promise.all(turn);
    // With parallel writes, it may not be known yet whether there will be data to remove.
    if (node.isCleanupDependency && !this.hasMadeData) await making;
    const inputs = await this.store.inputsOf(testCase);
    if (node.role === 'cleanup') return this.runCleanup(testCase, inputs);

    const isForCleanup = node.isCleanupDependency && (runsLast(node) || this.hasMadeData);
    const outcome = await this.runInJob(testCase, inputs, isForCleanup);
    if (outcome.result.verdict === 'failed' && !runsLast(node)) this.cancellation.noteFailure(testCase);
    if (isForCleanup || !this.context.settings.failFast) return outcome;
    await earlier;
    // A read that ran beside the failure counts as not run. A write that did run is never hidden.
    const hasWritten = node.writes && outcome.result.requests.length > 0;
    const isHidden = this.cancellation.isAfterFailure(testCase) && !hasWritten;
    return isHidden ? unsentOutcome(testCase, FAILED_FAST, inputs) : outcome;
  }

  private async runCleanup(testCase: TestCase, inputs: DependencyInputs): Promise<Outcome> {
    if (cleanupTargets(testCase.node).length > 0) {
      const isSent = async (node: PlanNode): Promise<boolean> => {
        const { wasSent, sentWrite } = await this.store.outputsOf(node, testCase);
        return node.writes ? sentWrite : wasSent;
      };
      if (!(await Promise.all(undoneBy(testCase).map(isSent))).includes(true)) {
        return unsentOutcome(testCase, 'what it cleans up was not sent', { session: inputs.session });
      }
    }
    const outcome = await this.runInJob(testCase, inputs, true);
    outcome.result.diagnostics.push(...(await findLeftovers(testCase, outcome, inputs, this.store)));
    return outcome;
  }

  private async runInJob(
    testCase: TestCase,
    inputs: DependencyInputs,
    isForCleanup: boolean,
  ): Promise<Outcome> {
    const { makesData, testFile } = testCase.node;
    const { sections } = testFile;
    const cookies = (sections && this.sectionCookies.get(sections)) ?? [];
    const run = (stops: StopSignals): Promise<Outcome> =>
      runTest(testCase, inputs, cookies, stops, this.context);
    await this.jobs.take();
    try {
      const outcome = await (isForCleanup
        ? this.cancellation.runForCleanup(this.casesLeft, run)
        : this.cancellation.runStoppable(testCase, run));
      const { wasSent, sentWrite, session } = outcome.outputs;
      this.hasMadeData ||= makesData && sentWrite;
      if (sections && wasSent) this.sectionCookies.set(sections, [...session.cookies.keys()]);
      return outcome;
    } finally {
      this.jobs.release();
    }
  }

  private noteCoverage({ testFile }: PlanNode, { operationCalls }: Outcome): void {
    for (const { operation, covers } of operationCalls) {
      if (covers && !testFile.generated) this.coveredByFiles.add(operation);
    }
  }
}
