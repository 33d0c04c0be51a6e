// Writes a request as the text of a .barb file.
import { parseBarb } from '../formats/barb/parse.ts';
import { isError, Problem } from '../model/diagnostic.ts';
import type { Span } from '../model/source.ts';
import type { ShellContext } from './command.ts';
import type { Setting } from './options.ts';
import { hasMarks, type Placeholders } from './placeholders.ts';
import type { ImportedRequest } from './request.ts';

type Body = NonNullable<ImportedRequest['body']>;

/** A brace that could be read as the start of a placeholder, ours or another tool's. */
const OPENING_BRACE = /\{(?=\w[\w-]*(?:\}|:-)|\{ *\w|\0)/g;
const IN_A_FILE = 'Save the data in a file, and give it as --data-binary @file.';
const NO_TEXT = 'NO_TEXT';

function refuseBackslash(span: Span | undefined, hint: string): never {
  throw new Problem('a .barb file cannot have a backslash just before this brace or variable', {
    span,
    hint,
  });
}

/** Outside a body, a backslash that is meant before a brace needs another. */
function escapeBraces(text: string, isBody: boolean): string {
  return text.replace(
    isBody ? OPENING_BRACE : new RegExp(`${OPENING_BRACE.source}|(?<=\\\\)\\{`, 'g'),
    '\\{',
  );
}

function preambleLine(start: string, { value, span }: Setting, placeholders: Placeholders): string {
  if (/[\x01-\x08\n-\x1f\x7f]/.test(value)) {
    throw new Problem('this value holds a line break or a control character', {
      span,
      hint: 'Write it on one line. A form field can be read from a file: -F "name=<file"',
    });
  }
  const text = placeholders.hideRepeats(value);
  if (text.includes('\\\0')) refuseBackslash(span, 'Make the backslash part of the variable.');
  return (start + escapeBraces(text, false)).trimEnd();
}

function preamble({ line, headers, options }: ImportedRequest, placeholders: Placeholders): string[] {
  // In any other header name, a character such as `$` or `#` could make the line a filter or a comment.
  const startOf = (name: string): string => (/^\w[\w.-]*$/.test(name) ? `#${name}: ` : `#@header: ${name}: `);
  return [
    preambleLine(`#${line.name}^`, line, placeholders),
    ...headers.map((header) => preambleLine(startOf(header.name), header, placeholders)),
    ...options.map((option) => preambleLine(`#@${option.name}: `, option, placeholders)),
  ];
}

/** A file's line ends become LF, or CRLF in a multipart body. Anything else would be changed. */
function withPlainLineEnds({ text, contentType, span }: Body): string {
  const isMultipart = contentType?.startsWith('multipart/');
  const wrong = isMultipart ? /\r(?!\n)|(?<!\r)\n/ : /\r/;
  if (wrong.test(text) || /[\x01-\x08\v\f\x0e-\x1f\x7f]/.test(text)) {
    throw new Problem("a .barb file cannot hold this body's line ends or control characters", {
      span,
      hint: IN_A_FILE,
    });
  }
  return text.replaceAll('\r', '');
}

/** In JSON an empty placeholder would be sent as `""`, and the space at the end means nothing. */
function trimmedIfJson(text: string, { contentType }: Body, { notes }: ShellContext): string {
  const isJson = contentType === undefined ? /^\s*[{["]/.test(text) : contentType.includes('json');
  if (!isJson || text === text.trimEnd()) return text;
  const keepsLastLineFeed = contentType?.includes('ndjson') && text === `${text.trimEnd()}\n`;
  if (!keepsLastLineFeed) notes.add('The white space at the end of the JSON body is left out.');
  return text.trimEnd();
}

function templateLines(text: string, span: Span, placeholders: Placeholders): string[] {
  // In a body, backslashes go in pairs.
  if (/\\[{\0]/.test(text.replaceAll('\\\\', ''))) refuseBackslash(span, IN_A_FILE);
  const escaped = escapeBraces(text, true);
  const empty = placeholders.add({ name: NO_TEXT, fallback: '', meaning: 'nothing' });
  const guarded = escaped.replace(/^(?=#[?@])/gm, empty).replace(/^(?=\s*#)|(?<=\s)$/g, empty);
  const comment = `## {${NO_TEXT}:-} is empty. It keeps the space or the # beside it in the body.`;
  return [...(guarded === escaped ? [] : [comment]), '#@template: true', '', guarded];
}

function bodyLines(body: Body, context: ShellContext): string[] {
  const { placeholders } = context;
  const text = trimmedIfJson(placeholders.hideRepeats(withPlainLineEnds(body)), body, context);
  const needsTemplate =
    hasMarks(text) || text !== text.trimEnd() || parseBarb('', `#POST^/\n\n${text}`).diagnostics.length > 0;
  return needsTemplate ? templateLines(text, body.span, placeholders) : ['', text];
}

export interface WrittenFile {
  text: string;
  /** One sentence for each variable that the user must set. */
  variables: string[];
}

export function writeFile(request: ImportedRequest, context: ShellContext): WrittenFile {
  const { placeholders } = context;
  const lines = [
    ...preamble(request, placeholders),
    ...(request.body ? bodyLines(request.body, context) : []),
  ];
  const marked = `${lines.join('\n')}\n`;
  const text = placeholders.render(marked);
  const error = parseBarb('', text).diagnostics.find(isError);
  if (error) {
    const settings = [request.line, ...request.headers, ...request.options];
    const { span } = settings[(error.line ?? 1) - 1] ?? request.body ?? request.line;
    throw new Problem(`this cannot be written in a .barb file: ${error.message}`, { span });
  }
  const unset = placeholders.usedIn(marked).filter(({ fallback }) => fallback === undefined);
  return { text, variables: [...new Set(unset.map(({ name, meaning }) => `Set ${name} to ${meaning}.`))] };
}
