import { createHash } from 'node:crypto';
import type { CertificateField, Extraction, QueryName } from '../model/check.ts';
import { Problem, withSpan } from '../model/diagnostic.ts';
import { cookiePairs, headerValues, isNamed, type Exchange } from '../model/exchange.ts';
import type { Template } from '../model/template.ts';
import { CookieFlag, inferValue, oneOrMany, Redirect, toText, type Found } from '../model/value.ts';
import { applyFilter } from './filters.ts';
import { jqInput } from './jq/input.ts';
import { runJq } from './jq/run.ts';
import { queryJson } from './jsonpath/select.ts';
import { subjectOf, withFilters } from './reasons.ts';
import type { CheckScope, FilterScope } from './scope.ts';

export type { Found };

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
  if (attribute === 'secure' || attribute === 'httponly') return new CookieFlag();
  if (attribute === 'max-age') return inferValue(text);
  if (attribute !== 'expires') return text;
  const date = new Date(text);
  if (Number.isNaN(date.getTime())) throw new Problem("the cookie's Expires is not a date", { actual: text });
  return date;
}

const QUERIES: Record<QueryName, (scope: CheckScope, argument: string) => Found | Promise<Found>> = {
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
  sha256: ({ body }) => createHash('sha256').update(body.bytes()).digest(),
  md5: ({ body }) => createHash('md5').update(body.bytes()).digest(),
  regex: async ({ body }, pattern) => (await import('./regex/run.ts')).firstGroup(pattern, body.text()),
  jsonpath: (scope, path) => queryJson(scope.body.json(), path, scope),
  jq: async ({ body, jqPath }, program) => oneOrMany(await runJq(program, jqInput(body), jqPath)),
  xpath: async ({ body }, expression) =>
    (await import('./markup/xpath.ts')).selectXPath(await body.markup(), expression),
};

export async function runQuery(query: Extraction['query'], scope: CheckScope): Promise<Found> {
  try {
    const [argument] = query.arguments;
    return await QUERIES[query.name](scope, argument ? scope.render(argument) : '');
  } catch (error) {
    throw withSpan(error, query.span);
  }
}

/** Hides the key before it is used. One that is a variable with bytes is used as those bytes. */
function resolveKey(key: Template, scope: FilterScope): string | Buffer {
  const placeholders = key.parts.filter((part) => typeof part !== 'string');
  for (const placeholder of placeholders) scope.hide(placeholder.name, toText(scope.valueOf(placeholder)));
  const sole = key.parts.length === 1 && placeholders[0] ? scope.valueOf(placeholders[0]) : undefined;
  if (Buffer.isBuffer(sole)) return sole;
  const text = scope.render(key);
  if (sole === undefined) scope.hide('HMAC_KEY', text);
  return text;
}

/** `start` says in a message where the first filter's input came from. */
export async function applyFilters(
  filters: Extraction['filters'],
  queried: Found,
  scope: FilterScope,
  start: () => string = () => 'the value',
): Promise<Found> {
  let found = queried;
  for (const [index, { name, arguments: templates, span }] of filters.entries()) {
    try {
      const key = name === 'hmac' && templates[1] ? resolveKey(templates[1], scope) : undefined;
      const values = templates.slice(0, key === undefined ? 2 : 1).map((template) => scope.render(template));
      const subject = (): string => withFilters(start(), filters.slice(0, index));
      found = await applyFilter({ name, arguments: values, key, subject }, found, scope);
    } catch (error) {
      throw withSpan(error, span);
    }
  }
  return found;
}

export async function extract({ query, filters }: Extraction, scope: CheckScope): Promise<Found> {
  return applyFilters(filters, await runQuery(query, scope), scope, () => subjectOf({ query, filters: [] }));
}
