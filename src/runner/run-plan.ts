// From a loaded suite to its results: get ready, complete the plan, take this shard's part, and run it.
import { createHash } from 'node:crypto';
import { HttpClient } from '../http/client.ts';
import { checkCaseCount, hasErrors, type Suite } from '../load/suite.ts';
import { warnOfUnselectedCleanups } from '../load/unselected-cleanups.ts';
import { diagnose, isError, warning, type Diagnostic } from '../model/diagnostic.ts';
import { casesOf, type PlanNode } from '../model/plan.ts';
import { findRunErrors, type CaseResult, type RunResult } from '../model/result.ts';
import type { Settings } from '../model/settings.ts';
import { plan } from '../plan/plan.ts';
import { describeSplit, splitIntoShards } from '../plan/shard.ts';
import type { SecretStore } from '../secrets/store.ts';
import { now } from '../support/clock.ts';
import type { Observer, RunContext } from './context.ts';
import { dryRun } from './dry-run.ts';
import type { ApiSpec, ApiSpecLoader } from './openapi.ts';
import { ResultCollector } from './results/collector.ts';
import { unsentResult } from './results/outcome.ts';
import { runNodes } from './scheduler.ts';
import { Lock } from './scheduling/lock.ts';
import { InputVariables } from './variables/input-variables.ts';
import { reviewVariables } from './variables/review.ts';
import { findUnset } from './variables/unset.ts';
import { waitUntilReady } from './wait-for.ts';

/** `check` sends nothing. `dry-run` fetches only an OpenAPI document that is named by its URL. */
export type Mode = 'run' | 'dry-run' | 'check';

/** Follows a run, and is told which steps it will have. */
export interface SuiteObserver extends Observer {
  planned?(nodes: PlanNode[]): void;
}

export interface RunEnvironment {
  settings: Settings;
  secrets: SecretStore;
  observer: SuiteObserver;
  signal: AbortSignal;
  loadApiSpec?: ApiSpecLoader;
}

export interface PlanResult {
  /** Not yet redacted. */
  run: RunResult;
  collector: ResultCollector;
}

type PartialRun = Pick<RunResult, 'files' | 'diagnostics' | 'shard' | 'coverage'>;

function shardOf(nodes: PlanNode[], { shard }: Settings): { nodes: PlanNode[]; shard: RunResult['shard'] } {
  if (!shard) return { nodes, shard };
  const shards = splitIntoShards(nodes, shard.count);
  const fingerprint = createHash('sha256').update(describeSplit(shards)).digest('hex').slice(0, 16);
  return { nodes: shards[shard.index - 1] ?? [], shard: { ...shard, plan: fingerprint } };
}

const unsent = (nodes: PlanNode[], reason: string): CaseResult[] =>
  casesOf(nodes).map((testCase) => unsentResult(testCase, reason));

class PlanRunner {
  readonly collector = new ResultCollector();
  readonly context: RunContext;

  constructor(
    private readonly suite: Suite,
    private readonly environment: RunEnvironment,
  ) {
    const { settings, secrets, observer } = environment;
    this.context = {
      settings,
      secrets,
      inputVariables: new InputVariables(settings, secrets),
      client: new HttpClient(settings),
      lock: new Lock(),
      observer: {
        progress: (message): void => observer.progress?.(message),
        attempted: (testCase, attempt): void => observer.attempted?.(testCase, attempt),
        finished: (testCase, outcome): void => {
          this.collector.add(testCase, outcome);
          observer.finished?.(testCase, outcome);
        },
      },
      defaultOptions: new Map(),
    };
  }

  async runPlan(mode: Mode): Promise<PartialRun> {
    const { settings, inputVariables } = this.context;
    const { nodes } = this.suite;
    const warnings = reviewVariables(nodes, inputVariables, settings);
    if (mode === 'check') return { files: unsent(nodes, 'it was only checked'), diagnostics: [] };
    if (nodes.some(hasErrors)) return this.refuse(nodes);
    try {
      await this.prepareInputs();
    } catch (error) {
      return this.notStarted([...warnings, diagnose(error, 'usage')]);
    }
    const withColumnErrors = nodes.map((node) => this.withColumnErrors(node));
    if (withColumnErrors.some(hasErrors)) return this.refuse(withColumnErrors);
    try {
      if (mode === 'run') warnings.push(...(await this.wait()));
      const session = await this.loadSpec();
      warnings.push(...(session?.warnings ?? []));
      return await this.run(mode, session, warnings);
    } catch (error) {
      return this.notStarted([...warnings, diagnose(error, 'runtime')]);
    }
  }

  private async prepareInputs(): Promise<void> {
    const { inputVariables, settings } = this.context;
    await inputVariables.renew(this.environment.signal);
    inputVariables.headers();
    if (settings.waitFor) inputVariables.renderInput('wait-for', settings.waitFor.url);
  }

  /** A column that no row has would fail every row in the same way, so it is said once. */
  private withColumnErrors(node: PlanNode): PlanNode {
    const [first] = node.cases;
    if (!first || !node.testFile.table || node.skipReason) return node;
    const values = new Map(node.cases.flatMap((testCase) => [...(testCase.values ?? [])]));
    const faults = findUnset({ ...first, values }, this.context.inputVariables);
    const faulty = { ...node, diagnostics: [...node.diagnostics, ...faults] };
    return { ...faulty, cases: node.cases.map((testCase) => ({ ...testCase, node: faulty })) };
  }

  /** With errors, every shard reports them all. */
  private refuse(nodes: PlanNode[]): PartialRun {
    const files = unsent(nodes, 'a file has an error, so nothing was sent');
    return { files, diagnostics: [], shard: shardOf(this.suite.nodes, this.context.settings).shard };
  }

  private notStarted(diagnostics: Diagnostic[]): PartialRun {
    const { signal, settings } = this.environment;
    const { nodes, shard } = shardOf(this.suite.nodes, settings);
    const files = unsent(nodes, 'the run could not start');
    return {
      files,
      shard,
      diagnostics: signal.aborted ? diagnostics.filter((each) => !isError(each)) : diagnostics,
    };
  }

  private async wait(): Promise<Diagnostic[]> {
    const { context, suite } = this;
    const { waitFor, openApi } = context.settings;
    const isIdle = !openApi && shardOf(suite.nodes, context.settings).nodes.length === 0;
    if (!waitFor || isIdle) return [];
    const url = context.inputVariables.renderInput('wait-for', waitFor.url);
    const redirected = await waitUntilReady(url, waitFor.timeoutMs, context, this.environment.signal);
    return redirected ? [warning(redirected, 'runtime')] : [];
  }

  private async loadSpec(): Promise<ApiSpec | undefined> {
    const { context, suite, environment } = this;
    if (!context.settings.openApi) return undefined;
    return environment.loadApiSpec?.(
      { nodes: suite.nodes, login: suite.smokeNeed },
      context,
      environment.signal,
    );
  }

  private async run(mode: Mode, session: ApiSpec | undefined, warnings: Diagnostic[]): Promise<PartialRun> {
    const { suite, collector, context } = this;
    const { settings, observer, signal } = this.environment;
    const added = session?.tests ?? [];
    const whole =
      added.length > 0
        ? plan({ ...suite.choice, roots: [...suite.choice.roots, ...added] }, settings)
        : suite.nodes;
    checkCaseCount(casesOf(whole).length);
    const { nodes, shard } = shardOf(whole, settings);
    if (mode === 'dry-run') {
      return {
        files: dryRun(nodes, context.inputVariables),
        shard,
        diagnostics: warnings,
        coverage: session?.coverageOf([]),
      };
    }
    observer.planned?.(nodes);
    await runNodes(nodes, { ...context, validate: session?.validate }, signal);
    return {
      files: collector.results,
      shard,
      coverage: session?.coverageOf(collector.operationCalls),
      diagnostics: [...warnings, ...warnOfUnselectedCleanups(suite.unselectedCleanups, collector.hasWritten)],
    };
  }
}

function finalErrors(run: RunResult, mode: Mode, { settings, signal }: RunEnvironment): Diagnostic[] {
  if (signal.aborted) return [diagnose(signal.reason, 'runtime')];
  return mode !== 'run' || settings.shard || settings.runsFilesAsListed ? [] : findRunErrors(run);
}

export async function runPlan(suite: Suite, mode: Mode, environment: RunEnvironment): Promise<PlanResult> {
  const startedAt = Date.now();
  const start = now();
  const runner = new PlanRunner(suite, environment);
  const findings = await runner.runPlan(mode);
  runner.context.client.close();
  const run = {
    startedAt,
    durationMs: Math.round(now() - start),
    leftOut: suite.leftOut || undefined,
    ...findings,
  };
  const diagnostics = [...run.diagnostics, ...finalErrors(run, mode, environment)];
  return { run: { ...run, diagnostics }, collector: runner.collector };
}
