// Which operations the request files are for, as far as that is known before the run.
import { Problem, warning, type Diagnostic } from '../model/diagnostic.ts';
import type { Entry } from '../model/parsed-file.ts';
import { runsLast, type Plan, type PlanNode, type TestCase } from '../model/plan.ts';
import type { InputVariables } from '../runner/variables/input-variables.ts';
import { previewUrl } from '../runner/variables/preview.ts';
import { cached } from '../support/lazy.ts';
import { segmentsOf } from './base.ts';
import { nounOf } from './nouns.ts';
import type { Operation } from './operations.ts';
import type { Spec } from './spec.ts';

const isUnsafeGet = ({ method, isRead }: Entry): boolean => method === 'GET' && !isRead;

/** Whether a URL's path has anything but placeholders and slashes. */
const hasLiteralText = (url: string): boolean => /[^/]/.test(url.replace(/^[^/]*\/\/[^/{]*|\{[^{}]*\}/g, ''));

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
      const reason = isExcluded
        ? `the tags exclude ${name}, which requests it`
        : `${name} says that it is not safe`;
      for (const operation of this.getsOf(node, (entry) => isExcluded || !entry.isRead))
        forbidden.set(operation, reason);
      for (const path of this.unsafePaths(node)) {
        for (const operation of this.operationsLike(path)) forbidden.set(operation, reason);
      }
    }
    return forbidden;
  }

  /** For a GET that is marked as a write, and whose whole path comes from a value that only the run knows. */
  warnOfUnknownPaths(): Diagnostic[] {
    const problem = new Problem(
      'this GET is not safe, but its path is not known before the run, so openapi-smoke may request it too',
      {
        hint: 'Name its operation in openapi-exclude.',
      },
    );
    return this.plan.allNodes
      .filter((node) => this.unsafePaths(node).some((path) => !hasLiteralText(path)))
      .map(({ parsed }) => warning(problem, 'plan', parsed.source, parsed.entries.find(isUnsafeGet)?.span));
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

  /** The paths of its unsafe GETs that hold a placeholder and match no operation as they stand. */
  private unsafePaths({ parsed, cases }: PlanNode): string[] {
    return parsed.entries.filter(isUnsafeGet).flatMap((entry) =>
      cases.flatMap((testCase) => {
        const preview = previewUrl(entry, testCase, this.inputVariables).replace(/\?.*/s, '');
        const url = this.urlOf(entry, testCase);
        if (!preview.includes('{') || (hasLiteralText(preview) && url && this.spec.operationNear('GET', url)))
          return [];
        return preview.replace(/^[^/]*\/\/[^/{]*/, '');
      }),
    );
  }

  /** A placeholder may stand for several segments, so every GET that has the text after the last one is a candidate. */
  private operationsLike(path: string): Operation[] {
    const ending = path.replace(/^.*\}/s, '').replace(/\/$/, '');
    const start =
      this.spec.base.rest(new URL(path.replace(/\{.*/s, ''), this.spec.base.url))?.join('/') ?? '';
    if (ending === '' && start === '') return [];
    return this.spec.operations.filter(({ method, segments }) => {
      const own = segments.join('/');
      return method === 'GET' && own.startsWith(start) && `/${own}`.endsWith(ending);
    });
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
