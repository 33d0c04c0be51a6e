// A JSON array of objects. It is walked as text, which keeps each number's digits and each row's line.
import { parse } from 'lossless-json';
import { Problem } from '../../model/diagnostic.ts';
import type { Source, Span } from '../../model/source.ts';
import type { Row, Table } from '../../model/table.ts';
import { errorMessage } from '../../support/errors.ts';
import { compactJson, endOfJsonValue, isJson } from '../../support/json-text.ts';
import { columnKey, MAX_ROWS, noRows, repeatedColumn, tooManyRows } from './shape.ts';

const EXAMPLE = 'Write one object per row: [{"PAGE": "/"}, {"PAGE": "/about"}]';
/** Rows that share no keys would otherwise cost the square of their number. */
const MAX_COLUMNS = 1000;

/** Unlike `JSON.parse`, this parser gives the place of every mistake. */
function findSyntaxError(text: string): number {
  try {
    parse(text);
    return 0;
  } catch (error) {
    return Number(/at position (\d+)$/.exec(errorMessage(error))?.[1] ?? 0);
  }
}

/** The items of the valid array, or the keys and values of the valid object, that opens at `start`. */
function* childrenOf(text: string, start: number): Generator<Span> {
  const separators = /[\s,:]*/y;
  let end = start + 1;
  for (;;) {
    separators.lastIndex = end;
    separators.test(text);
    const next = separators.lastIndex;
    if (text[next] === ']' || text[next] === '}') return;
    end = endOfJsonValue(text, next);
    yield { start: next, end };
  }
}

function textOf(text: string, { start, end }: Span): string {
  const json = text.slice(start, end);
  return json.startsWith('"') ? (JSON.parse(json) as string) : compactJson(json);
}

/** The columns so far, in the order in which rows brought them. */
class Columns {
  readonly names: string[] = [];
  private readonly indexes = new Map<string, number>();

  indexOf(name: string, span: Span): number {
    const known = this.indexes.get(columnKey(name));
    if (known !== undefined) return known;
    if (this.names.length === MAX_COLUMNS) {
      throw new Problem(`the table has more than ${MAX_COLUMNS} columns`, { span, hint: EXAMPLE });
    }
    this.indexes.set(columnKey(name), this.names.length);
    return this.names.push(name) - 1;
  }
}

function readCells(text: string, row: Span, columns: Columns, wanted: Set<string>): Omit<Row, 'line'> {
  if (text[row.start] !== '{') throw new Problem('this row is not an object', { span: row, hint: EXAMPLE });
  const cells: Row['cells'] = [];
  const isString: boolean[] = [];
  let key: Span | undefined;
  for (const part of childrenOf(text, row.start)) {
    if (!key) {
      key = part;
      continue;
    }
    const name = textOf(text, key).trim();
    const index = columns.indexOf(name, key);
    if (cells[index] !== undefined && wanted.has(columnKey(name))) throw repeatedColumn(name, key);
    cells[index] ??= textOf(text, part);
    isString[index] ??= text[part.start] === '"';
    key = undefined;
  }
  return { cells, isString };
}

export function readJsonTable(source: Source, wanted: Set<string>): Table {
  const { text } = source;
  if (!isJson(text)) {
    const at = Math.min(findSyntaxError(text), text.trimEnd().length - 1);
    throw new Problem('the table is not valid JSON', {
      span: { start: at, end: at + 1 },
      hint: `JSON has no comments and no comma after a last item. ${EXAMPLE}`,
    });
  }
  const start = text.search(/\S/);
  const span = { start, end: start + 1 };
  if (text[start] !== '[') throw new Problem('the table is not a JSON array', { span, hint: EXAMPLE });

  const columns = new Columns();
  const rows: Row[] = [];
  for (const row of childrenOf(text, start)) {
    if (rows.length === MAX_ROWS) throw tooManyRows(row);
    rows.push({ line: source.locate(row.start).line, ...readCells(text, row, columns, wanted) });
  }
  const [first] = rows;
  if (!first) throw noRows(span);
  for (const row of rows) {
    row.cells = columns.names.map((_, index) => row.cells[index]);
    row.isString = columns.names.map((_, index) => row.isString?.[index] ?? false);
  }
  return { columns: columns.names, headerLine: first.line, rows };
}
