// Warnings about roles that the user probably wants to declare. Each names the line to add.
import { Problem, warning, type Diagnostic } from '../model/diagnostic.ts';
import { isRead, type Entry } from '../model/parsed-file.ts';
import { isLogin, type Plan, type PlanNode } from '../model/plan.ts';

/** Its guessed login, if that is all that makes the file a write. */
export function undeclaredLogin(node: PlanNode): Entry | undefined {
  const writes = node.parsed.entries.filter(({ isRead }) => !isRead);
  return writes.every((entry) => isLogin(entry, node)) ? writes[0] : undefined;
}

/** The advice for a login that was not sent because nothing says that it is one. */
export function loginHint({ parsed: { format, source } }: PlanNode): string {
  return `If it only signs in, add ${format.prefixes.directive}login: true to that request in ${source.name}.`;
}

function warnOfSkippedDependency(node: PlanNode, { excluded }: Plan): Problem | undefined {
  const login = undeclaredLogin(node);
  if (login) {
    const message = `this request looks like a login, but it is skipped with all that depends on it: ${node.skipReason}`;
    return new Problem(message, { span: login.span, hint: loginHint(node) });
  }
  if (!excluded.has(node)) return undefined;
  return new Problem(`this file writes and ${node.skipReason}, so the tests that depend on it are skipped`, {
    span: node.parsed.entries[0]?.span,
    hint: 'Give those tests the same tag, or take it off this file.',
  });
}

/** `safe` holds for a whole file, so one that was written for the login also lets the other POSTs through. */
function warnOfWideSafe(node: PlanNode): Problem | undefined {
  const { safe, entries, format } = node.parsed;
  if (!safe?.value || entries.length < 2) return undefined;
  const covered = entries.filter(({ method }) => !isRead(method));
  const { directive } = format.prefixes;
  const hint = `If it is meant for the login, write ${directive}login: true above that request instead.`;
  const changing = covered.find((entry) => !entry.isRead);
  if (changing) {
    return new Problem(
      `safe does not cover ${changing.method} in a file of several requests, so this file writes`,
      { span: safe.span, hint },
    );
  }
  const hasLogin = covered.some((entry) => node.guessedLogins?.has(entry));
  const other = covered.find((entry) => !isLogin(entry, node));
  if (!hasLogin || !other) return undefined;
  const { line } = node.parsed.source.locate(other.span.start);
  return new Problem(
    `safe holds for the whole file, so the ${other.method} on line ${line} counts as a read too`,
    { span: safe.span, hint },
  );
}

export function warnOfRoles(plan: Plan): Diagnostic[] {
  return plan.nodes.flatMap((node) =>
    [node.skipReason ? warnOfSkippedDependency(node, plan) : undefined, warnOfWideSafe(node)].flatMap(
      (problem) => (problem ? warning(problem, 'plan', node.parsed.source) : []),
    ),
  );
}
