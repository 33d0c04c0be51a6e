import { parse } from '@0no-co/graphql.web';
import type { Check, Content } from '../model/check.ts';
import type { Entry } from '../model/parsed-file.ts';
import type { Template } from '../model/template.ts';
import { isObject, type Value } from '../model/value.ts';
import { Cursor } from './cursor.ts';
import type { Dialect } from './dialect.ts';
import { readJson } from './json.ts';
import { slice, type Line } from './line.ts';

const REQUEST_KEYS = ['query', 'variables', 'operationName'];

/** A document, and the `variables { ... }` block that may follow it. */
export function readGraphQl(body: Line, dialect: Dialect, readDocument: (text: Line) => Template): Content {
  const keyword = /^variables[ \t]*(?=\{)/m.exec(body.text);
  const query = readDocument(slice(body, 0, keyword?.index));
  if (!keyword) return { kind: 'graphql', query };
  const cursor = new Cursor(body.text, keyword.index + keyword[0].length, body.start);
  const variables = readJson(cursor, dialect);
  cursor.take(/\s+/y);
  if (!cursor.atEnd) cursor.fail('nothing may follow the GraphQL variables');
  return { kind: 'graphql', query, variables };
}

/** `null` passes for a name or a value, in JSON and in GraphQL, but not for the keyword `query`. */
function withNullPlaceholders({ parts }: Template): string {
  return parts.map((part) => (typeof part === 'string' ? part : 'null')).join('');
}

/** The response's own `errors`, or those of its events, and not a field of that name in `data`. */
const ERRORS_IN_JSONPATH = /^\$(?:\[[^\]]*\](?:\.data)?)?(?:\.\.?errors\b|\.?\[\s*['"]errors['"])/;
const ERRORS_IN_JQ = /(?<![\w\])"?.])(?:\.\[\d*\](?:\.data)?)?\.(?:errors\b|\[?"errors")|has\("errors"\)/;

export function readsErrors(check: Check): boolean {
  if (check.kind !== 'predicate') return false;
  const { query, filters } = check.extraction;
  return [query, ...filters].some(({ name, arguments: [argument] }) => {
    const text = argument ? withNullPlaceholders(argument) : '';
    return (
      (name === 'jsonpath' && ERRORS_IN_JSONPATH.test(text)) || (name === 'jq' && ERRORS_IN_JQ.test(text))
    );
  });
}

function documentIn(json: string): string | undefined {
  if (!json.includes('"query"')) return undefined;
  const request = JSON.parse(json) as Value;
  if (!isObject(request) || !Object.keys(request).every((key) => REQUEST_KEYS.includes(key)))
    return undefined;
  return typeof request.query === 'string' ? request.query : undefined;
}

interface Definition {
  operation?: string;
  name?: { value: string };
}

/** Empty if the document does not parse. The server then has the last word. */
function operationsIn(document: string): Definition[] {
  try {
    const { definitions } = parse(document) as unknown as { definitions: Definition[] };
    return definitions.filter(({ operation }) => operation !== undefined);
  } catch {
    return [];
  }
}

/** One name for each operation of the document, which is empty for an anonymous one. */
export function operationNames(document: Template): string[] {
  return operationsIn(withNullPlaceholders(document)).map(({ name }) => name?.value ?? '');
}

function runsOnlyQueries(document: string, operationName?: string): boolean {
  const run = operationsIn(document).filter(({ name }) => !operationName || name?.value === operationName);
  return run.length > 0 && run.every(({ operation }) => operation === 'query');
}

/** False unless it is certain, so a document that does not parse counts as a write. */
export function isGraphQlQuery({ method, body }: Entry): boolean {
  if (method !== 'POST') return false;
  try {
    if (body?.kind === 'graphql')
      return runsOnlyQueries(withNullPlaceholders(body.query), body.operationName);
    const document = body?.kind === 'text' ? documentIn(withNullPlaceholders(body.template)) : undefined;
    return document !== undefined && runsOnlyQueries(document);
  } catch {
    return false;
  }
}
