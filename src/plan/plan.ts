// The planner. It orders the files, links them, gives each its role, and selects what may be sent.
import type { Entry } from '../model/parsed-file.ts';
import {
  casesOf,
  hasErrors,
  isLogin,
  isLoginOnly,
  runsLast,
  type Binding,
  type Plan,
  type PlanNode,
  type TestFile,
} from '../model/plan.ts';
import type { Role } from '../model/result.ts';
import type { Settings } from '../model/settings.ts';
import { literalText } from '../model/template.ts';
import { Binder } from './bindings.ts';
import { linkCleanups, markCleanupDependencies } from './cleanup.ts';
import { guessLogins } from './logins.ts';
import { inRunOrder } from './order.ts';
import { select, type SelectionSettings } from './selection.ts';
import { warnOfRoles } from './warnings.ts';

export type PlanSettings = SelectionSettings & Pick<Settings, 'runsFilesAsListed'>;

function isPoll({ isRead, options }: Entry): boolean {
  const retry = options.findLast(({ name }) => name === 'retry');
  return isRead && retry !== undefined && literalText(retry.value) !== '0';
}

function roleOf({ parsed, selected }: TestFile, isLast: boolean): Role {
  if (parsed.cleanup) return 'cleanup';
  if (isLast) return 'needed-by-cleanup';
  return selected ? 'test' : 'dependency';
}

/** All that follows from the file and its declared dependencies. */
function createNode(testFile: TestFile, isLast: boolean, nodes: Map<TestFile, PlanNode>): PlanNode {
  const { parsed, selected, diagnostics } = testFile;
  const node: PlanNode = {
    testFile,
    parsed,
    cases: [],
    role: roleOf(testFile, isLast),
    selected,
    // A dependency that closes a cycle has no node yet.
    needs: testFile.needs
      .map((need) => nodes.get(need.testFile))
      .filter((need) => need !== undefined)
      .slice(),
    bindings: [],
    sources: [],
    writes: parsed.entries.some(({ isRead }) => !isRead),
    guessedLogins: undefined,
    makesData: false,
    undoes: [],
    isCleanupDependency: false,
    isPoll: parsed.entries.some(isPoll),
    skipReason: undefined,
    diagnostics,
  };
  node.cases = testFile.variants.map((variant) => ({ ...variant, node, order: 0 }));
  return node;
}

function setBindings(node: PlanNode, bindings: Binding[]): void {
  // The copies, here and for `needs`, have no spare room. With thousands of nodes that saves megabytes.
  node.bindings = bindings.slice();
  node.sources = [...new Set([...node.needs, ...bindings.flatMap(({ providers }) => providers)])];
}

function numberCases(nodes: PlanNode[]): void {
  for (const [order, testCase] of casesOf(nodes).entries()) testCase.order = order;
}

/** The roots and all that they need, in run order and with their roles. What is wrong is in the nodes' diagnostics. */
export function buildGraph(roots: TestFile[]): PlanNode[] {
  const byFile = new Map<TestFile, PlanNode>();
  const binder = new Binder();
  for (const { testFile, isLast, position, errors } of inRunOrder(roots)) {
    const node = createNode(testFile, isLast, byFile);
    if (errors.length > 0) node.diagnostics = [...node.diagnostics, ...errors];
    setBindings(node, binder.bind(node, position));
    byFile.set(testFile, node);
  }
  const nodes = [...byFile.values()];
  binder.finish(nodes);

  guessLogins(nodes);
  for (const node of nodes) {
    if (node.role === 'test' && isLoginOnly(node)) node.role = 'dependency';
    node.makesData =
      !node.parsed.cleanup && node.parsed.entries.some((entry) => !entry.isRead && !isLogin(entry, node));
  }
  linkCleanups(nodes);
  return nodes;
}

/** Throws a problem if the tags leave nothing to test. */
export function plan(roots: TestFile[], settings: PlanSettings): Plan {
  const nodes = buildGraph(roots);
  if (settings.runsFilesAsListed) for (const node of nodes) node.isPoll = false;
  // With an error nothing is sent, and every file is reported.
  const planned = select(nodes, nodes.some(hasErrors) ? {} : settings);
  markCleanupDependencies(planned.nodes);
  numberCases(planned.nodes);
  return { ...planned, warnings: [...planned.warnings, ...warnOfRoles(planned)] };
}

/** Puts requests that were generated from an OpenAPI spec after the files and before the clean-ups. */
export function withGenerated(nodes: PlanNode[], generated: TestFile[]): PlanNode[] {
  if (generated.length === 0) return nodes;
  const byFile = new Map(nodes.map((node) => [node.testFile, node]));
  const added = generated.map((testFile) => {
    const node = createNode(testFile, false, byFile);
    const providers = [...(testFile.generated?.providers ?? [])];
    setBindings(
      node,
      providers.map(([name, provider]) => ({
        name,
        providers: [provider],
        isDeclared: true,
        isCredential: false,
      })),
    );
    return node;
  });
  const all = [...nodes.filter((node) => !runsLast(node)), ...added, ...nodes.filter(runsLast)];
  numberCases(all);
  return all;
}
