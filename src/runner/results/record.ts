// Keeps of an attempt only what the reports show, so that memory does not grow with the responses.
import type { ResponseBody } from '../../assert/body.ts';
import type { Timings } from '../../model/exchange.ts';
import type { Entry } from '../../model/parsed-file.ts';
import type {
  EarlierTry,
  RequestLine,
  RequestResult,
  ResponseResult,
  TestResult,
} from '../../model/result.ts';
import type { Source } from '../../model/source.ts';
import { toText } from '../../model/value.ts';
import type { SecretStore } from '../../secrets/store.ts';
import { excerpt } from '../../support/text.ts';
import type { Attempt, TestContext } from '../context.ts';
import { curlArguments } from './curl.ts';

export const KEPT_BYTES = { passed: 4096, failed: 16_384 };
const LONGEST_CURL_ARGUMENT = 65_536;
const LONGEST_URL = 2000;
const MOST_HEADERS = 200;

export const tenths = (milliseconds: number): number => Math.round(milliseconds * 10) / 10;

const verdictOf = ({ errors }: Attempt): RequestResult['verdict'] =>
  errors.length > 0 ? 'failed' : 'passed';

function rounded({ lookup, connect, tls, firstByte, total }: Timings): Timings {
  return {
    lookup: tenths(lookup),
    connect: tenths(connect),
    tls: tenths(tls),
    firstByte: tenths(firstByte),
    total: tenths(total),
  };
}

export function startOfBody(body: Buffer, size: number): string {
  return excerpt(body.toString('utf8', 0, 4 * size + 4), size);
}

function textOrPreview(body: ResponseBody, preview: string): string {
  try {
    return body.text();
  } catch {
    return preview;
  }
}

/** Lets the secret store find the secrets in all that a report may show of this attempt. */
export function scanAttempt(attempt: Attempt, secrets: SecretStore): void {
  const { request, exchange, body, captures, shown = [], errors, warnings } = attempt;
  const size = KEPT_BYTES[verdictOf(attempt)];
  if (request?.body) secrets.scan({ kind: 'request', body: startOfBody(request.body, size) });
  if (!exchange || !body) return;
  const preview = body.preview(size);
  const quotes = [
    ...[...captures.values(), ...shown].map(toText),
    ...(attempt.log === undefined ? [] : [attempt.log]),
    ...[...errors, ...warnings].flatMap(({ message, actual = '', differences = [] }) => [
      message,
      actual,
      ...differences,
    ]),
  ];
  const wholeBody = (): string => textOrPreview(body, preview);
  secrets.scan({ kind: 'response', calls: exchange.calls, preview, quotes, wholeBody });
}

/** With the URL as it is written. */
export function requestLineOf({ method, span }: Entry, source: Source): RequestLine {
  const url = excerpt(source.text.slice(span.start, span.end), LONGEST_URL);
  return { line: source.locate(span.start).line, method, url };
}

function recordResponse(
  { exchange, body }: Attempt,
  size: number,
  isDetailed: boolean,
): ResponseResult | undefined {
  if (!exchange || !body) return undefined;
  const { status, statusText, headers } = exchange.last.response;
  const brief = {
    status,
    statusText: excerpt(statusText, 200),
    body: body.preview(size),
    size: body.bytesOrRaw().length,
  };
  if (!isDetailed) return brief;
  return {
    ...brief,
    headers: headers.slice(0, MOST_HEADERS).map(({ name, value }) => ({ name, value: excerpt(value, size) })),
    timings: rounded(exchange.last.timings),
  };
}

export function recordTry({ startedAt, durationMs, exchange }: Attempt): EarlierTry {
  return { startedAt, durationMs: tenths(durationMs), status: exchange?.last.response.status };
}

export function recordRequest(
  attempt: Attempt,
  attempts: number,
  { node, settings }: TestContext,
): RequestResult {
  const { entry, request, exchange, shown } = attempt;
  const verdict = verdictOf(attempt);
  const size = KEPT_BYTES[verdict];
  const isDetailed = settings.keepsDetail || verdict === 'failed';
  const record: RequestResult = {
    ...requestLineOf(entry, node.parsed.source),
    verdict,
    attempts,
    startedAt: attempt.startedAt,
    durationMs: tenths(attempt.durationMs),
    response: recordResponse(attempt, size, isDetailed),
  };
  if (request) record.url = excerpt(request.url, LONGEST_URL);
  if (request && isDetailed) {
    record.headers = exchange?.calls[0]?.requestHeaders ?? [...request.headers, ...request.originHeaders];
    record.body = request.body && startOfBody(request.body, size);
  }
  if (request && verdict === 'failed') {
    record.curlArguments = curlArguments(request, settings.displayRoot).map((text) =>
      excerpt(text, LONGEST_CURL_ARGUMENT),
    );
  }
  if (exchange && exchange.calls.length > 1) {
    record.finalUrl = excerpt(exchange.last.url, LONGEST_URL);
    record.redirects = exchange.calls.slice(0, -1).map(({ response }) => response.status);
  }
  if (attempt.log !== undefined) record.log = attempt.log;
  if (shown) record.filtered = excerpt(shown.map(toText).join('\n'), size);
  return record;
}

/** Once a run has kept this much body text, it keeps only the start of each further body. */
export class BodyBudget {
  private readonly left = { passed: 16 * 2 ** 20, failed: 16 * 2 ** 20 };

  fit(result: TestResult): TestResult {
    return { ...result, requests: result.requests.map((request) => this.fitRequest(request)) };
  }

  private fitRequest(request: RequestResult): RequestResult {
    const { verdict, response, filtered, body } = request;
    this.left[verdict] -= (response?.body.length ?? 0) + (filtered?.length ?? 0) + (body?.length ?? 0);
    if (this.left[verdict] >= 0) return request;
    return {
      ...request,
      response: response && { ...response, body: excerpt(response.body, 200) },
      filtered: filtered && excerpt(filtered, 200),
      body: body && excerpt(body, 200),
    };
  }
}
