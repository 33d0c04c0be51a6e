// Reads a stream by count: server-sent events, or JSON lines.
import { createParser } from 'eventsource-parser';
import { headerValue } from '../model/exchange.ts';
import { isJson } from '../support/json-text.ts';
import { codingsIn, decompressed } from './codings.ts';
import { TransportProblem, type ResponseHead } from './request.ts';

export interface Events {
  /** Each as JSON text, which keeps the digits of its numbers. */
  items: string[];
  fault?: TransportProblem;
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
  const codings = [...codingsIn(head, 'content-encoding'), ...codingsIn(head, 'transfer-encoding')];
  const decoder = new TextDecoder();
  let reader: Reader | undefined;
  try {
    for await (const bytes of decompressed(body, codings, maxBytes)) {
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
    return { items, fault: error };
  }
}
