// The head of an HTTP/1 message is its first line and its headers. We parse it as leniently as curl does.
import { headerTokens, headerValue, isHeaderName, type Header } from '../model/exchange.ts';
import { splitOnce } from '../support/text.ts';
import { TransportProblem, type RawRequest, type ResponseHead } from './request.ts';

export function requestHead(
  { method, target, headers }: Pick<RawRequest, 'method' | 'target' | 'headers'>,
  version: string,
): Buffer {
  const lines = headers.map(({ name, value }) => `${name}:${value && ' '}${value}\r\n`);
  return Buffer.from(`${method} ${target} HTTP/${version}\r\n${lines.join('')}\r\n`, 'latin1');
}

/** Unlike `trim`, this keeps the byte A0, with which a UTF-8 character may end. */
function withoutPadding(bytes: string): string {
  let end = bytes.length;
  while (end > 0 && bytes.charAt(end - 1) <= ' ') end--;
  return bytes.slice(0, end).replace(/^[ \t]+/, '');
}

/** The index after the empty line that ends a head, or -1. */
export function endOfHead(bytes: Buffer): number {
  for (let at = bytes.indexOf(0x0a); at >= 0; at = bytes.indexOf(0x0a, at + 1)) {
    if (bytes[at + 1] === 0x0a) return at + 2;
    if (bytes[at + 1] === 0x0d && bytes[at + 2] === 0x0a) return at + 3;
  }
  return -1;
}

export function parseHead(bytes: string): ResponseHead | undefined {
  const [statusLine = '', ...lines] = bytes.replace(/\r?\n[ \t]+/g, ' ').split('\n');
  const [, version, status, statusText = ''] = /^HTTP\/(1\.[01]) +([1-9]\d\d)\b(.*)/s.exec(statusLine) ?? [];
  if (!version) return undefined;
  const headers: Header[] = [];
  for (const line of lines) {
    const [written, value] = splitOnce(line, ':');
    const name = written.trimEnd();
    if (value !== undefined && isHeaderName(name)) headers.push({ name, value: withoutPadding(value) });
  }
  return { version, status: Number(status), statusText: withoutPadding(statusText), headers };
}

/** Whether the Content-Type is that of a body which may never end. */
export function isStream({ headers }: ResponseHead): boolean {
  const type = headerValue(headers, 'content-type') ?? '';
  return /event-stream|ndjson|jsonl|json-?seq|stream\+json|x-mixed-replace/i.test(type);
}

/** An HTTP/2 server starts with a SETTINGS or a GOAWAY frame on stream 0, whatever it was sent. */
export function isHttp2Frame(bytes: Buffer): boolean {
  return (
    bytes.length >= 9 && bytes[0] === 0 && (bytes[3] === 4 || bytes[3] === 7) && bytes.readUInt32BE(5) === 0
  );
}

/** Where a body ends: after its last chunk, after so many bytes, or with the connection. */
export type Framing = 'chunks' | number | 'connection';

export function framingOf(head: ResponseHead): Framing {
  if (head.status < 200 || head.status === 204 || head.status === 304) return 0;
  const codings = headerTokens(head.headers, 'transfer-encoding');
  if (codings.includes('chunked')) return 'chunks';
  if (codings.some((coding) => coding !== 'identity')) return 'connection';
  const lengths = new Set(headerTokens(head.headers, 'content-length'));
  const [length] = lengths;
  if (length === undefined) return 'connection';
  if (lengths.size === 1 && /^\d{1,15}$/.test(length)) return Number(length);
  throw new TransportProblem('the response has an invalid Content-Length', {
    actual: [...lengths].join(', '),
  });
}

/** The head that undici gets. It says only where the body ends and whether the connection stays open. */
export function strictHead({ version, status, headers }: ResponseHead, framing: Framing): string {
  let text = `HTTP/${version} ${status} \r\n`;
  const kept = status === 101 ? /^(?:connection|upgrade)$/i : /^(?:connection|keep-alive)$/i;
  for (const { name, value } of headers) {
    if (kept.test(name)) text += `${name}: ${value.replace(/[^ -~]/g, '')}\r\n`;
  }
  if (framing === 'chunks') text += 'transfer-encoding: chunked\r\n';
  else if (framing !== 'connection') text += `content-length: ${framing}\r\n`;
  return `${text}\r\n`;
}
