// One `#` line of a .barb file.
import { Problem } from '../../model/diagnostic.ts';
import { emptyEntry, type Entry, type Field, type ParsedFile } from '../../model/parsed-file.ts';
import type { Span } from '../../model/source.ts';
import { literalTemplate, type Template } from '../../model/template.ts';
import { suggestOneOf } from '../../support/text.ts';
import { extractionOf, readCheck, readExtraction, readLineEnd, readRedact } from '../checks.ts';
import type { FileDirectives, RequestDirectives } from '../directives/finish.ts';
import { DIRECTIVES } from '../directives/registry.ts';
import { readBoolean, readPath } from '../directives/values.ts';
import { readHeaderLine } from '../header.ts';
import { cursorOn, slice, spanOf, warn, type Line } from '../line.ts';
import { addOption } from '../options.ts';
import { barbDialect, findForeignPlaceholder, isVariableName, readText } from './placeholders.ts';

export type { Line };

export const METHODS = ['GET', 'POST', 'PUT', 'DELETE', 'PATCH', 'HEAD', 'OPTIONS'];
export const DIRECTIVE_NAMES = [...DIRECTIVES.keys(), 'template', 'body-file'];

/** What has been read so far from the lines above the body. */
export interface Preamble extends FileDirectives, RequestDirectives {
  /** The `#@template: true` line. */
  template?: Span;
  bodyFile?: Template;
}

/** True for a comment. Throws if the line could as well be a header or an option. */
export function isComment(line: Line, parsed: ParsedFile): boolean {
  if (line.text === '#' || line.text.startsWith('##')) return true;
  if (!/^#\s/.test(line.text)) return false;
  const { text } = slice(line, 1);
  if (/^@?[\w-]+:(?!\/\/)/.test(text)) {
    const kind = text.startsWith('@') ? 'an option' : 'a header';
    throw new Problem(`this line could be ${kind} or a comment`, {
      span: spanOf(line),
      hint: `Write "#${text}" for ${kind}, or "## ${text}" for a comment.`,
    });
  }
  if (/^(?:\?[a-z]+ |>\s*\S+\.barb$)/.test(text)) {
    const hint = `Write "#${text}" to run it, or "## ${text}" to keep it as a comment.`;
    warn(parsed, new Problem('the space after # makes this line a comment', { span: spanOf(line), hint }));
  }
  return true;
}

export function readUrl(line: Line, parsed: ParsedFile): Template {
  const foreign =
    findForeignPlaceholder(line.text, line.start, 'mustache') ??
    findForeignPlaceholder(line.text, line.start, 'shell');
  if (foreign) throw foreign;
  return readText(cursorOn(line), parsed, 'url');
}

export function readRequestLine(line: Line, parsed: ParsedFile): Entry {
  const [start, word] = /^#([A-Za-z]+)\s*\^/.exec(line.text) ?? [];
  if (start === undefined || word === undefined) {
    const [, method = '', url] = /^#?\s*([A-Za-z]+)\s+(\S+)/.exec(line.text) ?? [];
    const spelling = METHODS.includes(method.toUpperCase()) ? `#${method.toUpperCase()}^${url}` : undefined;
    throw new Problem('a .barb file starts with #METHOD^URL', {
      span: spanOf(line),
      hint: spelling ? `Write ${spelling}` : 'Put a line such as #GET^https://example.com/health first.',
    });
  }
  const method = word.toUpperCase();
  if (!METHODS.includes(method)) {
    const span = { start: line.start + 1, end: line.start + 1 + word.length };
    throw new Problem(`${word} is not a method`, { span, hint: suggestOneOf(word, METHODS) });
  }
  const url = slice(line, start.length);
  if (url.text === '') throw new Problem('the URL is missing after ^', { span: spanOf(line) });
  return emptyEntry(method, readUrl(url, parsed));
}

/** `Name: value`, without the `#`. */
export function readHeader(line: Line, parsed: ParsedFile): Field {
  return readHeaderLine(line, barbDialect(parsed));
}

function readDirective(line: Line, preamble: Preamble): void {
  const { parsed, entry } = preamble;
  const [start, word] = /^#@([\w.-]+)\s*:/.exec(line.text) ?? [];
  if (start === undefined || word === undefined) {
    throw new Problem('an option is written #@name: value', { span: spanOf(line) });
  }
  const name = word.toLowerCase();
  const value = slice(line, start.length);
  const span = spanOf(value);
  const directive = DIRECTIVES.get(name);
  // Double braces would be signed or hashed along with the value, and nothing would show it.
  const foreign = name === 'set' ? findForeignPlaceholder(value.text, value.start, 'mustache') : undefined;
  if (foreign) throw foreign;
  if (directive) directive.read({ value, span: spanOf(line), dialect: barbDialect(parsed) }, preamble);
  else if (name === 'template') preamble.template = readBoolean(name, value) ? spanOf(line) : undefined;
  else if (name === 'body-file') {
    if (preamble.bodyFile)
      throw new Problem('a request has one body file', { span, hint: 'Remove one of the lines.' });
    preamble.bodyFile = literalTemplate(readPath(value), span);
    parsed.embedded.push({ language: 'file', text: readPath(value), span });
  } else {
    const nameSpan = { start: line.start + 2, end: line.start + 2 + word.length };
    addOption(entry, name, nameSpan, readText(cursorOn(value), parsed, 'text'), DIRECTIVE_NAMES);
  }
}

function readDependency(line: Line, parsed: ParsedFile): void {
  const { needs } = parsed;
  const earlier = needs.findIndex((need) => need.onlyIfSelected);
  const path = slice(line, 2);
  const need = { path: readPath(path), span: spanOf(path), onlyIfSelected: true };
  for (const dropped of earlier < 0 ? [] : needs.splice(earlier, 1)) {
    const hint = `To run it too, write #@needs: ${dropped.path}`;
    warn(
      parsed,
      new Problem('this dependency is ignored: only the last #> counts', { span: dropped.span, hint }),
    );
  }
  needs.push(need);
}

function readFilter(program: Line, language: 'jq' | 'jsonpath', parsed: ParsedFile): Template {
  const template = readText(cursorOn(program), parsed, 'text', true);
  if (template.parts.length === 0 && language === 'jq') {
    throw new Problem('the jq program is missing after |', { span: spanOf(program) });
  }
  // In `#$.a` the one dollar sign both marks the line and starts the path.
  if (language === 'jsonpath' && /^(?:$|[.[])/.test(program.text)) template.parts.unshift('$');
  barbDialect(parsed).embed(language, template);
  return template;
}

function readCapture(
  line: Line,
  name: string,
  marker: string,
  rest: Line,
  { parsed, entry }: Preamble,
): void {
  const span = spanOf(line);
  if (name !== '' && !isVariableName(name)) {
    throw new Problem(`${name} cannot be the name of a variable`, {
      span,
      hint: 'Use letters, digits, _ and -. For a comment, start the line with ##.',
    });
  }
  const nameTemplate = name === '' ? undefined : literalTemplate(name, span);
  if (marker !== '?') {
    const language = marker === '|' ? 'jq' : 'jsonpath';
    const extraction = extractionOf(language, readFilter(rest, language, parsed));
    entry.captures.push({ name: nameTemplate, extraction, span, isFilter: true });
    return;
  }
  const cursor = cursorOn(rest);
  if (nameTemplate) {
    const extraction = readExtraction(cursor, barbDialect(parsed));
    entry.captures.push({ name: nameTemplate, extraction, span, secret: readRedact(cursor) });
  } else entry.checks.push(readCheck(cursor, barbDialect(parsed)));
  readLineEnd(cursor);
}

export function secondRequest(line: Line, { source }: ParsedFile): Problem {
  const name = source.name.slice(source.name.lastIndexOf('/') + 1);
  return new Problem('a .barb file holds one request, and this is a second one', {
    span: spanOf(line),
    hint: `For a flow, move this request to a file of its own and add the line #@needs: ${name} there. A .hurl file can hold several requests.`,
  });
}

/** Any line after the request line that is not a comment. */
export function readPreambleLine(line: Line, preamble: Preamble): void {
  if (line.text.startsWith('#@')) return readDirective(line, preamble);
  if (line.text.startsWith('#>')) return readDependency(line, preamble.parsed);
  const markerAt = line.text.search(/[:$|?^]/);
  const marker = line.text.charAt(markerAt);
  if (marker === ':') preamble.entry.headers.push(readHeader(slice(line, 1), preamble.parsed));
  else if (marker === '^') throw secondRequest(line, preamble.parsed);
  else if (marker === '') {
    throw new Problem('this line is not a header, a filter, a check, an option or a dependency', {
      span: spanOf(line),
      hint: 'A header is #Name: value. For a comment, start the line with ##.',
    });
  } else readCapture(line, line.text.slice(1, markerAt).trim(), marker, slice(line, markerAt + 1), preamble);
}
