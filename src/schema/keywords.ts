// The keywords that are checked, and what each one's value must look like.
import { validate, type Schema } from '@cfworker/json-schema';

/** How a keyword holds other schemas. */
export type Subschemas = 'one' | 'list' | 'map';

export interface Keyword {
  /** What the value must be, in words and as a schema. The schemas inside it are left to `subschemas`. */
  expected: string;
  shape: Schema;
  subschemas?: Subschemas;
  /** It came with draft 2019-09 or later. */
  isSince2019?: boolean;
}

const TYPE_NAMES = ['array', 'boolean', 'integer', 'null', 'number', 'object', 'string'];
const names: Schema = { type: 'array', items: { type: 'string' } };

const SCHEMA: Keyword = { expected: 'a schema', shape: { type: ['object', 'boolean'] }, subschemas: 'one' };
const SCHEMA_LIST: Keyword = {
  expected: 'a list of schemas',
  shape: { type: 'array', minItems: 1 },
  subschemas: 'list',
};
const SCHEMA_MAP: Keyword = {
  expected: 'an object of schemas',
  shape: { type: 'object' },
  subschemas: 'map',
};
const COUNT: Keyword = { expected: 'a whole number', shape: { type: 'integer', minimum: 0 } };
const NUMBER: Keyword = { expected: 'a number', shape: { type: 'number' } };
const BOUND: Keyword = { expected: 'a number', shape: { type: ['number', 'boolean'] } };
const TEXT: Keyword = { expected: 'a string', shape: { type: 'string' } };
const since2019 = (keyword: Keyword): Keyword => ({ ...keyword, isSince2019: true });

export const KEYWORDS = new Map<string, Keyword>(
  Object.entries({
    type: {
      expected: `one of ${TYPE_NAMES.join(', ')}`,
      shape: { anyOf: [{ enum: TYPE_NAMES }, { type: 'array', minItems: 1, items: { enum: TYPE_NAMES } }] },
    },
    const: { expected: 'a value', shape: {} },
    enum: { expected: 'a list', shape: { type: 'array' } },
    format: TEXT,
    pattern: TEXT,
    minLength: COUNT,
    maxLength: COUNT,
    minimum: NUMBER,
    maximum: NUMBER,
    exclusiveMinimum: BOUND,
    exclusiveMaximum: BOUND,
    multipleOf: { expected: 'a number above 0', shape: { type: 'number', exclusiveMinimum: 0 } },
    items: { ...SCHEMA, shape: { type: ['object', 'boolean', 'array'] } },
    prefixItems: since2019(SCHEMA_LIST),
    additionalItems: SCHEMA,
    unevaluatedItems: since2019(SCHEMA),
    contains: SCHEMA,
    minContains: since2019(COUNT),
    maxContains: since2019(COUNT),
    minItems: COUNT,
    maxItems: COUNT,
    uniqueItems: { expected: 'true or false', shape: { type: 'boolean' } },
    properties: SCHEMA_MAP,
    patternProperties: SCHEMA_MAP,
    additionalProperties: SCHEMA,
    unevaluatedProperties: since2019(SCHEMA),
    propertyNames: SCHEMA,
    required: { expected: 'a list of names', shape: names },
    minProperties: COUNT,
    maxProperties: COUNT,
    dependencies: SCHEMA_MAP,
    dependentSchemas: since2019(SCHEMA_MAP),
    dependentRequired: since2019({
      expected: 'an object of lists of names',
      shape: { type: 'object', additionalProperties: names },
    }),
    allOf: SCHEMA_LIST,
    anyOf: SCHEMA_LIST,
    oneOf: SCHEMA_LIST,
    not: SCHEMA,
    if: SCHEMA,
    then: SCHEMA,
    else: SCHEMA,
    $ref: TEXT,
    $dynamicRef: since2019(TEXT),
    $recursiveRef: since2019(TEXT),
  }),
);

const DATA = new Set(['const', 'default', 'enum', 'example', 'examples']);
const DEFINITIONS = ['$defs', 'definitions'];

/** Whether the members of this keyword have names that the author chose. */
export function holdsNames(keyword: string): boolean {
  return KEYWORDS.get(keyword)?.subschemas === 'map' || DEFINITIONS.includes(keyword);
}

/** Whether this member's value is data, in which `$id` and `$ref` mean nothing. */
export function holdsData(key: string, parentKey: string): boolean {
  return DATA.has(key) && !holdsNames(parentKey);
}

export function fits(value: unknown, shape: Schema): boolean {
  return validate(value, shape, '2020-12', {}).valid;
}

/** A schema of schemas, which is the fallback for those that the drafts publish on the web. */
export function metaSchema(): Schema {
  const self = { $ref: '#' };
  const inner: Record<Subschemas, Schema> = {
    one: { if: { type: 'array' }, then: { items: self }, else: self },
    list: { items: self },
    map: { additionalProperties: { anyOf: [self, names] } },
  };
  const keywords = [...KEYWORDS, ...DEFINITIONS.map((name) => [name, SCHEMA_MAP] as const)];
  const properties = keywords.map(
    ([name, { shape, subschemas }]) => [name, { ...shape, ...(subschemas && inner[subschemas]) }] as const,
  );
  return { type: ['object', 'boolean'], properties: Object.fromEntries(properties) };
}
