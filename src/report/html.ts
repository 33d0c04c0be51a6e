// One page with no script and nothing to fetch.
import type { Diagnostic } from '../model/diagnostic.ts';
import type { Header } from '../model/exchange.ts';
import { succeeded, mainRequest, titleOf, type CaseResult, type RequestResult } from '../model/result.ts';
import { cached } from '../support/lazy.ts';
import { escapeMarkup } from '../support/text.ts';
import { formatDuration, formatSize } from '../support/units.ts';
import { coverageHtml } from './coverage.ts';
import { renderDiagnostic } from './diagnostics.ts';
import { STYLE } from './html-style.ts';
import { visible } from './plain-text.ts';
import type { RedactedRun } from './redact.ts';
import {
  curlAdvice,
  failuresFirst,
  headline,
  hostsPhrase,
  leftOutPhrase,
  readable,
  retriesPhrase,
  statusPhrase,
} from './wording.ts';

const escaped = (text: string): string => escapeMarkup(visible(text));
const block = (text: string | undefined, style: string = 'wrap'): string =>
  text ? `<pre class="${style}">${escaped(text)}</pre>` : '';
const titled = (title: string, text: string | undefined): string =>
  text ? `<h4>${title}</h4>${block(text)}` : '';
const headerBlock = (headers: Header[] = []): string =>
  block(headers.map(({ name, value }) => `${name}: ${value}`).join('\n'));
const problems = (diagnostics: Diagnostic[]): string =>
  diagnostics.map((each) => block(renderDiagnostic(each), each.severity)).join('');

function exchange(request: RequestResult, diagnostics: Diagnostic[], hasFile: boolean): string {
  const { method, url, finalUrl, response, filtered, curl, body, headers } = request;
  const answer = response
    ? `<h4>Response: ${response.status} ${escaped(response.statusText)}, ${formatSize(response.size)}</h4>` +
      headerBlock(response.headers) +
      block(readable(response.body))
    : '<h4>No response</h4>';
  const line = hasFile ? ` <span class="muted">line ${request.line}</span>` : '';
  return (
    `<h3><code>${escaped(`${method} ${url}`)}</code>${line}</h3>` +
    problems(diagnostics) +
    (finalUrl ? `<p class="muted">Redirected to <code>${escaped(finalUrl)}</code></p>` : '') +
    `<div class="sides"><div><h4>Request</h4>${headerBlock(headers)}${block(body && readable(body))}</div>` +
    `<div>${answer}${titled('Filter result', filtered && readable(filtered))}</div></div>` +
    titled(`Repeat with curl${escaped(curlAdvice(curl ?? ''))}`, curl)
  );
}

function requestSections({ file, requests, unreached = [], diagnostics }: CaseResult): string {
  const byRequest = new Map<number | undefined, Diagnostic[]>();
  for (const diagnostic of diagnostics) cached(byRequest, diagnostic.request, () => []).push(diagnostic);
  const sent = requests.map((request, index) =>
    exchange(request, byRequest.get(index) ?? [], file !== undefined),
  );
  const rest = unreached.map(
    ({ method, url, line }) =>
      `<p class="muted">Not reached: <code>${escaped(`${method} ${url}`)}</code>, line ${line}</p>`,
  );
  return problems(byRequest.get(undefined) ?? []) + sent.join('') + rest.join('');
}

function caseSection(result: CaseResult): string {
  const facts =
    result.verdict === 'skipped'
      ? [result.skipReason]
      : [statusPhrase(mainRequest(result)), formatDuration(result.durationMs), retriesPhrase(result)];
  const captures =
    result.captures.length > 0 ? `<p class="muted">Captured: ${escaped(result.captures.join(', '))}</p>` : '';
  return (
    `<details id="file-${result.order}"${result.diagnostics.length > 0 ? ' open' : ''}><summary><b class="${result.verdict}">${result.verdict}</b>` +
    `<code>${escaped(titleOf(result))}</code> <span class="muted">${escaped(facts.filter(Boolean).join(' · '))}</span></summary>` +
    `${requestSections(result)}${captures}</details>\n`
  );
}

function bar({ startedAt, durationMs, response }: RequestResult, start: number, length: number): string {
  const { connect = 0, tls = 0, firstByte = durationMs, total = durationMs } = response?.timings ?? {};
  const connected = Math.max(connect, tls);
  // The timings are the last hop's; the time of redirects before it counts as waiting.
  const phases = {
    connect: connected,
    wait: firstByte - connected + durationMs - total,
    receive: total - firstByte,
  };
  const segments = Object.entries(phases).map(
    ([phase, time]) =>
      `<i class="${phase}" style="flex:${Math.round(Math.max(time, 0) * 10) + Number(phase === 'wait')}"></i>`,
  );
  const percent = (time: number): string => `${((100 * time) / length).toFixed(2)}%`;
  return `<div class="track"><div class="bar" style="margin-left:${percent(startedAt - start)};width:${percent(durationMs)}">${segments.join('')}</div></div>`;
}

function waterfall({ files }: RedactedRun): string {
  const rows = files.flatMap((result) => result.requests.map((request) => ({ result, request })));
  if (rows.length === 0) return '';
  const start = rows.reduce((first, { request }) => Math.min(first, request.startedAt), Infinity);
  const length = rows.reduce(
    (last, { request }) => Math.max(last, request.startedAt + request.durationMs - start),
    1,
  );
  const lines = rows.map(({ result, request }) => {
    const label = escaped(
      result.requests.length > 1 ? `${titleOf(result)}:${request.line}` : titleOf(result),
    );
    const link = `<a href="#file-${result.order}"${request.verdict === 'failed' ? ' class="failed"' : ''}>${label}</a>`;
    return `${link}${bar(request, start, length)}<span>${formatDuration(request.durationMs)}</span>\n`;
  });
  const keys = ['connect', 'wait', 'receive'].map((phase) => `<i class="key ${phase}"></i>${phase}`).join('');
  return `<h2>Timing</h2><p class="muted">${formatDuration(length)} from left to right${keys}</p><div class="fall">${lines.join('')}</div>`;
}

export function renderHtml(run: RedactedRun): string {
  const title = escaped(headline(run));
  const when = new Date(run.startedAt).toISOString().slice(0, 19).replace('T', ' ');
  const facts = [hostsPhrase(run), `${when} UTC`, formatDuration(run.durationMs), leftOutPhrase(run)];
  const notices = (run.notices ?? []).map((notice) => `<p>${escaped(notice)}</p>`);
  return `<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>barb: ${title}</title><style>${STYLE}</style></head><body>
<h1 class="${succeeded(run) ? 'passed' : 'failed'}">${title}</h1>
<p class="muted">${escaped(facts.filter(Boolean).join(' · '))}</p>${notices.join('')}
${problems(run.diagnostics)}${failuresFirst(run.files).map(caseSection).join('')}${run.coverage ? coverageHtml(run.coverage) : ''}${waterfall(run)}
</body></html>
`;
}
