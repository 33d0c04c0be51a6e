// Removes percent-encoding, backslash escapes and HTML entities from a text.
// A server may escape any of a secret's characters, so there are too many forms to search for each.
import { countWhile } from './search.ts';

const PERCENT = /%[0-7][\da-f]|%[c-f][\da-f](?:%[89ab][\da-f]){1,3}/gi;
const BACKSLASH = /\\(?:u[\da-f]{4}|x[\da-f]{2}|[^ux])/gi;
const ENTITY = /&(?:amp|lt|gt|quot|apos|#\d{1,6}|#x[\da-f]{1,5});/gi;

export const EACH_ESCAPING = [PERCENT, BACKSLASH, ENTITY];
export const ANY_ESCAPING = new RegExp(EACH_ESCAPING.map(({ source }) => source).join('|'), 'gi');
export const MAX_ESCAPE_DEPTH = 3;

const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };
const CONTROLS: Record<string, string> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' };

export function mayHaveEscapes(text: string): boolean {
  return text.includes('%') || text.includes('\\') || text.includes('&');
}

function decode(escape: string): string {
  if (escape.startsWith('%')) {
    if (escape.length === 3) return String.fromCharCode(parseInt(escape.slice(1), 16));
    return Buffer.from(escape.replaceAll('%', ''), 'hex').toString();
  }
  if (escape.startsWith('\\')) {
    if (escape.length > 2) return String.fromCharCode(parseInt(escape.slice(2), 16));
    return CONTROLS[escape.charAt(1)] ?? escape.charAt(1);
  }
  const name = escape.slice(1, -1).toLowerCase();
  return ENTITIES[name] ?? String.fromCodePoint(Number(name.replace('#', '0')));
}

export const withoutBackslashes = (text: string): string =>
  text.includes('\\') ? text.replace(BACKSLASH, decode) : text;

export const withoutEntities = (text: string): string =>
  text.includes('&') ? text.replace(ENTITY, decode) : text;

export interface Layer {
  text: string;
  /** Maps an index of this text to the escaped text. */
  originOf(index: number): number;
}

/** The text with one layer of escapes removed, or undefined if it has none. */
export function unescaped(text: string, escaping: RegExp): Layer | undefined {
  // For each escape, these hold where it ends in the new text, and by how much the text has shrunk so far.
  const ends: number[] = [];
  const losses: number[] = [];
  let loss = 0;
  const plain = text.replace(escaping, (escape: string, at: number) => {
    const character = decode(escape);
    ends.push(at - loss + character.length);
    loss += escape.length - character.length;
    losses.push(loss);
    return character;
  });
  if (ends.length === 0) return undefined;
  const originOf = (index: number): number =>
    index + (losses[countWhile(ends, (end) => end <= index) - 1] ?? 0);
  return { text: plain, originOf };
}
