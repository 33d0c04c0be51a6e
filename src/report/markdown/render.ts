// The job summary and the pull-request comment.
import { succeeded, type CaseResult } from '../../model/result.ts';
import { counted, excerpt } from '../../support/text.ts';
import { formatDuration } from '../../support/units.ts';
import { coverageMarkdown } from '../coverage.ts';
import type { RedactedRun } from '../redact.ts';
import { failuresFirst, headline, hostsPhrase, leftOutPhrase } from '../wording.ts';
import { ICONS, MOST_DIAGNOSTICS, RowWriter, type RowOptions } from './rows.ts';
import { code, prose } from './text.ts';

export interface MarkdownOptions extends RowOptions {
  maxBytes: number;
  outputNames: string[];
}

const MOST_NAMES = 100;
/** For the table's own markup, and the line that says how many rows did not fit. */
const FRAME_BYTES = 500;

const bytesOf = (rows: string[]): number => rows.reduce((sum, row) => sum + Buffer.byteLength(row), 0);

function rowsThatFit(
  results: CaseResult[],
  write: (result: CaseResult) => string,
  maxBytes: number,
): string[] {
  const rows: string[] = [];
  let room = maxBytes;
  for (const result of results) {
    const row = write(result);
    room -= Buffer.byteLength(row);
    if (room < 0) break;
    rows.push(row);
  }
  return rows;
}

/** All in full if they fit. Otherwise a short row for as many as can be, and the first of those in full. */
function fitRows(results: CaseResult[], writer: RowWriter, maxBytes: number): string[] {
  const full = rowsThatFit(results, (result) => writer.rows(result, true), maxBytes);
  if (full.length === results.length) return full;
  // Some room is held back, so that the first few are shown in full however many there are.
  const rows = rowsThatFit(results, (result) => writer.rows(result, false), maxBytes * 0.9);
  let room = maxBytes - bytesOf(rows);
  for (const [index, row] of full.slice(0, rows.length).entries()) {
    room -= Buffer.byteLength(row) - Buffer.byteLength(rows[index] ?? '');
    if (room < 0) break;
    rows[index] = row;
  }
  return rows;
}

/** Spends the room on failures first, and only then on the other cases. */
function table(results: CaseResult[], writer: RowWriter, maxBytes: number): string {
  if (results.length === 0) return '';
  const failures = results.filter(({ verdict }) => verdict === 'failed');
  const first = fitRows(failures, writer, maxBytes);
  const others = first.length === failures.length ? failuresFirst(results).slice(failures.length) : [];
  const rows = [...first, ...fitRows(others, writer, maxBytes - bytesOf(first))];
  const left = results.length - rows.length;
  const noun = results.some(({ title }) => title !== undefined) ? 'Case' : 'File';
  const columns = ['', noun, 'Request', 'Status', 'Time', 'Result'];
  const head = `<tr>${columns.map((column) => `<th align="left">${column}</th>`).join('')}</tr>\n`;
  const note =
    left > 0
      ? `${counted(left, `more ${noun.toLowerCase()}`)} did not fit here. The log lists them all.\n\n`
      : '';
  return `<table>\n${head}${rows.join('')}</table>\n\n${note}`;
}

function title(run: RedactedRun): string {
  // A heading is Markdown, and a host may have come from a server.
  const hosts = hostsPhrase(run)?.replace(/[^\w .,:*[\]-]/g, '?');
  const facts = [headline(run), formatDuration(run.durationMs), hosts && `\`${hosts}\``].filter(Boolean);
  return `### ${succeeded(run) ? ICONS.passed : ICONS.failed} ${facts.join(' · ')}\n\n`;
}

function outputList(outputNames: string[]): string {
  const names = outputNames.slice(0, MOST_NAMES).map((name) => code(excerpt(name, 60)));
  if (outputNames.length > names.length) names.push(`and ${outputNames.length - names.length} more`);
  return names.length > 0 ? `<p>Outputs: ${names.join(', ')}</p>\n` : '';
}

export function renderMarkdown(run: RedactedRun, options: MarkdownOptions): string {
  const { outputNames, maxBytes } = options;
  const writer = new RowWriter(options);
  const general = run.diagnostics
    .slice(0, MOST_DIAGNOSTICS)
    .map((diagnostic) => `<div>${writer.diagnostic(diagnostic)}</div>\n\n`);
  const notes = [leftOutPhrase(run) ?? [], run.notices ?? []]
    .flat()
    .map((note) => `<p>${prose(note)}</p>\n\n`);
  const top = title(run) + general.join('') + notes.join('');
  const bottom = (run.coverage ? coverageMarkdown(run.coverage, maxBytes / 5) : '') + outputList(outputNames);
  return top + table(run.files, writer, maxBytes - Buffer.byteLength(top + bottom) - FRAME_BYTES) + bottom;
}
