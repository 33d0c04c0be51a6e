// What holds for a table in any format.
import { Problem } from '../../model/diagnostic.ts';
import { MAX_FILES } from '../../model/limits.ts';
import type { Span } from '../../model/source.ts';
import { grouped } from '../../support/text.ts';

export const MAX_ROWS = MAX_FILES;

/** Names with the same key mean the same column. */
export function columnKey(name: string): string {
  return name.trim().toLowerCase();
}

export function noRows(span: Span): Problem {
  return new Problem('the table has no rows', { span, hint: 'Add a row: with none, nothing is tested.' });
}

export function tooManyRows(span: Span): Problem {
  return new Problem(`the table has more than ${grouped(MAX_ROWS)} rows, the limit for a run`, {
    span,
    hint: 'Split it between runs.',
  });
}

export function repeatedColumn(name: string, span: Span): Problem {
  return new Problem(`two columns are named ${name}`, {
    span,
    hint: 'Rename one. Letter case does not tell columns apart.',
  });
}
