// Keeps of an attempt only what the reports show, so that memory does not grow with the responses.
import type { Timings } from '../model/exchange.ts';
import type { FileResult, RequestResult } from '../model/result.ts';
import { toText } from '../model/value.ts';
import { excerpt } from '../support/text.ts';
import type { Attempt, FileContext } from './context.ts';
import { curlArguments } from './curl.ts';

const KEPT_BYTES = { passed: 4096, failed: 16_384 };
const LONGEST_CURL_ARGUMENT = 65_536;
const LONGEST_URL = 2000;

const tenths = (milliseconds: number): number => Math.round(milliseconds * 10) / 10;

function rounded({ lookup, connect, tls, firstByte, total }: Timings): Timings {
  return {
    lookup: tenths(lookup),
    connect: tenths(connect),
    tls: tenths(tls),
    firstByte: tenths(firstByte),
    total: tenths(total),
  };
}

function textOrPreview(body: NonNullable<Attempt['body']>, preview: string): string {
  try {
    return body.text();
  } catch {
    return preview;
  }
}

export function recordRequest(
  attempt: Attempt,
  attempts: number,
  { step, settings, vault }: FileContext,
): RequestResult {
  const { entry, request, exchange, body, shown } = attempt;
  const { source } = step.script;
  const verdict = attempt.errors.length > 0 ? 'failed' : 'passed';
  const size = KEPT_BYTES[verdict];
  const isDetailed = settings.keepsDetail || verdict === 'failed';
  const record: RequestResult = {
    line: source.locate(entry.span.start).line,
    method: entry.method,
    url: excerpt(request?.url ?? source.text.slice(entry.span.start, entry.span.end), LONGEST_URL),
    verdict,
    attempts,
    startedAt: attempt.startedAt,
    durationMs: tenths(attempt.durationMs),
  };
  if (request && isDetailed) {
    record.headers = exchange?.calls[0]?.requestHeaders ?? [...request.headers, ...request.originHeaders];
    record.body = request.body && excerpt(request.body.toString('utf8', 0, 4 * size + 4), size);
    if (record.body) vault.meet({ kind: 'request', body: record.body });
  }
  if (request && verdict === 'failed') {
    record.curlArguments = curlArguments(request, settings.displayRoot).map((text) =>
      excerpt(text, LONGEST_CURL_ARGUMENT),
    );
  }
  if (!exchange || !body) return record;

  const { status, statusText, headers } = exchange.last.response;
  const preview = body.preview(size);
  const quotes = [
    ...[...attempt.captures.values(), ...(shown ?? [])].map(toText),
    ...attempt.errors.flatMap(({ message, actual = '', differences = [] }) => [
      message,
      actual,
      ...differences,
    ]),
  ];
  const wholeBody = (): string => textOrPreview(body, preview);
  vault.meet({ kind: 'response', calls: exchange.calls, preview, quotes, wholeBody });
  record.response = {
    status,
    statusText: excerpt(statusText, 200),
    body: preview,
    size: body.bytesOrRaw().length,
  };
  if (isDetailed) {
    record.response.headers = headers
      .slice(0, 200)
      .map(({ name, value }) => ({ name, value: excerpt(value, size) }));
    record.response.timings = rounded(exchange.last.timings);
  }
  if (exchange.calls.length > 1) record.finalUrl = excerpt(exchange.last.url, LONGEST_URL);
  if (shown) record.filtered = excerpt(shown.map(toText).join('\n'), size);
  return record;
}

/** Once a run has kept this much body text, it keeps only the start of each further body. */
export class BodyBudget {
  private readonly left = { passed: 16 * 2 ** 20, failed: 16 * 2 ** 20 };

  spend(file: FileResult): void {
    for (const request of file.requests) {
      const keep = (text: string): string =>
        (this.left[request.verdict] -= text.length) < 0 ? excerpt(text, 200) : text;
      if (request.response) request.response.body = keep(request.response.body);
      request.filtered &&= keep(request.filtered);
      request.body &&= keep(request.body);
    }
  }
}
