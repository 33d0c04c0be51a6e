// The strings and byte literals of Hurl's grammar, which checks in .barb files use too.
import type { Content } from '../model/check.ts';
import { appendPart, literalTemplate, type Template, type TemplatePart } from '../model/template.ts';
import type { Cursor } from './cursor.ts';
import type { Dialect } from './dialect.ts';

const CONTROL_ESCAPES: Record<string, string> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' };

export interface StringSyntax {
  /** Matches a run of ordinary characters, or a lone `{`. The string ends where nothing matches. */
  plain: RegExp;
  /** The characters that a backslash makes literal. Without this, a backslash is an ordinary character. */
  escapable?: string;
}

function readEscape(cursor: Cursor, escapable: string): string {
  const start = cursor.at - 1;
  const character = cursor.next();
  if (character !== '' && `\\/${escapable}`.includes(character)) return character;
  if (character === 'u') {
    const code = parseInt(cursor.match(/\{([\da-f]{1,8})\}/iy)?.[1] ?? '', 16);
    if (code <= 0x10ffff && (code < 0xd800 || code > 0xdfff)) return String.fromCodePoint(code);
    cursor.fail('this is not a Unicode character', start, { hint: 'Write one as \\u{e9}.' });
  }
  return (
    CONTROL_ESCAPES[character] ??
    cursor.fail(`\\${character.trim()} is not an escape`, start, { hint: 'Write \\\\ for a backslash.' })
  );
}

export function readTemplate(cursor: Cursor, dialect: Dialect, syntax: StringSyntax): Template {
  const start = cursor.at;
  const parts: TemplatePart[] = [];
  for (;;) {
    const part =
      syntax.escapable !== undefined && cursor.accept('\\')
        ? readEscape(cursor, syntax.escapable + dialect.escapable)
        : (dialect.readPlaceholder(cursor) ?? cursor.take(syntax.plain));
    if (part === '') return { parts, span: cursor.spanFrom(start) };
    appendPart(parts, part);
  }
}

function readDelimited(cursor: Cursor, dialect: Dialect, delimiter: string, syntax: StringSyntax): Template {
  const start = cursor.at;
  cursor.expect(delimiter, `Put the text between ${delimiter} characters.`);
  const { parts } = readTemplate(cursor, dialect, syntax);
  cursor.expect(delimiter, 'The string is not closed.');
  return { parts, span: cursor.spanFrom(start) };
}

export function readQuoted(cursor: Cursor, dialect: Dialect): Template {
  return readDelimited(cursor, dialect, '"', { plain: /[^"\\{\n]+|\{/y, escapable: '"' });
}

/** `/.../`, in which only the slash is escaped and nothing is a placeholder. In a .hurl file it may span lines. */
export function readRegexLiteral(cursor: Cursor): Template {
  const start = cursor.at;
  cursor.expect('/');
  const written = cursor.take(/(?:[^/\\]|\\.)*/sy);
  const text = written.replace(/\\./gs, (escape) => (escape === '\\/' ? '/' : escape));
  if (!cursor.accept('/')) {
    // The error belongs to the line on which the expression starts, not to the end of the file.
    cursor.at = start + 1 + written.search(/\r?\n|$/);
    cursor.fail('expected / here', cursor.at, { hint: 'The regular expression is not closed.' });
  }
  return literalTemplate(text, cursor.spanFrom(start));
}

function readFileName(cursor: Cursor, dialect: Dialect): Template {
  const name = readTemplate(cursor, dialect, { plain: /[^#;{}\s\\]+/y, escapable: '#; {}' });
  return name.parts.length > 0 ? name : cursor.fail('expected a file name here');
}

function readBase64(cursor: Cursor): Buffer {
  const bytes = Buffer.from(cursor.take(/[A-Za-z\d+/=\s]*/y), 'base64');
  cursor.expect(';', 'Base64 data holds letters, digits, +, / and =, and ends with a semicolon.');
  return bytes;
}

function readHex(cursor: Cursor): Buffer {
  cursor.skipSpaces();
  const start = cursor.at;
  const digits = cursor.take(/[\da-f]*/iy);
  if (digits.length % 2 === 1) cursor.fail('hex data needs two digits for each byte', start);
  cursor.skipSpaces();
  cursor.expect(';', 'Hex data holds 0-9 and a-f, and ends with a semicolon.');
  return Buffer.from(digits, 'hex');
}

export function readFileReference(cursor: Cursor, dialect: Dialect): Template {
  cursor.expect('file,');
  cursor.skipSpaces();
  const path = readFileName(cursor, dialect);
  cursor.skipSpaces();
  cursor.expect(';', 'End the file name with a semicolon, and write a space in it as "\\ ".');
  return path;
}

/** A one-line string, or base64, hex or file bytes, if one starts here. */
export function readInlineContent(cursor: Cursor, dialect: Dialect): Content | undefined {
  if (cursor.accept('base64,')) return { kind: 'bytes', bytes: readBase64(cursor) };
  if (cursor.accept('hex,')) return { kind: 'bytes', bytes: readHex(cursor) };
  if (cursor.sees('file,')) return { kind: 'file', path: readFileReference(cursor, dialect) };
  if (!cursor.sees('`')) return undefined;
  const syntax = { plain: /[^`\\{\n]+|\{/y, escapable: '`#"' };
  return { kind: 'text', template: readDelimited(cursor, dialect, '`', syntax) };
}
