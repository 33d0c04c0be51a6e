// Finds secrets in text of any format, which may be cut short. It looks for secret names, and reads the value of each.
import { ANY_ESCAPING, MAX_ESCAPE_DEPTH, mayHaveEscapes, unescaped } from '../escapes.ts';
import type { Finding, FindingFilter, Label } from '../finding.ts';
import { MAX_NAME_LENGTH, type NameClassifier } from '../names.ts';
import { decide } from '../policy.ts';
import { readComparisons } from './comparisons.ts';
import { readJsonValue, readNamedValue } from './json.ts';
import { readElement, readNamedByAttribute } from './markup.ts';
import { readAfterColon, readAssignment, readSentence } from './pairs.ts';
import { Scanner, type NameAt } from './scanner.ts';
import { findShapes, mayHaveShapes, mayHaveUrlPassword } from './shapes.ts';

const MAX_KEY_LENGTH = 100;
/** Reading a longer value again for each weak name inside it would take quadratic time. */
const MAX_REREAD_LENGTH = 100;
const IS_NAME_CHARACTER = Array.from({ length: 128 }, (_, code) =>
  /[\w.%[\]$-]/.test(String.fromCharCode(code)),
);
/** What follows the first word of a key in quotes, up to its value. comparisons.ts reads `"X-Token": expected`. */
const REST_OF_KEY = /[^"'\\\n:,{}<>=]{0,100}["']\s*(?::(?! expected )|=>)\s*/y;
/** An escaped quote, bracket, `=`, `@` or slash shows one format inside another, as when an API echoes a request. */
const ESCAPED_SYNTAX = /\\["/nu]|&(?:quot|lt|#34|#x22);|%(?:22|25|3[acd]|40)/i;

type Word = Omit<NameAt, 'label'> & { label?: Label };

/** Whether anything in this range was escaped in the text that this one was unescaped from. */
type WasEscaped = (start: number, end: number) => boolean;

/** The index of the quote that opens a key, which may have spaces and any letters. */
function openingQuote(text: string, from: number): number | undefined {
  for (let at = from - 1; at >= Math.max(0, from - MAX_KEY_LENGTH); at--) {
    if (IS_NAME_CHARACTER[text.charCodeAt(at)]) continue;
    const character = text.charAt(at);
    if (character === '"' || character === "'") return at;
    if ('\n{},<>='.includes(character)) break;
  }
  return undefined;
}

/** The key in quotes around this index, if there is one. */
function keyAt(scanner: Scanner, index: number): Word | undefined {
  const { text, names } = scanner;
  const end = scanner.skip(REST_OF_KEY, index);
  const start = end === undefined ? undefined : openingQuote(text, index);
  if (end === undefined || start === undefined) return undefined;
  let closing = end - 1;
  while (text.charCodeAt(closing) !== text.charCodeAt(start)) closing--;
  return { start, end, label: names.ofField(text.slice(start + 1, closing)), isKey: true };
}

/** The word around this index. It does not reach back past `limit`. */
function wordAt({ text, names }: Scanner, index: number, limit: number): Word {
  let start = index - 1;
  let end = index;
  while (start > limit && IS_NAME_CHARACTER[text.charCodeAt(start - 1)]) start--;
  while (end < text.length && IS_NAME_CHARACTER[text.charCodeAt(end)]) end++;
  const word = text.slice(start, end);
  // comparisons.ts reads a JSONPath such as `$.token`.
  if (word.length > MAX_NAME_LENGTH || /^\$[.[]/.test(word)) return { start, end };
  return { start, end, label: text[end] === '=' ? names.ofParameter(word) : names.ofField(word) };
}

/** Tries each way to write a name and a value. Returns the index after the value. */
function readValue(scanner: Scanner, name: NameAt): number | undefined {
  if (name.isKey) return readJsonValue(scanner, name.end, name.label);
  return (
    readAssignment(scanner, name) ??
    readAfterColon(scanner, name) ??
    readNamedValue(scanner, name) ??
    readElement(scanner, name) ??
    readNamedByAttribute(scanner, name) ??
    readSentence(scanner, name)
  );
}

function readNames(scanner: Scanner, wasEscaped?: WasEscaped): void {
  const { names } = scanner;
  let at = 0;
  let endOfWeakValue = 0;
  for (let stem = scanner.skip(names.stems, at); stem !== undefined; stem = scanner.skip(names.stems, at)) {
    const { start, end, label, isKey } = keyAt(scanner, stem) ?? wordAt(scanner, stem, at);
    at = end;
    // The name was read before, unless it or the quote that opens its value was escaped.
    if (!label || wasEscaped?.(Math.max(0, start - 1), end + ' = "'.length) === false) continue;
    const name = { start, end, label, isKey };
    if (label.confidence !== 'weak') at = Math.max(end, readValue(scanner, name) ?? end);
    else if (start < endOfWeakValue) at = (!isKey && readAssignment(scanner, name)) || end;
    else {
      // The value may stay readable, so the search goes on inside it: `"auth": "bad password=hunter2"`.
      const after = readValue(scanner, name) ?? end;
      if (after - end > MAX_REREAD_LENGTH) endOfWeakValue = after;
    }
  }
}

/** A secret that was found whole as it was written must not be found again, in pieces, once it is unescaped. */
function outside(known: Finding[], others: Finding[], length: number): Finding[] {
  if (known.length === 0 || others.length === 0) return others;
  const isTaken = new Uint8Array(length);
  for (const finding of known) if (decide(finding, false)) isTaken.fill(1, finding.start, finding.end);
  return others.filter(({ start, end }) => !isTaken[start] || !isTaken[end - 1]);
}

export function findInText(
  text: string,
  names: NameClassifier,
  isWanted?: FindingFilter,
  depth: number = 0,
  wasEscaped?: WasEscaped,
): Finding[] {
  const hasStem = text.search(names.stems) >= 0;
  if (!hasStem && !mayHaveShapes(text)) return [];
  const scanner = new Scanner(text, names, isWanted);
  if (hasStem) {
    readNames(scanner, wasEscaped);
    readComparisons(scanner);
  }
  const findings = scanner.findings.concat(findShapes(text));
  const mayHideMore = depth < MAX_ESCAPE_DEPTH && mayHaveEscapes(text) && ESCAPED_SYNTAX.test(text);
  const layer = mayHideMore && (hasStem || mayHaveUrlPassword(text)) && unescaped(text, ANY_ESCAPING);
  if (!layer) return findings;
  const { originOf } = layer;
  const hasShrunk: WasEscaped = (start, end) => originOf(end) - originOf(start) > end - start;
  const deeper = findInText(layer.text, names, isWanted, depth + 1, hasShrunk).map((found) => ({
    ...found,
    start: originOf(found.start),
    end: originOf(found.end),
  }));
  return findings.concat(outside(findings, deeper, text.length));
}

/** Finds the strings and numbers in JSON that is secret as a whole. */
export function findInSecretJson(json: string, label: Label, names: NameClassifier): Finding[] {
  const scanner = new Scanner(json, names);
  readJsonValue(scanner, 0, label);
  return scanner.findings;
}
