// JSON, and what resembles it in JavaScript, Python and GraphQL. The text may be cut short anywhere.
import { withoutBackslashes } from '../escapes.ts';
import type { Label } from '../finding.ts';
import { looksRandom } from '../looks.ts';
import type { NameAt, Reader } from './reader.ts';

const BARE_VALUE = /[^\s,:;"'{}[\]()<>\\]*/y;
const COLON = /\s*:/y;
const PLACEHOLDER = /\{\{? ?[\w-]+(?::-[^{}]{0,200})? ?\}\}?/y;
/** `{"name": "api_key", "value": …}`, with up to a few short members between the two. */
const VALUE_AFTER_NAME = /"\s*,(?:\s*"\w+"\s*:\s*(?:"[^"]{0,80}"|\w+)\s*,){0,3}?\s*"value"\s*:\s*/iy;
const VALUE_BEFORE_NAME = /"value"\s*:\s*("(?:[^"\\]|\\.)*"|\d+)\s*,\s*"\w+"\s*:\s*"$/di;
const NAMING_KEY = /"(?:name|key)"\s*:\s*"$/i;
const LOOK_BACK = 4000;

/** The index of the quote that closes the string at `start`, or of the end of the line or text. */
function closingQuote(text: string, start: number): number {
  const quote = text.charCodeAt(start);
  for (let at = start + 1; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === quote || code === 0x0a) return at;
    if (code === 0x5c) at++;
  }
  return text.length;
}

const isQuote = (sign: string | undefined): boolean => sign === '"' || sign === "'";

/** Reads every value in an object or a list, at any depth. */
function readCollection(reader: Reader, start: number, label: Label | undefined): number {
  const { text, names } = reader;
  const parents: (Label | undefined)[] = [];
  let current = label;
  let at = start;
  do {
    const sign = text.charAt(at);
    const afterPlaceholder = sign === '{' ? reader.skip(PLACEHOLDER, at) : undefined;
    if (afterPlaceholder !== undefined) {
      at = afterPlaceholder;
      continue;
    }
    if (sign === '{' || sign === '[') parents.push(current);
    else if (sign === '}' || sign === ']') parents.pop();
    else if (sign === ',') current = parents.at(-1);
    const from = isQuote(sign) ? at + 1 : at;
    const to = isQuote(sign) ? closingQuote(text, at) : (reader.skip(BARE_VALUE, at) ?? at);
    at = isQuote(sign) || to === at ? to + 1 : to;
    if (to === from) continue;
    const written = text.slice(from, to);
    if (reader.skip(COLON, at) === undefined) {
      reader.add(from, written, current, withoutBackslashes);
      continue;
    }
    current = names.ofMember(parents.at(-1), written);
    // Tokens are also kept as the keys of an object.
    if (/\d/.test(written) && looksRandom(written)) reader.add(from, written, parents.at(-1));
  } while (parents.length > 0 && at < text.length);
  return at;
}

/** Reads the value that starts at this index. Returns the index after it. */
export function readJsonValue(reader: Reader, start: number, label: Label | undefined): number {
  const { text } = reader;
  const sign = text[start];
  if (sign === '{' || sign === '[') return readCollection(reader, start, label);
  const from = isQuote(sign) ? start + 1 : start;
  const to = isQuote(sign) ? closingQuote(text, start) : (reader.skip(BARE_VALUE, start) ?? start);
  reader.add(from, text.slice(from, to), label, withoutBackslashes);
  return isQuote(sign) ? to + 1 : to;
}

/** For a name that is itself a value, beside a member called `value`. */
export function readNamedValue(reader: Reader, { start, end, label }: NameAt): number | undefined {
  if (reader.text[end] !== '"' || !NAMING_KEY.test(reader.before(start, 20))) return undefined;
  const valueStart = reader.skip(VALUE_AFTER_NAME, end);
  if (valueStart !== undefined) return readJsonValue(reader, valueStart, label);
  const before = reader.before(start, LOOK_BACK);
  const offset = Math.max(before.lastIndexOf('"value"'), before.lastIndexOf('"Value"'));
  const earlier = offset < 0 ? undefined : VALUE_BEFORE_NAME.exec(before.slice(offset))?.indices?.[1];
  if (earlier) readJsonValue(reader, start - before.length + offset + earlier[0], label);
  return end;
}
