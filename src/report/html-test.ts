// One test in the HTML report: a line that opens to its requests and responses.
import type { Diagnostic } from '../model/diagnostic.ts';
import type { Header } from '../model/exchange.ts';
import { mainRequest, type RequestResult, type TestResult } from '../model/result.ts';
import { cached } from '../support/lazy.ts';
import { counted } from '../support/text.ts';
import { formatDuration, formatSize } from '../support/units.ts';
import { renderDiagnostic } from './diagnostics.ts';
import { folded } from './markdown/text.ts';
import { markupText } from './plain-text.ts';
import type { ShortNames } from './short-names.ts';
import {
  curlAdvice,
  formatBody,
  mayShowBodies,
  retriesPhrase,
  statusPhrase,
  withoutBody,
} from './wording.ts';

export const block = (text: string | undefined, style: string = ''): string =>
  text ? `<pre${style && ` class="${style}"`}>${markupText(text)}</pre>` : '';
export const problems = (diagnostics: Diagnostic[]): string =>
  diagnostics.map((each) => block(renderDiagnostic(each), each.severity)).join('');

const titled = (title: string, text: string | undefined): string =>
  text ? `<h4>${title}</h4>${block(text)}` : '';

function headerBlock(headers: Header[] = []): string {
  const lines = headers.map(({ name, value }) => `${name}: ${value}`);
  return lines.length > 0 ? folded(counted(lines.length, 'header'), block(lines.join('\n'))) : '';
}

function responseSide({ response, filtered }: RequestResult, test: TestResult): string {
  if (!response) return '<h4>No response</h4>';
  const title = `<h4>Response: ${markupText(`${response.status} ${response.statusText}`.trim())}, ${formatSize(response.size)}</h4>`;
  const body = mayShowBodies(test)
    ? block(formatBody(response.body)) + titled('Filter result', filtered && formatBody(filtered))
    : '<p class="muted">The body of a generated request is shown only if it fails.</p>';
  return title + headerBlock(response.headers) + body;
}

function exchange(
  request: RequestResult,
  diagnostics: Diagnostic[],
  test: TestResult,
  names: ShortNames,
): string {
  const { finalUrl, curl, body, headers } = request;
  const line = test.file === undefined ? '' : ` <span class="muted">line ${request.line}</span>`;
  return (
    `<h3><code>${markupText(names.request(request))}</code>${line}</h3>` +
    problems(diagnostics) +
    (finalUrl ? `<p class="muted">Redirected to <code>${markupText(finalUrl)}</code></p>` : '') +
    `<div class="sides"><div><h4>Request</h4>${headerBlock(headers)}${block(body && formatBody(body))}</div>` +
    `<div>${responseSide(request, test)}</div></div>` +
    titled('Script log', request.log) +
    titled(`Repeat with curl${markupText(curlAdvice(curl ?? ''))}`, curl)
  );
}

function requestSections(test: TestResult, names: ShortNames): string {
  const { requests, unreached = [] } = test;
  const byRequest = new Map<number | undefined, Diagnostic[]>();
  for (const diagnostic of mayShowBodies(test) ? test.diagnostics : test.diagnostics.map(withoutBody))
    cached(byRequest, diagnostic.request, () => []).push(diagnostic);
  const sent = requests.map((request, index) => exchange(request, byRequest.get(index) ?? [], test, names));
  const rest = unreached.map(
    (request) =>
      `<p class="muted">Not reached: <code>${markupText(names.request(request))}</code>, line ${request.line}</p>`,
  );
  return problems(byRequest.get(undefined) ?? []) + sent.join('') + rest.join('');
}

export const anchorOf = ({ order }: TestResult): string => `file-${order}`;

export function testSection(test: TestResult, names: ShortNames, isOpen: boolean = false): string {
  const { verdict, requests, captures } = test;
  const request = mainRequest(test);
  const facts = [
    request?.finalUrl && statusPhrase(request),
    requests.length > 0 && formatDuration(test.durationMs),
    retriesPhrase(test),
    test.skipReason && names.sentence(test.skipReason),
  ];
  const captured =
    captures.length > 0 ? `<p class="muted">Captured: ${markupText(captures.join(', '))}</p>` : '';
  return (
    `<details class="test" id="${anchorOf(test)}"${isOpen ? ' open' : ''}><summary><b class="${verdict}">${verdict}</b><b class="status">${request?.response?.status ?? ''}</b>` +
    `<code>${markupText(names.title(test))}</code> <span class="muted">${markupText(facts.filter(Boolean).join(' · '))}</span></summary>` +
    `${requestSections(test, names)}${captured}</details>\n`
  );
}
