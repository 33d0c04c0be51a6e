import type { CertificateField, Extraction, QueryName } from '../model/check.ts';
import { placed, Problem } from '../model/diagnostic.ts';
import { cookiePairs, headerValues, isNamed, type Exchange } from '../model/exchange.ts';
import { Flag, inferValue, Redirect, type Value } from '../model/value.ts';
import { digest } from '../support/builtins.ts';
import { runJq } from './jq/run.ts';
import type { JsonDocument } from './json/document.ts';
import { selectJson } from './jsonpath/select.ts';
import type { Scope } from './scope.ts';

/** Undefined is "found nothing", which differs from finding null. */
export type Found = Value | undefined;

const oneOrMany = (values: Value[]): Found => (values.length > 1 ? values : values[0]);

export async function queryJson(document: JsonDocument, path: string, scope: Scope): Promise<Found> {
  const values = await selectJson(document, path, scope.acceptsOlderJsonPath);
  return scope.keepsJsonPathLists ? values : oneOrMany(values);
}

function queryCookie({ last }: Exchange, path: string): Found {
  const [, name, written = 'value'] = /^(.*?)(?:\[([^[\]]*)\])?$/s.exec(path) ?? [];
  const attribute = written.trim().toLowerCase();
  const [cookie, ...attributes] =
    headerValues(last.response.headers, 'set-cookie')
      .map(cookiePairs)
      .find(([pair]) => pair?.name === name) ?? [];
  const text =
    attribute === 'value' ? cookie?.value : attributes.find((pair) => isNamed(pair, attribute))?.value;
  if (text === undefined) return undefined;
  if (attribute === 'secure' || attribute === 'httponly') return new Flag();
  if (attribute === 'max-age') return inferValue(text);
  if (attribute !== 'expires') return text;
  const date = new Date(text);
  if (Number.isNaN(date.getTime())) throw new Problem("the cookie's Expires is not a date", { actual: text });
  return date;
}

const QUERIES: Record<QueryName, (scope: Scope, argument: string) => Found | Promise<Found>> = {
  status: ({ exchange }) => exchange.last.response.status,
  version: ({ exchange }) => exchange.last.response.version,
  url: ({ exchange }) => exchange.last.url,
  ip: ({ exchange }) => exchange.last.response.ip,
  duration: ({ exchange }) => Math.floor(exchange.durationMs),
  redirects: ({ exchange: { calls } }) =>
    calls.slice(1).map((call, index) => new Redirect(calls[index]?.response.status ?? 0, call.url)),
  header: ({ exchange }, name) => oneOrMany(headerValues(exchange.last.response.headers, name.toLowerCase())),
  cookie: ({ exchange }, path) => queryCookie(exchange, path),
  certificate: ({ exchange }, field) => exchange.last.response.certificate?.[field as CertificateField],
  variable: (scope, name) => scope.variable(name),
  body: ({ body }) => body.text(),
  bytes: ({ body }) => body.bytes(),
  rawbytes: ({ exchange }) => exchange.last.response.rawBody,
  sha256: ({ body }) => digest('sha256', body.bytes()),
  md5: ({ body }) => digest('md5', body.bytes()),
  regex: async ({ body }, pattern) => (await import('./regex.ts')).firstGroup(pattern, body.text()),
  jsonpath: (scope, path) => queryJson(scope.body.json(), path, scope),
  jq: async ({ body, jqPath }, program) => oneOrMany(await runJq(program, body.json().text, jqPath)),
  xpath: async ({ body }, expression) =>
    (await import('./markup/xpath.ts')).selectXPath(await body.markup(), expression),
};

export async function runQuery(query: Extraction['query'], scope: Scope): Promise<Found> {
  try {
    const [argument] = query.arguments;
    return await QUERIES[query.name](scope, argument ? scope.render(argument) : '');
  } catch (error) {
    throw placed(error, query.span);
  }
}

export async function applyFilters(
  filters: Extraction['filters'],
  queried: Found,
  scope: Scope,
): Promise<Found> {
  let found = queried;
  for (const filter of filters) {
    try {
      const { applyFilter } = await import('./filters.ts');
      const values = filter.arguments.map((template) => scope.render(template));
      found = await applyFilter(filter.name, found, values, scope);
    } catch (error) {
      throw placed(error, filter.span);
    }
  }
  return found;
}

export async function extract({ query, filters }: Extraction, scope: Scope): Promise<Found> {
  return applyFilters(filters, await runQuery(query, scope), scope);
}
