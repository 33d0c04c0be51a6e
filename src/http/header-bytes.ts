// A header need not be UTF-8, and what a server sent must go back to it unchanged. So this folder keeps header
// values as byte strings, with one character for each byte, and decodes them only for checks and reports.
import type { Header } from '../model/exchange.ts';
import { decodeUndeclared } from '../support/charset.ts';

const NOT_ASCII = /[^\0-\x7f]/;

export function toBytes(text: string): string {
  return NOT_ASCII.test(text) ? Buffer.from(text).toString('latin1') : text;
}

export function toText(bytes: string): string {
  return NOT_ASCII.test(bytes) ? decodeUndeclared(Buffer.from(bytes, 'latin1')) : bytes;
}

/** Nearly all headers are ASCII, and need no copy. */
function convertValues(headers: Header[], convert: (value: string) => string): Header[] {
  if (!headers.some(({ value }) => NOT_ASCII.test(value))) return headers;
  return headers.map(({ name, value }) => ({ name, value: convert(value) }));
}

export const headersToBytes = (headers: Header[]): Header[] => convertValues(headers, toBytes);
export const headersToText = (headers: Header[]): Header[] => convertValues(headers, toText);
