// Turns the table that `each` names into one test for each row.
import { resolve } from 'node:path';
import { diagnose, Problem, warning, type Diagnostic } from '../model/diagnostic.ts';
import type { TestFile, Variant } from '../model/plan.ts';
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
  const used = matchColumns(parsed, table);
  const labelColumn = table.columns.findIndex((column) => !namesASecret(column));
  const variantOf = ({ line, cells }: Row, index: number): Variant => {
    const values = new Map<string, string>();
    for (const [name, column] of used) if (cells[column] !== undefined) values.set(name, cells[column]);
    const label = excerpt(cells[labelColumn]?.trim() ?? '', MAX_LABEL_LENGTH);
    const title = `${source.name} [${index + 1}${label && `: ${label}`}]`;
    return { id: `${source.name}#${index + 1}`, title, values, row: `${tableName}:${line}` };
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

export function readRows(parsed: ParsedFile, each: Each, folder: string, displayRoot: string): Rows {
  if (each.kind === 'list') {
    const { line } = parsed.source.locate(each.span.start);
    const rows = each.values.map((value) => ({ line, cells: [value] }));
    return rowsOf(parsed, each, { columns: [each.name], headerLine: line, rows }, parsed.source.name);
  }
  const path = resolve(folder, each.path);
  let bytes: Buffer;
  try {
    bytes = readSmallFile(path);
  } catch (error) {
    const hint = "The path starts at this file's folder. A list is written NAME in a, b, c";
    const problem = new Problem(`cannot read the table ${each.path}: ${errorMessage(error)}`, { hint });
    return { diagnostics: [diagnose(problem, 'plan', parsed.source, each.span)] };
  }
  const source = new Source(displayName(path, displayRoot), decodeFile(bytes).replace(/\r\n?/g, '\n'));
  try {
    const wanted = parsed.uses.map(({ name }) => name);
    const rows = rowsOf(parsed, each, readTable(source, wanted), source.name);
    return { ...rows, diagnostics: [...encodingWarnings(bytes, source.name), ...rows.diagnostics] };
  } catch (error) {
    // Without the row's text, in which nothing says which cell is a password.
    return { diagnostics: [{ ...diagnose(error, 'plan', source), source: undefined }] };
  }
}
