// A spec that has been read: its operations, and which of them a request is for.
import type { Problem } from '../model/diagnostic.ts';
import type { Call } from '../model/exchange.ts';
import type { OpenApiSettings } from '../model/settings.ts';
import type { References } from '../schema/references.ts';
import { Base } from './base.ts';
import { checkReferences } from './broken-references.ts';
import { listOperations, type Operation } from './operations.ts';
import { findOperations } from './patterns.ts';
import { readSpec, type SpecSource } from './read.ts';
import { Routes } from './routes.ts';

export class Spec {
  readonly base: Base;
  readonly references: References;
  /** Without the excluded ones. */
  readonly operations: Operation[];
  /** Those that `openapi-include` names. */
  readonly included: ReadonlySet<Operation>;
  readonly warnings: Problem[];
  private readonly routes: Routes;

  /** Throws a problem that names the place. */
  constructor(
    readonly source: SpecSource,
    base: string,
    { exclude, include }: Pick<OpenApiSettings, 'exclude' | 'include'>,
  ) {
    this.base = new Base(base);
    this.references = readSpec(source);
    const isServedByBase = source.kind === 'url' && source.url.origin === this.base.url.origin;
    const all = listOperations(this.references, this.base, isServedByBase ? source.url.pathname : '/');
    const excluded = findOperations('openapi-exclude', all, exclude);
    const included = findOperations('openapi-include', all, include);
    this.operations = all.filter((operation) => !excluded.found.has(operation));
    this.included = included.found;
    this.warnings = [...excluded.warnings, ...included.warnings];
    this.routes = new Routes(all);
    checkReferences(this.operations, this.references);
  }

  operationAt(method: string, url: URL): Operation | undefined {
    const segments = this.base.rest(url);
    return segments && this.routes.find(method, segments, url);
  }

  /** Also finds the operation whose path differs only in its last slash. */
  operationNear(method: string, url: URL): Operation | undefined {
    const segments = this.base.rest(url);
    if (!segments) return undefined;
    const other = segments.at(-1) === '' ? segments.slice(0, -1) : [...segments, ''];
    return this.routes.find(method, segments, url) ?? this.routes.find(method, other, url);
  }

  /** A server that answers a path with or without its last slash has the same operation at both. */
  operationOf({ method, url, response }: Call): Operation | undefined {
    return response.status < 300
      ? this.operationNear(method, new URL(url))
      : this.operationAt(method, new URL(url));
  }
}
