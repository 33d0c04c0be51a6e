// Rewrites a schema of any dialect as the plain 2020-12 that the validator checks, and remembers where
// each schema was written. An invalid keyword is left out, so that the others can still be checked.
import type { Schema } from '@cfworker/json-schema';
import { Problem } from '../model/diagnostic.ts';
import { cached } from '../support/lazy.ts';
import { splitOnce } from '../support/text.ts';
import { choiceRules } from './discriminator.ts';
import { isStringFormat, numberFormat } from './formats.ts';
import { RECURSIVE_ANCHOR } from './identifiers.ts';
import { branchesOf, SchemaHierarchy } from './inheritance.ts';
import { fits, KEYWORDS, type Subschemas } from './keywords.ts';
import { isMembers, type SchemaNode } from './node.ts';
import { isNullable, normalizeBounds, normalizeEnum, normalizeType } from './normalize.ts';
import { portablePattern } from './patterns.ts';
import type { References } from './references.ts';

const MAX_DEPTH = 200;
const MAX_SCHEMAS = 1_000_000;
const REFERENCE_KEYWORDS = ['$ref', '$dynamicRef', '$recursiveRef'];
/** Their schemas describe the same value as the schema that holds them. */
const IN_PLACE = new Set(['allOf', 'anyOf', 'oneOf', 'then', 'else']);

export interface SchemaError {
  node: SchemaNode;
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
export interface CompiledSchema {
  schema: Schema;
  schemaErrors: SchemaError[];
  /** The ids that it refers to. */
  uses: string[];
}

interface Position extends DynamicScope {
  compiled: Omit<CompiledSchema, 'schema'>;
  depth: number;
  /** The schema in whose `allOf` this one is. */
  subtype?: SchemaNode;
}

const OUTERMOST: DynamicScope = { anchors: new Map(), writeOnly: [], isParent: false };

export class Compiler {
  private readonly inheritance: SchemaHierarchy;
  private readonly origins = new Map<Schema, SchemaNode>();
  private readonly ids = new Map<SchemaNode, Map<string, string>>();
  private readonly targets = new Map<string, { node: SchemaNode; scope: DynamicScope }>();
  private readonly compiled = new Map<string, CompiledSchema>();

  constructor(readonly references: References) {
    this.inheritance = new SchemaHierarchy(references);
  }

  /** What stands for this schema in a compiled `$ref`. */
  idOf(node: SchemaNode, { anchors, writeOnly, isParent }: DynamicScope = OUTERMOST): string {
    const anchorPlaces = [...anchors.values()].map((anchor) => anchor.file.url + anchor.pointer());
    const variants = cached(this.ids, node, () => new Map<string, string>());
    return cached(variants, JSON.stringify([anchorPlaces, writeOnly, isParent]), () => {
      const id = String(this.targets.size);
      this.targets.set(id, { node, scope: { anchors, writeOnly, isParent } });
      return id;
    });
  }

  /** Compiles a schema when a value first leads to it. Throws if one of its references is broken. */
  get(id: string): CompiledSchema {
    return cached(this.compiled, id, () => {
      const { node, scope } = this.targets.get(id) as { node: SchemaNode; scope: DynamicScope };
      const compiled = { schemaErrors: [], uses: [] };
      return { ...compiled, schema: this.translate(node, { ...scope, compiled, depth: 0 }) };
    });
  }

  /** The invalid keywords of this schema and all that it leads to. Throws if a reference is broken. */
  findSchemaErrors(node: SchemaNode): SchemaError[] {
    const ids = new Set([this.idOf(node)]);
    for (const id of ids) for (const used of this.get(id).uses) ids.add(used);
    return [...ids].flatMap((id) => this.get(id).schemaErrors);
  }

  /** Where a compiled schema is written. */
  originOf(schema: Schema): SchemaNode {
    return this.origins.get(schema) as SchemaNode;
  }

  isNumberFormat(schema: Schema): boolean {
    const origin = this.origins.get(schema);
    return origin?.key === 'format' && typeof origin.value === 'string';
  }

  private from(node: SchemaNode, schema: Schema): Schema {
    this.origins.set(schema, node);
    return schema;
  }

  private translate(node: SchemaNode, outer: Position): Schema {
    const { compiled, depth } = outer;
    if (depth > MAX_DEPTH || this.origins.size > MAX_SCHEMAS) {
      throw new Problem(`the schema at ${node.place()} is too large or too deep to be used`);
    }
    if (!isMembers(node.value)) {
      if (typeof node.value !== 'boolean')
        compiled.schemaErrors.push({ node, reason: `${node.key || 'it'} must be a schema` });
      return this.from(node, node.value === false ? { not: {} } : {});
    }
    const position = this.enter(node, outer);
    const { ignoresRefSiblings, isOpenApi } = this.references.dialectOf(node);
    const isReference = ignoresRefSiblings && node.text('$ref') !== undefined;
    const discriminator = isOpenApi && !isReference ? this.inheritance.discriminatorOf(node) : undefined;
    const schema = this.from(node, {});
    for (const name of isReference ? ['$ref'] : Object.keys(node.value)) {
      const isDiscriminated = discriminator && node.child(name) === branchesOf(node)[0]?.parent;
      if (KEYWORDS.has(name) && !isDiscriminated) this.addKeyword(schema, node.child(name), position);
    }
    normalizeBounds(schema);
    if (isOpenApi) normalizeEnum(schema);
    if (isOpenApi && node.get('writeOnly') === true) schema.writeOnly = true;
    if (discriminator && !position.isParent) {
      const rules = choiceRules(discriminator, branchesOf(node), {
        refer: (target) => ({ $ref: this.refer(target, position, target === node) }),
        place: (rule) => this.from(discriminator.node, rule),
      });
      for (const rule of rules) addRule(schema, rule);
      for (const entry of discriminator.brokenMappings)
        compiled.schemaErrors.push({ node: entry, reason: 'the mapping names no schema' });
    }
    return isNullable(node) ? this.from(node, { if: { type: 'null' }, else: schema }) : schema;
  }

  private enter(node: SchemaNode, outer: Position): Position {
    const { identifiers } = this.references;
    const own = node.file.hasDynamicAnchors() && identifiers.dynamicAnchorsOf(identifiers.resourceOf(node));
    const anchors = own ? new Map([...own, ...outer.anchors]) : outer.anchors;
    const mayRequire = ['required', 'allOf', 'oneOf', 'anyOf'].some((name) => node.get(name) !== undefined);
    const isResponse = this.references.dialectOf(node).isOpenApi;
    const names = mayRequire && isResponse ? this.inheritance.writeOnlyNames(node) : [];
    const writeOnly =
      names.length > 0 ? [...new Set([...outer.writeOnly, ...names])].sort() : outer.writeOnly;
    return { ...outer, anchors, writeOnly, depth: outer.depth + 1 };
  }

  private addKeyword(schema: Schema, node: SchemaNode, position: Position): void {
    const name = node.key;
    const keyword = KEYWORDS.get(name);
    const { has2019Keywords, isOpenApi } = this.references.dialectOf(node);
    if (!keyword || (keyword.isSince2019 && !has2019Keywords)) return;
    // Swagger 2's type for a body that is not JSON.
    if (isOpenApi && name === 'type' && node.value === 'file') return;
    const value = name === 'type' ? normalizeType(node.value) : node.value;
    if (!fits(value, keyword.shape)) {
      position.compiled.schemaErrors.push({ node, reason: `${name} must be ${keyword.expected}` });
    } else if (keyword.subschemas) {
      schema[name] = this.translateSubschemas(node, keyword.subschemas, position, schema);
    } else if (REFERENCE_KEYWORDS.includes(name)) {
      this.addReference(schema, node, position);
    } else if (name === 'required') {
      schema.required = (value as string[]).filter((each) => !position.writeOnly.includes(each));
    } else if (name === 'pattern') {
      schema.pattern = this.patternOf(value as string, node, position);
    } else if (name === 'format') {
      const ofNumbers = numberFormat(value);
      if (ofNumbers) addRule(schema, this.from(node, ofNumbers));
      else if (isStringFormat(value as string)) schema.format = value as string;
    } else schema[name] = value;
  }

  private translateSubschemas(
    node: SchemaNode,
    subschemas: Subschemas,
    outer: Position,
    schema: Schema,
  ): unknown {
    const name = node.key;
    const position: Position = {
      ...outer,
      writeOnly: IN_PLACE.has(name) ? outer.writeOnly : [],
      subtype: name === 'allOf' ? node.parent : undefined,
      isParent: false,
    };
    const translate = (member: SchemaNode): Schema => this.translate(member, position);
    if (name === 'allOf') return [...(schema.allOf ?? []), ...node.children().map(translate)];
    if (subschemas !== 'map')
      return Array.isArray(node.value) ? node.children().map(translate) : translate(node);
    // Specs of many files also take a whole `properties` object from another.
    const members = this.references
      .follow(node)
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

  private patternOf(written: string, node: SchemaNode, { compiled }: Position): string | undefined {
    const pattern = portablePattern(written);
    if (pattern === undefined)
      compiled.schemaErrors.push({ node, reason: 'the pattern is not a regular expression' });
    return pattern;
  }

  private refer(target: SchemaNode, position: Position, isParent: boolean): string {
    const id = this.idOf(target, { ...position, isParent });
    position.compiled.uses.push(id);
    return id;
  }

  private addReference(schema: Schema, written: SchemaNode, position: Position): void {
    const target = this.references.resolve(written);
    if (written.key === '$ref') {
      const { subtype } = position;
      const isOpenApi = subtype && this.references.dialectOf(subtype).isOpenApi;
      const isParent = isOpenApi
        ? this.inheritance.isSubtype(subtype, this.references.follow(target))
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
