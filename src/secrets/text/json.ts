// Reads JSON, and what resembles it in JavaScript, Python and GraphQL. The text may be cut short anywhere.
import { withoutBackslashes } from '../escapes.ts';
import type { Label } from '../finding.ts';
import { looksRandom } from '../values.ts';
import type { NameAt, Scanner } from './scanner.ts';

const BARE_VALUE = /[^\s,:;"'{}[\]()<>\\]*/y;
const COLON = /\s*:/y;
const PLACEHOLDER = /\{\{? ?[\w-]+(?::-[^{}]{0,200})? ?\}\}?/y;
/** Up to three short members may come between `name` and `value`. */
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

const isQuote = (character: string | undefined): boolean => character === '"' || character === "'";

/** Reads every value in an object or a list, at any depth. */
function readCollection(scanner: Scanner, start: number, label: Label | undefined): number {
  const { text, names } = scanner;
  const parents: (Label | undefined)[] = [];
  let current = label;
  let at = start;
  do {
    const character = text.charAt(at);
    const afterPlaceholder = character === '{' ? scanner.skip(PLACEHOLDER, at) : undefined;
    if (afterPlaceholder !== undefined) {
      at = afterPlaceholder;
      continue;
    }
    if (character === '{' || character === '[') parents.push(current);
    else if (character === '}' || character === ']') parents.pop();
    else if (character === ',') current = parents.at(-1);
    const from = isQuote(character) ? at + 1 : at;
    const to = isQuote(character) ? closingQuote(text, at) : (scanner.skip(BARE_VALUE, at) ?? at);
    at = isQuote(character) || to === at ? to + 1 : to;
    if (to === from) continue;
    const written = text.slice(from, to);
    if (scanner.skip(COLON, at) === undefined) {
      scanner.add(from, written, current, withoutBackslashes);
      continue;
    }
    current = names.ofMember(parents.at(-1), written);
    // A token may also be the key of an object.
    if (/\d/.test(written) && looksRandom(written)) scanner.add(from, written, parents.at(-1));
  } while (parents.length > 0 && at < text.length);
  return at;
}

/** Reads the value that starts at this index. Returns the index after it. */
export function readJsonValue(scanner: Scanner, start: number, label: Label | undefined): number {
  const { text } = scanner;
  const character = text[start];
  if (character === '{' || character === '[') return readCollection(scanner, start, label);
  const from = isQuote(character) ? start + 1 : start;
  const to = isQuote(character) ? closingQuote(text, start) : (scanner.skip(BARE_VALUE, start) ?? start);
  scanner.add(from, text.slice(from, to), label, withoutBackslashes);
  return isQuote(character) ? to + 1 : to;
}

/** Reads the value in `{"name": "api_key", "value": …}`, whichever of the two members comes first. */
export function readNamedValue(scanner: Scanner, { start, end, label }: NameAt): number | undefined {
  if (scanner.text[end] !== '"' || !NAMING_KEY.test(scanner.before(start, 20))) return undefined;
  const valueStart = scanner.skip(VALUE_AFTER_NAME, end);
  if (valueStart !== undefined) return readJsonValue(scanner, valueStart, label);
  const before = scanner.before(start, LOOK_BACK);
  const offset = Math.max(before.lastIndexOf('"value"'), before.lastIndexOf('"Value"'));
  const earlier = offset < 0 ? undefined : VALUE_BEFORE_NAME.exec(before.slice(offset))?.indices?.[1];
  if (earlier) readJsonValue(scanner, start - before.length + offset + earlier[0], label);
  return end;
}
