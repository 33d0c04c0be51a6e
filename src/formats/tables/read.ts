import { Problem } from '../../model/diagnostic.ts';
import type { Source } from '../../model/source.ts';
import type { Table } from '../../model/table.ts';
import { readDelimitedTable } from './delimited.ts';
import { readJsonTable } from './json.ts';
import { columnKey } from './shape.ts';

const WORKBOOK = /\.(?:xls[xmb]?|ods|numbers)$/i;

function isJsonTable({ name, text }: Source): boolean {
  if (/\.[ct]sv$/i.test(name)) return false;
  return /\.json$/i.test(name) || /^\s*(?:\[\s*[{\]]|\{\s*")/.test(text);
}

/** `wanted` holds the names of the placeholders, which tell the header from a title above it. */
export function readTable(source: Source, wanted: string[]): Table {
  const span = { start: 0, end: 0 };
  if (WORKBOOK.test(source.name) || source.text.includes('\0')) {
    throw new Problem('the table is binary, or holds a NUL character', {
      hint: 'Save the sheet as CSV, and name that file.',
    });
  }
  if (source.text.trim() === '') {
    throw new Problem('the table is empty', { span, hint: 'Give it a header and at least one row.' });
  }
  if (source.text.startsWith('```')) {
    throw new Problem('the table is inside a Markdown fence', {
      span,
      hint: 'Remove the lines of backticks.',
    });
  }
  const keys = new Set(wanted.map(columnKey));
  return isJsonTable(source) ? readJsonTable(source, keys) : readDelimitedTable(source, keys);
}
