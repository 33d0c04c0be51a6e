// What a run asks of an OpenAPI spec.
import { Problem } from '../model/diagnostic.ts';
import type { Call } from '../model/exchange.ts';
import type { ResponseBody } from '../assert/body.ts';
import { Base } from './base.ts';
import { checkReferences } from './broken-references.ts';
import { openDocument, type DocumentSource } from './document.ts';
import { findExcluded } from './exclude.ts';
import { ResponseValidator, type Findings } from './response-validator.ts';
import { listOperations, type Operation } from './operations.ts';
import { Routes } from './routes.ts';
import { smokeRequest, type SmokeRequest, type Supplies } from './smoke.ts';

export type { DocumentSource, SmokeRequest, Supplies };

export interface ContractOptions {
  /** The URL where the operations live. */
  base: string;
  /** Path patterns, tags and operation ids. */
  exclude: string[];
}

export interface Judgement extends Findings {
  /** Absent if the request matches no operation. */
  operation?: string;
}

export interface Contract {
  /** Less the excluded ones. */
  operations: { name: string; tags: string[] }[];
  warnings: Problem[];
  /** One hop. Undefined if it is not under the base. `body` is absent for a hop that redirected. */
  judge(
    call: Call,
    body: ResponseBody | undefined,
    fileChecksStatus: boolean,
  ): Promise<Judgement | undefined>;
  /** The name of a hop's operation, with nothing checked. */
  operationOf(call: Call): string | undefined;
  /** One for each GET operation, in the spec's order. */
  smokeRequests(supplies: Supplies): SmokeRequest[];
}

/** A server that answers a path with or without its last slash has the same operation at both. */
function findOperation(routes: Routes, call: Call, segments: string[], url: URL): Operation | undefined {
  const exact = routes.find(call.method, segments, url);
  if (exact || call.response.status >= 300) return exact;
  return routes.find(call.method, segments.at(-1) === '' ? segments.slice(0, -1) : [...segments, ''], url);
}

/** Throws a problem that names the place. */
export async function loadContract(source: DocumentSource, options: ContractOptions): Promise<Contract> {
  const base = new Base(options.base);
  const references = openDocument(source);
  const all = listOperations(references, base);
  const { excluded, warnings } = findExcluded(all, options.exclude);
  const included = all.filter((operation) => !excluded.has(operation));
  checkReferences(included, references);
  const routes = new Routes(all);
  const judge = new ResponseValidator(references);

  return {
    operations: included.map(({ name, tags }) => ({ name, tags })),
    warnings,
    async judge(call, body, fileChecksStatus) {
      const url = new URL(call.url);
      const segments = base.rest(url);
      if (!segments) return undefined;
      const operation = findOperation(routes, call, segments, url);
      if (operation)
        return { operation: operation.name, ...(await judge.judge(operation, call, body, fileChecksStatus)) };
      const unmatched = new Problem(`${call.method} ${url.pathname} matches no operation of ${source.name}`, {
        hint: 'Add it to the spec, or exempt the request with @openapi: false',
      });
      return { faults: [], warnings: [unmatched] };
    },
    operationOf(call) {
      const url = new URL(call.url);
      const segments = base.rest(url);
      return segments && findOperation(routes, call, segments, url)?.name;
    },
    smokeRequests: (supplies) =>
      included
        .filter(({ method }) => method === 'GET')
        .map((operation) => smokeRequest(operation, references, base, supplies)),
  };
}
