// The timing chart of the HTML report: a row for each request, with a bar for each try.
import type { EarlierTry, RequestResult, TestResult } from '../model/result.ts';
import { counted } from '../support/text.ts';
import { formatDuration } from '../support/units.ts';
import { anchorOf } from './html-test.ts';
import { markupText } from './plain-text.ts';
import type { ShortNames } from './short-names.ts';

const MOST_ROWS_UNFOLDED = 50;
const LEGEND = { connect: 'connect', wait: 'wait', receive: 'receive', retried: 'earlier try' };

/** The time that the chart spans. */
interface Axis {
  start: number;
  length: number;
}

const startOf = ({ earlierTries, startedAt }: RequestResult): number =>
  earlierTries?.[0]?.startedAt ?? startedAt;
const endOf = ({ startedAt, durationMs }: RequestResult): number => startedAt + durationMs;

function bar(
  { startedAt, durationMs, status }: EarlierTry,
  axis: Axis,
  style: string,
  content: string,
): string {
  const percent = (time: number): string => `${((100 * time) / axis.length).toFixed(2)}%`;
  const position = `left:min(${percent(startedAt - axis.start)},100% - 2px);width:${percent(durationMs)}`;
  return `<div class="${style}" style="${position}" title="${status ?? 'No response'}, ${formatDuration(durationMs)}">${content}</div>`;
}

function phases({ durationMs, response }: RequestResult): string {
  const { connect = 0, tls = 0, firstByte = durationMs, total = durationMs } = response?.timings ?? {};
  const connected = Math.max(connect, tls);
  // The timings are those of the last hop, so the time of redirects before it counts as waiting.
  const times = {
    connect: connected,
    wait: firstByte - connected + durationMs - total,
    receive: total - firstByte,
  };
  const share = (phase: string, time: number): number =>
    Math.round(Math.max(time, 0) * 10) + Number(phase === 'wait');
  return Object.entries(times)
    .map(([phase, time]) => `<i class="${phase}" style="flex:${share(phase, time)}"></i>`)
    .join('');
}

function row(test: TestResult, request: RequestResult, axis: Axis, names: ShortNames): string {
  const label = markupText(names.title(test) + (test.requests.length > 1 ? `:${request.line}` : ''));
  const link = `<a href="#${anchorOf(test)}"${request.verdict === 'failed' ? ' class="failed"' : ''}>${label}</a>`;
  const earlier = (request.earlierTries ?? []).map((each) => bar(each, axis, 'bar retried', ''));
  const last = bar({ ...request, status: request.response?.status }, axis, 'bar', phases(request));
  const duration = formatDuration(endOf(request) - startOf(request));
  return `${link}<div class="track">${earlier.join('')}${last}</div><span>${duration}</span>\n`;
}

export function waterfall(tests: TestResult[], names: ShortNames): string {
  const requests = tests.flatMap((test) => test.requests);
  if (requests.length === 0) return '';
  const start = requests.reduce((first, request) => Math.min(first, startOf(request)), Infinity);
  const length = requests.reduce((longest, request) => Math.max(longest, endOf(request) - start), 1);
  const rows = tests.flatMap((test) =>
    test.requests.map((request) => row(test, request, { start, length }, names)),
  );
  const keys = Object.entries(LEGEND).map(
    ([style, name]) => `<span class="key"><i class="${style}"></i>${name}</span>`,
  );
  const chart = `<p class="muted">${formatDuration(length)} from left to right ${keys.join(' ')}</p><div class="fall">${rows.join('')}</div>`;
  const isLong = rows.length > MOST_ROWS_UNFOLDED;
  return `<h2>Timing</h2>${isLong ? `<details><summary>${counted(rows.length, 'request')}</summary>${chart}</details>` : chart}`;
}
