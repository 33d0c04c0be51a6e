// Puts a mismatch into words, such as `$.total: expected a number, got "4.35"`.
import type { JsonDocument } from '../model/json-document.ts';
import { pathOf } from '../model/json-path.ts';
import { describe } from '../model/value.ts';
import { counted, excerpt, grouped } from '../support/text.ts';
import { jsonTypeOf, locationOf, type Mismatch } from './mismatches.ts';
import type { Members, SchemaNode } from './node.ts';

const MAX_VALUE_LENGTH = 100;

/** A broken rule, as callers see it. */
export interface SchemaFinding {
  /** The reason in one line, for the first value that broke the rule. */
  message: string;
  /** The reason without anything from the response, so that it is the same wherever the rule is broken. */
  cause: string;
  rule: SchemaNode;
  /** What broke it: a JSON type such as `null`, or `missing NAME`. */
  kind: string;
  level: Mismatch['level'];
}

/** `%` stands for the keyword's value. */
const EXPECTATIONS: Record<string, string> = {
  const: '%',
  enum: 'one of %',
  format: 'the format %',
  pattern: 'a match for %',
  minLength: 'at least % characters',
  maxLength: 'at most % characters',
  minimum: 'at least %',
  maximum: 'at most %',
  exclusiveMinimum: 'more than %',
  exclusiveMaximum: 'less than %',
  multipleOf: 'a multiple of %',
  minItems: 'at least % items',
  maxItems: 'at most % items',
  uniqueItems: 'no item twice',
  contains: 'an item that matches %',
  minContains: 'at least % matching items',
  maxContains: 'at most % matching items',
  minProperties: 'at least % properties',
  maxProperties: 'at most % properties',
  propertyNames: 'a name that matches %',
  dependencies: 'the properties that go together in %',
  dependentRequired: 'the properties that go together in %',
  not: 'no match for %',
  oneOf: 'a match for only one of the alternatives',
  writeOnly: 'no such property in a response, since it is writeOnly',
};

function nameOfType(type: string): string {
  if (type === 'null') return type;
  if (type === 'array') return 'a list';
  return `${/^[aeiou]/.test(type) ? 'an' : 'a'} ${type}`;
}

function expectationOf(mismatch: Mismatch, rule: SchemaNode, origin: SchemaNode): string {
  const { keyword, schema, types, property, level } = mismatch;
  if (origin.value === false) return 'nothing';
  if (origin.key === 'format' && typeof origin.value === 'string') return `the format "${origin.value}"`;
  if (keyword === 'format' && level === 'warning') return 'a time zone written like +01:00';
  if (keyword === 'required') return `the property ${JSON.stringify(property)}`;
  if (keyword === 'type')
    return [...new Set(types ?? [schema.type ?? []].flat())].map(nameOfType).join(' or ');
  // What is not written under this keyword was rewritten from another, such as a discriminator.
  const written =
    rule === origin || typeof rule.value === 'boolean' ? (schema as Members)[keyword] : rule.value;
  const shown = (): string => excerpt(JSON.stringify(written), 2 * MAX_VALUE_LENGTH);
  return (EXPECTATIONS[keyword] ?? `a match for ${keyword}`).replace('%', shown);
}

/** Lists and objects are not quoted, since they may hold what nobody chose to publish. */
async function describeValue({ instance, keyword }: Mismatch, document: JsonDocument): Promise<string> {
  const { value } = instance;
  if (keyword === 'required') return 'an object without it';
  if (Array.isArray(value)) return `a list of ${counted(value.length, 'item')}`;
  if (keyword === 'writeOnly' || jsonTypeOf(value) === 'object') return nameOfType(jsonTypeOf(value));
  return excerpt(describe(await document.exact(value, locationOf(instance))), MAX_VALUE_LENGTH);
}

/** `origin` is where the mismatch's schema is written. */
export async function toFinding(
  mismatch: Mismatch,
  origin: SchemaNode,
  document: JsonDocument,
): Promise<SchemaFinding> {
  const { instance, keyword, property, alternatives, count, level } = mismatch;
  const rule = origin.get(keyword) === undefined ? origin : origin.child(keyword);
  const expected = expectationOf(mismatch, rule, origin);
  const notes = [
    alternatives ? `, and none of the ${alternatives} alternatives fits` : '',
    count > 1 ? `, and ${grouped(count - 1)} more like it` : '',
  ];
  const actual = await describeValue(mismatch, document);
  const type = jsonTypeOf(instance.value);
  return {
    message: `${pathOf(locationOf(instance))}: expected ${expected}, got ${actual}${notes.join('')}`,
    cause: `expected ${expected}${keyword === 'type' ? `, got ${nameOfType(type)}` : ''} (${rule.address()})`,
    rule,
    kind: property === undefined ? type : `missing ${property}`,
    level,
  };
}

/** Says where a rule is written. */
export function ruleHint(rule: SchemaNode): string {
  const place = rule.place();
  return `The rule is at ${place}${place.endsWith(rule.pointer()) ? '' : ` (${rule.pointer()})`}.`;
}
