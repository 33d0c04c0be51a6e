// A discriminator in plain JSON Schema. Only the chosen schema is checked, so only its mismatches are shown.
import type { Schema } from '@cfworker/json-schema';
import { inferValue } from '../model/value.ts';
import type { Discriminator } from './inheritance.ts';
import type { SchemaNode } from './node.ts';

interface Writer {
  refer: (target: SchemaNode) => Schema;
  /** Notes that the discriminator is where this rule comes from. */
  place: (rule: Schema) => Schema;
}

/** A mapping's keys are strings, whatever the type of the property. */
function spellings(value: unknown): unknown[] {
  return typeof value === 'string' ? [...new Set([value, inferValue(value)])] : [value];
}

export function choiceRules(
  discriminator: Discriminator,
  branches: SchemaNode[],
  { refer, place }: Writer,
): Schema[] {
  const { property, choices, fallback, isComplete } = discriminator;
  const anyOf = (targets: SchemaNode[]): Schema => place({ anyOf: targets.map(refer) });
  const having = (values: unknown[]): Schema =>
    place({
      type: 'object',
      required: [property],
      properties: { [property]: place({ enum: values.flatMap(spellings) }) },
    });
  const rules: Schema[] = [...choices].map(([value, targets]) => ({
    if: having([value]),
    then: anyOf(targets),
  }));
  const known = having([...choices.keys()]);
  if (fallback) return [...rules, { if: known, else: anyOf([fallback]) }];
  if (branches.length === 0) return rules;
  const forOthers: Schema = isComplete
    ? { if: { type: 'object' }, then: known, else: anyOf(branches) }
    : { if: known, else: anyOf(branches) };
  return [...rules, forOthers];
}
