// What one line of each `[Section]` adds to its entry.
import type { Entry, Field, FileField } from '../../model/parsed-file.ts';
import { literalText, placeholdersOf, type Template } from '../../model/template.ts';
import { readCheck, readExtraction, readLineEnd, readRedact } from '../checks.ts';
import type { Cursor } from '../cursor.ts';
import type { Dialect } from '../dialect.ts';
import { addOption } from '../options.ts';
import { readFileReference } from '../strings.ts';
import { readField, readKey, readValue } from './lines.ts';

/** Returns false, having read nothing, at the first line that is not the section's. */
export type LineReader = (cursor: Cursor, dialect: Dialect, entry: Entry) => boolean;

export function fieldReader(add: (entry: Entry, field: Field) => unknown): LineReader {
  return (cursor, dialect, entry) => {
    const field = readField(cursor, dialect);
    if (field) add(entry, field);
    return field !== undefined;
  };
}

function keyedReader(readRest: (name: Template, ...reader: Parameters<LineReader>) => void): LineReader {
  return (cursor, dialect, entry) => {
    const name = readKey(cursor, dialect);
    if (!name) return false;
    cursor.skipSpaces();
    readRest(name, cursor, dialect, entry);
    readLineEnd(cursor);
    return true;
  };
}

const query = fieldReader((entry, field) => entry.query.push(field));

const form = fieldReader((entry, field) => {
  if (entry.body?.kind !== 'form') entry.body = { kind: 'form', fields: [] };
  entry.body.fields.push(field);
});

const multipart = keyedReader((name, cursor, dialect, entry) => {
  let field: Field | FileField;
  if (cursor.sees('file,')) {
    const path = readFileReference(cursor, dialect);
    const contentType = readValue(cursor, dialect);
    field = { name, path, contentType: contentType.parts.length > 0 ? contentType : undefined };
  } else field = { name, value: readValue(cursor, dialect) };
  if (entry.body?.kind !== 'multipart') entry.body = { kind: 'multipart', fields: [] };
  entry.body.fields.push(field);
});

const basicAuth = fieldReader((entry, { name, value }) => {
  entry.options.push({
    name: 'user',
    value: { parts: [...name.parts, ':', ...value.parts], span: value.span },
  });
});

const options = keyedReader((name, cursor, dialect, entry) => {
  const start = cursor.at;
  const optionName = literalText(name) ?? `{{${placeholdersOf(name)[0]?.name}}}`;
  // A file name may escape its spaces, which an ordinary value has no need to.
  const value = readValue(cursor, { ...dialect, escapable: ' ;{}' });
  addOption(entry, optionName, name.span, { parts: value.parts, span: cursor.spanFrom(start) });
});

const captures = keyedReader((name, cursor, dialect, entry) => {
  const start = cursor.at;
  const extraction = readExtraction(cursor, dialect);
  entry.captures.push({ name, extraction, span: cursor.spanFrom(start), secret: readRedact(cursor) });
});

const asserts: LineReader = (cursor, dialect, entry) => {
  // Queries are the only lines here that start with a lower-case word, but for a few kinds of body.
  if (!cursor.sees(/(?!(?:base64|hex|file),|(?:true|false|null)\b)[a-z]/y)) return false;
  entry.checks.push(readCheck(cursor, dialect));
  readLineEnd(cursor);
  return true;
};

export const REQUEST_SECTIONS = new Map<string, LineReader>([
  ['Query', query],
  ['QueryStringParams', query],
  ['Form', form],
  ['FormParams', form],
  ['Multipart', multipart],
  ['MultipartFormData', multipart],
  ['Cookies', fieldReader((entry, field) => entry.cookies.push(field))],
  ['BasicAuth', basicAuth],
  ['Options', options],
]);

export const RESPONSE_SECTIONS = new Map<string, LineReader>([
  ['Captures', captures],
  ['Asserts', asserts],
]);
