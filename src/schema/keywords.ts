// The keywords that are checked, and what each one's value must look like.
import { validate, type Schema } from '@cfworker/json-schema';

/** How a keyword holds other schemas. */
export type Holding = 'one' | 'list' | 'map';

export interface Keyword {
  /** What the value must be, in words and as a schema. The schemas inside it are left to `holds`. */
  wants: string;
  shape: Schema;
  holds?: Holding;
  /** It came with draft 2019-09 or later. */
  isLate?: boolean;
}

const TYPE_NAMES = ['array', 'boolean', 'integer', 'null', 'number', 'object', 'string'];
const names: Schema = { type: 'array', items: { type: 'string' } };

const SCHEMA: Keyword = { wants: 'a schema', shape: { type: ['object', 'boolean'] }, holds: 'one' };
const SCHEMA_LIST: Keyword = {
  wants: 'a list of schemas',
  shape: { type: 'array', minItems: 1 },
  holds: 'list',
};
const SCHEMA_MAP: Keyword = { wants: 'an object of schemas', shape: { type: 'object' }, holds: 'map' };
const COUNT: Keyword = { wants: 'a whole number', shape: { type: 'integer', minimum: 0 } };
const NUMBER: Keyword = { wants: 'a number', shape: { type: 'number' } };
const BOUND: Keyword = { wants: 'a number', shape: { type: ['number', 'boolean'] } };
const TEXT: Keyword = { wants: 'a string', shape: { type: 'string' } };
const late = (keyword: Keyword): Keyword => ({ ...keyword, isLate: true });

export const KEYWORDS = new Map<string, Keyword>(
  Object.entries({
    type: {
      wants: `one of ${TYPE_NAMES.join(', ')}`,
      shape: { anyOf: [{ enum: TYPE_NAMES }, { type: 'array', minItems: 1, items: { enum: TYPE_NAMES } }] },
    },
    const: { wants: 'a value', shape: {} },
    enum: { wants: 'a list', shape: { type: 'array' } },
    format: TEXT,
    pattern: TEXT,
    minLength: COUNT,
    maxLength: COUNT,
    minimum: NUMBER,
    maximum: NUMBER,
    exclusiveMinimum: BOUND,
    exclusiveMaximum: BOUND,
    multipleOf: { wants: 'a number above 0', shape: { type: 'number', exclusiveMinimum: 0 } },
    items: { ...SCHEMA, shape: { type: ['object', 'boolean', 'array'] } },
    prefixItems: late(SCHEMA_LIST),
    additionalItems: SCHEMA,
    unevaluatedItems: late(SCHEMA),
    contains: SCHEMA,
    minContains: late(COUNT),
    maxContains: late(COUNT),
    minItems: COUNT,
    maxItems: COUNT,
    uniqueItems: { wants: 'true or false', shape: { type: 'boolean' } },
    properties: SCHEMA_MAP,
    patternProperties: SCHEMA_MAP,
    additionalProperties: SCHEMA,
    unevaluatedProperties: late(SCHEMA),
    propertyNames: SCHEMA,
    required: { wants: 'a list of names', shape: names },
    minProperties: COUNT,
    maxProperties: COUNT,
    dependencies: SCHEMA_MAP,
    dependentSchemas: late(SCHEMA_MAP),
    dependentRequired: late({
      wants: 'an object of lists of names',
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
    $dynamicRef: late(TEXT),
    $recursiveRef: late(TEXT),
  }),
);

const DATA = new Set(['const', 'default', 'enum', 'example', 'examples']);
const DEFINITIONS = ['$defs', 'definitions'];

/** Whether the members of this keyword have names that the author chose. */
export function holdsNames(keyword: string): boolean {
  return KEYWORDS.get(keyword)?.holds === 'map' || DEFINITIONS.includes(keyword);
}

/** Whether this member's value is data, in which `$id` and `$ref` mean nothing. */
export function holdsData(key: string, parentKey: string): boolean {
  return DATA.has(key) && !holdsNames(parentKey);
}

export function fits(value: unknown, shape: Schema): boolean {
  return validate(value, shape, '2020-12', {}).valid;
}

/** A schema of schemas, which stands in for those that the drafts publish on the web. */
export function metaSchema(): Schema {
  const self = { $ref: '#' };
  const inner: Record<Holding, Schema> = {
    one: { if: { type: 'array' }, then: { items: self }, else: self },
    list: { items: self },
    map: { additionalProperties: { anyOf: [self, names] } },
  };
  const keywords = [...KEYWORDS, ...DEFINITIONS.map((name) => [name, SCHEMA_MAP] as const)];
  const properties = keywords.map(
    ([name, { shape, holds }]) => [name, { ...shape, ...(holds && inner[holds]) }] as const,
  );
  return { type: ['object', 'boolean'], properties: Object.fromEntries(properties) };
}
