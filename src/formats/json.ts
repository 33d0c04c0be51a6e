// A JSON body with placeholders, kept as it was written.
import { MAX_JSON_DEPTH } from '../model/limits.ts';
import { appendPart, type PlaceholderContext, type Template, type TemplatePart } from '../model/template.ts';
import { grouped } from '../support/text.ts';
import type { Cursor } from './cursor.ts';
import type { Dialect } from './dialect.ts';

const SCALAR = /(?:-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null)(?![\w.])/y;
const STRING_PIECE =
  /[^"\\{\n]+|\{|\\["\\/bfnrt]|\\u[dD][89abAB][\da-fA-F]{2}\\u[dD][c-fC-F][\da-fA-F]{2}|\\u(?![dD][89a-fA-F])[\da-fA-F]{4}/y;

export function seesJson(cursor: Cursor): boolean {
  return cursor.sees(/["{[]/y) || cursor.sees(SCALAR);
}

class JsonReader {
  readonly parts: TemplatePart[] = [];

  constructor(
    private readonly cursor: Cursor,
    private readonly dialect: Dialect,
  ) {}

  value(depth: number): void {
    const { cursor } = this;
    if (this.placeholder('json-literal') || this.keep(SCALAR)) return;
    if (cursor.sees('"')) return this.string();
    if (!cursor.sees(/[{[]/y)) {
      cursor.fail('expected a JSON value here', cursor.at, { hint: 'A string needs double quotes.' });
    }
    if (depth >= MAX_JSON_DEPTH)
      cursor.fail(`this JSON is nested past the limit of ${grouped(MAX_JSON_DEPTH)} levels`);
    this.collection(depth + 1);
  }

  private collection(depth: number): void {
    const { cursor } = this;
    const close = cursor.sees('{') ? '}' : ']';
    this.keep(/.\s*/y);
    while (!cursor.sees(close)) {
      if (close === '}') {
        this.string();
        if (!this.keep(/\s*:/y)) cursor.fail('expected : after the key');
        if (cursor.sees(/\s*$/y)) cursor.fail('the file ends where this key needs its value');
        this.keep(/\s+/y);
      }
      this.value(depth);
      this.keep(/\s+/y);
      const comma = cursor.at;
      if (!this.keep(/,\s*/y)) break;
      if (cursor.sees(close))
        cursor.fail('JSON allows no comma after the last item', comma, { hint: 'Remove it.' });
    }
    cursor.expect(close, 'Put a comma between items.');
    appendPart(this.parts, close);
  }

  private string(): void {
    if (!this.keep(/"/y)) this.cursor.fail('expected a key in double quotes here');
    let goesOn = true;
    while (goesOn) goesOn = this.placeholder('json-string') || this.escapedBrace() || this.keep(STRING_PIECE);
    if (this.cursor.sees('\\')) this.cursor.fail('this is not an escape that JSON allows');
    if (!this.keep(/"/y)) this.cursor.fail('the string is not closed');
  }

  private escapedBrace(): boolean {
    if (!this.dialect.escapable.includes('{') || !this.cursor.accept('\\{')) return false;
    appendPart(this.parts, '{');
    return true;
  }

  private placeholder(context: PlaceholderContext): boolean {
    const placeholder = this.dialect.readPlaceholder(this.cursor);
    if (!placeholder) return false;
    placeholder.context = context;
    this.parts.push(placeholder);
    return true;
  }

  private keep(pattern: RegExp): boolean {
    const text = this.cursor.take(pattern);
    appendPart(this.parts, text);
    return text !== '';
  }
}

export function readJson(cursor: Cursor, dialect: Dialect): Template {
  const start = cursor.at;
  const reader = new JsonReader(cursor, dialect);
  reader.value(0);
  return { parts: reader.parts, span: cursor.spanFrom(start) };
}
