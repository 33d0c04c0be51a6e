// From a loaded suite to its results: get ready, complete the plan, take this shard's part, and run it.
import { createHash } from 'node:crypto';
import { HttpClient } from '../http/client.ts';
import { diagnose, isError, warning, type Diagnostic } from '../model/diagnostic.ts';
import { casesOf, type Step } from '../model/plan.ts';
import { judgeWhole, type CaseResult, type RunResult } from '../model/result.ts';
import type { Settings } from '../model/settings.ts';
import { plan } from '../plan/plan.ts';
import { describeSplit, splitIntoShards } from '../plan/shard.ts';
import type { Observer, RunContext } from '../run/context.ts';
import type { OpenApiSession } from '../run/openapi/session.ts';
import { unsentResult } from '../run/outcome.ts';
import { runSteps } from '../run/schedule/scheduler.ts';
import { Turns } from '../run/schedule/turns.ts';
import { Given } from '../run/variables/given.ts';
import { reviewVariables } from '../run/variables/review.ts';
import { waitUntilReady } from '../run/wait.ts';
import type { Vault } from '../secrets/vault.ts';
import { now } from '../support/clock.ts';
import { dryRun } from './dry-run.ts';
import { Ledger } from './ledger.ts';
import { checkCaseCount, hasErrors, type Suite } from './load.ts';
import { warnOfStrays } from './strays.ts';
import { findUnset } from './unset.ts';

/** `check` sends nothing. `dry-run` fetches only an OpenAPI document that is named by its URL. */
export type Mode = 'run' | 'dry-run' | 'check';

/** Follows a run, and is told which steps it will have. */
export interface SuiteObserver extends Observer {
  planned?(steps: Step[]): void;
}

export interface Execution {
  settings: Settings;
  vault: Vault;
  observer: SuiteObserver;
  signal: AbortSignal;
}

export interface Executed {
  /** Not yet redacted. */
  run: RunResult;
  ledger: Ledger;
}

type Findings = Pick<RunResult, 'files' | 'diagnostics' | 'shard' | 'coverage'>;

function shardOf(steps: Step[], { shard }: Settings): { steps: Step[]; shard: RunResult['shard'] } {
  if (!shard) return { steps, shard };
  const shards = splitIntoShards(steps, shard.count);
  const fingerprint = createHash('sha256').update(describeSplit(shards)).digest('hex').slice(0, 16);
  return { steps: shards[shard.index - 1] ?? [], shard: { ...shard, plan: fingerprint } };
}

const unsent = (steps: Step[], reason: string): CaseResult[] =>
  casesOf(steps).map((which) => unsentResult(which, reason));

class Executor {
  readonly ledger = new Ledger();
  readonly context: RunContext;

  constructor(
    private readonly suite: Suite,
    private readonly execution: Execution,
  ) {
    const { settings, vault, observer } = execution;
    this.context = {
      settings,
      vault,
      given: new Given(settings, vault),
      client: new HttpClient(settings),
      turns: new Turns(),
      observer: {
        progress: (message): void => observer.progress?.(message),
        attempted: (which, attempt): void => observer.attempted?.(which, attempt),
        finished: (which, outcome): void => {
          this.ledger.add(which, outcome);
          observer.finished?.(which, outcome);
        },
      },
      defaultOptions: new Map(),
    };
  }

  async execute(mode: Mode): Promise<Findings> {
    const { settings, given } = this.context;
    const { steps } = this.suite;
    const warnings = reviewVariables(steps, given, settings);
    if (mode === 'check') return { files: unsent(steps, 'it was only checked'), diagnostics: [] };
    if (steps.some(hasErrors)) return this.refuse(steps);
    try {
      await this.prepareInputs();
    } catch (error) {
      return this.notStarted([...warnings, diagnose(error, 'usage')]);
    }
    const withColumnFaults = steps.map((step) => this.withColumnFaults(step));
    if (withColumnFaults.some(hasErrors)) return this.refuse(withColumnFaults);
    try {
      if (mode === 'run') warnings.push(...(await this.wait()));
      const session = await this.openDocument();
      warnings.push(...(session?.warnings ?? []));
      return await this.run(mode, session, warnings);
    } catch (error) {
      return this.notStarted([...warnings, diagnose(error, 'runtime')]);
    }
  }

  private async prepareInputs(): Promise<void> {
    const { given, settings } = this.context;
    await given.renew(this.execution.signal);
    given.headers();
    if (settings.waitFor) given.renderInput('wait-for', settings.waitFor.url);
  }

  /** A column that no row has would fail every row in the same way, so it is said once. */
  private withColumnFaults(step: Step): Step {
    const [first] = step.cases;
    if (!first || !step.draft.table || step.skipReason) return step;
    const values = new Map(step.cases.flatMap((which) => [...(which.values ?? [])]));
    const faults = findUnset({ ...first, values }, this.context.given);
    const faulty = { ...step, diagnostics: [...step.diagnostics, ...faults] };
    return { ...faulty, cases: step.cases.map((which) => ({ ...which, step: faulty })) };
  }

  /** With errors, every shard reports them all. */
  private refuse(steps: Step[]): Findings {
    const files = unsent(steps, 'a file has an error, so nothing was sent');
    return { files, diagnostics: [], shard: shardOf(this.suite.steps, this.context.settings).shard };
  }

  private notStarted(diagnostics: Diagnostic[]): Findings {
    const { signal, settings } = this.execution;
    const { steps, shard } = shardOf(this.suite.steps, settings);
    const files = unsent(steps, 'the run could not start');
    return {
      files,
      shard,
      diagnostics: signal.aborted ? diagnostics.filter((each) => !isError(each)) : diagnostics,
    };
  }

  private async wait(): Promise<Diagnostic[]> {
    const { context, suite } = this;
    const { waitFor, openApi } = context.settings;
    const isIdle = !openApi && shardOf(suite.steps, context.settings).steps.length === 0;
    if (!waitFor || isIdle) return [];
    const url = context.given.renderInput('wait-for', waitFor.url);
    const redirected = await waitUntilReady(url, waitFor.timeoutMs, context, this.execution.signal);
    return redirected ? [warning(redirected, 'runtime')] : [];
  }

  private async openDocument(): Promise<OpenApiSession | undefined> {
    const { context, suite, execution } = this;
    const { openApi } = context.settings;
    if (!openApi) return undefined;
    const { openSession } = await import('../run/openapi/session.ts');
    return openSession(openApi, { steps: suite.steps, need: suite.smokeNeed }, context, execution.signal);
  }

  private async run(
    mode: Mode,
    session: OpenApiSession | undefined,
    warnings: Diagnostic[],
  ): Promise<Findings> {
    const { suite, ledger, context } = this;
    const { settings, observer, signal } = this.execution;
    const added = session?.drafts ?? [];
    const whole =
      added.length > 0
        ? plan({ ...suite.choice, roots: [...suite.choice.roots, ...added] }, settings)
        : suite.steps;
    checkCaseCount(casesOf(whole).length);
    const { steps, shard } = shardOf(whole, settings);
    if (mode === 'dry-run') {
      return {
        files: dryRun(steps, context.given),
        shard,
        diagnostics: warnings,
        coverage: session?.coverageOf([]),
      };
    }
    observer.planned?.(steps);
    await runSteps(steps, { ...context, contract: session?.check }, signal);
    return {
      files: ledger.results,
      shard,
      coverage: session?.coverageOf(ledger.operationCalls),
      diagnostics: [...warnings, ...warnOfStrays(suite.strays, ledger.hasWritten)],
    };
  }
}

function closingFaults(run: RunResult, mode: Mode, { settings, signal }: Execution): Diagnostic[] {
  if (signal.aborted) return [diagnose(signal.reason, 'runtime')];
  return mode !== 'run' || settings.shard || settings.runsFilesAsListed ? [] : judgeWhole(run);
}

export async function execute(suite: Suite, mode: Mode, execution: Execution): Promise<Executed> {
  const startedAt = Date.now();
  const start = now();
  const executor = new Executor(suite, execution);
  const findings = await executor.execute(mode);
  executor.context.client.close();
  const run = {
    startedAt,
    durationMs: Math.round(now() - start),
    leftOut: suite.leftOut || undefined,
    ...findings,
  };
  const diagnostics = [...run.diagnostics, ...closingFaults(run, mode, execution)];
  return { run: { ...run, diagnostics }, ledger: executor.ledger };
}
