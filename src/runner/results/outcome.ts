import type { Cookie } from '../../model/cookie.ts';
import { isError, type Diagnostic } from '../../model/diagnostic.ts';
import type { TestCase } from '../../model/plan.ts';
import type { CaseResult } from '../../model/result.ts';
import type { Outcome } from '../context.ts';

type Facts = Pick<
  CaseResult,
  'skipReason' | 'requests' | 'unreached' | 'captures' | 'durationMs' | 'diagnostics'
>;

const NOWHERE = { file: undefined, line: undefined, column: undefined, length: undefined, source: undefined };

/** A script that was built, not read, has no line to point at. */
function placedIn({ node, title, row }: TestCase, diagnostic: Diagnostic): Diagnostic {
  if (node.testFile.file === undefined) return { ...diagnostic, ...NOWHERE, subject: title };
  return row ? { ...diagnostic, row } : diagnostic;
}

/** A case fails if it has an error, and is otherwise skipped if there is a reason. */
export function resultOf(testCase: TestCase, facts: Facts): CaseResult {
  const { node, title, order } = testCase;
  const { file } = node.testFile;
  // What was found before the run is about the file, so its first case alone says it.
  const planned = order === node.cases[0]?.order ? node.diagnostics : [];
  const diagnostics = [...planned, ...facts.diagnostics.map((each) => placedIn(testCase, each))];
  const hasFailed = diagnostics.some(isError);
  return {
    file,
    title: title === file ? undefined : title,
    order,
    verdict: hasFailed ? 'failed' : facts.skipReason === undefined ? 'passed' : 'skipped',
    selected: node.selected,
    role: node.role,
    ...facts,
    skipReason: hasFailed ? undefined : facts.skipReason,
    diagnostics,
  };
}

export function unsentResult(
  testCase: TestCase,
  skipReason: string,
  diagnostics: Diagnostic[] = [],
): CaseResult {
  return resultOf(testCase, { skipReason, durationMs: 0, requests: [], captures: [], diagnostics });
}

export interface Unsent {
  /** They pass through to a clean-up that needs this case. */
  cookies: Cookie[];
  /** The first cause, if the case was kept back by another. */
  blockedBy?: string;
  diagnostics?: Diagnostic[];
}

export function unsentOutcome(
  testCase: TestCase,
  reason: string,
  { cookies, blockedBy, diagnostics }: Unsent,
): Outcome {
  return {
    result: unsentResult(testCase, reason, diagnostics),
    captures: new Map(),
    cookies,
    sharedHeaders: [],
    blockedBy: blockedBy ?? `${testCase.title}, which ${testCase.node.skipReason ? 'writes' : 'did not run'}`,
    mayHaveWritten: false,
    superseded: [],
    unfinished: [],
    expectedBodies: [],
    operationCalls: [],
  };
}
