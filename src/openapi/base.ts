// Where the operations live. Of the servers that a spec names, only the path prefix is used.
import type { SchemaNode } from '../schema/node.ts';
import { percentDecode } from '../support/text.ts';

export interface Server {
  /** Empty if its URL is relative. */
  host: string;
  prefix: string[];
}

const NO_HOST = 'relative.invalid';

/** The decoded segments of a path. One that ends in a slash ends in an empty segment. */
export function segmentsOf(path: string): string[] {
  const segments = path.split('/').map(percentDecode);
  return segments.filter((segment, index) => segment !== '' || index === segments.length - 1);
}

const prefixOf = (path: string): string[] => segmentsOf(path).filter((segment) => segment !== '');

export function startsWith(segments: string[], prefix: string[]): boolean {
  return prefix.every((segment, index) => segments[index] === segment);
}

function readServer(server: SchemaNode): Server {
  const variables = server.child('variables');
  const url = (server.text('url') ?? '').replace(/\{([^{}]*)\}/g, (_, name: string) => {
    const value = variables.child(name).get('default');
    return typeof value === 'string' || typeof value === 'number' ? String(value) : '';
  });
  // A host is often written without its scheme, and need not be a valid one once its variables are filled in.
  const [, host = '', path = ''] =
    /^(?:(?:[^/]*\/\/|(?=localhost|[\w-]+[.:][a-z\d]*[a-z.:]|[\w-]+:\d))([^/]*))?([^?#]*)/i.exec(url) ?? [];
  return { host, prefix: prefixOf(new URL(`http://${NO_HOST}/${path}`).pathname) };
}

/** Undefined if this part of the spec names none. */
export function serversOf(node: SchemaNode): Server[] | undefined {
  const basePath = node.text('basePath');
  if (basePath !== undefined) return [{ host: '', prefix: prefixOf(basePath) }];
  const servers = node.child('servers').children();
  return servers.length > 0 ? servers.map(readServer) : undefined;
}

export class Base {
  readonly url: URL;
  readonly segments: string[];

  constructor(text: string) {
    this.url = new URL(text);
    this.segments = prefixOf(this.url.pathname);
  }

  /** The segments that follow the base. Undefined if the URL is not under it. */
  rest(url: URL): string[] | undefined {
    if (url.origin !== this.url.origin) return undefined;
    const segments = segmentsOf(url.pathname);
    return startsWith(segments, this.segments) ? segments.slice(this.segments.length) : undefined;
  }

  /** What each server's prefix adds to the base, the likeliest first. */
  missingPrefixes(servers: Server[]): string[][] {
    const rank = (server: Server): number => {
      if (this.overlap(server.prefix) > 0) return this.missing(server).length === 0 ? 0 : 1;
      return server.host === this.url.host ? 2 : 3;
    };
    const prefixes = servers
      .toSorted((left, right) => rank(left) - rank(right))
      .map((server) => this.missing(server));
    return [...new Map(prefixes.map((prefix) => [prefix.join('/'), prefix])).values()];
  }

  private missing({ prefix }: Server): string[] {
    return prefix.slice(this.overlap(prefix));
  }

  /** How many of the first of these segments the base ends in. */
  overlap(segments: string[]): number {
    let count = Math.min(segments.length, this.segments.length);
    while (count > 0 && !startsWith(segments, this.segments.slice(-count))) count--;
    return count;
  }
}
