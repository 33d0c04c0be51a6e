// One page with no script and nothing to fetch.
import type { Diagnostic } from '../model/diagnostic.ts';
import type { Header } from '../model/exchange.ts';
import { succeeded, tellingRequest, type FileResult, type RequestResult } from '../model/result.ts';
import { escapeMarkup } from '../support/text.ts';
import { formatDuration, formatSize } from '../support/units.ts';
import { renderDiagnostic } from './diagnostics.ts';
import { STYLE } from './html-style.ts';
import { visible } from './plain-text.ts';
import type { RedactedRun } from './redact.ts';
import { failuresFirst, headline, readable, retriesPhrase } from './wording.ts';

const escaped = (text: string): string => escapeMarkup(visible(text));
const block = (text: string | undefined, style: string = 'wrap'): string =>
  text ? `<pre class="${style}">${escaped(text)}</pre>` : '';
const titled = (title: string, text: string | undefined): string =>
  text ? `<h4>${title}</h4>${block(text)}` : '';
const headerBlock = (headers: Header[] = []): string =>
  block(headers.map(({ name, value }) => `${name}: ${value}`).join('\n'));
const problems = (diagnostics: Diagnostic[]): string =>
  diagnostics.map((each) => block(renderDiagnostic(each), each.severity)).join('');

function exchange(request: RequestResult): string {
  const { method, url, finalUrl, response, filtered, curl, body, headers } = request;
  const answer = response
    ? `<h4>Response: ${response.status} ${escaped(response.statusText)}, ${formatSize(response.size)}</h4>` +
      headerBlock(response.headers) +
      block(readable(response.body))
    : '<h4>No response</h4>';
  return (
    `<h3><code>${escaped(`${method} ${url}`)}</code> <span class="muted">line ${request.line}</span></h3>` +
    (finalUrl ? `<p class="muted">Redirected to <code>${escaped(finalUrl)}</code></p>` : '') +
    `<div class="sides"><div><h4>Request</h4>${headerBlock(headers)}${block(body && readable(body))}</div>` +
    `<div>${answer}${titled('Filter result', filtered && readable(filtered))}</div></div>` +
    titled('Repeat with curl', curl)
  );
}

function fileSection(file: FileResult): string {
  const facts =
    file.verdict === 'skipped'
      ? [file.skipReason]
      : [tellingRequest(file)?.response?.status, formatDuration(file.durationMs), retriesPhrase(file)];
  const captures =
    file.captures.length > 0 ? `<p class="muted">Captured: ${escaped(file.captures.join(', '))}</p>` : '';
  return (
    `<details id="file-${file.order}"${file.diagnostics.length > 0 ? ' open' : ''}><summary><b class="${file.verdict}">${file.verdict}</b>` +
    `<code>${escaped(file.file)}</code> <span class="muted">${escaped(facts.filter(Boolean).join(' · '))}</span></summary>` +
    `${problems(file.diagnostics)}${file.requests.map(exchange).join('')}${captures}</details>\n`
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
  const rows = files.flatMap((file) => file.requests.map((request) => ({ file, request })));
  if (rows.length === 0) return '';
  const start = rows.reduce((first, { request }) => Math.min(first, request.startedAt), Infinity);
  const length = rows.reduce(
    (last, { request }) => Math.max(last, request.startedAt + request.durationMs - start),
    1,
  );
  const lines = rows.map(({ file, request }) => {
    const label = escaped(file.requests.length > 1 ? `${file.file}:${request.line}` : file.file);
    const link = `<a href="#file-${file.order}"${request.verdict === 'failed' ? ' class="failed"' : ''}>${label}</a>`;
    return `${link}${bar(request, start, length)}<span>${formatDuration(request.durationMs)}</span>\n`;
  });
  const keys = ['connect', 'wait', 'receive'].map((phase) => `<i class="key ${phase}"></i>${phase}`).join('');
  return `<h2>Timing</h2><p class="muted">${formatDuration(length)} from left to right${keys}</p><div class="fall">${lines.join('')}</div>`;
}

export function renderHtml(run: RedactedRun): string {
  const title = escaped(headline(run));
  const when = new Date(run.startedAt).toISOString().slice(0, 19).replace('T', ' ');
  return `<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>barb: ${title}</title><style>${STYLE}</style></head><body>
<h1 class="${succeeded(run) ? 'passed' : 'failed'}">${title}</h1>
<p class="muted">${when} UTC · ${formatDuration(run.durationMs)}</p>
${problems(run.diagnostics)}${failuresFirst(run.files).map(fileSection).join('')}${waterfall(run)}
</body></html>
`;
}
