// Reads a given number of server-sent events or JSON lines from a stream.
import { createParser } from 'eventsource-parser';
import { headerTokens, headerValue } from '../model/exchange.ts';
import { isJson } from '../support/json-text.ts';
import { decompress, isCompression } from './decompress.ts';
import { TransportProblem, type ResponseHead } from './request.ts';

export interface Events {
  /** Each item is JSON text, so that its numbers keep all their digits. */
  items: string[];
  error?: TransportProblem;
}

/** Takes one line without its line end. */
type LineReader = (line: string) => void;

function serverSentEvents(add: (json: string) => void): LineReader {
  const parser = createParser({
    onEvent: ({ event = 'message', id = null, data }) => {
      const value = isJson(data) ? data.trim() : JSON.stringify(data);
      add(`{"event":${JSON.stringify(event)},"id":${JSON.stringify(id)},"data":${value}}`);
    },
  });
  return (line) => parser.feed(`${line}\n`);
}

/** application/json-seq starts each line with a record separator. */
const jsonOfLine = (line: string): string => line.replace(/^\x1e/, '').trim();

function jsonLines(add: (json: string) => void): LineReader {
  return (line) => {
    const json = jsonOfLine(line);
    if (json !== '') add(json);
  };
}

/** Without a Content-Type the first line decides, since no JSON starts as the field of an event does. */
function isServerSent(head: ResponseHead, firstLine: string): boolean {
  const type = headerValue(head.headers, 'content-type') ?? '';
  return (
    /event-stream/i.test(type) || (!/json/i.test(type) && /^\s*(?:data|event|id|retry)?:/.test(firstLine))
  );
}

/** A line ends in LF, CRLF or CR. A CR ends it at once, since nothing more may come for a long time. */
async function* linesOf(body: AsyncIterable<Buffer>): AsyncGenerator<string> {
  const decoder = new TextDecoder();
  let unfinished = '';
  let isAfterCr = false;
  for await (const bytes of body) {
    const text = decoder.decode(bytes, { stream: true });
    if (text === '') continue;
    const lines = (isAfterCr ? text.replace(/^\n/, '') : text).split(/\r\n?|\n/);
    isAfterCr = text.endsWith('\r');
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() ?? '';
    yield* lines;
  }
  // The last JSON line needs no line end, but it may have been cut short.
  if (isJson(jsonOfLine(unfinished))) yield unfinished;
}

/** Node's zlib has no synchronous stream, so each step decompresses all that has come and yields the new part. */
async function* decompressed(
  body: AsyncIterable<Buffer>,
  { headers }: ResponseHead,
  maxBytes: number,
): AsyncGenerator<Buffer> {
  const encodings = ['content-encoding', 'transfer-encoding']
    .flatMap((name) => headerTokens(headers, name))
    .filter(isCompression);
  if (encodings.length === 0) {
    yield* body;
    return;
  }
  const chunks: Buffer[] = [];
  let yielded = 0;
  for await (const chunk of body) {
    chunks.push(chunk);
    const bytes = decompress(Buffer.concat(chunks), encodings, { maxBytes, partial: true });
    yield bytes.subarray(yielded);
    yielded = bytes.length;
  }
}

/** Returns as soon as `count` have come, or when the body ends. */
export async function readEvents(
  body: AsyncIterable<Buffer>,
  head: ResponseHead,
  count: number,
  maxBytes: number,
): Promise<Events> {
  const items: string[] = [];
  const add = (json: string): void => {
    if (!isJson(json)) {
      throw new TransportProblem('the body is neither server-sent events nor JSON lines', {
        actual: json,
        quotesBody: true,
        hint: 'For an ordinary response, remove events.',
      });
    }
    items.push(json);
  };
  let read: LineReader | undefined;
  try {
    for await (const line of linesOf(decompressed(body, head, maxBytes))) {
      if (!read && line.trim() === '') continue;
      read ??= isServerSent(head, line) ? serverSentEvents(add) : jsonLines(add);
      read(line);
      if (items.length === count) break;
    }
    return { items };
  } catch (error) {
    if (!(error instanceof TransportProblem)) throw error;
    return { items, error: error };
  }
}
