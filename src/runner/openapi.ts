// All that the runner knows of OpenAPI. An entry point gives it a loader, which openapi/ implements.
import type { Coverage } from '../model/coverage.ts';
import type { Diagnostic } from '../model/diagnostic.ts';
import type { PlanNode, TestFile } from '../model/plan.ts';
import type { Attempt, OperationCall, RunContext, TestContext } from './context.ts';

/** What the spec's loader is told of the request files. */
export interface SuiteView {
  nodes: PlanNode[];
  /** The file that `openapi-needs` names. */
  login?: TestFile;
}

export interface ApiSpec {
  warnings: Diagnostic[];
  /** The generated requests. */
  tests: TestFile[];
  /** Adds what it finds in the response to the attempt. */
  validate(attempt: Attempt, context: TestContext): Promise<void>;
  coverageOf(calls: OperationCall[]): Coverage;
}

/** Throws a problem if the spec cannot be fetched or read. */
export type ApiSpecLoader = (suite: SuiteView, context: RunContext, signal: AbortSignal) => Promise<ApiSpec>;
