// Finds the operation of a request in a tree of path segments, so the time does not grow with the paths.
import { cached } from '../support/lazy.ts';
import type { Operation } from './operations.ts';

export const PARAMETER = /\{([^{}]*)\}/g;
/** How routers write a parameter that takes the rest of the path: `{*}`, `{+path}`, `{proxy+}`. */
const REST = /^\{(?:[*+][^{}]*|[^{}]*[*+])\}$/;

/** A segment with parameters, as the texts around them: `{Sid}.json` is `['', '.json']`. */
interface Template {
  texts: string[];
  next: RouteNode;
}

function fitsTemplate(segment: string, texts: string[]): boolean {
  const [head = '', ...others] = texts;
  const tail = others.pop() ?? '';
  let end = head.length;
  for (const text of others) {
    const found = segment.indexOf(text, end + 1);
    if (found < 0) return false;
    end = found + text.length;
  }
  return end < segment.length - tail.length;
}

const literalLength = ({ texts }: Template): number => texts.join('').length;

class RouteNode {
  /** The operations that end here. Several differ only in their parameters' names, or in a query. */
  readonly operations: Operation[] = [];
  private readonly literals = new Map<string, RouteNode>();
  /** By first and last text, and then by all texts. */
  private readonly templates = new Map<string, Map<string, Template>>();
  /** The lengths that those two texts have, which say what to look up for a segment. */
  private readonly cuts = new Map<string, { head: number; tail: number }>();
  private rest: RouteNode | undefined;

  childFor(segment: string): RouteNode {
    if (REST.test(segment)) {
      this.rest ??= new RouteNode();
      return this.rest;
    }
    const texts = segment.split(PARAMETER).filter((_, index) => index % 2 === 0);
    if (texts.length === 1) return cached(this.literals, segment, () => new RouteNode());
    const head = texts[0] ?? '';
    const tail = texts.at(-1) ?? '';
    this.cuts.set(`${head.length}/${tail.length}`, { head: head.length, tail: tail.length });
    const alike = cached(this.templates, `${head}/${tail}`, () => new Map<string, Template>());
    return cached(alike, texts.join('/'), () => ({ texts, next: new RouteNode() })).next;
  }

  /** A literal segment beats a template, and a template with more text one with less. */
  find(segments: string[], index: number): Operation[] | undefined {
    const segment = segments[index];
    if (segment === undefined) return this.operations.length > 0 ? this.operations : undefined;
    const literal = this.literals.get(segment)?.find(segments, index + 1);
    if (literal) return literal;
    for (const { next } of this.templatesFor(segment)) {
      const found = next.find(segments, index + 1);
      if (found) return found;
    }
    return this.rest?.find(segments, segments.length);
  }

  private templatesFor(segment: string): Template[] {
    const alike = [...this.cuts.values()].flatMap(({ head, tail }) => {
      const ends = `${segment.slice(0, head)}/${segment.slice(segment.length - tail)}`;
      return [...(this.templates.get(ends)?.values() ?? [])];
    });
    return alike
      .filter(({ texts }) => fitsTemplate(segment, texts))
      .sort((left, right) => literalLength(right) - literalLength(left));
  }
}

/** The query that an operation's path holds, as in `/search?kind=user`. */
export function fixedQuery({ path }: Operation): [string, string][] {
  const query = /^[^#]*?\?([^#]*)/.exec(path)?.[1];
  return [...new URLSearchParams(query)].filter(([, value]) => !value.includes('{'));
}

function chooseByQuery(operations: Operation[], url: URL): Operation | undefined {
  if (operations.length === 1) return operations[0];
  // A fragment is never sent, so the operation without one is the one to go by.
  const rank = (operation: Operation): number =>
    fixedQuery(operation).length - (operation.path.includes('#') ? 0.5 : 0);
  return operations
    .filter((operation) =>
      fixedQuery(operation).every(([name, value]) => url.searchParams.get(name) === value),
    )
    .sort((left, right) => rank(right) - rank(left))[0];
}

export class Routes {
  private readonly prefixed = new RouteNode();
  /** For a deploy that serves the paths without the prefix. */
  private readonly bare = new RouteNode();

  constructor(operations: Operation[]) {
    const add = (root: RouteNode, prefix: string[], operation: Operation): void => {
      const segments = [operation.method, ...prefix, ...operation.segments];
      segments.reduce((node, segment) => node.childFor(segment), root).operations.push(operation);
    };
    for (const operation of operations) {
      for (const prefix of operation.prefixes) add(this.prefixed, prefix, operation);
      // A leading parameter would claim whatever else the host serves, such as /health.
      const startsWithText = /^[^{]/.test(operation.segments[0] ?? '');
      if (startsWithText && operation.prefixes.every((prefix) => prefix.length > 0))
        add(this.bare, [], operation);
    }
  }

  find(method: string, segments: string[], url: URL): Operation | undefined {
    const path = [method, ...segments];
    const operations = this.prefixed.find(path, 0) ?? this.bare.find(path, 0);
    return operations && chooseByQuery(operations, url);
  }
}
