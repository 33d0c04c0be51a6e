// The rows that one case has in the table.
import { isError, type Diagnostic } from '../../model/diagnostic.ts';
import {
  mainRequest,
  titleOf,
  type CaseResult,
  type RequestLine,
  type RequestResult,
  type Verdict,
} from '../../model/result.ts';
import { counted, escapeMarkup, excerpt, grouped } from '../../support/text.ts';
import { formatDuration, formatSize } from '../../support/units.ts';
import { briefly, detailLines } from '../diagnostics.ts';
import { curlAdvice, readable, redirectPhrase, retriesPhrase, shownBody } from '../wording.ts';
import { block, code, folded, prose } from './text.ts';

export interface RowOptions {
  bodies: 'all' | 'failures' | 'none';
  /** The address of a file at this commit, if it has one. */
  urlOf?(file: string): string | undefined;
}

export const ICONS: Record<Verdict, string> = { passed: '✅', failed: '❌', skipped: '⏭️' };
export const MOST_DIAGNOSTICS = 12;
const INLINE_BODY = 80;
const FOLDED_BODY = { passed: 2000, failed: 6000 };
const MOST_REQUESTS = 100;

const time = (milliseconds: number): string => formatDuration(milliseconds).replace(' ', '&nbsp;');
const requestText = ({ method, url }: RequestLine, longest: number): string =>
  code(`${method} ${excerpt(url, longest)}`);

function status(request: RequestResult | undefined): string {
  if (!request?.response) return '';
  const redirect = redirectPhrase(request);
  return `${request.response.status}${redirect ? ` via ${code(redirect)}` : ''}`;
}

export class RowWriter {
  constructor(private readonly options: RowOptions) {}

  /** Without `inFull`, a row of bounded size. */
  rows(result: CaseResult, inFull: boolean): string {
    const { verdict, diagnostics, requests } = result;
    const request = mainRequest(result);
    const hasWarning = verdict === 'passed' && diagnostics.length > 0;
    const others =
      requests.length > 1 && !inFull ? `<br><sub>${counted(requests.length, 'request')}</sub>` : '';
    const error = diagnostics.find(isError);
    const cells = [
      hasWarning ? '⚠️' : ICONS[verdict],
      this.link(result.file, code(titleOf(result)), error?.file === result.file ? error?.line : undefined),
      request ? requestText(request, inFull ? 200 : 80) + others : '',
      status(request),
      request ? time(result.durationMs) : '',
      this.result(result, request, inFull),
    ];
    const row = `<tr><td>${cells.join('</td><td>')}</td></tr>\n`;
    const details = inFull ? this.requestList(result) + this.details(result, request) : '';
    return details === '' ? row : `${row}<tr><td></td><td colspan="5">${details}</td></tr>\n`;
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
    const { actual, quotesBody, differences } = diagnostic;
    if (this.options.bodies !== 'none') return diagnostic;
    return {
      ...diagnostic,
      actual: actual && (quotesBody ? 'see the log' : excerpt(actual, INLINE_BODY)),
      differences: differences?.map((difference) => excerpt(difference, 2 * INLINE_BODY)),
    };
  }

  private link(file: string | undefined, label: string, line: number | undefined): string {
    const url = file && this.options.urlOf?.(file);
    return url ? `<a href="${escapeMarkup(url)}${line ? `#L${line}` : ''}">${label}</a>` : label;
  }

  private result(result: CaseResult, request: RequestResult | undefined, inFull: boolean): string {
    if (result.verdict === 'skipped') return `Skipped: ${prose(result.skipReason ?? '')}`;
    const retries = retriesPhrase(result);
    const error = result.diagnostics.find(isError);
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
    return folded(title, block(excerpt(readable(excerpt(text, limit)), limit)));
  }

  /** Each request of a file that has several. Of very many, those around the place where it stopped. */
  private requestList({ file, verdict, requests, unreached = [], diagnostics }: CaseResult): string {
    if (requests.length + unreached.length < 2) return '';
    const item = (icon: string, request: RequestLine, facts: string): string =>
      `${icon} ${this.link(file, requestText(request, 200), request.line)} ${facts}`;
    const warned = new Set(diagnostics.map(({ request }) => request));
    const first = Math.max(0, requests.length - MOST_REQUESTS);
    const sent = requests.slice(first).map((request, index) => {
      const icon = request.verdict === 'passed' && warned.has(first + index) ? '⚠️' : ICONS[request.verdict];
      return item(icon, request, [status(request), time(request.durationMs)].filter(Boolean).join(' · '));
    });
    const lines = [
      ...(first > 0 ? [`${counted(first, 'earlier request')}, which the reports list`] : []),
      ...sent,
      ...unreached.slice(0, MOST_REQUESTS).map((request) => item(ICONS.skipped, request, 'not reached')),
      ...(unreached.length > MOST_REQUESTS ? [`And ${grouped(unreached.length - MOST_REQUESTS)} more`] : []),
    ];
    const rest = unreached.length > 0 ? `, ${grouped(unreached.length)} not reached` : '';
    return folded(
      counted(requests.length + unreached.length, 'request') + rest,
      lines.join('<br>'),
      verdict !== 'passed',
    );
  }

  private details({ diagnostics, verdict }: CaseResult, request: RequestResult | undefined): string {
    const firstError = diagnostics.find(isError);
    const errorsFirst = diagnostics.toSorted((left, right) => Number(isError(right)) - Number(isError(left)));
    const shown = errorsFirst.slice(0, MOST_DIAGNOSTICS);
    const parts = shown.map((diagnostic) => this.diagnostic(diagnostic, diagnostic !== firstError));
    if (errorsFirst.length > shown.length)
      parts.push(`<p>And ${errorsFirst.length - shown.length} more: see the log.</p>`);
    if (verdict === 'failed' && request?.verdict === 'failed' && this.options.bodies !== 'none') {
      const { curl } = request;
      parts.push(this.body(request));
      if (curl) parts.push(folded(`Repeat with curl${prose(curlAdvice(curl))}`, block(excerpt(curl, 4000))));
    }
    return parts.join('');
  }
}
