// The job summary and the pull-request comment.
//
// The table is one HTML block with no empty line, so GitHub reads none of its text as Markdown. Escaping
// only & < > " also leaves the runner able to find the job's other secrets in it.
import { isError, type Diagnostic } from '../model/diagnostic.ts';
import {
  succeeded,
  tellingRequest,
  type FileResult,
  type RequestResult,
  type Verdict,
} from '../model/result.ts';
import { counted, escapeMarkup, excerpt, percentEncode } from '../support/text.ts';
import { formatDuration, formatSize } from '../support/units.ts';
import { briefly, detailLines } from './diagnostics.ts';
import { oneLine, visible } from './plain-text.ts';
import type { RedactedRun } from './redact.ts';
import { failuresFirst, headline, readable, retriesPhrase, shownBody } from './wording.ts';

export interface MarkdownOptions {
  bodies: 'all' | 'failures' | 'none';
  maxBytes: number;
  /** Where the repository's files are at this commit, ending in a slash. */
  filesUrl?: string;
  outputNames: string[];
}

const ICONS: Record<Verdict, string> = { passed: '✅', failed: '❌', skipped: '⏭️' };
const INLINE_BODY = 80;
const FOLDED_BODY = { passed: 2000, failed: 6000 };
const MOST_DIAGNOSTICS_A_FILE = 12;
const MOST_NAMES = 100;
const COLUMNS = ['', 'File', 'Request', 'Status', 'Time', 'Result'];

const escaped = (text: string): string => escapeMarkup(visible(text)).replaceAll('\n', '&#10;');
const code = (text: string): string => `<code>${escaped(text)}</code>`;
const block = (text: string): string => `<pre>${escaped(text)}</pre>`;
const folded = (title: string, text: string): string =>
  `<details><summary>${title}</summary>${block(text)}</details>`;
/** Outside code, GitHub would turn `@team` into a mention and `#1` into a reference. */
const prose = (text: string): string => escaped(oneLine(text)).replace(/@|(?<!&)#(?=\d)/g, '$&&#8203;');

class MarkdownWriter {
  constructor(private readonly options: MarkdownOptions) {}

  /** Without `inFull`, a row of bounded size. */
  rows(file: FileResult, inFull: boolean): string {
    const request = tellingRequest(file);
    const firstError = file.diagnostics.find(isError);
    const hasWarning = file.verdict === 'passed' && file.diagnostics.length > 0;
    const others =
      file.requests.length > 1 ? `<br><sub>${counted(file.requests.length, 'request')}</sub>` : '';
    const cells = [
      hasWarning ? '⚠️' : ICONS[file.verdict],
      this.link(file.file, code(file.file), firstError?.line),
      request ? code(`${request.method} ${excerpt(request.url, inFull ? 200 : 80)}`) + others : '',
      request?.response?.status ?? '',
      request ? formatDuration(file.durationMs).replace(' ', '&nbsp;') : '',
      this.result(file, request, inFull),
    ];
    const row = `<tr><td>${cells.join('</td><td>')}</td></tr>\n`;
    if (!inFull || file.diagnostics.length === 0) return row;
    return `${row}<tr><td></td><td colspan="5">${this.details(file, request)}</td></tr>\n`;
  }

  diagnostic(diagnostic: Diagnostic, hasTitle: boolean = true): string {
    const { file, line, message } = diagnostic;
    const place = file && ` (${this.link(file, prose(line ? `${file}:${line}` : file), line)})`;
    const title = `${isError(diagnostic) ? '' : '⚠️ '}<b>${prose(message)}</b>${place ?? ''}`;
    const lines = detailLines(this.fit(diagnostic));
    return (hasTitle ? `<p>${title}</p>` : '') + (lines.length > 0 ? block(lines.join('\n')) : '');
  }

  /** Where bodies are not wanted, a failed check does not quote one either. */
  private fit(diagnostic: Diagnostic): Diagnostic {
    const { actual, quotesBody } = diagnostic;
    if (this.options.bodies !== 'none' || actual === undefined) return diagnostic;
    return { ...diagnostic, actual: quotesBody ? 'see the log' : excerpt(actual, INLINE_BODY) };
  }

  private link(file: string, label: string, line: number | undefined): string {
    const { filesUrl } = this.options;
    if (!filesUrl || /^(?:\.\.|\/|\w:)/.test(file)) return label;
    return `<a href="${escapeMarkup(filesUrl)}${percentEncode(file, /[^\w.~/-]+/g)}${line ? `#L${line}` : ''}">${label}</a>`;
  }

  private result(file: FileResult, request: RequestResult | undefined, inFull: boolean): string {
    if (file.verdict === 'skipped') return `Skipped: ${prose(file.skipReason ?? '')}`;
    const retries = retriesPhrase(file);
    const error = file.diagnostics.find(isError);
    const reason =
      error && (inFull ? `<b>${prose(error.message)}</b>` : prose(excerpt(briefly(this.fit(error)), 160)));
    const body = !error && inFull && request && this.options.bodies === 'all' ? this.body(request) : '';
    return [reason, retries && `🔁 ${retries}`, body].filter(Boolean).join('<br>');
  }

  private body(request: RequestResult): string {
    const text = shownBody(request).trim();
    const isFailure = request.verdict === 'failed';
    if (text === '') return '';
    if (text.length <= INLINE_BODY && !text.includes('\n'))
      return isFailure ? `<p>Response: ${code(text)}</p>` : code(text);
    const title =
      request.filtered !== undefined && !isFailure
        ? 'Filter result'
        : `Response, ${formatSize(request.response?.size ?? 0)}`;
    const limit = FOLDED_BODY[request.verdict];
    return folded(title, excerpt(readable(excerpt(text, limit)), limit));
  }

  private details(file: FileResult, request: RequestResult | undefined): string {
    const firstError = file.diagnostics.find(isError);
    const errorsFirst = file.diagnostics.toSorted(
      (left, right) => Number(isError(right)) - Number(isError(left)),
    );
    const shown = errorsFirst.slice(0, MOST_DIAGNOSTICS_A_FILE);
    const parts = shown.map((diagnostic) => this.diagnostic(diagnostic, diagnostic !== firstError));
    if (errorsFirst.length > shown.length)
      parts.push(`<p>And ${errorsFirst.length - shown.length} more: see the log.</p>`);
    if (request?.verdict === 'failed' && this.options.bodies !== 'none') {
      parts.push(this.body(request));
      if (request.curl) parts.push(folded('Repeat with curl', excerpt(request.curl, 4000)));
    }
    return parts.join('');
  }
}

/** Spends the room on failures first: a row for each, then their details, and only then the other files. */
function fitRows(files: FileResult[], writer: MarkdownWriter, maxBytes: number): string[] {
  const rows: string[] = [];
  let room = maxBytes;
  const put = (index: number, inFull: boolean): boolean => {
    const row = writer.rows(files[index] as FileResult, inFull);
    const growth = Buffer.byteLength(row) - Buffer.byteLength(rows[index] ?? '');
    if (growth > room) return false;
    room -= growth;
    rows[index] = row;
    return true;
  };
  const fill = (end: number): void => {
    const start = rows.length;
    // Most runs fit in full, and then each row is made once.
    const before = room;
    while (rows.length < end && put(rows.length, true));
    if (rows.length === end) return;
    [rows.length, room] = [start, before];
    // Some room is held back, so that the first few files are shown in full however many there are.
    const reserve = Math.floor(room / 10);
    for (room -= reserve; rows.length < end && put(rows.length, false););
    room += reserve;
    for (let index = start; index < rows.length && put(index, true); index++);
  };
  const failures = files.filter((file) => file.verdict === 'failed').length;
  fill(failures);
  if (rows.length === failures) fill(files.length);
  return rows;
}

export function renderMarkdown(run: RedactedRun, options: MarkdownOptions): string {
  const writer = new MarkdownWriter(options);
  const { outputNames, maxBytes } = options;
  const title = `### ${succeeded(run) ? ICONS.passed : ICONS.failed} ${headline(run)} · ${formatDuration(run.durationMs)}\n\n`;
  const general = run.diagnostics
    .slice(0, MOST_DIAGNOSTICS_A_FILE)
    .map((diagnostic) => `<div>${writer.diagnostic(diagnostic)}</div>\n\n`);
  const names = outputNames.slice(0, MOST_NAMES).map((name) => code(excerpt(name, 60)));
  if (outputNames.length > names.length) names.push(`and ${outputNames.length - names.length} more`);
  const [top, bottom] = [
    title + general.join(''),
    names.length > 0 ? `<p>Outputs: ${names.join(', ')}</p>\n` : '',
  ];
  if (run.files.length === 0) return top + bottom;

  const frame = 500;
  const rows = fitRows(failuresFirst(run.files), writer, maxBytes - Buffer.byteLength(top + bottom) - frame);
  const left = run.files.length - rows.length;
  const head = `<tr>${COLUMNS.map((column) => `<th align="left">${column}</th>`).join('')}</tr>\n`;
  const note = left > 0 ? `${counted(left, 'more file')} did not fit here. The log lists them all.\n\n` : '';
  return `${top}<table>\n${head}${rows.join('')}</table>\n\n${note}${bottom}`;
}
