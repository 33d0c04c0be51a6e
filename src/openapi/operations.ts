import { Problem } from '../model/diagnostic.ts';
import type { SchemaNode } from '../schema/node.ts';
import type { References } from '../schema/references.ts';
import { counted } from '../support/text.ts';
import { segmentsOf, serversOf, type Base, type Server } from './base.ts';

const METHODS = new Set(['get', 'put', 'post', 'delete', 'options', 'head', 'patch', 'trace', 'query']);
const MAX_OPERATIONS = 50_000;
const MAX_PATH_LENGTH = 2000;
const MAX_PREFIXES = 20;

export interface Operation {
  /** Such as `GET /orders/{id}`. */
  name: string;
  method: string;
  /** As the spec writes it. */
  path: string;
  /** Of the path, less those that the base already ends in. */
  segments: string[];
  /** What may stand between the base and the segments, the likeliest first. */
  prefixes: string[][];
  /** It names servers of its own, and none is one of the spec's. */
  isElsewhere: boolean;
  tags: string[];
  node: SchemaNode;
  /** What its path item lists, which applies to all the operations of the path. */
  pathParameters?: SchemaNode;
}

/** Some specs tell operations on one path apart by a query or a fragment. */
const pathSegments = (path: string): string[] => segmentsOf(path.replace(/[?#].*/s, ''));

/** The fields of a path item, with those that its `$ref` leads to. Its own win. */
function fieldsOf(pathItem: SchemaNode, references: References): Map<string, SchemaNode> {
  const last = references.follow(pathItem);
  const chain = [pathItem];
  for (let node = pathItem; node !== last; chain.unshift(node)) node = references.resolve(node.child('$ref'));
  return new Map(chain.flatMap((node) => node.children()).map((field) => [field.key, field]));
}

function methodsOf(fields: Map<string, SchemaNode>): [string, SchemaNode][] {
  const usual = [...fields.values()].filter(({ key }) => METHODS.has(key));
  const others = fields.get('additionalOperations')?.children() ?? [];
  return [
    ...usual.map((node): [string, SchemaNode] => [node.key.toUpperCase(), node]),
    ...others.map((node): [string, SchemaNode] => [node.key, node]),
  ];
}

/** `specPath` is the path at which the base's origin serves the spec, or `/`. */
export function listOperations(references: References, base: Base, specPath: string): Operation[] {
  const { root } = references;
  const servers = serversOf(root, specPath) ?? [{ host: '', prefix: [] }];
  const prefixesOf = (list: Server[]): string[][] => base.missingPrefixes(list).slice(0, MAX_PREFIXES);
  const prefixes = prefixesOf(servers);
  const hosts = new Set(['', base.url.host, ...servers.map((server) => server.host)]);
  const paths = references
    .follow(root.child('paths'))
    .children()
    .filter(({ key }) => !key.startsWith('x-'));
  // With no prefix in `servers`, the base may end in the one that all paths start with.
  const hasPrefix = servers.some((server) => server.prefix.length > 0);
  const shared = hasPrefix
    ? 0
    : paths.reduce((least, { key }) => Math.min(least, base.overlap(pathSegments(key))), Infinity);

  const operations: Operation[] = [];
  for (const written of paths) {
    if (written.key.length > MAX_PATH_LENGTH) {
      throw new Problem(
        `the path at ${written.place()} is longer than ${counted(MAX_PATH_LENGTH, 'character')}`,
      );
    }
    const fields = fieldsOf(written, references);
    const pathServers = serversOf(fields.get('servers')?.parent ?? written, specPath);
    for (const [method, member] of methodsOf(fields)) {
      const node = references.follow(member);
      const ownServers = serversOf(node, specPath) ?? pathServers;
      operations.push({
        name: `${method} ${written.key}`,
        method,
        path: written.key,
        segments: pathSegments(written.key).slice(shared),
        prefixes: ownServers ? prefixesOf(ownServers) : prefixes,
        isElsewhere: ownServers !== undefined && !ownServers.some((server) => hosts.has(server.host)),
        tags: node.texts('tags'),
        node,
        pathParameters: fields.get('parameters'),
      });
    }
    if (operations.length > MAX_OPERATIONS) {
      throw new Problem(
        `${root.file.source.name} has more than the limit of ${counted(MAX_OPERATIONS, 'operation')}`,
      );
    }
  }
  if (operations.length === 0) {
    throw new Problem(`${root.file.source.name} has no operations, so there is nothing to validate`);
  }
  return operations;
}
