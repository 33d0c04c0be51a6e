// Rewrites a schema of any dialect as the plain 2020-12 that the validator checks, and remembers where
// each piece was written. A keyword with a flaw is left out, so that the others can still be checked.
import type { Schema } from '@cfworker/json-schema';
import { Problem } from '../model/diagnostic.ts';
import { cached } from '../support/lazy.ts';
import { splitOnce } from '../support/text.ts';
import { choiceRules } from './choices.ts';
import { isStringFormat, numberFormat } from './formats.ts';
import { RECURSIVE_ANCHOR } from './identifiers.ts';
import { branchesOf, Inheritance } from './inheritance.ts';
import { fits, KEYWORDS, type Holding } from './keywords.ts';
import { isMembers, type SchemaNode } from './node.ts';
import { portablePattern } from './patterns.ts';
import type { References } from './references.ts';
import { isNullable, respellBounds, respellEnum, respellType } from './spellings.ts';

const DEEPEST = 200;
const MOST_PIECES = 1_000_000;
const REFERENCE_KEYWORDS = ['$ref', '$dynamicRef', '$recursiveRef'];
/** Their schemas describe the same value as the schema that holds them. */
const IN_PLACE = new Set(['allOf', 'anyOf', 'oneOf', 'then', 'else']);

export interface SchemaError {
  part: SchemaNode;
  reason: string;
}

/** What the way to a schema changes about its meaning. */
interface DynamicScope {
  /** For each dynamic anchor, the outermost schema that has it. */
  anchors: Map<string, SchemaNode>;
  /** Properties that are not required, since a schema around this one says that they are `writeOnly`. */
  writeOnly: string[];
  /** It was reached from a subtype, so it does not choose among its subtypes again. */
  isParent: boolean;
}

/** A schema that can be referred to. */
export interface Unit {
  id: string;
  part: SchemaNode;
  scope: DynamicScope;
  schemaErrors: SchemaError[];
  /** Once for each reference. */
  uses: Unit[];
  /** How many schemas it holds. */
  weight: number;
  patterns: string[];
}

interface Position extends DynamicScope {
  unit: Unit;
  depth: number;
  /** The schema in whose `allOf` this one is. */
  heir?: SchemaNode;
}

export class Compiler {
  /** Each unit's schema by its id, as the validator looks up a `$ref`. */
  readonly lookup: Record<string, Schema> = {};
  readonly origins = new Map<Schema, SchemaNode>();
  readonly inheritance: Inheritance;
  private readonly units = new Map<SchemaNode, Map<string, Unit>>();
  private unitCount = 0;

  constructor(readonly references: References) {
    this.inheritance = new Inheritance(references);
  }

  /** The schema's unit, then all that it leads to. Throws if a reference is broken. */
  compile(part: SchemaNode): [Unit, ...Unit[]] {
    const first = this.unitFor(part, { anchors: new Map(), writeOnly: [], isParent: false });
    const units = new Set([first]);
    for (const unit of units) {
      this.lookup[unit.id] ??= this.translateUnit(unit);
      for (const used of unit.uses) units.add(used);
    }
    return [...units] as [Unit, ...Unit[]];
  }

  private translateUnit(unit: Unit): Schema {
    // An earlier try may have ended half-way, at a broken reference or at the time limit.
    Object.assign(unit, { schemaErrors: [], uses: [], weight: 0, patterns: [] });
    return this.translate(unit.part, { ...unit.scope, unit, depth: 0 });
  }

  private unitFor(part: SchemaNode, { anchors, writeOnly, isParent }: DynamicScope): Unit {
    const anchorPlaces = [...anchors.values()].map((anchor) => anchor.file.url + anchor.pointer());
    const variants = cached(this.units, part, () => new Map<string, Unit>());
    return cached(variants, JSON.stringify([anchorPlaces, writeOnly, isParent]), () => {
      const scope = { anchors, writeOnly, isParent };
      return {
        id: `unit-${this.unitCount++}`,
        part,
        scope,
        schemaErrors: [],
        uses: [],
        weight: 0,
        patterns: [],
      };
    });
  }

  private from(part: SchemaNode, schema: Schema): Schema {
    this.origins.set(schema, part);
    return schema;
  }

  private translate(part: SchemaNode, outer: Position): Schema {
    const { unit, depth } = outer;
    unit.weight++;
    if (depth > DEEPEST || this.origins.size > MOST_PIECES) {
      throw new Problem(`the schema at ${unit.part.place()} is too large or too deep to be used`);
    }
    if (!isMembers(part.value)) {
      if (typeof part.value !== 'boolean')
        unit.schemaErrors.push({ part, reason: `${part.key || 'it'} must be a schema` });
      return this.from(part, part.value === false ? { not: {} } : {});
    }
    const position = this.enter(part, outer);
    const { ignoresRefSiblings, isOpenApi } = this.references.dialectOf(part);
    const isReference = ignoresRefSiblings && part.text('$ref') !== undefined;
    const discriminator = isOpenApi && !isReference ? this.inheritance.discriminatorOf(part) : undefined;
    const schema = this.from(part, {});
    for (const name of isReference ? ['$ref'] : Object.keys(part.value)) {
      const isDiscriminated = discriminator && part.child(name) === branchesOf(part)[0]?.parent;
      if (KEYWORDS.has(name) && !isDiscriminated) this.addKeyword(schema, part.child(name), position);
    }
    respellBounds(schema);
    if (isOpenApi) respellEnum(schema);
    if (discriminator && !position.isParent) {
      const rules = choiceRules(discriminator, branchesOf(part), {
        refer: (target) => ({ $ref: this.refer(target, position, target === part) }),
        place: (rule) => this.from(discriminator.part, rule),
      });
      for (const rule of rules) addRule(schema, rule);
      for (const entry of discriminator.dangling)
        unit.schemaErrors.push({ part: entry, reason: 'the mapping names no schema' });
    }
    return isNullable(part) ? this.from(part, { if: { type: 'null' }, else: schema }) : schema;
  }

  private enter(part: SchemaNode, outer: Position): Position {
    const { identifiers } = this.references;
    const own = part.file.hasDynamicAnchors() && identifiers.dynamicAnchorsOf(identifiers.resourceOf(part));
    const anchors = own ? new Map([...own, ...outer.anchors]) : outer.anchors;
    const mayRequire = ['required', 'allOf', 'oneOf', 'anyOf'].some((name) => part.get(name) !== undefined);
    const isResponse = this.references.dialectOf(part).isOpenApi;
    const names = mayRequire && isResponse ? this.inheritance.writeOnlyNames(part) : [];
    const writeOnly =
      names.length > 0 ? [...new Set([...outer.writeOnly, ...names])].sort() : outer.writeOnly;
    return { ...outer, anchors, writeOnly, depth: outer.depth + 1 };
  }

  private addKeyword(schema: Schema, part: SchemaNode, position: Position): void {
    const name = part.key;
    const keyword = KEYWORDS.get(name);
    const { hasLateKeywords, isOpenApi } = this.references.dialectOf(part);
    if (!keyword || (keyword.isLate && !hasLateKeywords)) return;
    // Swagger 2's type for a body that is not JSON.
    if (isOpenApi && name === 'type' && part.value === 'file') return;
    const value = name === 'type' ? respellType(part.value) : part.value;
    if (!fits(value, keyword.shape)) {
      position.unit.schemaErrors.push({ part, reason: `${name} must be ${keyword.wants}` });
    } else if (keyword.holds) {
      schema[name] = this.translateHeld(part, keyword.holds, position, schema);
    } else if (REFERENCE_KEYWORDS.includes(name)) {
      this.addReference(schema, part, position);
    } else if (name === 'required') {
      schema.required = (value as string[]).filter((each) => !position.writeOnly.includes(each));
    } else if (name === 'pattern') {
      schema.pattern = this.patternOf(value as string, part, position);
    } else if (name === 'format') {
      const ofNumbers = numberFormat(value);
      if (ofNumbers) addRule(schema, this.from(part, ofNumbers));
      else if (isStringFormat(value as string)) schema.format = value as string;
    } else schema[name] = value;
  }

  private translateHeld(part: SchemaNode, holds: Holding, outer: Position, schema: Schema): unknown {
    const name = part.key;
    const position: Position = {
      ...outer,
      writeOnly: IN_PLACE.has(name) ? outer.writeOnly : [],
      heir: name === 'allOf' ? part.parent : undefined,
      isParent: false,
    };
    const translate = (member: SchemaNode): Schema => this.translate(member, position);
    if (name === 'allOf') return [...(schema.allOf ?? []), ...part.children().map(translate)];
    if (holds !== 'map') return Array.isArray(part.value) ? part.children().map(translate) : translate(part);
    // Documents of many files also take a whole `properties` object from another.
    const members = this.references
      .follow(part)
      .children()
      .map((member): [string, unknown] => {
        const key = name === 'patternProperties' ? this.patternOf(member.key, member, position) : member.key;
        // Had the pattern been dropped, `additionalProperties` would refuse the names that it allows.
        if (key === undefined) return ['', {}];
        const isNameList = name === 'dependencies' && Array.isArray(member.value);
        return [key, isNameList ? (member.parent as SchemaNode).texts(member.key) : translate(member)];
      });
    return Object.fromEntries(members);
  }

  private patternOf(written: string, part: SchemaNode, { unit }: Position): string | undefined {
    const pattern = portablePattern(written);
    if (pattern === undefined)
      unit.schemaErrors.push({ part, reason: 'the pattern is not a regular expression' });
    else unit.patterns.push(pattern);
    return pattern;
  }

  private refer(target: SchemaNode, position: Position, isParent: boolean): string {
    const used = this.unitFor(target, { ...position, isParent });
    position.unit.uses.push(used);
    return used.id;
  }

  private addReference(schema: Schema, written: SchemaNode, position: Position): void {
    const target = this.references.resolve(written);
    if (written.key === '$ref') {
      const { heir } = position;
      const isOpenApi = heir && this.references.dialectOf(heir).isOpenApi;
      const isParent = isOpenApi
        ? this.inheritance.isSubtype(heir, this.references.follow(target))
        : position.isParent;
      schema.$ref = this.refer(target, position, isParent);
      return;
    }
    const name = splitOnce(String(written.value), '#')[1] ?? '';
    const isDynamic =
      name === RECURSIVE_ANCHOR ? target.get('$recursiveAnchor') : target.get('$dynamicAnchor') === name;
    const outermost = isDynamic ? position.anchors.get(name) : undefined;
    addRule(schema, { $ref: this.refer(outermost ?? target, position, false) });
  }
}

function addRule(schema: Schema, rule: Schema): void {
  schema.allOf ??= [];
  schema.allOf.push(rule);
}
