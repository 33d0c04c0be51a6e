// The body and the query that curl's data flags make.
import { Problem } from '../model/diagnostic.ts';
import type { Span } from '../model/source.ts';
import { compactJson, isJson } from '../support/json-text.ts';
import { percentEncode, splitOnce } from '../support/text.ts';
import type { Command, ShellContext } from './command.ts';
import { Credentials } from './credentials.ts';
import { notCarried, type CurlFlag, type CurlFlags } from './flags.ts';
import { hasMarks, mapText } from './placeholders.ts';

export interface Data {
  kind: 'text' | 'file';
  /** The text itself, or the file's path. */
  text: string;
  span: Span;
}

export const DATA_FLAGS = ['data', 'data-ascii', 'data-binary', 'data-raw', 'data-urlencode', 'json'];
const IN_ONE_FILE = 'Save the whole body in one file, and give it as --data-binary @file.';

const encode = (text: string): string =>
  mapText(text, (piece) => percentEncode(piece).replaceAll('%20', '+'));

/** Encodes `content`, `=content` or `name=content`. Returns undefined for `name@file`. */
function urlEncoded(argument: string): string | undefined {
  const [name, content] = splitOnce(argument, '=');
  if (content === undefined) return argument.includes('@') ? undefined : encode(argument);
  return name === '' ? encode(content) : `${name}=${encode(content)}`;
}

export function noteFile(path: string, { notes }: ShellContext): void {
  if (/^(?:[\\/\0]|[A-Za-z]:)/.test(path) || hasMarks(path)) return;
  notes.add(`Check the path ${path}: in a .barb file, a path starts at that file's folder.`);
}

function readFileArgument(path: string, flag: CurlFlag, { input }: Command): Data {
  const { span } = flag;
  if (path !== '-') return { kind: 'file', text: path, span };
  if (input) return { ...input, span };
  throw new Problem(`${flag.written} reads standard input, which is not part of the command`, {
    span,
    hint: IN_ONE_FILE,
  });
}

function readPiece(flag: CurlFlag, command: Command, { notes }: ShellContext): Data {
  const { name, value, span, written } = flag;
  if (name === 'data-urlencode') {
    const text = urlEncoded(value);
    if (text !== undefined) return { kind: 'text', text, span };
    throw new Problem('a .barb file cannot percent-encode a file', { span, hint: IN_ONE_FILE });
  }
  if (name === 'data-raw' || !value.startsWith('@')) return { kind: 'text', text: value, span };
  const data = readFileArgument(value.slice(1), flag, command);
  if (name === 'data-binary' || name === 'json') return data;
  if (data.kind === 'text') return { ...data, text: data.text.replace(/[\r\n]/g, '') };
  notes.add(`${written} removes the line breaks of a file, and #@body-file keeps them.`);
  return data;
}

export function readData(flags: CurlFlags, command: Command, context: ShellContext): Data | undefined {
  const given = flags.all(...DATA_FLAGS);
  const pieces = given.map((flag) => readPiece(flag, command, context));
  const [first] = pieces;
  if (!first || pieces.length === 1) return first;
  const file = pieces.find(({ kind }) => kind === 'file');
  if (file)
    throw new Problem('a .barb file cannot join a file with other data', {
      span: file.span,
      hint: IN_ONE_FILE,
    });
  const text = pieces.reduce(
    (joined, piece, index) =>
      joined + (joined === '' || given[index]?.name === 'json' ? '' : '&') + piece.text,
    '',
  );
  return { ...first, text };
}

export function readUpload(flags: CurlFlags, command: Command): Data | undefined {
  // Each upload goes with one URL, and only the first URL is carried over. A dot also means standard input.
  const [flag] = flags.all('upload-file');
  return flag && readFileArgument(flag.value === '.' ? '-' : flag.value, flag, command);
}

export function readQuery(flags: CurlFlags, { notes }: ShellContext): string[] {
  return flags.all('url-query').flatMap((flag) => {
    const pair = flag.value.startsWith('+') ? flag.value.slice(1) : urlEncoded(flag.value);
    if (pair === undefined) notes.add(notCarried(flag, 'it reads a file'));
    return pair ?? [];
  });
}

/** Quotes the text if `#@form` would otherwise trim it, or read it as a file or a setting. */
function formWord(text: string): string {
  return /^[@<"\s]|;|\s$/.test(text) ? `"${text.replace(/["\\]/g, '\\$&')}"` : text;
}

function splitFormValue(
  { name }: CurlFlag,
  content: string,
  { notes }: ShellContext,
): { text: string; settings: string } {
  if (name === 'form-string') return { text: content, settings: '' };
  const [, quoted, after] = /^"((?:[^"\\]|\\[^]){0,99999})"(;[^]*|)$/.exec(content) ?? [];
  if (quoted !== undefined) return { text: quoted.replace(/\\(["\\])/g, '$1'), settings: after ?? '' };
  const settingsAt = content.search(/;\s*(?:type|filename|headers|encoder)=|$/);
  const text = content.slice(0, settingsAt).trim();
  if (text.includes(';'))
    notes.add('curl ends the value of a form field at a semicolon. The file sends all of it.');
  return { text, settings: content.slice(settingsAt) };
}

/** The value of a `#@form` line. */
export function readFormField(flag: CurlFlag, context: ShellContext): string {
  const { span, written } = flag;
  const [name, content] = splitOnce(flag.value, '=');
  if (content === undefined) throw new Problem(`${written} takes name=value`, { span });
  const sign = flag.name === 'form' ? (/^[@<]/.exec(content)?.[0] ?? '') : '';
  const { text, settings } = splitFormValue(flag, content.slice(sign.length), context);
  if (flag.name === 'form' && (sign === '@' ? /^@[^";]*,/ : /^\((?:;|$)/).test(content)) {
    throw new Problem('a .barb file cannot nest several parts in one form field', {
      span,
      hint: 'Give each part a -F of its own.',
    });
  }
  if (sign !== '') {
    if (text === '-') throw new Problem(`${written} reads standard input`, { span, hint: 'Name a file.' });
    noteFile(text, context);
    return `${name}=${sign}${formWord(text)}${settings}`;
  }
  const isFormattedJson = text.includes('\n') && isJson(text);
  if (isFormattedJson) context.notes.add(`The JSON in the field ${name} is written on one line.`);
  const credentials = new Credentials(context.placeholders);
  const value = credentials.inField(name, isFormattedJson ? compactJson(text) : text, 'the form');
  return `${name}=${formWord(value)}${settings}`;
}
