// The captures that other requests of a .http file ask for, with placeholders such as {{login.response.body.$.token}}.
import { ResponseBody } from '../../assert/body.ts';
import { extract } from '../../assert/extract.ts';
import type { CheckScope } from '../../assert/scope.ts';
import type { Capture } from '../../model/check.ts';
import { Problem } from '../../model/diagnostic.ts';
import type { ParsedFile } from '../../model/parsed-file.ts';
import { literalText } from '../../model/template.ts';
import { NodeSet, toText, type Found } from '../../model/value.ts';
import type { Attempt, TestContext } from '../context.ts';

/** Queries read a response, so this dresses the request as one. */
function scopeOfRequest(scope: CheckScope, { request }: Attempt): CheckScope {
  const { exchange } = scope;
  const headers = exchange.calls[0]?.requestHeaders ?? [];
  const response = {
    ...exchange.last.response,
    headers,
    rawBody: request?.body ?? Buffer.alloc(0),
    events: undefined,
  };
  return {
    ...scope,
    exchange: { ...exchange, last: { ...exchange.last, response } },
    body: new ResponseBody(response, Infinity),
  };
}

/** As in REST Client, the first of several matches is taken, and an XML node gives its text. */
async function findValue({ extraction }: Capture, scope: CheckScope): Promise<Found> {
  const { query } = extraction;
  const found = await extract(extraction, { ...scope, keepsJsonPathLists: true });
  if (!(found instanceof NodeSet)) return Array.isArray(found) ? found[0] : found;
  const asText = query.arguments.map((path) => ({ ...path, parts: ['string(', ...path.parts, ')'] }));
  return found.size === 0
    ? undefined
    : extract({ query: { ...query, arguments: asText }, filters: [] }, scope);
}

/** If nothing is found, the request that uses the value fails, and this one does not. */
export async function captureChained(
  capture: Capture,
  attempt: Attempt,
  scope: CheckScope,
  { secrets }: TestContext,
): Promise<void> {
  const name = capture.name && literalText(capture.name);
  if (!name || !capture.origin?.startsWith('chained')) return;
  try {
    const value = await findValue(
      capture,
      capture.origin === 'chained-request' ? scopeOfRequest(scope, attempt) : scope,
    );
    if (value === undefined) return;
    // The request's own name, such as `auth`, says nothing about this part of its response.
    secrets.scan({ kind: 'variable', name: /([\w-]+)\W*$/.exec(name)?.[1] ?? name, value: toText(value) });
    attempt.captures.set(name, value);
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
  }
}

/** False for a capture that only passes a value on inside a .http file. */
export function isOutput(name: string, { section, entries }: ParsedFile): boolean {
  const capture =
    section && entries[0]?.captures.find((each) => each.name && literalText(each.name) === name);
  return capture?.origin === undefined || capture.origin === 'script';
}
