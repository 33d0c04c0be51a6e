// From a plan to its results: wait for the server, load the OpenAPI spec, take this shard's part, and schedule it.
import { createHash } from 'node:crypto';
import { HttpClient } from '../http/client.ts';
import { checkTestCount } from '../load/loader.ts';
import { warnOfUnselectedCleanups } from '../load/unselected-cleanups.ts';
import { diagnose, isError, warning, type Diagnostic } from '../model/diagnostic.ts';
import { casesOf, hasErrors, type Plan, type PlanNode } from '../model/plan.ts';
import { findRunErrors, type RunResult, type TestResult } from '../model/result.ts';
import type { Settings } from '../model/settings.ts';
import { withGenerated } from '../plan/plan.ts';
import { nodesUpToLogin } from '../plan/schedule.ts';
import { describeSplit, splitIntoShards } from '../plan/shard.ts';
import { SecretStore } from '../secrets/store.ts';
import { now } from '../support/clock.ts';
import type { Observer, RunContext } from './context.ts';
import { dryRun } from './dry-run.ts';
import type { ApiSpec, ApiSpecLoader } from './openapi.ts';
import { ResultCollector } from './results/collector.ts';
import { unsentResult } from './results/outcome.ts';
import { BodyBudget } from './results/record.ts';
import { adviseOnSpeed } from './results/speed-advice.ts';
import { Scheduler } from './scheduler.ts';
import { Lock } from './scheduling/lock.ts';
import { inherit, type Session } from './scheduling/session.ts';
import { InputVariables } from './variables/input-variables.ts';
import { reviewVariables } from './variables/review.ts';
import { addColumnErrors } from './variables/unset.ts';
import { waitUntilReady } from './wait-for.ts';

/** `check` sends nothing. `dry-run` fetches only an OpenAPI spec that is named by its URL. */
export type Mode = 'run' | 'dry-run' | 'check';

/** Follows a run, and is told which nodes it will have. */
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

type PartialRun = Omit<RunResult, 'startedAt' | 'durationMs'>;

const NOT_STARTED = 'the run could not start';

function shardOf(
  nodes: PlanNode[],
  { shard, parallelWrites }: Settings,
): { nodes: PlanNode[]; shard: RunResult['shard'] } {
  if (!shard) return { nodes, shard };
  const shards = splitIntoShards(nodes, shard.count, parallelWrites === true);
  const fingerprint = createHash('sha256').update(describeSplit(shards)).digest('hex').slice(0, 16);
  return { nodes: shards[shard.index - 1] ?? [], shard: { ...shard, plan: fingerprint } };
}

const unsent = (nodes: PlanNode[], reason: string): TestResult[] =>
  casesOf(nodes).map((testCase) => unsentResult(testCase, reason));

class PlanRunner {
  readonly collector = new ResultCollector();
  readonly context: RunContext;
  private readonly scheduler: Scheduler;
  /** The nodes that ran before the OpenAPI spec was fetched. */
  private early: PlanNode[] = [];

  constructor(
    private readonly plan: Plan,
    private readonly environment: RunEnvironment,
  ) {
    const { settings, secrets, observer, signal } = environment;
    this.context = {
      settings,
      secrets,
      inputVariables: new InputVariables(settings, secrets),
      client: new HttpClient(settings),
      lock: new Lock(),
      observer,
      openApi: {},
      defaultOptions: new Map(),
    };
    this.scheduler = new Scheduler(this.context, signal);
  }

  async run(mode: Mode): Promise<PartialRun> {
    const { settings, inputVariables } = this.context;
    const { nodes } = this.plan;
    const warnings = [...this.plan.warnings, ...reviewVariables(nodes, inputVariables, settings)];
    if (mode === 'check')
      return { files: unsent(nodes, 'it was only checked'), diagnostics: this.plan.warnings };
    if (nodes.some(hasErrors)) return this.refuse();
    try {
      await this.prepareInputs();
    } catch (error) {
      return this.notStarted([...warnings, diagnose(error, 'usage')]);
    }
    for (const node of nodes) addColumnErrors(node, inputVariables);
    if (nodes.some(hasErrors)) return this.refuse();

    let spec: ApiSpec | undefined;
    try {
      if (mode === 'run') warnings.push(...(await this.waitForServer()));
      spec = await this.loadSpec(mode);
    } catch (error) {
      return this.notStarted([...warnings, diagnose(error, 'runtime')]);
    }
    return this.runNodes(mode, spec, [...warnings, ...(spec?.warnings ?? [])]);
  }

  private async prepareInputs(): Promise<void> {
    const { inputVariables, settings } = this.context;
    await inputVariables.renew(this.environment.signal);
    inputVariables.headers();
    if (settings.waitFor) inputVariables.renderInput('wait-for', settings.waitFor.url);
  }

  /** With errors in the files, every shard reports them all. */
  private refuse(): PartialRun {
    const { nodes } = this.plan;
    const files = unsent(nodes, 'a file has an error, so nothing was sent');
    return { files, diagnostics: [], shard: shardOf(nodes, this.context.settings).shard };
  }

  private async notStarted(diagnostics: Diagnostic[]): Promise<PartialRun> {
    const { signal, settings } = this.environment;
    const { nodes, shard } = shardOf(this.plan.nodes, settings);
    // What ran ahead of the OpenAPI spec is still reported, and cleaned up.
    const early = new Set(this.early.map(({ testFile }) => testFile));
    const isNeeded = (node: PlanNode): boolean =>
      early.has(node.testFile) ||
      node.undoes.some(({ testFile }) => early.has(testFile)) ||
      (node.isCleanupDependency && this.early.some(({ makesData }) => makesData));
    for (const node of this.plan.nodes) if (!isNeeded(node)) node.skipReason = NOT_STARTED;
    const files = early.size > 0 ? await this.schedule(nodes) : unsent(nodes, NOT_STARTED);
    return {
      files,
      shard,
      diagnostics: signal.aborted ? diagnostics.filter((each) => !isError(each)) : diagnostics,
    };
  }

  private async waitForServer(): Promise<Diagnostic[]> {
    const { context, plan } = this;
    const { waitFor, openApi } = context.settings;
    if (!waitFor || (!openApi && shardOf(plan.nodes, context.settings).nodes.length === 0)) return [];
    const url = context.inputVariables.renderInput('wait-for', waitFor.url);
    const redirected = await waitUntilReady(url, waitFor.timeoutMs, context, this.environment.signal);
    return redirected ? [warning(redirected, 'runtime')] : [];
  }

  private async loadSpec(mode: Mode): Promise<ApiSpec | undefined> {
    const { context, plan, environment } = this;
    const { openApi } = context.settings;
    if (!openApi || !environment.loadApiSpec) return undefined;
    const isFetched = /^https?:\/\//i.test(context.inputVariables.renderInput('openapi', openApi.spec));
    const session = mode === 'run' && isFetched ? await this.logIn() : undefined;
    const spec = await environment.loadApiSpec({ plan, session }, context, environment.signal);
    checkTestCount(casesOf(plan.nodes).length + spec.tests.length);
    context.openApi.spec = spec;
    return spec;
  }

  /** A server may show each user another spec, so the login that `openapi-needs` names runs before it is fetched. */
  private async logIn(): Promise<Session | undefined> {
    const { openApi, settings } = this.context;
    const login = this.plan.nodes.find(({ testFile }) => testFile.isOpenApiLogin);
    if (!login) return undefined;
    this.early = nodesUpToLogin(shardOf(this.plan.nodes, settings).nodes);
    openApi.isAwaited = true;
    await this.scheduler.runEarly(this.early);
    openApi.isAwaited = false;
    const { session, blockedBy, wasSent } = await this.scheduler.store.outputsOf(login);
    return wasSent && blockedBy === undefined ? inherit([session], []) : undefined;
  }

  private async schedule(nodes: PlanNode[]): Promise<TestResult[]> {
    const { observer } = this.environment;
    const budget = new BodyBudget();
    observer.planned?.(nodes);
    await this.scheduler.run(nodes, (testCase, whole) => {
      const outcome = { ...whole, result: budget.fit(whole.result) };
      this.collector.add(testCase, outcome);
      observer.finished?.(testCase, outcome);
    });
    return this.collector.results;
  }

  private async runNodes(mode: Mode, spec: ApiSpec | undefined, warnings: Diagnostic[]): Promise<PartialRun> {
    const { plan, collector } = this;
    const { settings, inputVariables, observer } = this.context;
    const { nodes, shard } = shardOf(withGenerated(plan.nodes, spec?.tests ?? []), settings);
    const start = now();
    const files = mode === 'dry-run' ? dryRun(nodes, inputVariables) : await this.schedule(nodes);
    const advice = adviseOnSpeed(nodes, files, now() - start, settings);
    if (advice && !settings.runsFilesAsListed) observer.progress?.(advice);

    const ofSpec = spec?.finish(collector.operationCalls, mode === 'dry-run');
    const leftovers = warnOfUnselectedCleanups(plan.unselectedCleanups, collector.hasWritten);
    return {
      ...ofSpec,
      files,
      shard,
      diagnostics: [...warnings, ...leftovers, ...(ofSpec?.diagnostics ?? [])],
    };
  }
}

function finalErrors(run: RunResult, mode: Mode, { settings, signal }: RunEnvironment): Diagnostic[] {
  if (signal.aborted) return [diagnose(signal.reason, 'runtime')];
  return mode !== 'run' || settings.shard || settings.runsFilesAsListed ? [] : findRunErrors(run);
}

export async function runPlan(plan: Plan, mode: Mode, environment: RunEnvironment): Promise<PlanResult> {
  const startedAt = Date.now();
  const start = now();
  const runner = new PlanRunner(plan, environment);
  const partial = await runner.run(mode);
  runner.context.client.close();
  const run = {
    startedAt,
    durationMs: Math.round(now() - start),
    leftOut: plan.leftOut || undefined,
    ...partial,
  };
  const diagnostics = [...run.diagnostics, ...finalErrors(run, mode, environment)];
  return { run: { ...run, diagnostics }, collector: runner.collector };
}
