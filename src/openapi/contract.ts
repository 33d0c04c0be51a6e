// What a run asks of an OpenAPI document.
import { Problem } from '../model/diagnostic.ts';
import type { Call } from '../model/exchange.ts';
import type { Script } from '../model/script.ts';
import type { ResponseBody } from '../query/body.ts';

export type DocumentSource =
  | { kind: 'file'; path: string; name: string }
  | { kind: 'url'; name: string; bytes: Buffer; contentType?: string };

export interface ContractOptions {
  /** The URL where the operations live. */
  base: string;
  /** Path patterns, tags and operation ids. */
  exclude: string[];
}

export interface Judgement {
  /** Absent if the request matches no operation. */
  operation?: string;
  faults: Problem[];
  warnings: Problem[];
}

export type SmokeRequest =
  { operation: string; script: Script } | { operation: string; untestedReason: string };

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
  /**
   * One for each GET operation, in the document's order. `variableFor` gives the exact name of the
   * variable or capture that has this name in any letter case.
   */
  smokeRequests(variableFor: (name: string) => string | undefined): SmokeRequest[];
}

/** Throws a problem that names the place. */
export async function loadContract(source: DocumentSource, options: ContractOptions): Promise<Contract> {
  throw new Problem(`${source.name} cannot be held against ${options.base} yet`);
}
