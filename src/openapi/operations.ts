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
  pathItem: SchemaNode;
}

/** Some specs tell operations on one path apart by a query or a fragment. */
const pathSegments = (path: string): string[] => segmentsOf(path.replace(/[?#].*/s, ''));

export function listOperations(references: References, base: Base): Operation[] {
  const { root } = references;
  const servers = serversOf(root) ?? [{ host: '', prefix: [] }];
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
    const pathItem = references.follow(written);
    for (const member of pathItem.children().filter(({ key }) => METHODS.has(key))) {
      const node = references.follow(member);
      const method = member.key.toUpperCase();
      const ownServers = serversOf(node) ?? serversOf(pathItem);
      operations.push({
        name: `${method} ${written.key}`,
        method,
        path: written.key,
        segments: pathSegments(written.key).slice(shared),
        prefixes: ownServers ? prefixesOf(ownServers) : prefixes,
        isElsewhere: ownServers !== undefined && !ownServers.some((server) => hosts.has(server.host)),
        tags: node.texts('tags'),
        node,
        pathItem,
      });
    }
    if (operations.length > MAX_OPERATIONS) {
      throw new Problem(
        `${root.file.source.name} has more than the limit of ${counted(MAX_OPERATIONS, 'operation')}`,
      );
    }
  }
  if (operations.length === 0) {
    throw new Problem(`${root.file.source.name} has no operations, so there is nothing to check`);
  }
  return operations;
}
