// The keywords that look at one value and hold no other schema. The library checks them.
import { validate, type Schema } from '@cfworker/json-schema';
import { isObject, type Value } from '../model/value.ts';
import { cached } from '../support/lazy.ts';
import { KEYWORDS } from './keywords.ts';

/** The library compares every pair of items for `uniqueItems`, and names a missing property only in prose. */
const CHECKED_ELSEWHERE = new Set(['$ref', 'required', 'uniqueItems']);
const assertions = new WeakMap<Schema, Schema | null>();

function assertionsOf(schema: Schema): Schema | null {
  const own = Object.entries(schema).filter(
    ([name]) => KEYWORDS.has(name) && !KEYWORDS.get(name)?.subschemas && !CHECKED_ELSEWHERE.has(name),
  );
  return own.length > 0 ? Object.fromEntries(own) : null;
}

/** The same text for equal values, whatever the order of their properties. */
function canonicalJson(value: Value): string {
  if (Array.isArray(value)) return `[${value.map(canonicalJson).join()}]`;
  if (!isObject(value)) return JSON.stringify(value);
  const members = Object.keys(value)
    .sort()
    .map((key) => `${JSON.stringify(key)}:${canonicalJson(value[key] as Value)}`);
  return `{${members.join()}}`;
}

export function brokenKeywords(schema: Schema, value: Value): string[] {
  const own = cached(assertions, schema, () => assertionsOf(schema));
  const broken = own ? validate(value, own, '2020-12', {}).errors.map(({ keyword }) => keyword) : [];
  if (schema.uniqueItems && Array.isArray(value) && new Set(value.map(canonicalJson)).size < value.length)
    broken.push('uniqueItems');
  // The other keywords would only repeat a wrong type.
  return broken.includes('type') ? ['type'] : broken;
}
