// What each clean-up undoes, how often it runs, and what it cannot do without.
import {
  casesOf,
  cleanupTargets,
  isLogin,
  isLoginOnly,
  nameOf,
  runsLast,
  type PlanNode,
  type TestCase,
} from '../model/plan.ts';
import { literalText } from '../model/template.ts';
import { cached } from '../support/lazy.ts';
import { hasLoginPath } from './logins.ts';
import { capturedNames, recordBindings } from './names.ts';

/** Keeps planning linear when thousands of clean-ups depend on the same thousands of writes. */
const MOST_REMEMBERED = 32;

type NodeFilter = (node: PlanNode) => boolean;

/**
 * Finds the writes among some nodes and their sources. The first search to pass a node gets every write behind
 * it, and later searches get the nearest ones. That is enough to bring the later clean-ups along with the first.
 */
class WriteSearch {
  private readonly nearest = new Map<PlanNode, PlanNode[]>();
  private readonly passed = new Set<PlanNode>();

  constructor(
    nodes: PlanNode[],
    private readonly isWanted: NodeFilter,
    private readonly isPassable: NodeFilter,
  ) {
    for (const node of nodes) {
      const behind = isPassable(node) ? node.sources.flatMap((source) => this.nearest.get(source) ?? []) : [];
      this.nearest.set(
        node,
        [...new Set(isWanted(node) ? [node, ...behind] : behind)].slice(0, MOST_REMEMBERED),
      );
    }
  }

  from(starts: PlanNode[]): PlanNode[] {
    const reached = new Set(starts);
    const found: PlanNode[] = [];
    for (const node of reached) {
      if (this.passed.has(node) || !this.isPassable(node)) {
        found.push(...(this.nearest.get(node) ?? []));
        continue;
      }
      this.passed.add(node);
      if (this.isWanted(node)) found.push(node);
      for (const source of node.sources) reached.add(source);
    }
    return found;
  }
}

/** The writes that tell the clean-up which record to remove. */
function idProviders(cleanup: PlanNode): PlanNode[] {
  return recordBindings(cleanup)
    .flatMap(({ providers }) => providers)
    .filter((node) => node.writes && !node.parsed.cleanup);
}

/** As an update does when it captures the id again. */
function capturesIdAgain({ parsed, bindings }: PlanNode): boolean {
  const captured = capturedNames(parsed);
  return bindings.some(({ name, isCredential }) => !isCredential && captured.has(name));
}

/**
 * The fallback for `#@cleanup: true`, which undoes the writes that it depends on. If a captured id names the record,
 * the writes further up only prepared for it, and a write that gives an id to another clean-up is left to that one.
 */
function inferUndone(nodes: PlanNode[], cleanups: PlanNode[]): Map<PlanNode, PlanNode[]> {
  const isPlain: NodeFilter = (node) => !node.parsed.cleanup && !isLoginOnly(node);
  const givesId = new Set(nodes.filter(({ parsed }) => parsed.cleanup).flatMap(idProviders));
  const pastWrites = new WriteSearch(nodes, ({ makesData }) => makesData, isPlain);
  const pastReads = new WriteSearch(
    nodes,
    (node) => node.makesData && !givesId.has(node),
    (node) => isPlain(node) && (!node.makesData || capturesIdAgain(node)),
  );
  const sourceSets = new Map<PlanNode, Set<PlanNode>>();
  const undoneBy = (cleanup: PlanNode): PlanNode[] => {
    const providers = idProviders(cleanup);
    const [creator] = providers;
    if (!creator) return pastWrites.from(cleanup.sources);
    const preparing = cached(sourceSets, creator, () => new Set(creator.sources));
    const mayRemoveMore = cleanup.parsed.entries.length > 1;
    return [
      ...providers,
      ...pastReads.from(cleanup.sources.filter((source) => mayRemoveMore || !preparing.has(source))),
    ];
  };
  return new Map(cleanups.map((cleanup) => [cleanup, [...new Set(undoneBy(cleanup))]]));
}

/** A clean-up runs once for each test that gives it a different value for the same name, such as each row of a table. */
function casesForTargets(cleanup: PlanNode, targets: PlanNode[]): TestCase[] {
  const used = [...new Set(cleanup.parsed.uses.map(({ name }) => name))];
  const givenBy = ({ node: { parsed }, values }: TestCase): string[] => [
    ...used.filter((name) => values?.has(name) || capturedNames(parsed).has(name)),
    ...parsed.sharedHeaders.map(({ name }) => `header ${literalText(name)?.toLowerCase()}`),
  ];
  const counts = new Map<string, number>();
  for (const name of casesOf(targets).flatMap(givenBy)) counts.set(name, (counts.get(name) ?? 0) + 1);
  const givers = casesOf(targets).filter((target) => givenBy(target).some((name) => counts.get(name) !== 1));
  if (cleanup.testFile.table || givers.length === 0) return cleanup.cases;
  return givers.map((target) => ({
    id: `${nameOf(cleanup)} for ${target.id}`,
    title: `${nameOf(cleanup)} [for ${target.title}]`,
    values: target.values,
    node: cleanup,
    order: 0,
    undoes: target,
  }));
}

export function linkCleanups(nodes: PlanNode[]): void {
  const undeclared: PlanNode[] = [];
  for (const node of nodes.filter(({ role }) => role === 'cleanup')) {
    node.undoes = cleanupTargets(node);
    if (node.undoes.length > 0) node.cases = casesForTargets(node, node.undoes);
    else undeclared.push(node);
  }
  if (undeclared.length > 0)
    for (const [node, undone] of inferUndone(nodes, undeclared)) node.undoes = undone;
  for (const undone of nodes.flatMap(({ undoes }) => undoes)) undone.makesData ||= undone.writes;
}

/** Whether it may start after `fail-fast` or a cancellation. A mere guess must not let a write through. */
function isHarmless(node: PlanNode): boolean {
  return node.parsed.entries.every((entry) => entry.isRead || (isLogin(entry, node) && hasLoginPath(entry)));
}

/** Marks the logins and look-ups that the clean-ups rely on. */
export function markCleanupDependencies(nodes: PlanNode[]): void {
  const behindCleanup = new Set<PlanNode>();
  const reliedOn = new Set<PlanNode>();
  for (const node of nodes.toReversed()) {
    const isCleanup = node.role === 'cleanup';
    if (!isCleanup && !behindCleanup.has(node)) continue;
    const isWanted = reliedOn.has(node) || runsLast(node) || isLoginOnly(node);
    node.isCleanupDependency = !isCleanup && isWanted && isHarmless(node);
    for (const source of node.sources) behindCleanup.add(source);
    // A clean-up runs whether or not its dependencies passed, so it relies only on those that give it a value.
    const providers = node.bindings.flatMap((binding) => binding.providers);
    for (const source of isCleanup ? providers : node.isCleanupDependency ? node.sources : [])
      reliedOn.add(source);
  }
}
