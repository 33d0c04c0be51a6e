// Gives each script its place, its bindings, what it waits for, and its role.
import type { TestFile, PlanNode } from '../model/plan.ts';
import type { Role } from '../model/result.ts';
import type { Entry } from '../model/parsed-file.ts';
import type { Settings } from '../model/settings.ts';
import { literalText } from '../model/template.ts';
import { Binder } from './bindings.ts';
import { findCleanupDependencies, findUndone } from './cleanup.ts';
import { findLogins } from './logins.ts';
import { inRunOrder, type Placed } from './order.ts';

export type PlanSettings = Pick<Settings, 'parallelWrites' | 'readOnly' | 'runsFilesAsListed'>;

export interface Choice {
  roots: TestFile[];
  /** Selected files that run only because others need them. */
  passedOver?: ReadonlySet<TestFile>;
}

function hasOwnRetry({ options }: Entry): boolean {
  const retry = options.findLast(({ name }) => name === 'retry');
  return retry !== undefined && literalText(retry.value) !== '0';
}

function roleOf({ testFile, isLast }: Placed, selected: boolean): Role {
  if (testFile.parsed.cleanup) return 'cleanup';
  if (isLast) return 'needed-by-cleanup';
  return selected ? 'test' : 'dependency';
}

/** All that follows from the script alone. */
function nodeOf(placed: Placed, selected: boolean, settings: PlanSettings): PlanNode {
  const { testFile, isLast, faults } = placed;
  const { entries } = testFile.parsed;
  const writes = entries.some(({ isRead }) => !isRead);
  const isPoll = !settings.runsFilesAsListed && entries.some((entry) => entry.isRead && hasOwnRetry(entry));
  const runsAlone = isLast || (writes && !settings.parallelWrites);
  return {
    testFile,
    parsed: testFile.parsed,
    cases: [],
    role: roleOf(placed, selected),
    selected,
    needs: [],
    bindings: [],
    sources: [],
    writes,
    makesData: false,
    undoes: [],
    isCleanupDependency: false,
    isPoll,
    waitsForEarlier: runsAlone,
    holdsBackLater: runsAlone || isPoll,
    casesOverlap: !runsAlone,
    skipReason: writes && settings.readOnly ? 'it writes, and read-only is set' : undefined,
    diagnostics: faults.length > 0 ? [...testFile.diagnostics, ...faults] : testFile.diagnostics,
  };
}

function link({ roots, passedOver }: Choice, settings: PlanSettings): PlanNode[] {
  const nodes = new Map<TestFile, PlanNode>();
  const binder = new Binder();
  let caseCount = 0;
  for (const placed of inRunOrder(roots)) {
    const node = nodeOf(placed, placed.testFile.selected && !passedOver?.has(placed.testFile), settings);
    node.cases = placed.testFile.variants.map((variant) => ({ ...variant, node, order: caseCount++ }));
    // A dependency that closes a cycle has no step yet.
    node.needs = placed.testFile.needs
      .filter(({ testFile }) => nodes.has(testFile))
      .map(({ testFile }) => nodes.get(testFile) as PlanNode);
    node.bindings = binder.bind(node);
    node.sources = [...new Set([...node.needs, ...node.bindings.flatMap(({ providers }) => providers)])];
    nodes.set(placed.testFile, node);
  }
  return [...nodes.values()];
}

function assignRoles(nodes: PlanNode[]): void {
  const logins = findLogins(nodes);
  const undoneBy = findUndone(nodes, logins);
  for (const node of nodes) {
    if (logins.has(node) && node.role === 'test') node.role = 'dependency';
    if (node.role === 'cleanup') node.undoes = undoneBy.get(node) ?? [];
    else node.makesData = node.writes && !logins.has(node);
    for (const undone of node.undoes) undone.makesData = true;
  }
  for (const dependency of findCleanupDependencies(nodes, logins)) dependency.isCleanupDependency = true;
}

/** The roots and all that they need, in run order. What is wrong with the graph is in the steps' diagnostics. */
export function plan(choice: Choice, settings: PlanSettings): PlanNode[] {
  const nodes = link(choice, settings);
  assignRoles(nodes);
  // Which operations are left to request is known only once the files have run.
  const firstOperation = nodes.find(({ testFile }) => testFile.operation !== undefined);
  if (firstOperation) firstOperation.waitsForEarlier = true;
  return nodes;
}
