import { CsvError, parse, type Options } from 'csv-parse/sync';

export interface CsvRecord {
  /** Where it starts. A quoted cell may hold line breaks. */
  line: number;
  lastLine: number;
  cells: string[];
}

export interface CsvRecords {
  records: CsvRecord[];
  /** The line of the record at which reading stopped, because of a misplaced quote. */
  badLine?: number;
}

const countLineBreaks = (cell: string): number => (cell.includes('\n') ? cell.split('\n').length - 1 : 0);

/** With relaxed quotes, one that was left open would end at a quote of a later row, and swallow those between. */
function hasStrictQuotes(text: string, options: Options): boolean {
  try {
    return parse(text, options).length === 1;
  } catch {
    return false;
  }
}

/** Up to `limit` records from `firstLine` on, without the empty ones. */
export function readRecords(
  lines: string[],
  delimiter: string,
  firstLine: number,
  limit: number,
): CsvRecords {
  const strict: Options = { delimiter, record_delimiter: '\n', trim: true };
  const records: CsvRecord[] = [];
  const keep = (cells: string[], context: { lines: number }): string[] => {
    const lastLine = firstLine - 1 + context.lines;
    const lineBreaks = cells.reduce((sum, cell) => sum + countLineBreaks(cell), 0);
    records.push({ line: lastLine - lineBreaks, lastLine, cells });
    return cells;
  };
  let badLine: number | undefined;
  try {
    parse(lines.slice(firstLine - 1).join('\n'), {
      ...strict,
      // People type 5" or {"a":1} in a cell without quoting it.
      relax_quotes: true,
      relax_column_count: true,
      skip_empty_lines: true,
      skip_records_with_empty_values: true,
      to: limit,
      on_record: keep,
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const linesRead = records.at(-1)?.lastLine ?? firstLine - 1;
    badLine = 1 + lines.findIndex((line, index) => index >= linesRead && line.includes('"'));
  }
  const swallowing = records.find(
    ({ line, lastLine }) =>
      lastLine > line && !hasStrictQuotes(lines.slice(line - 1, lastLine).join('\n'), strict),
  );
  if (!swallowing) return { records, badLine };
  return { records: records.slice(0, records.indexOf(swallowing)), badLine: swallowing.line };
}
