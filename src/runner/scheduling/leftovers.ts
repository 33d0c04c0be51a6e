// Says when a clean-up did not remove all that was made for it.
import { Problem, warning, type Diagnostic } from '../../model/diagnostic.ts';
import type { PlanNode } from '../../model/plan.ts';
import type { Outcome } from '../context.ts';
import { isSame, type OutputStore, type DependencyInputs } from './output-store.ts';

export async function findLeftovers(
  cleanup: PlanNode,
  outcome: Outcome,
  { captured }: DependencyInputs,
  store: OutputStore,
): Promise<Diagnostic[]> {
  const { source, entries } = cleanup.parsed;
  const { verdict, skipReason } = outcome.result;
  // One that failed says so, and one that skipped itself was meant to.
  if (verdict === 'failed' || (verdict === 'skipped' && outcome.blockedBy === undefined)) return [];
  const records = new Set(cleanup.bindings.flatMap(({ name, isCredential }) => (isCredential ? [] : name)));
  const warnings: Diagnostic[] = [];
  for (const maker of cleanup.undoes) {
    const { mayHaveWritten, superseded, captures } = await store.outputsOf(maker);
    const unseen = [...captures].flatMap(([name, made]) => (isSame(captured.get(name), made) ? [] : name));
    const partial = [...superseded, ...unseen].find((name) => records.has(name));
    if (!mayHaveWritten || (verdict === 'passed' && !partial)) continue;
    const reason =
      verdict === 'skipped'
        ? `this clean-up was skipped: ${skipReason}`
        : `this clean-up got only the last ${partial}`;
    const problem = new Problem(`what ${maker.parsed.source.name} made may be left on the server`, {
      span: entries[0]?.span,
      hint: `Remove it by hand, since ${reason}.`,
    });
    warnings.push(warning(problem, 'runtime', source));
  }
  return warnings;
}
