// What a validation found. Each broken rule is kept once, with a count, however many values break it.
import type { Schema } from '@cfworker/json-schema';
import type { Location } from '../model/json-document.ts';
import type { Value } from '../model/value.ts';

/** A value of the body. */
export interface Instance {
  value: Value;
  parent?: Instance;
  key?: string | number;
  /** The schemas that are being applied to it, outermost first. */
  schemas: Schema[];
  /** It is validated under `properties`. */
  isProperty?: boolean;
}

export interface Mismatch {
  /** The first value that broke the rule. */
  instance: Instance;
  schema: Schema;
  keyword: string;
  /** For `required`, the missing property. */
  property?: string;
  /** For alternatives of which none has the value's type, the types that they have. */
  types?: string[];
  /** Set if the rule belongs to the closest of this many alternatives. */
  alternatives?: number;
  /** A `minor` one is a wrong format or null in an optional property. A `warning` leaves the value valid. */
  level: 'major' | 'minor' | 'warning';
  count: number;
}

export function jsonTypeOf(value: Value): string {
  if (value === null) return 'null';
  return Array.isArray(value) ? 'array' : typeof value;
}

export function locationOf(instance: Instance): Location {
  const location: (string | number)[] = [];
  for (let at: Instance | undefined = instance; at?.key !== undefined; at = at.parent) location.push(at.key);
  return location.reverse();
}

export class Mismatches {
  isValid: boolean = true;
  readonly all: Mismatch[] = [];
  private bySchema: Map<Schema, Mismatch[]> | undefined;

  /** With `stopsEarly`, the caller only wants to know whether the value is valid. */
  constructor(readonly stopsEarly: boolean = false) {}

  get isDone(): boolean {
    return this.stopsEarly && !this.isValid;
  }

  add(mismatch: Mismatch): void {
    if (mismatch.level !== 'warning') this.isValid = false;
    this.bySchema ??= new Map();
    const ofSchema = this.bySchema.get(mismatch.schema) ?? [];
    const known = ofSchema.find((each) => isSameRule(each, mismatch));
    if (known) {
      if (known.instance !== mismatch.instance) known.count += mismatch.count;
      return;
    }
    this.bySchema.set(mismatch.schema, [...ofSchema, mismatch]);
    this.all.push(mismatch);
  }

  addAll({ all }: Mismatches): void {
    for (const mismatch of all) this.add(mismatch);
  }

  count(level: Mismatch['level']): number {
    return this.all.filter((mismatch) => mismatch.level === level).length;
  }
}

function isSameRule(left: Mismatch, right: Mismatch): boolean {
  return (
    left.keyword === right.keyword &&
    left.property === right.property &&
    left.level === right.level &&
    jsonTypeOf(left.instance.value) === jsonTypeOf(right.instance.value)
  );
}

/** The types that an alternative wanted, if the value has none of them. */
export function wantedTypes({ all }: Mismatches, instance: Instance): string[] | undefined {
  const wrong = all.find((each) => each.keyword === 'type' && each.instance === instance);
  return wrong && (wrong.types ?? [wrong.schema.type ?? []].flat());
}

/** Whether a property such as `kind` shows that the value was not meant for this alternative. */
export function isOtherKind({ all }: Mismatches, instance: Instance): boolean {
  return all.some((each) => ['const', 'enum'].includes(each.keyword) && each.instance.parent === instance);
}

/** The alternative that the value was most likely meant for. */
export function closestOf(alternatives: Mismatches[]): Mismatches {
  const isCloser = (left: Mismatches, right: Mismatches): boolean =>
    (left.count('major') - right.count('major') || left.count('minor') - right.count('minor')) < 0;
  return alternatives.reduce((best, each) => (isCloser(each, best) ? each : best));
}
