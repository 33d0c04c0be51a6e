// The line-level pieces of Hurl's grammar: placeholders, keys, values and comments.
import { Problem } from '../../model/diagnostic.ts';
import type { Field, ParsedFile } from '../../model/parsed-file.ts';
import type { Span } from '../../model/source.ts';
import type { Placeholder, Template } from '../../model/template.ts';
import { readLineEnd } from '../checks.ts';
import type { Cursor } from '../cursor.ts';
import { verifyLater, type Dialect } from '../dialect.ts';
import { cursorOn, warn, type Line } from '../line.ts';
import { isFunctionName } from '../options.ts';
import { readTemplate } from '../strings.ts';
import { readMultiline } from './body.ts';
import { hintForName } from './format.ts';

function usePlaceholder(name: string, span: Span, parsed: ParsedFile): Placeholder {
  const generator = isFunctionName(name) ? name : undefined;
  const placeholder: Placeholder = { name, generator, context: 'text', span };
  if (!generator) parsed.uses.push(placeholder);
  return placeholder;
}

function readPlaceholder(cursor: Cursor, parsed: ParsedFile): Placeholder | undefined {
  const start = cursor.at;
  if (!cursor.accept('{{')) return undefined;
  cursor.skipSpaces();
  const name = cursor.take(/[\p{L}\p{N}_-]+/uy);
  if (name === '') {
    const at = cursor.at;
    const hint = hintForName(cursor.take(/\$\w+/y));
    cursor.fail('expected the name of a variable here', at, { hint });
  }
  cursor.skipSpaces();
  if (!cursor.accept('}}'))
    cursor.fail('expected }} here', cursor.at, { hint: hintForName(name) ?? 'A placeholder is {{name}}.' });
  return usePlaceholder(name, cursor.spanFrom(start), parsed);
}

/** A directive that was copied from a .barb file means its `{NAME}` as a placeholder. */
function readBarbPlaceholder(cursor: Cursor, parsed: ParsedFile): Placeholder | undefined {
  const start = cursor.at;
  const name = cursor.match(/(?<!\\[pP])\{([A-Za-z_][\w-]*)\}/y)?.[1];
  if (name === undefined) return undefined;
  const span = cursor.spanFrom(start);
  const hint = `Write {{${name}}}.`;
  warn(
    parsed,
    new Problem(`{${name}} is read as a placeholder, which has two braces in .hurl`, { span, hint }),
  );
  return usePlaceholder(name, span, parsed);
}

/** For directives, which are comments. */
export function commentDialect(dialect: Dialect): Dialect {
  return {
    ...dialect,
    readPlaceholder: (cursor) =>
      dialect.readPlaceholder(cursor) ?? readBarbPlaceholder(cursor, dialect.parsed),
  };
}

function readCommentText(line: Line, dialect: Dialect): Template {
  return readTemplate(cursorOn(line), commentDialect(dialect), { plain: /[^{]+|\{/y });
}

export function hurlDialect(parsed: ParsedFile): Dialect {
  const dialect: Dialect = {
    parsed,
    escapable: '',
    extendsChecks: false,
    readPlaceholder: (cursor) => readPlaceholder(cursor, parsed),
    readText: (line) => readCommentText(line, dialect),
    readJsonPath(line) {
      const path = readCommentText(line, dialect);
      verifyLater(parsed, 'jsonpath', path);
      return path;
    },
    // Hurl inserts values as they are, and finds a bad query only when it runs it.
    embed: () => undefined,
    readMultiline: (cursor) => readMultiline(cursor, dialect),
  };
  return dialect;
}

/** Moves past blank lines and comments, to the next character that counts. */
export function skipBlank(cursor: Cursor, onComment: (comment: Line) => void): void {
  for (cursor.take(/\s+/y); cursor.sees('#'); cursor.take(/\s+/y)) {
    const start = cursor.at;
    onComment({ text: cursor.take(/[^\r\n]*/y).trimEnd(), start });
  }
}

/** The rest of the line, up to a comment, without the spaces around it. */
export function readValue(cursor: Cursor, dialect: Dialect): Template {
  cursor.skipSpaces();
  // Spaces count only when more text follows them.
  const plain = /[^#\\{ \t\r\n]+|\{|[ \t]+(?=[^# \t\r\n])/y;
  return readTemplate(cursor, dialect, { plain, escapable: '#"`:' });
}

/** Reads `key:` if the line starts with one. Otherwise leaves the cursor alone. */
export function readKey(cursor: Cursor, dialect: Dialect): Template | undefined {
  const start = cursor.at;
  if (cursor.sees(/\[|\{(?!\{)/y)) return undefined;
  const key = readTemplate(cursor, dialect, { plain: /[\p{L}\p{N}_.[\]@$-]+/uy, escapable: '#:' });
  cursor.skipSpaces();
  if (key.parts.length > 0 && cursor.accept(':')) return key;
  cursor.at = start;
  return undefined;
}

export function readField(cursor: Cursor, dialect: Dialect): Field | undefined {
  const name = readKey(cursor, dialect);
  if (!name) return undefined;
  const value = readValue(cursor, dialect);
  readLineEnd(cursor);
  return { name, value };
}
