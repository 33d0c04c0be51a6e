// CSV and TSV, as spreadsheets save them and as people type them.
import { Problem } from '../../model/diagnostic.ts';
import type { Source, Span } from '../../model/source.ts';
import type { Table } from '../../model/table.ts';
import { counted } from '../../support/text.ts';
import { findLayout } from './header.ts';
import { readRecords, type CsvRecord } from './records.ts';
import { columnKey, MAX_ROWS, noRows, repeatedColumn, tooManyRows } from './shape.ts';

const LINE_BREAK = /\r\n?|\n/g;

function spanOfLine({ text }: Source, line: number): Span {
  const breaks = [...text.matchAll(LINE_BREAK)];
  const before = breaks[line - 2];
  return { start: before ? before.index + before[0].length : 0, end: breaks[line - 1]?.index ?? text.length };
}

function findRepeatedName(names: string[], wanted: Set<string>): string | undefined {
  const keys = names.map(columnKey);
  return names.find((name, index) => wanted.has(columnKey(name)) && keys.indexOf(columnKey(name)) < index);
}

/** An empty cell too many is harmless if every row has it. In one row alone, it shows that cells have shifted. */
function findRaggedRow(names: string[], rows: CsvRecord[]): CsvRecord | undefined {
  const named = names.findLastIndex((name) => name !== '') + 1;
  const shortest = rows.reduce((least, { cells }) => Math.min(least, cells.length), Infinity);
  const longestAllowed = Math.max(names.length, shortest);
  return rows.find(
    ({ cells }) =>
      cells.length < named ||
      cells.length > longestAllowed ||
      cells.slice(names.length).some((cell) => cell !== ''),
  );
}

function raggedRow(cells: number, columns: number, delimiter: string, span: Span): Problem {
  const separator = delimiter === '\t' ? 'a tab' : `"${delimiter}"`;
  return new Problem(`this row has ${counted(cells, 'cell')}, but the header has ${columns}`, {
    span,
    hint:
      cells > columns
        ? `Put double quotes around a cell that holds ${separator}.`
        : `Give each column a cell, even an empty one, with ${separator} between them.`,
  });
}

export function readDelimitedTable(source: Source, wanted: Set<string>): Table {
  const lines = source.text.split(LINE_BREAK);
  const { headerLine, delimiter } = findLayout(lines, wanted);
  const { records, badLine } = readRecords(lines, delimiter, headerLine, MAX_ROWS + 2);
  if (badLine !== undefined) {
    throw new Problem('a quote in this row does not close at the end of its cell', {
      span: spanOfLine(source, badLine),
      hint: 'Close it, and write a quote inside a quoted cell twice: "a ""b"" c".',
    });
  }
  const [header, ...rows] = records;
  if (!header || rows.length === 0) throw noRows(spanOfLine(source, headerLine));
  const excess = rows[MAX_ROWS];
  if (excess) throw tooManyRows(spanOfLine(source, excess.line));

  const names = header.cells.map((name) => name.trim());
  const repeated = findRepeatedName(names, wanted);
  if (repeated !== undefined) throw repeatedColumn(repeated, spanOfLine(source, headerLine));
  const ragged = findRaggedRow(names, rows);
  if (ragged) throw raggedRow(ragged.cells.length, names.length, delimiter, spanOfLine(source, ragged.line));

  // No placeholder can mean a column without a name, such as row numbers or notes in the margin.
  const ofNamedColumns = (cells: string[]): string[] => cells.filter((_, index) => names[index]);
  return {
    columns: ofNamedColumns(names),
    headerLine,
    rows: rows.map(({ line, cells }) => ({ line, cells: ofNamedColumns(cells) })),
  };
}
