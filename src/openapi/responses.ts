// What an operation says of its responses, read alike from OpenAPI 3 and Swagger 2.
import type { SchemaNode } from '../schema/node.ts';
import type { References } from '../schema/references.ts';
import type { Media } from './media-types.ts';
import type { Operation } from './operations.ts';

export interface DocumentedResponse {
  node: SchemaNode;
  /** Empty if the spec says nothing of the body. */
  media: Media[];
  requiredHeaders: SchemaNode[];
}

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
  const schemaOf = (node: SchemaNode): SchemaNode | undefined =>
    node.get('schema') === undefined ? undefined : node.child('schema');
  const schema = schemaOf(response);
  if (schema) return producedTypes(operation, status, references.root).map((type) => ({ type, schema }));
  const content = references.follow(response.child('content'));
  return content.children().map((media) => ({ type: media.key, schema: schemaOf(references.follow(media)) }));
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
