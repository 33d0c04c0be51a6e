// The kinds of value that a directive takes.
import { Problem } from '../../model/diagnostic.ts';
import type { Each } from '../../model/parsed-file.ts';
import type { Template } from '../../model/template.ts';
import { parseBoolean, unquote, withForwardSlashes } from '../../support/text.ts';
import type { Dialect } from '../dialect.ts';
import { cursorOn, slice, spanOf, type Line } from '../line.ts';

export function readPath(line: Line): string {
  const path = unquote(line.text);
  if (path === '') throw new Problem('the path is missing', { span: spanOf(line) });
  return withForwardSlashes(path);
}

export function readPathTemplate(line: Line, dialect: Dialect): Template {
  const text = readPath(line);
  return dialect.readText({ text, start: line.start + (line.text.length - text.length) / 2 });
}

export function readBoolean(name: string, value: Line): boolean {
  const parsed = parseBoolean(value.text);
  if (parsed !== undefined) return parsed;
  throw new Problem(`${name} takes true or false`, { span: spanOf(value) });
}

export function readEventCount(value: Line): number {
  const count = Number(value.text);
  if (/^\d{1,9}$/.test(value.text) && count > 0) return count;
  throw new Problem('events takes a whole number, 1 or more', {
    span: spanOf(value),
    hint: 'Say how many to read before the stream is closed.',
  });
}

export function readTags(value: Line): string[] {
  const tags = value.text.match(/[^\s,]+/g) ?? [];
  const span = spanOf(value);
  if (tags.length === 0) throw new Problem('the tags are missing', { span, hint: 'List them: smoke, slow' });
  if (tags.some((tag) => tag.startsWith('!'))) {
    const hint = 'A file lists the tags that it has. To leave files out, write !name in the tags input.';
    throw new Problem('a tag cannot start with !', { span, hint });
  }
  return tags;
}

/** Quotes let a value be empty or hold a comma. */
function readList(list: Line): string[] {
  const cursor = cursorOn(list);
  const values: string[] = [];
  while (!cursor.atEnd) {
    const quoted = cursor.match(/"((?:[^"]|"")*)"\s*(?=,|$)/y)?.[1];
    const value = quoted?.replaceAll('""', '"') ?? cursor.take(/[^,]*/y).trim();
    if (value !== '' || quoted !== undefined) values.push(value);
    cursor.take(/,\s*/y);
  }
  return values;
}

export function readEach(value: Line): Each {
  const span = spanOf(value);
  const [start, name] = /^\{*([\p{L}\p{N}_-]+)\}*\s+in(?:\s|$)/u.exec(value.text) ?? [];
  if (start === undefined || name === undefined) return { kind: 'file', path: readPath(value), span };
  const values = readList(slice(value, start.length));
  if (values.length === 0) {
    throw new Problem(`${name} has no values`, { span, hint: `List them: ${name} in first, second` });
  }
  return { kind: 'list', name, values, span };
}
