// A discriminator in plain JSON Schema. Only the chosen schema is checked, so its faults alone are shown.
import type { Schema } from '@cfworker/json-schema';
import { inferValue } from '../../model/value.ts';
import type { Discriminator } from './inheritance.ts';
import type { Part } from './part.ts';

interface Writer {
  refer: (target: Part) => Schema;
  /** Notes that the discriminator is where this rule comes from. */
  place: (rule: Schema) => Schema;
}

/** A mapping's keys are strings, whatever the type of the property. */
function spellings(value: unknown): unknown[] {
  return typeof value === 'string' ? [...new Set([value, inferValue(value)])] : [value];
}

export function choiceRules(
  discriminator: Discriminator,
  branches: Part[],
  { refer, place }: Writer,
): Schema[] {
  const { property, choices, isComplete } = discriminator;
  const anyOf = (targets: Part[]): Schema => place({ anyOf: targets.map(refer) });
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
  if (branches.length === 0) return rules;
  const known = having([...choices.keys()]);
  const forOthers: Schema = isComplete
    ? { if: { type: 'object' }, then: known, else: anyOf(branches) }
    : { if: known, else: anyOf(branches) };
  return [...rules, forOthers];
}
