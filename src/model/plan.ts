// What the planner takes and what it makes. The runner, shards and --dry-run all read this one graph.
import { isError, type Diagnostic } from './diagnostic.ts';
import type { Entry, ParsedFile } from './parsed-file.ts';
import type { Role } from './result.ts';
import type { Span } from './source.ts';
import type { RowValues } from './table.ts';

/** One way to run a file, such as with the values of one row of its table. */
export interface Variant {
  /** The same on every machine. */
  id: string;
  title: string;
  /** The row's values. Only the file's own captures win over them. */
  values?: RowValues;
  /** Where those values are written, as `file:line`. */
  row?: string;
}

export interface Dependency {
  testFile: TestFile;
  /** The line that declares it. */
  span: Span;
  /** That line is `#@cleanup`, so the file that has it removes what this one made. */
  isUndone?: boolean;
}

/** A parsed file, or one section of a file, before it has a place in the run. */
export interface TestFile {
  parsed: ParsedFile;
  /** Its path as users see it. A generated request has none. */
  file?: string;
  /** The folder that its relative paths start from. */
  folder: string;
  /** A pattern named it. */
  selected: boolean;
  needs: Dependency[];
  variants: Variant[];
  /** Where the variants come from, for a message about a missing column. */
  table?: { name: string; columns: string[] };
  /** All the sections of its file, if it is one. They share this list. */
  sections?: TestFile[];
  /** `openapi-needs` names it. */
  isOpenApiLogin?: boolean;
  /** Set if it was generated from an OpenAPI spec. */
  generated?: GeneratedRequest;
  /** What was found wrong before the run. */
  diagnostics: Diagnostic[];
}

export interface GeneratedRequest {
  /** Such as `GET /orders/{id}`. The request is dropped if a file has covered this operation. */
  operation: string;
  /** The file that gives each captured value which the request uses. */
  providers: ReadonlyMap<string, PlanNode>;
  /** A file that is expected to cover the operation. The request goes to that file's shard. */
  coveredBy?: PlanNode;
}

/** Where a node gets a captured value. */
export interface Binding {
  name: string;
  /** The first is the provider. Each other one is the fallback if all before it skip themselves. */
  providers: PlanNode[];
  /** The provider is one of the node's dependencies, and not just an earlier file. */
  isDeclared: boolean;
  /** The value says who is asking, as a token does. Any other value may name a record. */
  isCredential: boolean;
}

/** A node of the graph. It waits for all the tests of its `sources`. */
export interface PlanNode {
  testFile: TestFile;
  parsed: ParsedFile;
  cases: TestCase[];
  role: Role;
  /** A pattern named it, and the tags chose it. */
  selected: boolean;
  /** They must pass, and it gets their cookies and shared headers. */
  needs: PlanNode[];
  bindings: Binding[];
  /** Its needs and its providers. One that the tags left out is still listed, but is not in the run. */
  sources: PlanNode[];
  writes: boolean;
  /** The requests that look like logins and are not marked either way, each with the reason. */
  guessedLogins?: ReadonlyMap<Entry, string>;
  /** It may make something that outlives the run. A login does not. */
  makesData: boolean;
  /** For a clean-up, the nodes whose data it removes. */
  undoes: PlanNode[];
  /** A clean-up cannot do without it, so it runs even after `fail-fast` or a cancellation. */
  isCleanupDependency: boolean;
  /** It has a read with its own `retry`. */
  isPoll: boolean;
  /** Why it must not be sent, if that is known before the run. */
  skipReason?: string;
  diagnostics: Diagnostic[];
}

/** What gets a result: a file, a section, a row of a table, or a generated request. */
export interface TestCase extends Variant {
  node: PlanNode;
  /** Its place in the whole run, the same in every shard. */
  order: number;
  /** For a clean-up that runs once for each of several tests, the test whose data it removes. */
  undoes?: TestCase;
}

/** A clean-up that will not run, though what it undoes may. */
export interface UnselectedCleanup {
  cleanup: TestFile;
  undoes: TestFile[];
  /** Completes the sentence "its clean-up ...". */
  reason: string;
  hint: string;
}

export interface Plan {
  /** What runs, in order. A node with a `skipReason` is reported but not sent. */
  nodes: PlanNode[];
  /** Every file, with those that the tags left out. */
  allNodes: PlanNode[];
  /** The files that have a tag which the user excluded with `!`. */
  excluded: ReadonlySet<PlanNode>;
  /** How many selected files the tags left out. */
  leftOut: number;
  unselectedCleanups: UnselectedCleanup[];
  warnings: Diagnostic[];
}

export function runsLast({ role }: PlanNode): boolean {
  return role === 'cleanup' || role === 'needed-by-cleanup';
}

export function casesOf(nodes: PlanNode[]): TestCase[] {
  return nodes.flatMap((node) => node.cases);
}

/** Whether the request is a login, by its own line or else by the planner's guess. */
export function isLogin(entry: Entry, { guessedLogins }: PlanNode): boolean {
  return entry.isLogin ?? guessedLogins?.has(entry) ?? false;
}

/** The nodes that this one names in `#@cleanup` lines. */
export function cleanupTargets({ parsed, testFile, needs }: PlanNode): PlanNode[] {
  if (!parsed.cleanup) return [];
  const targets = new Set(testFile.needs.filter(({ isUndone }) => isUndone).map((need) => need.testFile));
  return needs.filter((need) => targets.has(need.testFile));
}

/** The name of its file, with the label of its section if it is one. */
export function nameOf({ parsed: { source, section } }: { parsed: ParsedFile }): string {
  return section ? `${source.name} [${section.label}]` : source.name;
}

/** Whether all its requests are logins, so that it tests nothing. */
export function isLoginOnly(node: PlanNode): boolean {
  const { entries } = node.parsed;
  return entries.length > 0 && entries.every((entry) => isLogin(entry, node));
}

export const hasErrors = (node: PlanNode): boolean => node.diagnostics.some(isError);
