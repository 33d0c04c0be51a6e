// Where the operations live. Of the servers that a spec names, only the path prefix is used.
import { toText } from '../model/value.ts';
import type { SchemaNode } from '../schema/node.ts';
import { escapeRegExp, percentDecode } from '../support/text.ts';

export interface Server {
  /** Empty if its URL is relative. */
  host: string;
  prefix: string[];
  /** For each segment of the prefix that holds a variable, what the base may have in its place. */
  patterns?: (RegExp | undefined)[];
}

const NO_HOST = 'relative.invalid';
const VARIABLE = /\{([^{}]*)\}/g;
const MAX_VARIANTS = 20;
/** A host is often written without its scheme, and need not be a valid one once its variables are filled in. */
const SERVER_URL = /^(?:(?:[^/]*\/\/|(?=localhost|[\w-]+[.:][a-z\d]*[a-z.:]|[\w-]+:\d))([^/]*))?([^?#]*)/i;

/** The decoded segments of a path. One that ends in a slash ends in an empty segment. */
export function segmentsOf(path: string): string[] {
  const segments = path.split('/').map(percentDecode);
  return segments.filter((segment, index) => segment !== '' || index === segments.length - 1);
}

const prefixOf = (path: string): string[] => segmentsOf(path).filter((segment) => segment !== '');

function startsWith(segments: string[], prefix: string[]): boolean {
  return prefix.every((segment, index) => segments[index] === segment);
}

/** A variable may have any value, but a version such as `v1` is not mistaken for a folder such as `api`. */
function patternOf(template: string, filled: string, variables: SchemaNode): RegExp | undefined {
  const [head = '', name, ...rest] = template.split(VARIABLE);
  if (name === undefined) return undefined;
  const isVersion = /\d/.test(filled);
  if (!isVersion && variables.child(name).get('enum') !== undefined) return undefined;
  return new RegExp(
    `^${isVersion ? '(?=.*\\d)' : ''}${escapeRegExp(head)}.+${escapeRegExp(rest.at(-1) ?? '')}$`,
  );
}

/** One for the defaults of its variables, then one for each other value of an `enum`. */
function readServer(server: SchemaNode, specPath: string): Server[] {
  const variables = server.child('variables');
  const written = server.text('url') ?? '';
  const read = (changed?: SchemaNode): Server => {
    const fill = (text: string): string =>
      text.replace(VARIABLE, (_, name: string) => {
        const variable = variables.child(name);
        return toText(
          (changed?.parent?.parent === variable ? changed : variable.child('default')).exactValue() ?? '',
        );
      });
    const [, host = '', path = ''] = SERVER_URL.exec(fill(written)) ?? [];
    const from = `http://${NO_HOST}${host === '' ? specPath : '/'}`;
    const prefix =
      path === ''
        ? []
        : prefixOf(new URL(path.replace(/^[/\\]+/, '/').replaceAll(':', '%3A'), from).pathname);
    const templates = written.split('/').filter((segment) => segment !== '');
    const patterns = prefix.map((segment, index) => {
      const template = templates.at(index - prefix.length) ?? '';
      return fill(template) === segment ? patternOf(template, segment, variables) : undefined;
    });
    return { host, prefix, patterns };
  };
  const others = variables.children().flatMap((variable) => variable.child('enum').children());
  return [read(), ...others.slice(0, MAX_VARIANTS).map(read)];
}

/** Undefined if this part of the spec names none. A relative URL starts from `specPath`, where the spec is served. */
export function serversOf(node: SchemaNode, specPath: string): Server[] | undefined {
  const basePath = node.text('basePath');
  if (basePath !== undefined) return [{ host: '', prefix: prefixOf(basePath) }];
  const servers = node.child('servers').children();
  return servers.length > 0 ? servers.flatMap((server) => readServer(server, specPath)) : undefined;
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
      if (this.overlap(server.prefix, server.patterns) > 0) return this.missing(server).length === 0 ? 0 : 1;
      return server.host === this.url.host ? 2 : 3;
    };
    const prefixes = servers
      .toSorted((left, right) => rank(left) - rank(right))
      .map((server) => this.missing(server));
    return [...new Map(prefixes.map((prefix) => [prefix.join('/'), prefix])).values()];
  }

  private missing({ prefix, patterns }: Server): string[] {
    return prefix.slice(this.overlap(prefix, patterns));
  }

  /** How many of the first of these segments the base ends in. */
  overlap(segments: string[], patterns: Server['patterns'] = []): number {
    const fits = (own: string, index: number): boolean =>
      own === segments[index] || patterns[index]?.test(own) === true;
    let count = Math.min(segments.length, this.segments.length);
    while (count > 0 && !this.segments.slice(-count).every(fits)) count--;
    return count;
  }
}
