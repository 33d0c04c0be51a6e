// What a run would send, without sending it.
import type { Case, Step } from '../model/plan.ts';
import type { CaseResult, RequestLine } from '../model/result.ts';
import type { Entry } from '../model/script.ts';
import type { TemplatePart } from '../model/template.ts';
import { capturedNames } from '../plan/names.ts';
import { resultOf } from '../run/outcome.ts';
import { requestLineOf } from '../run/record.ts';
import type { Given } from '../run/variables/given.ts';
import { Variables } from '../run/variables/variables.ts';
import { findUnset } from './unset.ts';

export const WOULD_RUN = 'this is a dry run';

/** What only the run can fill in stays as it is written. */
function lineOf(entry: Entry, which: Case, given: Given): RequestLine {
  const { script, bindings } = which.step;
  const variables = new Variables(given, script.rules, { columns: which.values });
  const isCaptured = (name: string): boolean =>
    bindings.some((binding) => binding.name === name) ||
    (capturedNames(script).get(name) ?? Infinity) < entry.span.start;
  const shown = (part: TemplatePart): TemplatePart => {
    if (typeof part === 'string') return part;
    const isKnown = !part.generator && !isCaptured(part.name) && variables.find(part) !== undefined;
    return isKnown ? part : `{${part.name}}`;
  };
  const url = variables.render({ ...entry.url, parts: entry.url.parts.map(shown) });
  given.vault.meet({ kind: 'request', url });
  return { ...requestLineOf(entry, script.source), url };
}

/** Each case as skipped, with all its requests unreached. One with a variable that nothing will set fails. */
export function dryRun(steps: Step[], given: Given): CaseResult[] {
  const skipped = new Map<Step, string>();
  return steps.flatMap((step) => {
    const blocker = step.sources.find((source) => skipped.has(source));
    const reason = step.skipReason ?? (blocker && `it needs ${blocker.script.source.name}, which is skipped`);
    if (reason) skipped.set(step, reason);
    return step.cases.map((which) =>
      resultOf(which, {
        skipReason: reason ?? WOULD_RUN,
        durationMs: 0,
        requests: [],
        unreached: step.script.entries.map((entry) => lineOf(entry, which, given)),
        captures: [],
        diagnostics: reason ? [] : findUnset(which, given),
      }),
    );
  });
}
