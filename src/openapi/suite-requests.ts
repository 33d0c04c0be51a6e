// Which operations the request files are for, as far as that is known before the run.
import type { Entry } from '../model/parsed-file.ts';
import { runsLast, type Plan, type PlanNode, type TestCase } from '../model/plan.ts';
import type { InputVariables } from '../runner/variables/input-variables.ts';
import { previewUrl } from '../runner/variables/preview.ts';
import { cached } from '../support/lazy.ts';
import { segmentsOf } from './base.ts';
import { nounOf } from './nouns.ts';
import type { Operation } from './operations.ts';
import type { Spec } from './spec.ts';

export class SuiteRequests {
  constructor(
    private readonly plan: Plan,
    private readonly spec: Spec,
    private readonly inputVariables: InputVariables,
  ) {}

  /** The operations that no generated request may be for, each with the reason. */
  findForbidden(): Map<Operation, string> {
    const forbidden = new Map<Operation, string>();
    for (const node of this.plan.allNodes) {
      const { name } = node.parsed.source;
      const isExcluded = this.plan.excluded.has(node);
      const reason = isExcluded ? `the tags exclude ${name}, which requests it` : `${name} says that it is not safe`;
      for (const operation of this.getsOf(node, (entry) => isExcluded || !entry.isRead)) forbidden.set(operation, reason);
    }
    return forbidden;
  }

  /** For each operation, the first file that will request it. */
  findCovering(): Map<Operation, PlanNode> {
    const covering = new Map<Operation, PlanNode>();
    for (const node of this.plan.nodes.filter((each) => !runsLast(each) && !each.skipReason)) {
      for (const operation of this.getsOf(node, (entry) => !entry.isExemptFromOpenApi))
        cached(covering, operation, () => node);
    }
    return covering;
  }

  /** What a request is about: `order` for `POST /orders` and for `GET /orders/7`. */
  resourceOf(entry: Entry, { cases: [first] }: PlanNode): { noun?: string; isInSpec: boolean } {
    const url = first && this.urlOf(entry, first);
    if (!url) return { isInSpec: false };
    const operation = this.spec.operationNear(entry.method, url) ?? this.spec.operationNear('GET', url);
    const segments = operation?.segments ?? segmentsOf(url.pathname).filter((segment) => !/\d/.test(segment));
    return { noun: nounOf(segments), isInSpec: operation !== undefined };
  }

  private getsOf({ parsed, cases }: PlanNode, counts: (entry: Entry) => boolean): Operation[] {
    return parsed.entries
      .filter((entry) => entry.method === 'GET' && counts(entry))
      .flatMap((entry) => cases.flatMap((testCase) => this.urlOf(entry, testCase) ?? []))
      .flatMap((url) => this.spec.operationNear('GET', url) ?? []);
  }

  /** A URL that starts with a captured value is taken to start with the base. */
  private urlOf(entry: Entry, testCase: TestCase): URL | undefined {
    const base = this.spec.base.url.href.replace(/\/*(?:[?#].*)?$/, '');
    const url = previewUrl(entry, testCase, this.inputVariables).replace(/^\s*\{[^{}]*\}/, () => base);
    return URL.canParse(url) ? new URL(url) : undefined;
  }
}
