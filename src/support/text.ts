import { distance } from 'fastest-levenshtein';
import { detached } from './memory.ts';

/** Ends every text that was cut, so that redaction can remove half a secret in front of it. */
export const CUT_MARK = '…';

export function excerpt(text: string, maxLength: number): string {
  if (text.length <= maxLength) return text;
  return detached(text.slice(0, maxLength).replace(/[\ud800-\udbff]$/, '')) + CUT_MARK;
}

export function counted(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** 50000 as "50,000". `toLocaleString` would load locale data at start-up. */
export function grouped(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** The index of the first character that differs, or the shorter text's length. */
export function firstDifference(left: string, right: string): number {
  const length = Math.min(left.length, right.length);
  let at = 0;
  while (at < length && left.charCodeAt(at) === right.charCodeAt(at)) at++;
  return at;
}

const sortedLetters = (word: string): string => [...word].sort().join('');

/** How many slips turn the name into this word. Undefined if they are too many for its length. */
export function slipsBetween(word: string, name: string): number | undefined {
  const edits = distance(word, name);
  const slips = edits === 2 && sortedLetters(word) === sortedLetters(name) ? 1 : edits;
  const length = word.replace(/^-+/, '').length;
  const most = length <= 4 ? 1 : Math.max(2, Math.floor(length / 3));
  return slips <= most && slips < length ? slips : undefined;
}

/** Another form of the same word, such as `retries` of `retry`. */
function sharesStem(word: string, name: string): boolean {
  const stem = firstDifference(word, name);
  return stem >= 4 && stem >= name.length - 1 && word.length - stem <= 3;
}

export function didYouMean(word: string, candidates: Iterable<string>): string | undefined {
  if (word.length > 100) return undefined;
  const typed = word.toLowerCase();
  let best: string | undefined;
  let fewest = Infinity;
  for (const candidate of candidates) {
    const name = candidate.toLowerCase();
    const slips = slipsBetween(typed, name) ?? (sharesStem(typed, name) ? typed.length : Infinity);
    if (slips >= fewest) continue;
    best = candidate;
    fewest = slips;
  }
  return best === undefined ? undefined : `Did you mean ${best}?`;
}

export function suggestOneOf(word: string, candidates: readonly string[]): string {
  return didYouMean(word, candidates) ?? `Use one of: ${candidates.join(', ')}.`;
}

export function splitOnce(text: string, separator: string): [string, string | undefined] {
  const at = text.indexOf(separator);
  return at < 0 ? [text, undefined] : [text.slice(0, at), text.slice(at + separator.length)];
}

export function nonEmptyLines(text: string): string[] {
  return text
    .split(/[\r\n]+/)
    .map((line) => line.trim())
    .filter((line) => line !== '');
}

export function parseBoolean(text: string): boolean | undefined {
  return /^(?:true|false)$/i.test(text) ? text.toLowerCase() === 'true' : undefined;
}

export function unquote(text: string): string {
  return /^(["']).*\1$/s.test(text) ? text.slice(1, -1) : text;
}

export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}

export function escapeMarkup(text: string): string {
  return text
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;')
    .replaceAll('>', '&gt;')
    .replaceAll('"', '&quot;');
}

export function percentEncode(text: string, unsafe: RegExp = /[^\w.~-]+/g): string {
  return text.replace(unsafe, (run) => Buffer.from(run).toString('hex').toUpperCase().replace(/../g, '%$&'));
}

/** Unlike `decodeURIComponent`, leaves a stray `%` alone. */
export function percentDecode(text: string): string {
  return text.replace(/(?:%[\da-f]{2})+/gi, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString());
}

/** A path as Windows spells it means the same file on every system. */
export function withForwardSlashes(path: string): string {
  return path.replaceAll('\\', '/');
}
