// Says when a clean-up did not remove all that was made for it.
import { Problem, warning, type Diagnostic } from '../../model/diagnostic.ts';
import type { Step } from '../../model/plan.ts';
import type { Outcome } from '../context.ts';
import { isSame, type Handover, type Inheritance } from './handover.ts';

export async function findLeftovers(
  cleanup: Step,
  outcome: Outcome,
  { captured }: Inheritance,
  handover: Handover,
): Promise<Diagnostic[]> {
  const { source, entries } = cleanup.script;
  const { verdict, skipReason } = outcome.result;
  // One that failed says so, and one that skipped itself was meant to.
  if (verdict === 'failed' || (verdict === 'skipped' && outcome.obstacle === undefined)) return [];
  const records = new Set(cleanup.bindings.flatMap(({ name, isCredential }) => (isCredential ? [] : name)));
  const warnings: Diagnostic[] = [];
  for (const maker of cleanup.undoes) {
    const { mayHaveWritten, superseded, captures } = await handover.estateOf(maker);
    const unseen = [...captures].flatMap(([name, made]) => (isSame(captured.get(name), made) ? [] : name));
    const partial = [...superseded, ...unseen].find((name) => records.has(name));
    if (!mayHaveWritten || (verdict === 'passed' && !partial)) continue;
    const reason =
      verdict === 'skipped'
        ? `this clean-up was skipped: ${skipReason}`
        : `this clean-up got only the last ${partial}`;
    const problem = new Problem(`what ${maker.script.source.name} made may be left on the server`, {
      span: entries[0]?.span,
      hint: `Remove it by hand, since ${reason}.`,
    });
    warnings.push(warning(problem, 'runtime', source));
  }
  return warnings;
}
