// The pieces that the table and the entries below it share.
import type { RequestLine, RequestResult, TestResult, Verdict } from '../../model/result.ts';
import { counted, escapeMarkup, excerpt, grouped } from '../../support/text.ts';
import { formatDuration, formatSize } from '../../support/units.ts';
import { renderWhileFits } from '../fit.ts';
import type { ShortNames } from '../short-names.ts';
import { redirectPhrase } from '../wording.ts';
import { codeInCell, folded, FULL_WIDTH } from './text.ts';

export interface MarkdownOptions {
  bodies: 'all' | 'failures' | 'none';
  maxBytes: number;
  outputNames: string[];
  /** The URL of a file at this commit, if it has one. */
  urlOf?(file: string): string | undefined;
}

export interface Page extends MarkdownOptions {
  names: ShortNames;
}

export const ICONS: Record<Verdict | 'warning', string> = {
  passed: '✅',
  failed: '❌',
  skipped: '⏭️',
  warning: '⚠️',
};
const MOST_REQUESTS = 100;

/** One folded list may take this much of a page, so that a few long lists leave room for the rest. */
export const listBytes = ({ maxBytes }: Page): number => maxBytes / 10;

export const time = (milliseconds: number): string => formatDuration(milliseconds).replace(' ', '&nbsp;');

export const responseTitle = ({ response }: RequestResult): string =>
  `Response, ${formatSize(response?.size ?? 0)}`;

export function link(page: Page, file: string | undefined, label: string, line?: number): string {
  const url = file && page.urlOf?.(file);
  return url ? `<a href="${escapeMarkup(url)}${line ? `#L${line}` : ''}">${label}</a>` : label;
}

/** "200", or "200 via 302 to /login". In a table, give the width of the cell. */
export function status(request: RequestResult | undefined, width: number = Infinity): string {
  if (!request?.response) return '';
  const redirect = redirectPhrase(request);
  return `${request.response.status}${redirect ? ` via ${codeInCell(redirect, width)}` : ''}`;
}

/** As many items as fit in a list, and then a line that counts the others. */
export function listItems<Item>(page: Page, items: Item[], render: (item: Item) => string): string[] {
  const lines = renderWhileFits(items, render, listBytes(page));
  const left = items.length - lines.length;
  return left > 0 ? [...lines, `And ${grouped(left)} more, which the log lists.`] : lines;
}

/** Each request of a file that has several. Of very many, it lists those around the place where the test stopped. */
export function requestList(page: Page, test: TestResult): string {
  const { file, verdict, requests, unreached = [], diagnostics } = test;
  const total = requests.length + unreached.length;
  if (total < 2) return '';
  const item = (icon: string, request: RequestLine, facts: string[]): string => {
    const label = codeInCell(excerpt(page.names.request(request), 200), FULL_WIDTH);
    return `${icon} ${[link(page, file, label, request.line), ...facts].filter(Boolean).join(' · ')}`;
  };
  const warned = new Set(diagnostics.map(({ request }) => request));
  const sentItem = (request: RequestResult, fromEnd: number): string => {
    const hasWarning = request.verdict === 'passed' && warned.has(requests.length - 1 - fromEnd);
    const facts = [status(request, FULL_WIDTH), time(request.durationMs)];
    return item(ICONS[hasWarning ? 'warning' : request.verdict], request, facts);
  };
  const sent = renderWhileFits(requests.slice(-MOST_REQUESTS).reverse(), sentItem, listBytes(page)).reverse();
  const rest = renderWhileFits(
    unreached.slice(0, MOST_REQUESTS),
    (request) => item(ICONS.skipped, request, ['not reached']),
    listBytes(page),
  );
  const lines = [
    requests.length > sent.length &&
      `${counted(requests.length - sent.length, 'earlier request')}, which the reports list`,
    ...sent,
    ...rest,
    unreached.length > rest.length && `And ${grouped(unreached.length - rest.length)} more`,
  ];
  const title =
    counted(total, 'request') + (rest.length > 0 ? `, ${grouped(unreached.length)} not reached` : '');
  return folded(title, lines.filter(Boolean).join('<br>'), verdict !== 'passed' && total <= 10);
}
