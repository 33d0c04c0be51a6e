// Walks a value and its schema together. The library's own walk keeps an error for every wrong value and runs
// out of stack at about 100,000 of them, so it is given only one value and its assertions at a time.
import type { Schema } from '@cfworker/json-schema';
import { isObject, type JsonObject, type Value } from '../model/value.ts';
import { cached } from '../support/lazy.ts';
import { brokenKeywords } from './assertions.ts';
import type { CompiledSchema, Compiler } from './compile.ts';
import { hasShortOffset } from './formats.ts';
import {
  closestOf,
  isOtherKind,
  Mismatches,
  wantedTypes,
  type Instance,
  type Mismatch,
} from './mismatches.ts';
import { patternSteps } from './patterns.ts';

/** Applying one schema takes about as long as this many steps of a regular expression. */
const SCHEMA_STEPS = 1000;

export class OutOfSteps extends Error {}

/** The keys that a schema has looked at. It is kept only under `unevaluatedProperties` or `unevaluatedItems`. */
type Evaluated = Set<string | number> | undefined;

/** One schema applied to one value. */
interface Visit {
  schema: Schema;
  instance: Instance;
  found: Mismatches;
  evaluated: Evaluated;
}

const requiredNames = new WeakMap<Schema, Set<string>>();

export class Evaluation {
  /** The schemas that the value led to. */
  readonly used = new Set<CompiledSchema>();

  /** It throws `OutOfSteps` once it has used up `steps`. */
  constructor(
    private readonly compiler: Compiler,
    private steps: number = Infinity,
  ) {}

  run(schema: Schema, value: Value): Mismatch[] {
    const found = new Mismatches();
    this.apply(schema, { value, schemas: [] }, found);
    return found.all;
  }

  private resolve(id: string): Schema {
    const compiled = this.compiler.get(id);
    this.used.add(compiled);
    return compiled.schema;
  }

  private spend(steps: number): void {
    if (this.steps !== Infinity && (this.steps -= steps) < 0) throw new OutOfSteps();
  }

  private apply(schema: Schema, instance: Instance, found: Mismatches, outer?: Evaluated): void {
    if (found.isDone) return;
    const { value } = instance;
    this.spend(SCHEMA_STEPS);
    if (schema.pattern && typeof value === 'string') this.spend(patternSteps(schema.pattern, value));
    const isTracking = schema.unevaluatedProperties ?? schema.unevaluatedItems;
    const visit: Visit = { schema, instance, found, evaluated: isTracking ? new Set() : outer };
    const broken = brokenKeywords(schema, value);
    for (const keyword of broken) this.report(visit, keyword);
    if (broken[0] === 'type') return;
    if (schema.writeOnly && instance.isProperty && value !== null)
      this.report(visit, 'writeOnly', { level: 'warning' });
    if (broken.length === 0 && hasShortOffset(schema.format, value))
      this.report(visit, 'format', { level: 'warning' });

    instance.schemas.push(schema);
    this.applyInPlace(visit);
    if (Array.isArray(value)) this.applyToItems(visit, value);
    else if (isObject(value)) this.applyToProperties(visit, value);
    instance.schemas.pop();
    if (isTracking) for (const key of visit.evaluated ?? []) outer?.add(key);
  }

  private report({ schema, instance, found }: Visit, keyword: string, more?: Partial<Mismatch>): void {
    const isFormat = keyword === 'format' || this.compiler.isNumberFormat(schema);
    const isMinor = isFormat || (instance.value === null && this.isOptional(instance));
    found.add({ instance, schema, keyword, level: isMinor ? 'minor' : 'major', count: 1, ...more });
  }

  private isOptional({ isProperty, parent, key }: Instance): boolean {
    if (!isProperty || !parent) return false;
    return !parent.schemas.some((schema) => this.requiredBy(schema).has(String(key)));
  }

  /** A property may be described in one member of an `allOf`, and required in another. */
  private requiredBy(schema: Schema): Set<string> {
    return cached(requiredNames, schema, () => {
      const joined = new Set([schema]);
      for (const each of joined) {
        if (each.$ref !== undefined) joined.add(this.resolve(each.$ref));
        if (each.if?.type === 'null' && each.else) joined.add(each.else);
        for (const member of each.allOf ?? []) joined.add(member);
      }
      return new Set([...joined].flatMap((each) => each.required ?? []));
    });
  }

  /** Applies a schema whose failure need not be a mismatch. */
  private attempt(schema: Schema, instance: Instance, evaluated?: Evaluated): Mismatches {
    const found = new Mismatches(true);
    const own: Evaluated = evaluated && new Set();
    this.apply(schema, instance, found, own);
    if (found.isValid) for (const key of own ?? []) evaluated?.add(key);
    return found;
  }

  private applyInPlace(visit: Visit): void {
    const { schema, instance, found, evaluated } = visit;
    if (schema.$ref !== undefined) this.apply(this.resolve(schema.$ref), instance, found, evaluated);
    if (schema.allOf) for (const member of schema.allOf) this.apply(member, instance, found, evaluated);
    if (schema.anyOf) this.applyAlternatives(visit, 'anyOf', schema.anyOf);
    if (schema.oneOf) this.applyAlternatives(visit, 'oneOf', schema.oneOf);
    if (schema.not && this.attempt(schema.not, instance).isValid) this.report(visit, 'not');
    if (!schema.if) return;
    const branch = this.attempt(schema.if, instance, evaluated).isValid ? schema.then : schema.else;
    if (branch) this.apply(branch, instance, found, evaluated);
  }

  private applyAlternatives(visit: Visit, keyword: 'anyOf' | 'oneOf', branches: Schema[]): void {
    const { instance, found, evaluated } = visit;
    if (found.isDone) return;
    const results: Mismatches[] = [];
    for (const branch of branches) {
      results.push(this.attempt(branch, instance, evaluated));
      if (keyword === 'anyOf' && !evaluated && results.at(-1)?.isValid) break;
    }
    const [match, ...others] = results.filter(({ isValid }) => isValid);
    if (match && keyword === 'oneOf' && others.length > 0) return this.report(visit, keyword);
    if (match) return found.addAll(match);

    const types = results.map((result) => wantedTypes(result, instance));
    if (types.every((each) => each !== undefined)) return this.report(visit, 'type', { types: types.flat() });
    if (found.stopsEarly) return this.report(visit, keyword);
    const ofThisType = branches.filter((_, index) => !types[index]);
    const ofThisKind = branches.filter(
      (_, index) => !types[index] && !isOtherKind(results[index] as Mismatches, instance),
    );
    this.explain(visit, ofThisKind.length > 0 ? ofThisKind : ofThisType, branches.length);
  }

  /** If the value's type, or a constant in it, shows which alternative was meant, only that one is reported. */
  private explain({ instance, found, evaluated }: Visit, candidates: Schema[], alternatives: number): void {
    const results = candidates.map((branch) => {
      const result = new Mismatches();
      this.apply(branch, instance, result, evaluated);
      return result;
    });
    const ofThisKind = results.filter((result) => !isOtherKind(result, instance));
    const likely = ofThisKind.length > 0 ? ofThisKind : results;
    for (const mismatch of closestOf(likely).all)
      found.add(likely.length > 1 ? { ...mismatch, alternatives } : mismatch);
  }

  private applyToMember(visit: Visit, schema: Schema, key: string | number, isProperty?: boolean): void {
    const { instance: parent, found, evaluated } = visit;
    const value = (parent.value as JsonObject)[key] as Value;
    this.apply(schema, { value, parent, key, schemas: [], isProperty }, found);
    evaluated?.add(key);
  }

  private applyToProperties(visit: Visit, value: JsonObject): void {
    const { schema, instance, found, evaluated } = visit;
    const properties = (schema.properties ?? {}) as Record<string, Schema>;
    for (const property of schema.required ?? []) {
      if (!Object.hasOwn(value, property)) this.report(visit, 'required', { property });
    }
    // In the schema's order, since a constant that rules an alternative out is usually written first.
    for (const key in properties) {
      if (Object.hasOwn(value, key)) this.applyToMember(visit, properties[key] as Schema, key, true);
    }
    this.applyDependencies(visit, value);
    const { patternProperties, additionalProperties, unevaluatedProperties, propertyNames } = schema;
    if (!(patternProperties ?? additionalProperties ?? unevaluatedProperties ?? propertyNames)) return;
    const patterns = Object.entries(patternProperties ?? {}) as [string, Schema][];
    for (const key of Object.keys(value)) {
      if (found.isDone) return;
      const matching = patterns.filter(([pattern]) => this.matches(pattern, key));
      for (const [, member] of matching) this.applyToMember(visit, member, key);
      if (additionalProperties && matching.length === 0 && !Object.hasOwn(properties, key))
        this.applyToMember(visit, additionalProperties as Schema, key);
      if (unevaluatedProperties && !evaluated?.has(key))
        this.applyToMember(visit, unevaluatedProperties as Schema, key);
      const name: Instance = { value: key, parent: instance, key, schemas: [] };
      if (propertyNames && !this.attempt(propertyNames as Schema, name).isValid)
        this.report({ ...visit, instance: name }, 'propertyNames');
    }
  }

  private matches(pattern: string, text: string): boolean {
    this.spend(patternSteps(pattern, text));
    return new RegExp(pattern, 'u').test(text);
  }

  private applyDependencies(visit: Visit, value: JsonObject): void {
    const { schema, instance, found, evaluated } = visit;
    if (!schema.dependencies && !schema.dependentSchemas) return;
    const all = [schema.dependencies, schema.dependentSchemas].flatMap((each) => Object.entries(each ?? {}));
    for (const [key, dependency] of all as [string, Schema | string[]][]) {
      if (!Object.hasOwn(value, key)) continue;
      if (!Array.isArray(dependency)) this.apply(dependency, instance, found, evaluated);
      else if (!dependency.every((name) => Object.hasOwn(value, name))) this.report(visit, 'dependencies');
    }
  }

  private applyToItems(visit: Visit, items: Value[]): void {
    const { schema, found, evaluated } = visit;
    const isTuple = Array.isArray(schema.items);
    const first = ((isTuple ? schema.items : schema.prefixItems) ?? []) as Schema[];
    const rest = (isTuple ? schema.additionalItems : schema.items) as Schema | undefined;
    if (schema.contains) this.applyContains(visit, schema.contains as Schema, items);
    for (let index = 0; index < items.length && !found.isDone; index++) {
      const member = first[index] ?? rest ?? (!evaluated?.has(index) && schema.unevaluatedItems);
      if (member) this.applyToMember(visit, member as Schema, index);
    }
  }

  private applyContains(visit: Visit, wanted: Schema, items: Value[]): void {
    const { schema, instance: parent, evaluated } = visit;
    const matching = [...items.entries()].filter(
      ([key, value]) => this.attempt(wanted, { value, parent, key, schemas: [] }).isValid,
    );
    for (const [key] of matching) evaluated?.add(key);
    if (matching.length < (schema.minContains ?? 1))
      this.report(visit, schema.minContains === undefined ? 'contains' : 'minContains');
    if (matching.length > (schema.maxContains ?? Infinity)) this.report(visit, 'maxContains');
  }
}
