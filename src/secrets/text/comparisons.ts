// Reads the secrets in our own texts: the source line of a check or of `#@set`, and a failure's message.
import type { Label } from '../finding.ts';
import { looksRandom } from '../values.ts';
import { readJsonValue } from './json.ts';
import type { Scanner } from './scanner.ts';

const QUERY = /\b(?:jsonpath|jq|xpath|header|cookie|variable) +"((?:[^"\\\n]|\\.){1,300})"/.source;
const PATH = /(?<![\w"])\$((?:\.[^\s.:[]{1,100}|\[[^\]\n]{1,200}\]){1,100})/.source;
/** `jsonpath "$.auth.token" == "…"`, `header "X-Token" != "…"` */
const CHECK = new RegExp(`${QUERY} +(?:not +)?([=!]=|contains|includes|startsWith|endsWith) +`, 'g');
/** `$.auth.token: expected "…", got "…"`, `header "X-Token": expected "…", got "…"` */
const MESSAGE = new RegExp(`(?:${QUERY}|${PATH}): `, 'g');
/** `hmac "sha256" "…"`. An error shows the line too, so the arguments may be swapped or lack their quotes. */
const HMAC = /\bhmac +("(?:[^"\\\n]|\\.){0,9999}"?|\S+)(?: +("[^"\n]*"?|\S+))?/dg;
const ALGORITHM = /^"?(?:sha|md)[\d-]+"?$/i;
const OPERAND = /"[^"\n]*/y;
const NEXT_VALUE = /[^\n"{[]{0,100}?(?:(?=["{[])|\b(?:expected|got) (?=-?\d))/y;

function labelOfPath(scanner: Scanner, path: string): Label | undefined {
  // Conditions and functions say nothing of the value at the end.
  if (/\|\s*(?:length|type|keys)\b|\bcount\(/.test(path)) return undefined;
  const steps = path.replace(/\[\?[^\]]*\]|\(\)|string\(/g, '').match(/[A-Za-z_][\w -]*/g) ?? [];
  return steps.reduce<Label | undefined>(
    (label, step) => scanner.names.ofMember(label, step.trim()),
    undefined,
  );
}

function readHmacKeys(scanner: Scanner): void {
  const { text } = scanner;
  for (const { indices = [] } of text.matchAll(HMAC)) {
    for (const [start, end] of indices.slice(1).filter((range) => range !== undefined)) {
      if (ALGORITHM.test(text.slice(start, end))) continue;
      readJsonValue(scanner, start, {
        name: 'HMAC_KEY',
        confidence: text[start] === '"' ? 'strong' : 'weak',
      });
    }
  }
}

export function readComparisons(scanner: Scanner): void {
  const { text } = scanner;
  // Most responses are JSON without spaces.
  if (!text.includes(' ')) return;
  for (const { 0: all, 1: path = '', 2: predicate = '', index } of text.matchAll(CHECK)) {
    const label = labelOfPath(scanner, path);
    // `contains "HttpOnly"` and `startsWith "sk_"` only describe the value.
    const isWhole =
      predicate.endsWith('=') || looksRandom(scanner.match(OPERAND, index + all.length)?.[0] ?? '');
    if (label && isWhole) readJsonValue(scanner, index + all.length, label);
  }
  readHmacKeys(scanner);
  let at = 0;
  for (const { 0: all, 1: query, 2: path = query ?? '', index } of text.matchAll(MESSAGE)) {
    const label = index >= at ? labelOfPath(scanner, path) : undefined;
    if (!label) continue;
    at = index + all.length;
    // There are two values: the expected and the actual.
    for (let side = 0; side < 2; side++) {
      const start = scanner.skip(NEXT_VALUE, at);
      if (start === undefined) break;
      // The name of a format and a pattern are not values.
      const isValue = !/(?:format|match|for) $/.test(scanner.before(start, 10));
      at = readJsonValue(scanner, start, isValue ? label : undefined);
    }
  }
}
