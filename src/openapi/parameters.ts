// The parameters that a request needs, and the values that the spec suggests for them.
import type { Value } from '../model/value.ts';
import { isMembers, type SchemaNode } from '../schema/node.ts';
import type { References } from '../schema/references.ts';
import type { Operation } from './operations.ts';
import { PARAMETER } from './routes.ts';

const LOCATIONS = ['path', 'query', 'querystring', 'header', 'cookie'] as const;

export interface Parameter {
  name: string;
  location: (typeof LOCATIONS)[number];
  style: string;
  explode: boolean;
  allowReserved: boolean;
  /** Set if it is described by `content`, in place of a schema and a style. */
  mediaType?: string;
  /** The JSON types and formats that its schema names. */
  types: string[];
  /** Its default, example or first enum value. */
  suggested?: Value;
  /** An example that is already in the form to send. */
  serialized?: string;
  firstEnumValue?: Value;
}

/** OpenAPI says to ignore parameters for these. */
const IGNORED_HEADERS = /^(?:accept|content-type|authorization)$/i;
const SWAGGER_STYLES = new Map(
  Object.entries({ ssv: 'spaceDelimited', pipes: 'pipeDelimited', tsv: 'tabDelimited' }),
);

/** The schema, and those that it is made of. */
function schemasOf(node: SchemaNode, references: References): SchemaNode[] {
  const schema = references.follow(node);
  const members = ['allOf', 'anyOf', 'oneOf'].flatMap((name) => schema.child(name).children());
  return [node, schema, ...members.map((member) => references.follow(member))];
}

function namedExamples(node: SchemaNode, references: References): SchemaNode[] {
  const examples = node.child('examples');
  return isMembers(examples.value) ? examples.children().map((each) => references.follow(each)) : [];
}

function examplesOf(node: SchemaNode, references: References): SchemaNode[] {
  const listed = Array.isArray(node.get('examples')) ? node.child('examples').children() : [];
  const named = namedExamples(node, references).flatMap((each) => [
    each.child('dataValue'),
    each.child('value'),
  ]);
  return [node.child('example'), node.child('x-example'), ...listed, ...named];
}

function firstValue(nodes: SchemaNode[]): Value | undefined {
  const isEmpty = ({ value }: SchemaNode): boolean =>
    value === undefined || value === null || (typeof value === 'object' && Object.keys(value).length === 0);
  return nodes.find((node) => !isEmpty(node))?.exactValue();
}

const enumValues = (schemas: SchemaNode[]): SchemaNode[] =>
  schemas.flatMap((schema) => [schema.child('enum').child('0'), schema.child('const')]);

function suggestedBy(schemas: SchemaNode[], references: References): Value | undefined {
  return firstValue([
    ...schemas.map((schema) => schema.child('default')),
    ...schemas.flatMap((schema) => examplesOf(schema, references)),
    ...enumValues(schemas),
  ]);
}

/** For an object with no example of its own: what its properties suggest, if all the required ones do. */
function suggestedObject(schemas: SchemaNode[], references: References): Value | undefined {
  const members = schemas
    .flatMap((schema) => schema.child('properties').children())
    .map((property) => [property.key, suggestedBy(schemasOf(property, references), references)] as const)
    .filter(([, value]) => value !== undefined);
  const object = Object.fromEntries(members) as Record<string, Value>;
  const isComplete = schemas.flatMap((schema) => schema.texts('required')).every((name) => name in object);
  return members.length > 0 && isComplete ? object : undefined;
}

function styleOf(
  node: SchemaNode,
  location: Parameter['location'],
  isSwagger: boolean,
): Pick<Parameter, 'style' | 'explode'> {
  const usual = location === 'path' || location === 'header' ? 'simple' : 'form';
  const format = node.text('collectionFormat') ?? '';
  if (isSwagger) return { style: SWAGGER_STYLES.get(format) ?? usual, explode: format === 'multi' };
  const style = node.text('style') ?? usual;
  return { style, explode: (node.get('explode') ?? (style === 'form' || style === 'cookie')) === true };
}

function readParameter(
  node: SchemaNode,
  name: string,
  location: Parameter['location'],
  references: References,
): Parameter {
  const [content] = node.child('content').children();
  const owners = content ? [node, references.follow(content)] : [node];
  // In Swagger 2 the parameter is its own schema.
  const schemas = [...owners, ...owners.flatMap((owner) => schemasOf(owner.child('schema'), references))];
  const item = suggestedBy(
    schemas.flatMap((schema) => schemasOf(schema.child('items'), references)),
    references,
  );
  const serialized = namedExamples(node, references).map((example) => example.text('serializedValue'));
  return {
    name,
    location,
    ...styleOf(node, location, references.root.get('swagger') !== undefined),
    allowReserved: node.get('allowReserved') === true,
    mediaType: content?.key,
    types: schemas
      .flatMap((schema) => [schema.get('type'), schema.get('format')].flat())
      .filter((type) => typeof type === 'string'),
    suggested:
      suggestedBy(schemas, references) ??
      (item === undefined ? suggestedObject(schemas, references) : [item]),
    serialized: serialized.find((text) => text !== undefined),
    firstEnumValue: firstValue(enumValues(schemas)),
  };
}

/** `{+path}` and `{proxy+}` take the variables `path` and `proxy`. */
const plainName = (name: string): string => name.replace(/^[*+]+(?=.)|(?<=.)[*+]$/g, '');

export function pathNamesOf(segments: string[]): string[] {
  return segments.flatMap((segment) =>
    [...segment.matchAll(PARAMETER)].map(([, name = '']) => plainName(name)),
  );
}

/** Those of the path from left to right, then the required others. An operation's own replace those of its path item. */
export function requiredParameters(operation: Operation, references: References): Parameter[] {
  const all = [operation.pathParameters, operation.node.child('parameters')]
    .flatMap((list) => list?.children() ?? [])
    .map((each) => references.follow(each));
  const distinct = new Map(all.map((node) => [`${node.text('in')} ${node.text('name')}`, node]));
  const undeclared = operation.node.child('parameters').child('');
  const inPath = pathNamesOf(operation.segments).map((name) =>
    readParameter(distinct.get(`path ${name}`) ?? undeclared, name, 'path', references),
  );
  const others = [...distinct.values()].flatMap((node) => {
    const name = node.text('name');
    const location = LOCATIONS.find((each) => each === node.text('in'));
    if (name === undefined || !location || location === 'path' || node.get('required') !== true) return [];
    return location === 'header' && IGNORED_HEADERS.test(name)
      ? []
      : readParameter(node, name, location, references);
  });
  return [...inPath, ...others];
}
