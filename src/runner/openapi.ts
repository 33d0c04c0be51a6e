// All that the runner knows of OpenAPI. An entry point gives it a loader, which openapi/ implements.
import type { Diagnostic } from '../model/diagnostic.ts';
import type { Plan, TestFile } from '../model/plan.ts';
import type { RunResult } from '../model/result.ts';
import type { OperationCall, ResponseHooks, RunContext } from './context.ts';
import type { Session } from './scheduling/session.ts';

/** What the spec's loader is told of the request files. */
export interface SuiteView {
  /** The same in every shard. */
  plan: Plan;
  /** The cookies and shared headers of the `openapi-needs` file, if it has run and passed. */
  session?: Session;
}

export type SpecResult = Pick<RunResult, 'coverage' | 'baseline' | 'notices' | 'diagnostics'>;

export interface ApiSpec extends ResponseHooks {
  warnings: Diagnostic[];
  /** The generated requests. */
  tests: TestFile[];
  /** Called when the run has ended. In a dry run there are no calls. */
  finish(calls: OperationCall[], isDryRun: boolean): SpecResult;
}

/** Throws a problem if the spec cannot be fetched or read. */
export type ApiSpecLoader = (suite: SuiteView, context: RunContext, signal: AbortSignal) => Promise<ApiSpec>;
