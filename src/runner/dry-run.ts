// What a run would send, without sending it.
import { cleanupTargets, nameOf, type PlanNode, type TestFile } from '../model/plan.ts';
import type { TestResult } from '../model/result.ts';
import { explain } from '../plan/explain.ts';
import { resultOf } from './results/outcome.ts';
import { requestLineOf } from './results/record.ts';
import type { InputVariables } from './variables/input-variables.ts';
import { previewUrl } from './variables/preview.ts';
import { findUnset } from './variables/unset.ts';

export const WOULD_RUN = 'this is a dry run';

/** Why the node would be skipped, given those before it that would be sent. */
function findSkipReason(node: PlanNode, sent: Set<TestFile>): string | undefined {
  if (node.skipReason) return node.skipReason;
  const isSent = ({ testFile }: PlanNode): boolean => sent.has(testFile);
  const targets = cleanupTargets(node);
  if (targets.length > 0) return targets.some(isSent) ? undefined : 'what it cleans up is not sent';
  const providers = node.bindings.map(({ providers: [first] }) => first as PlanNode);
  // A clean-up runs whether or not its dependencies did.
  const blocker = [...(node.role === 'cleanup' ? [] : node.needs), ...providers].find(
    (source) => !isSent(source),
  );
  return blocker && `it needs ${nameOf(blocker)}, which is skipped`;
}

/** Each test is skipped, with all its requests unreached. One with a variable that nothing will set fails. */
export function dryRun(nodes: PlanNode[], inputVariables: InputVariables): TestResult[] {
  const sent = new Set<TestFile>();
  return nodes.flatMap((node) => {
    const { entries, source } = node.parsed;
    const reason = findSkipReason(node, sent);
    if (!reason) sent.add(node.testFile);
    return node.cases.map((testCase) => {
      const unreached = entries.map((entry) => ({
        ...requestLineOf(entry, source),
        url: previewUrl(entry, testCase, inputVariables),
      }));
      for (const { url } of unreached) inputVariables.secrets.scan({ kind: 'request', url });
      const diagnostics = reason ? [] : findUnset(testCase, inputVariables);
      const facts = {
        skipReason: reason ?? WOULD_RUN,
        durationMs: 0,
        requests: [],
        unreached,
        captures: [],
        diagnostics,
      };
      return { ...resultOf(testCase, facts), explanation: explain(node) };
    });
  });
}
