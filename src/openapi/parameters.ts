// The parameters that a request needs, and the values that a spec suggests for them.
import { isMembers, type SchemaNode } from '../schema/node.ts';
import type { References } from '../schema/references.ts';
import type { Operation } from './operations.ts';

export interface Parameter {
  name: string;
  location: 'query' | 'header' | 'cookie';
  /** Its default, example or first enum value. Several are sent under the same name. */
  suggested: string[];
}

/** OpenAPI says to ignore parameters for these. */
const IGNORED_HEADERS = /^(?:accept|content-type|authorization)$/i;
const SEPARATORS = new Map(
  Object.entries({ spaceDelimited: ' ', ssv: ' ', pipeDelimited: '|', pipes: '|', tsv: '\t' }),
);

const isScalar = (value: unknown): boolean => ['string', 'number', 'boolean'].includes(typeof value);

/** The schema of a parameter and what it takes in. In Swagger 2 the parameter is its own schema. */
function schemasOf(node: SchemaNode, references: References): SchemaNode[] {
  const schema = references.follow(node);
  const members = ['allOf', 'anyOf', 'oneOf'].flatMap((name) => schema.child(name).children());
  return [node, schema, ...members.map((member) => references.follow(member))];
}

function candidateValues(parameter: SchemaNode, references: References): unknown[] {
  const schemas = [parameter, ...schemasOf(parameter.child('schema'), references)];
  const items = schemas.flatMap((schema) => schemasOf(schema.child('items'), references));
  const examplesOf = (node: SchemaNode): unknown[] => {
    const examples = node.child('examples');
    const isNamed = isMembers(examples.value);
    const listed = examples
      .children()
      .map((each) => (isNamed ? references.follow(each).get('value') : each.value));
    return [node.get('example'), node.get('x-example'), ...listed];
  };
  return [schemas, items].flatMap((nodes) => [
    ...nodes.map((node) => node.get('default')),
    ...nodes.flatMap(examplesOf),
    ...nodes.flatMap((node) => node.get('enum') ?? node.get('const')),
  ]);
}

function repeatsName(parameter: SchemaNode): boolean {
  if (parameter.get('in') !== 'query') return false;
  if (parameter.get('schema') === undefined) return parameter.get('collectionFormat') === 'multi';
  const isForm = (parameter.get('style') ?? 'form') === 'form';
  return (parameter.get('explode') ?? isForm) === true;
}

function suggestedValues(parameter: SchemaNode, references: References): string[] {
  const lists = candidateValues(parameter, references).map((value) => [value].flat());
  const values = lists.find((list) => list.length > 0 && list.every(isScalar))?.map(String) ?? [];
  if (values.length < 2 || repeatsName(parameter)) return values;
  const style = parameter.text('style') ?? parameter.text('collectionFormat') ?? '';
  return [values.join(SEPARATORS.get(style) ?? ',')];
}

/** Those outside the path. The operation's own replace those of its path. */
export function requiredParameters({ node, pathItem }: Operation, references: References): Parameter[] {
  const all = [pathItem, node]
    .flatMap((owner) => owner.child('parameters').children())
    .map((each) => references.follow(each));
  const distinct = new Map(
    all.map((parameter) => [`${parameter.text('in')} ${parameter.text('name')}`, parameter]),
  );
  return [...distinct.values()].flatMap((parameter): Parameter[] => {
    const name = parameter.text('name');
    const location = parameter.text('in');
    if (name === undefined || parameter.get('required') !== true) return [];
    if (location !== 'query' && location !== 'header' && location !== 'cookie') return [];
    if (location === 'header' && IGNORED_HEADERS.test(name)) return [];
    return [{ name, location, suggested: suggestedValues(parameter, references) }];
  });
}
