// Reads `name=value` in a URL, a form or a log, and `name: value` in a header line, YAML or a sentence.
import { QUERY_ARGUMENTS } from '../../model/check.ts';
import { percentDecode } from '../../support/text.ts';
import type { Label } from '../finding.ts';
import { classifyValue } from '../values.ts';
import { findInHeader, isAuthorizationHeader, isCookieHeader } from './headers.ts';
import { readJsonValue } from './json.ts';
import type { NameAt, Scanner } from './scanner.ts';

const EQUALS = /=(?![=>])| = /y;
/** A password may hold `;`, `,` and `'`, so they end a value only before a space, another name or more punctuation. */
const END_OF_VALUE = /[\s&"<>\\]|[;,'](?![^\s&"'<>\\;,)\]}/])|[;,][\w.-]{1,50}=/g;
const END_OF_PARAMETER = new RegExp(`#|${END_OF_VALUE.source}`, 'g');
const COLON = /:(?: +|(?=["'\r\n]))/y;
const VERB = / is:? ["']?/y;
const REST_OF_LINE = /[^\r\n]*/y;
const REST_OF_QUOTE = /[^\r\n"'<\\]*/y;
const ONE_WORD = /[^\s"'<>,;\\)]*(?<![.:])/y;
const STARTS_LINE = /(?:^|\n)([ \t]*)(?:[#<>*-] ?)?$/;
const INDENTED_LINE = /\r?\n([ \t]*)(- +)?(?:([\w.-]{1,100}):(?: +|(?=[\r\n])))?([^\r\n]*)/y;
/** In a .hurl file, `token: jsonpath "$.token"` is a capture. */
const CAPTURE = new RegExp(`^(?:${Object.keys(QUERY_ARGUMENTS).join('|')})(?: |$)`);
const LOOK_BACK = 80;

/** Matches the start of the name's line, if only indentation and a marker such as `>` come before the name. */
function lineStartOf(scanner: Scanner, { start }: NameAt): RegExpExecArray | null {
  return STARTS_LINE.exec((start > LOOK_BACK ? '.' : '') + scanner.before(start, LOOK_BACK));
}

export function readAssignment(scanner: Scanner, name: NameAt): number | undefined {
  const { text } = scanner;
  const start = scanner.skip(EQUALS, name.end);
  if (start === undefined) return undefined;
  // In `href="/?token="`, the quote closes the URL.
  const isParameter = /[?&]/.test(text.charAt(name.start - 1));
  if (!isParameter && /["']/.test(text.charAt(start))) return readJsonValue(scanner, start, name.label);
  if (text[name.end] === ' ' && !lineStartOf(scanner, name)) return undefined;
  const end = scanner.match(isParameter ? END_OF_PARAMETER : END_OF_VALUE, start)?.index ?? text.length;
  const written = text.slice(start, end);
  scanner.add(start, written, name.label, percentDecode);
  // In a form, + stands for a space.
  if (written.includes('+'))
    scanner.add(start, written, name.label, (value) => percentDecode(value.replaceAll('+', ' ')));
  return end;
}

/** Reads `Your password is …`. */
export function readSentence(scanner: Scanner, { end, label }: NameAt): number | undefined {
  const start = scanner.skip(VERB, end);
  if (start === undefined) return undefined;
  const word = scanner.match(ONE_WORD, start)?.[0] ?? '';
  if (/\d/.test(word) && classifyValue(word) === 'distinctive') scanner.add(start, word, label);
  return start;
}

/** Reads the lines of YAML that are indented below a name. */
function readBlock(scanner: Scanner, start: number, indent: number, label: Label): number {
  const parents: { indent: number; label: Label | undefined }[] = [{ indent, label }];
  let at = start;
  for (let line = scanner.match(INDENTED_LINE, at); line; line = scanner.match(INDENTED_LINE, at)) {
    const [all, space = '', dash = '', key = '', value = ''] = line;
    const depth = space.length + dash.length;
    if (depth <= indent) break;
    while ((parents.at(-1)?.indent ?? -1) >= depth) parents.pop();
    const own = scanner.names.ofMember(parents.at(-1)?.label, key);
    parents.push({ indent: depth, label: own });
    at += all.length;
    if (/^["'[{]/.test(value)) readJsonValue(scanner, at - value.length, own);
    else scanner.add(at - value.length, value.trimEnd(), own);
  }
  return at;
}

export function readAfterColon(scanner: Scanner, name: NameAt): number | undefined {
  const { label } = name;
  const start = scanner.skip(COLON, name.end);
  if (start === undefined) return undefined;
  const lineStart = lineStartOf(scanner, name);
  const character = scanner.text.charAt(start);
  if (/["'{[]/.test(character)) return readJsonValue(scanner, start, label);
  const isHeader = isCookieHeader(label.name) || isAuthorizationHeader(label.name);
  if (!lineStart && !isHeader) {
    const word = scanner.match(ONE_WORD, start)?.[0] ?? '';
    // In a sentence, an ordinary word after the name is seldom the secret. In quotes, this is a header instead.
    const isQuoted = /["']/.test(scanner.text.charAt(name.start - 1)) && /\d/.test(word);
    if (isQuoted || classifyValue(word) === 'distinctive') scanner.add(start, word, label);
    return start + word.length;
  }
  const value = scanner.match(lineStart ? REST_OF_LINE : REST_OF_QUOTE, start)?.[0] ?? '';
  const end = start + value.length;
  if (lineStart && /^(?:[|>][+-]?)?$/.test(value))
    return readBlock(scanner, end, lineStart[1]?.length ?? 0, label);
  if (CAPTURE.test(value)) return start;
  for (const found of findInHeader(label.name, value, scanner.names))
    scanner.findings.push({ ...found, start: start + found.start, end: start + found.end });
  return end;
}
