// A stream as the list of items that OpenAPI 3.2 validates.
import { createParser } from 'eventsource-parser';
import { ResponseBody } from '../assert/body.ts';
import { Problem } from '../model/diagnostic.ts';
import type { Response } from '../model/exchange.ts';
import { JsonDocument } from '../model/json-document.ts';

/** Unlike in a file's checks, `data` stays text here, and an event has only the fields that were sent. */
function eventsOf(text: string): string[] {
  const events: string[] = [];
  let retry: number | undefined;
  const parser = createParser({
    onRetry: (milliseconds) => (retry = milliseconds),
    onEvent: (event) => {
      events.push(JSON.stringify({ ...event, retry }));
      retry = undefined;
    },
  });
  parser.feed(text.replace(/\r$/, '\r\n'));
  return events;
}

function itemsOf(response: Response, body: ResponseBody, maxBytes: number): string[] {
  const isServerSent = /event-stream/i.test(body.contentType);
  if (response.events === undefined) {
    const text = body.text();
    return isServerSent
      ? eventsOf(text)
      : text.split(text.includes('\x1e') ? '\x1e' : '\n').filter((item) => item.trim());
  }
  if (!isServerSent) return [response.events.slice(1, -1)];
  // The request read some events and closed. More may have arrived with them.
  const received = new ResponseBody({ ...response, events: undefined }, maxBytes).preview(maxBytes);
  return eventsOf(received).slice(0, (body.json().root as unknown[]).length);
}

export function streamItems(response: Response, body: ResponseBody, maxBytes: number): JsonDocument {
  const document = JsonDocument.parse(`[${itemsOf(response, body, maxBytes).join()}]`);
  if (!document) throw new Problem('the body is not a sequence of JSON values');
  return document;
}
