// What a run would send, without sending it.
import type { Entry } from '../model/parsed-file.ts';
import type { PlanNode, TestCase } from '../model/plan.ts';
import type { CaseResult, RequestLine } from '../model/result.ts';
import type { TemplatePart } from '../model/template.ts';
import { capturedNames } from '../plan/names.ts';
import { resultOf } from './results/outcome.ts';
import { requestLineOf } from './results/record.ts';
import type { InputVariables } from './variables/input-variables.ts';
import { findUnset } from './variables/unset.ts';
import { Variables } from './variables/variables.ts';

export const WOULD_RUN = 'this is a dry run';

/** What only the run can fill in stays as it is written. */
function lineOf(entry: Entry, testCase: TestCase, inputVariables: InputVariables): RequestLine {
  const { parsed, bindings } = testCase.node;
  const variables = new Variables(inputVariables, parsed.format, { columns: testCase.values });
  const isCaptured = (name: string): boolean =>
    bindings.some((binding) => binding.name === name) ||
    (capturedNames(parsed).get(name) ?? Infinity) < entry.span.start;
  const shown = (part: TemplatePart): TemplatePart => {
    if (typeof part === 'string') return part;
    const isKnown = !part.generator && !isCaptured(part.name) && variables.find(part) !== undefined;
    return isKnown ? part : `{${part.name}}`;
  };
  const url = variables.render({ ...entry.url, parts: entry.url.parts.map(shown) });
  inputVariables.secrets.scan({ kind: 'request', url });
  return { ...requestLineOf(entry, parsed.source), url };
}

/** Each case as skipped, with all its requests unreached. One with a variable that nothing will set fails. */
export function dryRun(nodes: PlanNode[], inputVariables: InputVariables): CaseResult[] {
  const skipped = new Map<PlanNode, string>();
  return nodes.flatMap((node) => {
    const blocker = node.sources.find((source) => skipped.has(source));
    const reason = node.skipReason ?? (blocker && `it needs ${blocker.parsed.source.name}, which is skipped`);
    if (reason) skipped.set(node, reason);
    return node.cases.map((testCase) =>
      resultOf(testCase, {
        skipReason: reason ?? WOULD_RUN,
        durationMs: 0,
        requests: [],
        unreached: node.parsed.entries.map((entry) => lineOf(entry, testCase, inputVariables)),
        captures: [],
        diagnostics: reason ? [] : findUnset(testCase, inputVariables),
      }),
    );
  });
}
