import { errorMessage } from '../support/errors.ts';
import { excerpt } from '../support/text.ts';
import type { Source, Span } from './source.ts';

/** Where in a run something went wrong. The command line maps these to its exit codes. */
export type Stage = 'usage' | 'plan' | 'runtime' | 'check';

export interface Diagnostic {
  severity: 'error' | 'warning';
  stage: Stage;
  message: string;
  file?: string;
  line?: number;
  column?: number;
  /** The title of its test, if that has no file. */
  subject?: string;
  /** The line of a table that the test's values come from, as `file:line`. */
  row?: string;
  /** Which of the test's requests it is about, from 0. */
  request?: number;
  /** How many characters, from `column`, are wrong. */
  length?: number;
  /** The text of that line. */
  source?: string;
  expected?: string;
  actual?: string;
  /** `actual` is the response's body, or the start of it. */
  quotesBody?: boolean;
  /** One line for each place where two values differ. */
  differences?: string[];
  /** What to do about it. */
  hint?: string;
  /** One line that all failures with this cause share, so that reports can group them. Without it, the message is the cause. */
  cause?: string;
  /** What to do if this cause explains most of a run: a sentence that names the input to set. */
  runHint?: string;
}

export interface ProblemDetails extends Pick<
  Diagnostic,
  'expected' | 'actual' | 'quotesBody' | 'differences' | 'hint' | 'cause' | 'runHint'
> {
  span?: Span;
}

/** A mistake of the user's or the server's: shown as a diagnostic, never as a stack trace. */
export class Problem extends Error {
  constructor(
    message: string,
    readonly details: ProblemDetails = {},
  ) {
    super(message);
  }
}

/** Gives a problem that has no place yet this one. */
export function withSpan(error: unknown, span: Span): unknown {
  if (error instanceof Problem) error.details.span ??= span;
  return error;
}

const LONGEST_TEXT = 600;
const shortened = (text: string | undefined): string | undefined => text && excerpt(text, LONGEST_TEXT);

export function diagnose(error: unknown, stage: Stage, source?: Source, fallback?: Span): Diagnostic {
  const known = error instanceof Problem;
  const details = known ? error.details : {};
  const { span = fallback, expected, actual, quotesBody, differences, hint, cause, runHint } = details;
  const diagnostic: Diagnostic = {
    severity: 'error',
    stage,
    message: excerpt(known ? error.message : `unexpected error: ${errorMessage(error)}`, LONGEST_TEXT),
    file: source?.name,
    expected: shortened(expected),
    actual: shortened(actual),
    quotesBody: quotesBody || undefined,
    differences,
    hint: shortened(hint),
    cause: shortened(cause),
    runHint,
  };
  if (!source || !span) return diagnostic;
  const { line, column, lineText } = source.locate(span.start);
  const length = Math.max(1, Math.min(span.end - span.start, lineText.length - column + 1));
  return { ...diagnostic, line, column, length, source: shortened(lineText) };
}

export function warning(problem: Problem, stage: Stage, source?: Source, fallback?: Span): Diagnostic {
  return { ...diagnose(problem, stage, source, fallback), severity: 'warning' };
}

export const isError = (diagnostic: Diagnostic): boolean => diagnostic.severity === 'error';
