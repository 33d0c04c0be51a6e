// Warns when a clean-up did not remove all that was made for it.
import { Problem, warning, type Diagnostic } from '../../model/diagnostic.ts';
import { assertsStatus } from '../../model/parsed-file.ts';
import { nameOf, type PlanNode, type TestCase } from '../../model/plan.ts';
import { loginHint, undeclaredLogin } from '../../plan/warnings.ts';
import type { Outcome } from '../context.ts';
import { isSame, type DependencyInputs, type OutputStore } from './output-store.ts';

/** The nodes whose data this test of a clean-up removes. */
export function undoneBy({ node, undoes }: TestCase): PlanNode[] {
  return undoes ? [undoes.node] : node.undoes;
}

/** The advice for a login that the clean-up lacked because nothing says that it is one. */
async function findLoginHint({ sources }: PlanNode, store: OutputStore): Promise<string | undefined> {
  for (const source of sources.filter(undeclaredLogin)) {
    const { wasSent, blockedBy } = await store.outputsOf(source);
    if (!wasSent && blockedBy?.startsWith(`${nameOf(source)}, which did not run`)) return loginHint(source);
  }
  return undefined;
}

export async function findLeftovers(
  testCase: TestCase,
  { result, outputs }: Outcome,
  { captured }: DependencyInputs,
  store: OutputStore,
): Promise<Diagnostic[]> {
  const cleanup = testCase.node;
  const { source, entries, format } = cleanup.parsed;
  const { verdict, skipReason } = result;
  // A clean-up that skipped itself was meant to.
  if (verdict === 'skipped' && outputs.blockedBy === undefined) return [];
  const advice = verdict === 'passed' ? undefined : await findLoginHint(cleanup, store);
  // One that failed says so itself.
  if (verdict === 'failed' && !advice) return [];

  const ids = new Set(cleanup.bindings.flatMap(({ name, isCredential }) => (isCredential ? [] : name)));
  // A .hurl request with no status line passes on any status. A 404 or 410 still means that the record is gone.
  const refusal = result.requests
    .map(({ response }) => response?.status ?? 0)
    .find((status) => status >= 400 && status !== 404 && status !== 410);
  const wasRefused = refusal !== undefined && !entries.some(assertsStatus);
  const warnings: Diagnostic[] = [];
  for (const creator of undoneBy(testCase)) {
    const { mayHaveWritten, superseded, captures, byCase } = await store.outputsOf(creator, testCase);
    const unseen = [...captures].flatMap(([name, made]) => (isSame(captured.get(name), made) ? [] : name));
    const partial = [...superseded, ...unseen].find((name) => ids.has(name));
    if (!mayHaveWritten || (verdict === 'passed' && !partial && !wasRefused)) continue;
    const reason = {
      skipped: `was skipped: ${skipReason}`,
      failed: 'failed',
      passed: wasRefused ? `got status ${refusal}` : `got only the last ${partial}`,
    }[verdict];
    const perRow =
      byCase &&
      partial &&
      `To remove each row's data, write ${format.prefixes.directive}cleanup: with that file's name.`;
    const problem = new Problem(`what ${nameOf(creator)} made may be left on the server`, {
      span: entries[0]?.span,
      hint: [`Remove it by hand, since this clean-up ${reason}.`, advice ?? perRow].filter(Boolean).join(' '),
    });
    warnings.push(warning(problem, 'runtime', source));
  }
  return warnings;
}
