// Older and looser ways to say what 2020-12 says otherwise.
import type { Schema } from '@cfworker/json-schema';
import type { SchemaNode } from './node.ts';

const BOUNDS = [
  ['minimum', 'exclusiveMinimum'],
  ['maximum', 'exclusiveMaximum'],
] as const;

/** In draft 4 and OpenAPI 3.0, `exclusiveMinimum: true` changes what `minimum` means. */
export function normalizeBounds(schema: Schema): void {
  for (const [bound, exclusive] of BOUNDS) {
    if (typeof schema[exclusive] !== 'boolean') continue;
    schema[exclusive] = schema[exclusive] ? schema[bound] : undefined;
    if (schema[exclusive] !== undefined) schema[bound] = undefined;
  }
}

/** YAML reads the `null` of `[string, null]` as a value, not a name. */
export function normalizeType(type: unknown): unknown {
  return Array.isArray(type) ? type.map((name: unknown) => name ?? 'null') : (type ?? 'null');
}

/** Beside `type: string`, the `enum: [1, 2]` of a YAML file has only lost its quotes. */
export function normalizeEnum(schema: Schema): void {
  if (schema.type !== 'string') return;
  schema.enum = schema.enum?.map((value: unknown) => (typeof value === 'object' ? value : String(value)));
}

function saysNullable(schema: SchemaNode): boolean {
  return schema.get('nullable') === true || schema.get('x-nullable') === true;
}

/** Since nothing may stand beside a `$ref`, some write `allOf: [{$ref: …}, {nullable: true}]`. */
export function isNullable(schema: SchemaNode): boolean {
  if (saysNullable(schema)) return true;
  if (!Array.isArray(schema.get('allOf'))) return false;
  const isNote = (member: SchemaNode): boolean =>
    ['type', '$ref', 'properties'].every((name) => member.get(name) === undefined);
  return schema
    .child('allOf')
    .children()
    .some((member) => saysNullable(member) && isNote(member));
}
