// What an operation says of its responses, read alike from OpenAPI 3 and Swagger 2.
import type { SchemaNode } from '../schema/node.ts';
import type { References } from '../schema/references.ts';
import { essenceOf, isJsonType, type Media } from './media-types.ts';
import type { Operation } from './operations.ts';

export interface DocumentedResponse {
  node: SchemaNode;
  /** Empty if the spec says nothing of the body. */
  media: Media[];
  requiredHeaders: SchemaNode[];
}

const MEDIA_TYPE = /^[\w.+*-]+\/[\w.+*-]+(?: ?;[ -~]*)?$/;

export function statusesOf({ node }: Operation, references: References): SchemaNode[] {
  const responses = references.follow(node.child('responses'));
  return responses.children().filter(({ key }) => /^(?:[1-5](?:\d\d|xx)|default)$/i.test(key));
}

/** Exact, then such as `2XX`, then `default`. */
export function chooseStatus(statuses: SchemaNode[], status: number): SchemaNode | undefined {
  const named = (name: string): SchemaNode | undefined =>
    statuses.find(({ key }) => key.toLowerCase() === name);
  return named(String(status)) ?? named(`${Math.floor(status / 100)}xx`) ?? named('default');
}

/** Swagger 2 has one list of types for all statuses, which is written with success in mind. */
function producedTypes(operation: Operation, status: SchemaNode, root: SchemaNode): string[] {
  const owner = operation.node.get('produces') === undefined ? root : operation.node;
  const types = owner.texts('produces');
  if (types.length === 0) return ['*/*'];
  return status.key.startsWith('2') ? types : [...new Set([...types, 'application/json'])];
}

export function mediaOf(operation: Operation, status: SchemaNode, references: References): Media[] {
  const response = references.follow(status);
  const schemaOf = (node: SchemaNode, key: string = 'schema'): SchemaNode | undefined =>
    node.get(key) === undefined ? undefined : node.child(key);
  const schema = schemaOf(response);
  if (schema) return producedTypes(operation, status, references.root).map((type) => ({ type, schema }));
  const content = references.follow(response.child('content'));
  return content.children().map((written) => {
    const media = references.follow(written);
    return { type: written.key, schema: schemaOf(media), itemSchema: schemaOf(media, 'itemSchema') };
  });
}

/** The Accept header that asks for what the operation documents, and for JSON if it has a choice. */
export function acceptOf(operation: Operation, references: References): string | undefined {
  const statuses = statusesOf(operation, references);
  const successes = statuses.filter(({ key }) => key.startsWith('2'));
  const media = (successes.length > 0 ? successes : statuses.filter(({ key }) => key === 'default')).flatMap(
    (status) => mediaOf(operation, status, references),
  );
  const types = [...new Set(media.map(({ type }) => type))].filter((type) => MEDIA_TYPE.test(type));
  const json = types.filter((type) => isJsonType(essenceOf(type)) && !type.includes('*'));
  if (json.length > 0) return json.join(', ');
  // Generators write a wildcard for what is JSON in practice.
  if (media.some(({ type, schema }) => type.includes('*') && schema)) return 'application/json, */*;q=0.8';
  return types.join(', ') || undefined;
}

export function readResponse(
  operation: Operation,
  status: SchemaNode,
  references: References,
): DocumentedResponse {
  const node = references.follow(status);
  const headers = references.follow(node.child('headers')).children();
  const isRequired = (header: SchemaNode): boolean =>
    header.key.toLowerCase() !== 'content-type' && references.follow(header).get('required') === true;
  return { node, media: mediaOf(operation, status, references), requiredHeaders: headers.filter(isRequired) };
}
