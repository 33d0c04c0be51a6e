// Says what the planner made of a file, and why, for --dry-run.
import { isRead, type Entry } from '../model/parsed-file.ts';
import { cleanupTargets, isLoginOnly, nameOf, type PlanNode } from '../model/plan.ts';

const MOST_NAMES = 3;

function listed(nodes: PlanNode[]): string {
  const names = nodes.slice(0, MOST_NAMES).map(nameOf).join(', ');
  return nodes.length > MOST_NAMES ? `${names} and ${nodes.length - MOST_NAMES} more` : names;
}

function explainRole(node: PlanNode): string {
  const { role, undoes, guessedLogins } = node;
  if (role === 'cleanup') {
    if (undoes.length === 0) return 'clean-up';
    return `clean-up of ${listed(undoes)} (${cleanupTargets(node).length > 0 ? 'declared' : 'inferred from what it depends on'})`;
  }
  const [sign] = guessedLogins?.values() ?? [];
  const basis = sign ? `guessed: ${sign}` : 'declared';
  if (isLoginOnly(node)) return `login (${basis})`;
  const name = role === 'needed-by-cleanup' ? 'dependency of a clean-up' : role;
  return sign || node.parsed.entries.some((entry) => entry.isLogin)
    ? `${name} with a login (${basis})`
    : name;
}

function whyRead(entry: Entry, { parsed }: PlanNode): string {
  if (isRead(entry.method)) return entry.method;
  if (entry.isLogin) return 'marked login';
  return parsed.safe ? 'marked safe' : 'GraphQL query';
}

function explainAccess(node: PlanNode): string {
  const { entries, safe } = node.parsed;
  const reasons = node.writes
    ? entries
        .filter((entry) => !entry.isRead)
        .map(({ method }) => (safe?.value === false ? 'marked safe: false' : method))
    : entries.map((entry) => whyRead(entry, node));
  return `${node.writes ? 'writes' : 'reads'} (${[...new Set(reasons)].join(', ') || 'no request'})`;
}

/** For example, `login (declared), reads (marked login)`. */
export function explain(node: PlanNode): string {
  return `${explainRole(node)}, ${explainAccess(node)}`;
}
