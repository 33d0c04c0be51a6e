// Turns the table that `each` names into one test for each row.
import { resolve } from 'node:path';
import { diagnose, Problem, warning, type Diagnostic } from '../model/diagnostic.ts';
import { nameOf, type TestFile, type Variant } from '../model/plan.ts';
import type { Each, ParsedFile } from '../model/parsed-file.ts';
import { Source } from '../model/source.ts';
import type { Row, Table } from '../model/table.ts';
import { namesASecret } from '../secrets/names.ts';
import { decodeFile } from '../support/charset.ts';
import { errorMessage } from '../support/errors.ts';
import { excerpt } from '../support/text.ts';
import { readTable } from '../formats/tables/read.ts';
import { columnKey } from '../formats/tables/shape.ts';
import { displayName, encodingWarnings, readSmallFile } from './files/read.ts';

const MAX_LABEL_LENGTH = 60;

export interface Rows {
  /** Absent if the table cannot be read. */
  variants?: Variant[];
  table?: TestFile['table'];
  diagnostics: Diagnostic[];
}

/** The column of each placeholder that has one, in any letter case. */
function matchColumns({ uses }: ParsedFile, { columns }: Table): Map<string, number> {
  const keys = columns.map(columnKey);
  const indexes = uses.map(({ name }) => [name, keys.indexOf(columnKey(name))] as const);
  return new Map(indexes.filter(([, index]) => index >= 0));
}

function rowsOf(parsed: ParsedFile, each: Each, table: Table, tableName: string): Rows {
  const { source } = parsed;
  const fileName = nameOf({ parsed });
  const used = matchColumns(parsed, table);
  const labelColumn = table.columns.findIndex((column) => !namesASecret(column));
  const variantOf = ({ line, cells, isString }: Row, index: number): Variant => {
    const values = new Map<string, string>();
    for (const [name, column] of used) if (cells[column] !== undefined) values.set(name, cells[column]);
    if (isString) {
      const strings = [...used].flatMap(([name, column]) => (isString[column] ? name : []));
      Object.assign(values, { strings: new Set(strings) });
    }
    const label = excerpt(cells[labelColumn]?.trim() ?? '', MAX_LABEL_LENGTH);
    const title = `${fileName} [${index + 1}${label && `: ${label}`}]`;
    return { id: `${fileName}#${index + 1}`, title, values, row: `${tableName}:${line}` };
  };
  const unused = new Problem(
    'no placeholder is a column of this table, so every row sends the same request',
    {
      span: each.span,
      hint: `Its columns are ${table.columns.join(', ')}.`,
    },
  );
  return {
    variants: table.rows.map(variantOf),
    table: { name: each.kind === 'file' ? tableName : 'the list', columns: table.columns },
    diagnostics: used.size > 0 ? [] : [warning(unused, 'plan', source)],
  };
}

interface TableFile {
  /** Absent if the table cannot be read. */
  table?: Table;
  name: string;
  diagnostics: Diagnostic[];
}

function openTable(parsed: ParsedFile, each: Each, folder: string, displayRoot: string): TableFile {
  if (each.kind === 'list') {
    const { line } = parsed.source.locate(each.span.start);
    const rows = each.values.map((value) => ({ line, cells: [value] }));
    return {
      table: { columns: [each.name], headerLine: line, rows },
      name: parsed.source.name,
      diagnostics: [],
    };
  }
  const path = resolve(folder, each.path);
  const name = displayName(path, displayRoot);
  let bytes: Buffer;
  try {
    bytes = readSmallFile(path);
  } catch (error) {
    const hint = "The path starts at this file's folder. To list the values here, write NAME in a, b, c";
    const problem = new Problem(`cannot read the table ${each.path}: ${errorMessage(error)}`, { hint });
    return { name, diagnostics: [diagnose(problem, 'plan', parsed.source, each.span)] };
  }
  const source = new Source(name, decodeFile(bytes).replace(/\r\n?/g, '\n'));
  try {
    const wanted = parsed.uses.map((use) => use.name);
    return { table: readTable(source, wanted), name, diagnostics: encodingWarnings(bytes, name) };
  } catch (error) {
    // The row's text is left out, because nothing in it says which cell is a password.
    return { name, diagnostics: [{ ...diagnose(error, 'plan', source), source: undefined }] };
  }
}

/** `reserve` gets the number of rows before their tests are built, and throws if the run has no room for them. */
export function readRows(
  parsed: ParsedFile,
  each: Each,
  folder: string,
  displayRoot: string,
  reserve?: (count: number) => void,
): Rows {
  const { table, name, diagnostics } = openTable(parsed, each, folder, displayRoot);
  if (!table) return { diagnostics };
  reserve?.(table.rows.length);
  const rows = rowsOf(parsed, each, table, name);
  return { ...rows, diagnostics: [...diagnostics, ...rows.diagnostics] };
}
