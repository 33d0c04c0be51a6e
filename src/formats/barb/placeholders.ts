import { Problem } from '../../model/diagnostic.ts';
import type { Embedded, ParsedFile } from '../../model/parsed-file.ts';
import {
  appendPart,
  placeholdersOf,
  type Placeholder,
  type PlaceholderContext,
  type Template,
  type TemplatePart,
} from '../../model/template.ts';
import type { Cursor } from '../cursor.ts';
import { verifyLater, type Dialect } from '../dialect.ts';
import { cursorOn, warn, type Line } from '../line.ts';
import { isFunctionName } from '../options.ts';

// Not a name: the count in a regular expression's `a{3}`, or the class in its `\p{L}`.
const PLACEHOLDER = /(?<!\\[pP])\{(?!\d+\})(\w[\w-]*)(?::-([^{}\n]*))?\}/y;

export function isVariableName(name: string): boolean {
  return /^\w[\w-]*$/.test(name) && !/^\d+$/.test(name);
}

function readPlaceholder(
  cursor: Cursor,
  parsed: ParsedFile,
  context: PlaceholderContext,
): Placeholder | undefined {
  if (cursor.peek() !== '{') return undefined;
  const start = cursor.at;
  const [, name, fallback] = cursor.match(PLACEHOLDER) ?? [];
  if (name === undefined) return undefined;
  const generator = isFunctionName(name) ? name : undefined;
  const placeholder = { name, fallback, context, generator, span: cursor.spanFrom(start) };
  if (!generator) parsed.uses.push(placeholder);
  return placeholder;
}

/** Reads to the cursor's end. Only `\{` is an escape; `pairsBackslashes` is for languages that have `\\`. */
export function readText(
  cursor: Cursor,
  parsed: ParsedFile,
  context: PlaceholderContext,
  pairsBackslashes: boolean = false,
): Template {
  const start = cursor.at;
  const parts: TemplatePart[] = [];
  while (!cursor.atEnd) {
    if (pairsBackslashes && cursor.accept('\\\\')) appendPart(parts, '\\\\');
    else if (cursor.accept('\\{')) appendPart(parts, '{');
    else appendPart(parts, readPlaceholder(cursor, parsed, context) ?? cursor.take(/[^\\{]+|[\\{]/y));
  }
  // A list that has grown keeps spare room, and a run keeps every template. A copy has none.
  return { parts: parts.slice(), span: cursor.spanFrom(start) };
}

/** Calls `visit` for each placeholder, saying whether it sits inside one of these quotes. */
export function trackQuotes(
  { parts }: Template,
  quotes: string,
  visit: (placeholder: Placeholder, quoted: boolean) => void,
): void {
  // A stack, because jq's "\( ... )" puts code inside a string.
  const open: string[] = [];
  const inString = (): boolean => open.length > 0 && open.at(-1) !== '(';
  for (const part of parts) {
    if (typeof part !== 'string') {
      visit(part, inString());
      continue;
    }
    for (let at = 0; at < part.length; at++) {
      const character = part.charAt(at);
      if (!inString()) {
        if (quotes.includes(character) || (character === '(' && open.length > 0)) open.push(character);
        else if (character === ')') open.pop();
      } else if (character === open.at(-1)) open.pop();
      else if (character === '\\') {
        at++;
        if (part[at] === '(') open.push('(');
      }
    }
  }
}

function embed(parsed: ParsedFile, language: Embedded['language'], template: Template): void {
  verifyLater(parsed, language, template);
  if (language === 'regex') {
    for (const placeholder of placeholdersOf(template)) placeholder.context = 'regex';
    return;
  }
  trackQuotes(template, language === 'jq' ? '"' : `"'`, (placeholder, quoted) => {
    const inString =
      language === 'jq' ? 'jq-string' : language === 'xpath' ? 'xpath-string' : 'jsonpath-string';
    placeholder.context = quoted ? inString : 'filter-code';
    if (language === 'jq') placeholder.verbatim = `{${placeholder.name}}`;
  });
}

function readValue(line: Line, parsed: ParsedFile): Template {
  const mustache = findForeignPlaceholder(line.text, line.start, 'mustache');
  if (mustache) throw mustache;
  // Only a warning: `X-Price: ${AMOUNT}` may well mean a dollar sign.
  const shell = findForeignPlaceholder(line.text, line.start, 'shell');
  if (shell) warn(parsed, shell);
  return readText(cursorOn(line), parsed, 'text');
}

function readJsonPath(line: Line, parsed: ParsedFile): Template {
  const template = readText(cursorOn(line), parsed, 'text', true);
  embed(parsed, 'jsonpath', template);
  return template;
}

export function barbDialect(parsed: ParsedFile): Dialect {
  return {
    parsed,
    escapable: '{',
    extendsChecks: true,
    readPlaceholder: (cursor) => readPlaceholder(cursor, parsed, 'text'),
    readText: (line) => readValue(line, parsed),
    readJsonPath: (line) => readJsonPath(line, parsed),
    embed: (language, template) => embed(parsed, language, template),
  };
}

const FOREIGN_PLACEHOLDERS = {
  mustache: /(?<!\\)\$?\{\{ *(\w[\w.-]*) *\}\}/,
  shell: /\$\{(\w[\w-]*(?::-[^{}]*)?)\}/,
};

/** Finds a placeholder as another tool spells it. `offset` is where the text starts in its source. */
export function findForeignPlaceholder(
  text: string,
  offset: number,
  style: keyof typeof FOREIGN_PLACEHOLDERS,
): Problem | undefined {
  const found = FOREIGN_PLACEHOLDERS[style].exec(text);
  if (!found) return undefined;
  const start = offset + found.index;
  return new Problem(`${found[0]} is not how a .barb file writes a placeholder`, {
    span: { start, end: start + found[0].length },
    hint: `Write {${found[1]}}. For a literal brace, write \\{.`,
  });
}
