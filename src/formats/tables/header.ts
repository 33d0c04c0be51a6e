// Which line of a CSV file is its header, and which character separates its cells.
import { readRecords, type CsvRecord } from './records.ts';
import { columnKey } from './shape.ts';

export interface Layout {
  headerLine: number;
  delimiter: string;
}

interface Candidate extends Layout {
  matches: number;
  names: number;
  cells: number;
}

const DELIMITERS = [',', ';', '\t', '|'];
/** No table holds this character, so each line is one cell. */
const NO_DELIMITER = '\0';
const LINES_SEARCHED = 100;

function toCandidate({ line, cells }: CsvRecord, delimiter: string, wanted: Set<string>): Candidate {
  const keys = new Set(cells.map(columnKey).filter((key) => key !== ''));
  const matches = [...keys].filter((key) => wanted.has(key)).length;
  const isComment = cells[0]?.startsWith('# ') && matches === 0;
  return { headerLine: line, delimiter, matches, names: isComment ? 0 : keys.size, cells: cells.length };
}

/** The header names the most placeholders. Failing that, it is the first line with more than one name. */
function byLikelihood(one: Candidate, other: Candidate): number {
  return (
    other.matches - one.matches ||
    Math.min(other.names, 2) - Math.min(one.names, 2) ||
    one.headerLine - other.headerLine ||
    other.cells - one.cells
  );
}

export function findLayout(lines: string[], wanted: Set<string>): Layout {
  // Excel's own way to name the delimiter.
  const declared = /^"?sep=([^"])"?[,;\t ]*$/i.exec(lines[0] ?? '')?.[1];
  const firstLine = declared === undefined ? 1 : 2;
  const textStart = lines.findIndex((line) => line.trim() !== '');
  const top = lines.slice(0, textStart + LINES_SEARCHED);
  const candidates = (declared === undefined ? DELIMITERS : [declared]).flatMap((delimiter) =>
    readRecords(top, delimiter, firstLine, LINES_SEARCHED).records.map((record) =>
      toCandidate(record, delimiter, wanted),
    ),
  );
  const [best] = candidates.sort(byLikelihood);
  if (!best) return { headerLine: firstLine, delimiter: declared ?? ',' };
  // Under a header of one cell, a comma belongs to the value: /search?ids=1,2
  return { headerLine: best.headerLine, delimiter: best.cells === 1 ? NO_DELIMITER : best.delimiter };
}
