import { isError, type Diagnostic } from '../../model/diagnostic.ts';
import type { TestCase } from '../../model/plan.ts';
import type { TestResult } from '../../model/result.ts';
import { READ_ONLY } from '../../plan/selection.ts';
import type { CaseOutputs, Outcome } from '../context.ts';
import type { Session } from '../scheduling/session.ts';

type Facts = Pick<
  TestResult,
  'skipReason' | 'requests' | 'unreached' | 'captures' | 'durationMs' | 'diagnostics'
>;

const NOWHERE = { file: undefined, line: undefined, column: undefined, length: undefined, source: undefined };

/** A generated request has no line to point at. */
function placedIn({ node, title, row }: TestCase, diagnostic: Diagnostic): Diagnostic {
  if (node.testFile.file === undefined) return { ...diagnostic, ...NOWHERE, subject: title };
  return row ? { ...diagnostic, row } : diagnostic;
}

/** A test fails if it has an error, and is otherwise skipped if there is a reason. */
export function resultOf(testCase: TestCase, facts: Facts): TestResult {
  const { node, title, order } = testCase;
  const { file } = node.testFile;
  // What was found before the run is about the file, so its first test alone says it.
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
): TestResult {
  return resultOf(testCase, { skipReason, durationMs: 0, requests: [], captures: [], diagnostics });
}

export function nothingSent(blockedBy: string, session: Session): CaseOutputs {
  return {
    captures: new Map(),
    session,
    blockedBy,
    wasSent: false,
    sentWrite: false,
    mayHaveWritten: false,
    superseded: [],
    unfinished: [],
  };
}

interface Unsent {
  /** It passes through to a clean-up that needs this test. */
  session: Session;
  /** The first cause, if another test kept this one from running. */
  blockedBy?: string;
  diagnostics?: Diagnostic[];
}

export function unsentOutcome(
  testCase: TestCase,
  reason: string,
  { session, blockedBy, diagnostics }: Unsent,
): Outcome {
  const ownCause = `${testCase.title}, which ${reason === READ_ONLY ? 'writes' : 'did not run'}`;
  return {
    result: unsentResult(testCase, reason, diagnostics),

    outputs: nothingSent(blockedBy ?? ownCause, session),
    expectedBodies: [],
    operationCalls: [],
  };
}
