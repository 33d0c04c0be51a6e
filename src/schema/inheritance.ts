// What OpenAPI adds to JSON Schema across `allOf` and `$ref`: `writeOnly` properties and discriminators.
import { cached, lazy } from '../support/lazy.ts';
import { isMembers, type SchemaNode } from './node.ts';
import { BrokenReference, type References } from './references.ts';

const MAX_ANCESTORS = 200;

export interface Discriminator {
  /** Where it is written. */
  node: SchemaNode;
  property: string;
  /** The schemas that each value of the property picks. Nearly always one. */
  choices: Map<unknown, SchemaNode[]>;
  /** What `defaultMapping` picks when the property is missing or has another value. */
  fallback?: SchemaNode;
  /** No other value is allowed. */
  isComplete: boolean;
  /** The entries of its mapping that name no schema. */
  brokenMappings: SchemaNode[];
}

export function branchesOf(schema: SchemaNode): SchemaNode[] {
  const keyword = ['oneOf', 'anyOf'].find((name) => Array.isArray(schema.get(name)));
  return keyword ? schema.child(keyword).children() : [];
}

/** Swagger 2 gives the name alone. */
function discriminatingProperty(schema: SchemaNode): string | undefined {
  if (!isMembers(schema.get('discriminator'))) return schema.text('discriminator');
  return schema.child('discriminator').text('propertyName');
}

export class SchemaHierarchy {
  private readonly ancestors = new Map<SchemaNode, SchemaNode[]>();
  private readonly discriminators = new Map<SchemaNode, Discriminator | undefined>();
  private readonly families = new Map<Discriminator, Set<SchemaNode>>();

  /** Found by name, so that a broken reference in an unrelated schema is never followed. */
  private readonly subtypesByPointer = lazy(() => {
    const subtypes = new Map<unknown, SchemaNode[]>();
    for (const schema of this.namedSchemas().children()) {
      for (const member of schema.child('allOf').children())
        cached(subtypes, member.get('$ref'), () => []).push(schema);
    }
    return subtypes;
  });

  constructor(private readonly references: References) {}

  /** The schema, and all that it takes in through `$ref` and `allOf`. */
  ancestorsOf(schema: SchemaNode): SchemaNode[] {
    return cached(this.ancestors, schema, () => {
      const found = new Set([schema]);
      for (const node of found) {
        if (found.size > MAX_ANCESTORS) break;
        if (node.text('$ref') !== undefined) found.add(this.references.resolve(node.child('$ref')));
        if (!Array.isArray(node.get('allOf'))) continue;
        for (const member of node.child('allOf').children()) found.add(member);
      }
      return [...found];
    });
  }

  writeOnlyNames(schema: SchemaNode): string[] {
    const isWriteOnly = (property: SchemaNode): boolean =>
      this.ancestorsOf(property).some((node) => node.get('writeOnly') === true);
    return this.ancestorsOf(schema)
      .filter((node) => isMembers(node.get('properties')))
      .flatMap((node) => node.child('properties').children())
      .filter(isWriteOnly)
      .map((property) => property.key);
  }

  discriminatorOf(schema: SchemaNode): Discriminator | undefined {
    if (schema.get('discriminator') === undefined && branchesOf(schema).length === 0) return undefined;
    return cached(this.discriminators, schema, () => this.readDiscriminator(schema));
  }

  /** Whether the parent's discriminator leads to this schema, which must then not lead back to it. */
  isSubtype(schema: SchemaNode, parent: SchemaNode): boolean {
    const discriminator = this.discriminatorOf(parent);
    if (!discriminator) return false;
    const family = cached(this.families, discriminator, () => {
      const choices = [
        ...discriminator.choices.values(),
        branchesOf(parent),
        discriminator.fallback ?? [],
      ].flat();
      return new Set(choices.flatMap((choice) => this.ancestorsOf(choice)));
    });
    return family.has(schema);
  }

  private readDiscriminator(schema: SchemaNode): Discriminator | undefined {
    const branches = branchesOf(schema).map((branch) => this.references.follow(branch));
    const owner = discriminatingProperty(schema) === undefined ? this.commonParent(branches) : schema;
    const property = owner && discriminatingProperty(owner);
    if (!owner || property === undefined) return undefined;

    const node = owner.child('discriminator');
    const candidates = branches.length > 0 ? branches : this.subtypesOf(schema);
    const choices = new Map<unknown, SchemaNode[]>();
    for (const candidate of candidates) {
      for (const value of this.allowedValues(candidate, property))
        cached(choices, value, () => []).push(candidate);
    }
    for (const listed of branches.length > 0 ? branchesOf(schema) : candidates) {
      const name = this.nameOf(listed);
      if (name) choices.set(name, [this.references.follow(listed)]);
    }
    const brokenMappings: SchemaNode[] = [];
    for (const entry of node.child('mapping').children()) {
      const target = this.mappedSchema(entry);
      if (!target) brokenMappings.push(entry);
      else if (owner === schema || branches.includes(target)) choices.set(entry.key, [target]);
    }
    const defaultMapping = node.child('defaultMapping');
    const fallback = defaultMapping.value === undefined ? undefined : this.mappedSchema(defaultMapping);
    if (defaultMapping.value !== undefined && !fallback) brokenMappings.push(defaultMapping);
    const chosen = new Set([...choices.values()].flat());
    const isComplete =
      owner === schema && branches.length > 0 && branches.every((branch) => chosen.has(branch));
    return {
      node,
      property,
      choices,
      fallback,
      isComplete: isComplete && brokenMappings.length === 0,
      brokenMappings,
    };
  }

  /** A schema that is written in place, or is a whole file, has none. */
  private nameOf(listed: SchemaNode): string | undefined {
    const named = listed.text('$ref') === undefined ? listed : this.references.resolve(listed.child('$ref'));
    return named.text('x-discriminator-value') ?? (isMembers(named.parent?.value) ? named.key : undefined);
  }

  /** Generators list the subtypes in a `oneOf`, and leave the discriminator on the parent. */
  private commonParent([first, ...others]: SchemaNode[]): SchemaNode | undefined {
    const isShared = (node: SchemaNode): boolean =>
      others.every((other) => this.ancestorsOf(other).includes(node));
    if (!first || others.length === 0) return undefined;
    return this.ancestorsOf(first).find(
      (node) => discriminatingProperty(node) !== undefined && isShared(node),
    );
  }

  private namedSchemas(): SchemaNode {
    const { root } = this.references;
    return root.get('swagger') === undefined
      ? root.child('components').child('schemas')
      : root.child('definitions');
  }

  private subtypesOf(parent: SchemaNode): SchemaNode[] {
    if (parent.parent !== this.namedSchemas()) return [];
    const family = new Set([parent]);
    for (const ancestor of family) {
      if (family.size > MAX_ANCESTORS) break;
      for (const subtype of this.subtypesByPointer().get(ancestor.pointer()) ?? []) family.add(subtype);
    }
    return [...family].slice(1);
  }

  private mappedSchema(entry: SchemaNode): SchemaNode | undefined {
    const named = this.namedSchemas().child(String(entry.value));
    try {
      return this.references.follow(named.value === undefined ? this.references.resolve(entry) : named);
    } catch (error) {
      if (error instanceof BrokenReference) return undefined;
      throw error;
    }
  }

  private allowedValues(schema: SchemaNode, property: string): unknown[] {
    const rules = this.ancestorsOf(schema).flatMap((node) =>
      this.ancestorsOf(node.child('properties').child(property)),
    );
    return rules.flatMap((rule) => rule.get('const') ?? rule.get('enum') ?? []);
  }
}
