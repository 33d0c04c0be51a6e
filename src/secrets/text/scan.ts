// Finds secrets in text of any format. It looks for secret names, and then at what stands around each.
import { ANY_ESCAPING, MAX_ESCAPE_DEPTH, mayHaveEscapes, unescaped } from '../escapes.ts';
import type { Finding, FindingFilter } from '../finding.ts';
import type { NameClassifier } from '../names.ts';
import { readComparisons } from './comparisons.ts';
import { readJsonValue, readNamedValue } from './json.ts';
import { readElement, readNamedByAttribute } from './markup.ts';
import { readAfterColon, readAssignment, readSentence } from './pairs.ts';
import { Scanner, type NameAt } from './scanner.ts';
import { findShapes } from './shapes.ts';

const MAX_NAME_LENGTH = 100;
const IS_NAME_CHARACTER = Array.from({ length: 128 }, (_, code) =>
  /[\w.%[\]$-]/.test(String.fromCharCode(code)),
);
/** What follows the first word of a key in quotes, up to its value. */
const REST_OF_KEY = /[^"'\\\n:,{}<>=]{0,100}["']\s*(?::|=>)\s*/y;
/** An escaped quote, bracket, `=`, `@` or slash: one format inside another, as in a request that an API echoes. */
const ESCAPED_SYNTAX = /\\["/nu]|&(?:quot|lt|#34|#x22);|%(?:22|25|3[acd]|40)/i;

/** Whether anything in this range was escaped in the layer above. Undefined for the text as it was written. */
type WasEscaped = ((start: number, end: number) => boolean) | undefined;

/** The index of the quote that opens a key, which may have spaces and any letters. */
function openingQuote(text: string, from: number): number | undefined {
  for (let at = from - 1; at >= Math.max(0, from - MAX_NAME_LENGTH); at--) {
    const character = text.charAt(at);
    if (character === '"' || character === "'") return at;
    if ('\n{},<>='.includes(character)) break;
  }
  return undefined;
}

function readKey(scanner: Scanner, start: number, end: number): number | undefined {
  const { text } = scanner;
  const valueStart = scanner.skip(REST_OF_KEY, end);
  const opening = valueStart === undefined ? undefined : openingQuote(text, start);
  if (valueStart === undefined || opening === undefined) return undefined;
  const closing = text.lastIndexOf(text.charAt(opening), valueStart - 1);
  const label = scanner.names.ofField(text.slice(opening + 1, closing));
  return label ? readJsonValue(scanner, valueStart, label) : valueStart;
}

function readBareName(scanner: Scanner, start: number, end: number): number | undefined {
  const label = scanner.names.ofField(scanner.text.slice(start, end));
  // A path is read with its comparison.
  if (!label || /^\$[.[]/.test(label.name)) return undefined;
  const name: NameAt = { start, end, label };
  return (
    readAssignment(scanner, name) ??
    readAfterColon(scanner, name) ??
    readNamedValue(scanner, name) ??
    readElement(scanner, name) ??
    readNamedByAttribute(scanner, name) ??
    readSentence(scanner, name)
  );
}

function readNames(scanner: Scanner, wasEscaped: WasEscaped): boolean {
  const { text, names } = scanner;
  let hasStem = false;
  let at = 0;
  for (let stem = scanner.skip(names.stems, at); stem !== undefined; stem = scanner.skip(names.stems, at)) {
    hasStem = true;
    let start = stem - 1;
    let end = stem;
    while (start > at && IS_NAME_CHARACTER[text.charCodeAt(start - 1)]) start--;
    while (end < text.length && IS_NAME_CHARACTER[text.charCodeAt(end)]) end++;
    const isNew = !wasEscaped || wasEscaped(Math.max(0, start - 1), end + 1);
    const after =
      isNew && end - start <= 2 * MAX_NAME_LENGTH
        ? (readKey(scanner, start, end) ?? readBareName(scanner, start, end))
        : undefined;
    at = Math.max(end, after ?? end);
  }
  return hasStem;
}

/** A value that was read whole as it was written must not be read again, in pieces, once unescaped. */
function outside(known: Finding[], others: Finding[], length: number): Finding[] {
  if (known.length === 0 || others.length === 0) return others;
  const isTaken = new Uint8Array(length);
  for (const { start, end } of known) isTaken.fill(1, start, end);
  return others.filter(({ start, end }) => !isTaken[start] || !isTaken[end - 1]);
}

export function findInText(text: string, names: NameClassifier, isWanted?: FindingFilter): Finding[] {
  const scan = (layer: string, depth: number, wasEscaped: WasEscaped): Finding[] => {
    const scanner = new Scanner(layer, names, isWanted);
    const hasStem = readNames(scanner, wasEscaped);
    if (hasStem) readComparisons(scanner);
    const findings = scanner.findings.concat(findShapes(layer));
    const mayHideMore = mayHaveEscapes(layer) && (hasStem || /@|%40|%25/.test(layer));
    if (depth === MAX_ESCAPE_DEPTH || !mayHideMore || !ESCAPED_SYNTAX.test(layer)) return findings;
    const below = unescaped(layer, ANY_ESCAPING);
    if (!below) return findings;
    const { originOf } = below;
    const deeper = scan(below.text, depth + 1, (start, end) => originOf(end) - originOf(start) > end - start);
    const placed = deeper.map((found) => ({
      ...found,
      start: originOf(found.start),
      end: originOf(found.end),
    }));
    return findings.concat(outside(findings, placed, layer.length));
  };
  return scan(text, 0, undefined);
}

/** Every string and number in JSON that is secret as a whole. */
export function findInSecretJson(text: string, name: string, names: NameClassifier): Finding[] {
  const scanner = new Scanner(text, names);
  readJsonValue(scanner, 0, { name, confidence: 'likely' });
  return scanner.findings;
}
