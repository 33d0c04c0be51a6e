import type { Cookie } from '../model/cookie.ts';
import { isError, type Diagnostic } from '../model/diagnostic.ts';
import type { Case } from '../model/plan.ts';
import type { CaseResult } from '../model/result.ts';
import type { Outcome } from './context.ts';

type Facts = Pick<
  CaseResult,
  'skipReason' | 'requests' | 'unreached' | 'captures' | 'durationMs' | 'diagnostics'
>;

const NOWHERE = { file: undefined, line: undefined, column: undefined, length: undefined, source: undefined };

/** A script that was built, not read, has no line to point at. */
function placedIn({ step, title, row }: Case, diagnostic: Diagnostic): Diagnostic {
  if (step.draft.file === undefined) return { ...diagnostic, ...NOWHERE, subject: title };
  return row ? { ...diagnostic, row } : diagnostic;
}

/** A case fails if it has an error, and is otherwise skipped if there is a reason. */
export function resultOf(which: Case, facts: Facts): CaseResult {
  const { step, title, order } = which;
  const { file } = step.draft;
  // What was found before the run is about the file, so its first case alone says it.
  const planned = order === step.cases[0]?.order ? step.diagnostics : [];
  const diagnostics = [...planned, ...facts.diagnostics.map((each) => placedIn(which, each))];
  const hasFailed = diagnostics.some(isError);
  return {
    file,
    title: title === file ? undefined : title,
    order,
    verdict: hasFailed ? 'failed' : facts.skipReason === undefined ? 'passed' : 'skipped',
    selected: step.selected,
    role: step.role,
    ...facts,
    skipReason: hasFailed ? undefined : facts.skipReason,
    diagnostics,
  };
}

export function unsentResult(which: Case, skipReason: string, diagnostics: Diagnostic[] = []): CaseResult {
  return resultOf(which, { skipReason, durationMs: 0, requests: [], captures: [], diagnostics });
}

export interface Unsent {
  /** They pass through to a clean-up that needs this case. */
  cookies: Cookie[];
  /** The first cause, if the case was kept back by another. */
  obstacle?: string;
  diagnostics?: Diagnostic[];
}

export function unsentOutcome(
  which: Case,
  reason: string,
  { cookies, obstacle, diagnostics }: Unsent,
): Outcome {
  return {
    result: unsentResult(which, reason, diagnostics),
    captures: new Map(),
    cookies,
    sharedHeaders: [],
    obstacle: obstacle ?? `${which.title}, which ${which.step.skipReason ? 'writes' : 'did not run'}`,
    mayHaveWritten: false,
    superseded: [],
    unfinished: [],
    expectedBodies: [],
    operationCalls: [],
  };
}
