// What the planner takes and what it makes. The run, shards, tags and --dry-run all read this one graph.
import type { Diagnostic } from './diagnostic.ts';
import type { Role } from './result.ts';
import type { ParsedFile } from './parsed-file.ts';
import type { Span } from './source.ts';

/** One way to run a script: with the values of one row, say. */
export interface Variant {
  /** The same on every machine. */
  id: string;
  title: string;
  /** Variables that win over every other source. */
  values?: ReadonlyMap<string, string>;
  /** Where those values are written, as `file:line`. */
  row?: string;
}

/** A script before it has a place in the run. */
export interface TestFile {
  parsed: ParsedFile;
  /** Its path as users see it, if it is a file. */
  file?: string;
  /** The folder that its relative paths start from. */
  folder: string;
  selected: boolean;
  /** Each with the line that declares it. */
  needs: { testFile: TestFile; span: Span }[];
  variants: Variant[];
  /** Where the variants come from, for a message about a column that is missing. */
  table?: { name: string; columns: string[] };
  /** The OpenAPI operation that it requests. It runs after the files, unless one of them covered that. */
  operation?: string;
  /** What was found wrong before the run. */
  diagnostics: Diagnostic[];
}

/** Who gives a name to a step. */
export interface Binding {
  name: string;
  /** The first is the provider. Each other one stands in if all before it skip themselves. */
  providers: PlanNode[];
  /** The provider is one of the step's dependencies, and not just an earlier file. */
  isDeclared: boolean;
  /** The value says who asks, not what about. */
  isCredential: boolean;
}

/** A node of the graph. It waits for all the cases of its `sources`. */
export interface PlanNode {
  testFile: TestFile;
  parsed: ParsedFile;
  cases: TestCase[];
  role: Role;
  /** A pattern named it, and the tags did not pass over it. */
  selected: boolean;
  /** They must pass, and they hand on their cookies and shared headers. */
  needs: PlanNode[];
  bindings: Binding[];
  /** Its needs and its providers. */
  sources: PlanNode[];
  writes: boolean;
  /** It may make something that outlives the run. A login writes, but does not. */
  makesData: boolean;
  /** Of a clean-up: the steps whose data it removes. */
  undoes: PlanNode[];
  /** A clean-up cannot do without it, so once there is data to remove it runs whatever stops the rest. */
  isCleanupDependency: boolean;
  /** A read with its own `retry`. */
  isPoll: boolean;
  waitsForEarlier: boolean;
  holdsBackLater: boolean;
  casesOverlap: boolean;
  /** Why it is not sent, if that is known before the run. */
  skipReason?: string;
  diagnostics: Diagnostic[];
}

/** What gets a verdict. */
export interface TestCase extends Variant {
  node: PlanNode;
  /** Its place in the whole run, the same in every shard. */
  order: number;
}

export function runsLast({ role }: PlanNode): boolean {
  return role === 'cleanup' || role === 'needed-by-cleanup';
}

export function casesOf(nodes: PlanNode[]): TestCase[] {
  return nodes.flatMap((node) => node.cases);
}
