// The log of `verbose`: `>` is what was sent, `<` what was received, `*` a remark.
import type { Call, Header } from '../../model/exchange.ts';
import type { TestCase } from '../../model/plan.ts';
import { ResponseBody } from '../../assert/body.ts';
import type { Attempt } from '../context.ts';
import { KEPT_BYTES, startOfBody } from './record.ts';
import { formatDuration } from '../../support/units.ts';

/** Past this much text, bodies are left out, so that memory does not grow with the responses. */
const MAX_LOG_LENGTH = 16 * 2 ** 20;

export interface VerboseSection {
  title: string;
  text: string;
}

function head(prefix: string, first: string, headers: Header[]): string[] {
  return [first, ...headers.map(({ name, value }) => `${name}: ${value}`), ''].map((line) =>
    `${prefix} ${line}`.trimEnd(),
  );
}

/** The log is kept until the run ends, since a later file may capture as a secret what an earlier response shows. */
export class VerboseLog {
  private readonly texts = new Map<TestCase, string>();
  private size: number = 0;

  constructor(private readonly maxBodyBytes: number) {}

  add(testCase: TestCase, attempt: Attempt): void {
    const { request, exchange, errors } = attempt;
    const lines = exchange?.calls.flatMap((call) => this.callLines(call, attempt)) ?? [];
    if (request && !exchange) {
      lines.push(
        ...head('>', `${request.method} ${request.url}`, [...request.headers, ...request.originHeaders]),
      );
      lines.push(...this.sentBody(request.body));
    }
    const text = [...lines, ...errors.map(({ message }) => `* Failed: ${message}`), ''].join('\n');
    this.size += text.length;
    this.texts.set(testCase, (this.texts.get(testCase) ?? '') + text);
  }

  /** The sections are in run order, and not yet redacted. */
  sections(): VerboseSection[] {
    return [...this.texts]
      .sort(([left], [right]) => left.order - right.order)
      .map(([{ title }, text]) => ({ title, text: text.trimEnd() }));
  }

  private callLines(call: Call, { request, exchange, body }: Attempt): string[] {
    const { method, url, requestHeaders, response, timings } = call;
    const received = call === exchange?.last && body ? body : new ResponseBody(response, this.maxBodyBytes);
    const statusLine = `HTTP/${response.version} ${response.status} ${response.statusText}`;
    return [
      ...head('>', `${method} ${url}`, requestHeaders),
      // A redirect keeps the body only if it keeps the method.
      ...this.sentBody(method === request?.method ? request.body : undefined),
      ...head('<', statusLine, response.headers),
      ...this.body(() => received.preview(KEPT_BYTES.failed)),
      `* ${formatDuration(timings.total)}`,
    ];
  }

  private sentBody(bytes: Buffer | undefined): string[] {
    return bytes ? this.body(() => startOfBody(bytes, KEPT_BYTES.failed)) : [];
  }

  /** A body's lines get no prefix, so that a secret of several lines is still found whole. */
  private body(read: () => string): string[] {
    const text = this.size > MAX_LOG_LENGTH ? '* The log is too long for more bodies.' : read().trimEnd();
    return text === '' ? [] : [text];
  }
}
