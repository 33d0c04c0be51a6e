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

interface Reader {
  feed(text: string): void;
  end?(): void;
}

function serverSentEvents(add: (json: string) => void): Reader {
  return createParser({
    onEvent: ({ event = 'message', id = null, data }) => {
      const value = isJson(data) ? data.trim() : JSON.stringify(data);
      add(`{"event":${JSON.stringify(event)},"id":${JSON.stringify(id)},"data":${value}}`);
    },
  });
}

function jsonLines(add: (json: string) => void): Reader {
  // application/json-seq starts each line with a record separator.
  const valueOf = (line: string): string => line.replace(/^\x1e/, '').trim();
  let unfinished = '';
  return {
    feed(text): void {
      const lines = text.split('\n');
      lines[0] = unfinished + lines[0];
      unfinished = lines.pop() ?? '';
      for (const value of lines.map(valueOf)) if (value !== '') add(value);
    },
    end(): void {
      // The last line needs no line feed, but it may have been cut.
      const value = valueOf(unfinished);
      if (isJson(value)) add(value);
    },
  };
}

/** A server that does not declare its events still shows them, since no JSON starts as their fields do. */
function isServerSent(head: ResponseHead, start: string): boolean {
  const type = headerValue(head.headers, 'content-type') ?? '';
  return /event-stream/i.test(type) || (!/json/i.test(type) && /^\s*(?:data|event|id|retry)?:/.test(start));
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
  if (encodings.length === 0) return yield* body;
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
    if (items.length === count) return;
    if (!isJson(json)) {
      throw new TransportProblem('the body is neither server-sent events nor JSON lines', {
        actual: json,
        quotesBody: true,
        hint: 'For an ordinary response, remove events.',
      });
    }
    items.push(json);
  };
  const decoder = new TextDecoder();
  let reader: Reader | undefined;
  try {
    for await (const bytes of decompressed(body, head, maxBytes)) {
      const text = decoder.decode(bytes, { stream: true });
      if (!reader && text.trim() === '') continue;
      reader ??= isServerSent(head, text) ? serverSentEvents(add) : jsonLines(add);
      reader.feed(text);
      if (items.length === count) break;
    }
    reader?.end?.();
    return { items };
  } catch (error) {
    if (!(error instanceof TransportProblem)) throw error;
    return { items, error: error };
  }
}
