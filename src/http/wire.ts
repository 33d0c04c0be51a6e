// undici sends and accepts a strict HTTP/1.1. Smoke tests need what curl does: HTTP/1.0, `Expect`, headers
// exactly as written, the response's version, and servers that bend the rules. So the head of each message
// is adapted here, between undici and the socket.
import type { Socket } from 'node:net';
import { isHeaderName, type Header } from '../model/exchange.ts';
import { MAX_HEADER_BYTES } from '../model/limits.ts';
import { decodeUndeclared } from '../support/charset.ts';
import { excerpt, splitOnce } from '../support/text.ts';
import { formatSize } from '../support/units.ts';
import { TransportProblem, type Hop } from './request.ts';
import type { ResponseHead } from './transfer.ts';

function parseHead(text: string): ResponseHead | undefined {
  const lines = (/\n[ \t]/.test(text) ? text.replace(/\r?\n[ \t]+/g, ' ') : text).split('\n');
  const statusLine = /^HTTP\/(1\.[01]) +([1-9]\d\d)\b(.*)/s.exec(lines[0] ?? '');
  if (!statusLine) return undefined;
  const { 1: version = '', 2: status, 3: statusText = '' } = statusLine;
  const headers: Header[] = [];
  for (const line of lines.slice(1)) {
    const [written, value] = splitOnce(line, ':');
    const name = written.trimEnd();
    if (value !== undefined && isHeaderName(name)) headers.push({ name, value: value.trim() });
  }
  return { version, status: Number(status), statusText: statusText.trim(), headers };
}

/** The part of a head that says where the body ends and whether the connection stays, in strict form. */
function framingOf({ version, status, headers }: ResponseHead): string {
  let framing = `HTTP/${version} ${status} \r\n`;
  let isChunked = false;
  const lengths = new Set<string>();
  for (const { name, value } of headers) {
    const key = name.toLowerCase();
    if (key === 'content-length') for (const length of value.split(',')) lengths.add(length.trim());
    else if (key === 'transfer-encoding') isChunked ||= /chunked/i.test(value);
    else if (key === 'connection' || key === 'keep-alive' || (key === 'upgrade' && status === 101)) {
      framing += `${key}: ${value.replace(/[^ -~]/g, '')}\r\n`;
    }
  }
  if (status < 200 || status === 204 || status === 304) return `${framing}\r\n`;
  if (isChunked) return `${framing}transfer-encoding: chunked\r\n\r\n`;
  const [length, ...others] = lengths;
  if (others.length > 0 || !/^\d{1,15}$/.test(length ?? '0')) {
    throw new TransportProblem('the response has an invalid Content-Length', {
      actual: [...lengths].join(', '),
    });
  }
  return length === undefined ? `${framing}\r\n` : `${framing}content-length: ${length}\r\n\r\n`;
}

function endOfHead(bytes: Buffer): number {
  for (let at = bytes.indexOf(0x0a); at >= 0; at = bytes.indexOf(0x0a, at + 1)) {
    if (bytes[at + 1] === 0x0a) return at + 2;
    if (bytes[at + 1] === 0x0d && bytes[at + 2] === 0x0a) return at + 3;
  }
  return -1;
}

export class Wire {
  /** The head of the response to the latest request, once it has arrived. */
  head: ResponseHead | undefined;
  /** Whether any byte of that response has. */
  answered: boolean = false;
  private outgoing: string | undefined;
  private pending: Buffer | undefined;
  private awaitsHead: boolean = false;

  constructor(private readonly socket: Socket) {
    const write = socket.write.bind(socket) as (chunk: Buffer | string, ...rest: unknown[]) => boolean;
    const read = socket.read.bind(socket) as (size?: number) => Buffer | null;
    socket.write = (chunk: Buffer | string, ...rest: unknown[]): boolean => {
      // undici's first write for a request is its whole head.
      const replacement = this.outgoing;
      this.outgoing = undefined;
      return replacement ? write(replacement, 'utf8') : write(chunk, ...rest);
    };
    socket.read = (size?: number): Buffer | null => {
      const chunk = read(size);
      return chunk && this.awaitsHead ? this.adapt(chunk) : chunk;
    };
  }

  /** Call just before undici writes the request. */
  begin({ method, target, headers }: Hop, version: '1.0' | '1.1'): void {
    const lines = headers.map(({ name, value }) => `${name}:${value && ' '}${value}\r\n`);
    this.outgoing = `${method} ${target} HTTP/${version}\r\n${lines.join('')}\r\n`;
    this.head = this.pending = undefined;
    this.answered = false;
    this.awaitsHead = true;
  }

  private adapt(chunk: Buffer): Buffer | null {
    this.answered = true;
    try {
      return this.takeHead(this.pending ? Buffer.concat([this.pending, chunk]) : chunk);
    } catch (problem) {
      this.socket.destroy(problem as Error);
      return null;
    }
  }

  private takeHead(received: Buffer): Buffer | null {
    for (let bytes = received; ;) {
      while (bytes[0] === 0x0d || bytes[0] === 0x0a) bytes = bytes.subarray(1);
      const end = endOfHead(bytes);
      if ((end < 0 ? bytes.length : end) > MAX_HEADER_BYTES) {
        throw new TransportProblem(
          `the response's headers are past the limit of ${formatSize(MAX_HEADER_BYTES)}`,
        );
      }
      if (end < 0 && 'HTTP/'.startsWith(bytes.toString('latin1', 0, 5))) {
        this.pending = bytes;
        return null;
      }
      const head = end < 0 ? undefined : parseHead(decodeUndeclared(bytes.subarray(0, end)));
      if (!head) {
        throw new TransportProblem('the answer is not HTTP/1', {
          actual: excerpt(bytes.toString('latin1', 0, 101), 100),
          hint: 'Check the port, and whether the server wants https://.',
        });
      }
      // 100 Continue and 103 Early Hints come before the real response.
      if (head.status < 200 && head.status !== 101) {
        bytes = bytes.subarray(end);
        continue;
      }
      this.head = head;
      this.awaitsHead = false;
      const framing = framingOf(head);
      if (framing.length > end) return Buffer.concat([Buffer.from(framing), bytes.subarray(end)]);
      // Nearly always the framing fits where the head was, and the body need not be copied.
      bytes.write(framing, end - framing.length, 'latin1');
      return bytes.subarray(end - framing.length);
    }
  }
}
