// Keeps what each node leaves behind, and gives a node what the plan says that it gets from the others.
import {
  nameOf,
  runsLast,
  type Binding,
  type PlanNode,
  type TestCase,
  type TestFile,
} from '../../model/plan.ts';
import { placeholdersOf } from '../../model/template.ts';
import { toText } from '../../model/value.ts';
import type { Variable } from '../../model/variable.ts';
import { capturedNames } from '../../plan/names.ts';
import { cached } from '../../support/lazy.ts';
import type { CaseOutputs } from '../context.ts';
import { nothingSent } from '../results/outcome.ts';
import { inherit, NO_SESSION, type Session } from './session.ts';

/** A value that its provider did not capture, and for which there is no fallback. */
export interface MissingVariable {
  name: string;
  /** Such as "create.barb, which failed". */
  provider: string;
  /** The first cause, which may lie further up. */
  blockedBy: string;
}

export interface DependencyInputs {
  captured: Map<string, Variable>;
  session: Session;
  /** Why one of its dependencies did not pass. */
  blockedBy?: string;
  missing?: MissingVariable;
}

/** What all the tests of a node leave, taken together. */
export interface NodeOutputs extends CaseOutputs {
  /** Only of a node with several tests. */
  byCase?: Map<TestCase, CaseOutputs>;
}

export function isSame(one: Variable | undefined, other: Variable): boolean {
  return one !== undefined && (one === other || toText(one.value) === toText(other.value));
}

/** The names whose last value does not stand for all that the tests made. */
function findSuperseded(all: CaseOutputs[], captures: Map<string, Variable>): string[] {
  const superseded = new Set(all.flatMap((each) => each.superseded));
  for (const each of all.filter(({ mayHaveWritten }) => mayHaveWritten)) {
    for (const [name, last] of captures) if (!isSame(each.captures.get(name), last)) superseded.add(name);
  }
  return [...superseded];
}

/** The last test's captures win. */
function mergeOutputs({ cases }: PlanNode, all: CaseOutputs[]): NodeOutputs {
  if (all.length === 1) return all[0] as CaseOutputs;
  const captures = new Map(all.flatMap((each) => [...each.captures]));
  const last = all.findLast(({ blockedBy }) => blockedBy === undefined) ?? all.at(-1);
  return {
    captures,
    superseded: findSuperseded(all, captures),
    unfinished: [...new Set(all.flatMap(({ unfinished }) => unfinished))],
    session: last?.session ?? NO_SESSION,
    blockedBy: all.find(({ blockedBy }) => blockedBy !== undefined)?.blockedBy,
    wasSent: all.some(({ wasSent }) => wasSent),
    sentWrite: all.some(({ sentWrite }) => sentWrite),
    mayHaveWritten: all.some(({ mayHaveWritten }) => mayHaveWritten),
    byCase: new Map(cases.map((testCase, index) => [testCase, all[index] as CaseOutputs])),
  };
}

/** As in `DELETE /me` after a sign-up, where nothing but the token says what to remove. */
function isNamedByCredential({ undoes, bindings }: PlanNode, { isDeclared }: Binding): boolean {
  return isDeclared && undoes.length === 0 && bindings.every(({ isCredential }) => isCredential);
}

/** A provider that stopped half way may hold another record under the name than the one that it was to end with. */
function usableCapture(
  outputs: NodeOutputs,
  { name, isCredential }: Binding,
  user: PlanNode,
): Variable | undefined {
  if (!isCredential && outputs.unfinished.includes(name)) return undefined;
  // If another row failed, what this row made is still worth removing, but not worth testing.
  const lacksRow = outputs.byCase !== undefined && outputs.blockedBy !== undefined;
  return lacksRow && !runsLast(user) && !user.isCleanupDependency ? undefined : outputs.captures.get(name);
}

function missingFrom(provider: PlanNode, name: string, blockedBy: string): MissingVariable {
  const isOwnCause = blockedBy.startsWith(provider.parsed.source.name);
  return {
    name,
    blockedBy,
    provider: isOwnCause ? blockedBy : `${nameOf(provider)}, which needs ${blockedBy}`,
  };
}

/** Without the token that a sign-up was to share, `DELETE /me` would go out with someone else's, such as the admin's. */
function findUnsharedToken(
  need: PlanNode,
  { captures, blockedBy }: NodeOutputs,
): MissingVariable | undefined {
  // A login that skipped itself leaves the header to the next source.
  if (
    blockedBy === undefined &&
    !need.makesData &&
    !need.needs.some(({ parsed }) => parsed.sharedHeaders.length > 0)
  )
    return undefined;
  const lost = need.parsed.sharedHeaders
    .flatMap(({ value }) => placeholdersOf(value))
    .find(({ name }) => capturedNames(need.parsed).has(name) && !captures.has(name));
  return lost && missingFrom(need, lost.name, blockedBy ?? `${nameOf(need)}, which skipped itself`);
}

interface Pending {
  promise: Promise<NodeOutputs>;
  resolve(outputs: NodeOutputs): void;
}

function pending(): Pending {
  let resolve: Pending['resolve'] = () => {};
  const promise = new Promise<NodeOutputs>((settle) => (resolve = settle));
  return { promise, resolve };
}

export class OutputStore {
  // By file, because a shard's nodes may be copies.
  private readonly outputs = new Map<TestFile, Pending>();
  /** For each node, how many others have yet to read its outputs. */
  private readonly readers = new Map<TestFile, number>();

  /** Keeps the outputs of these nodes until each is released as often as it is listed, so that memory does not grow with the run. */
  retain(nodes: PlanNode[]): void {
    for (const { testFile } of nodes) this.readers.set(testFile, (this.readers.get(testFile) ?? 0) + 1);
  }

  release(nodes: PlanNode[]): void {
    for (const { testFile } of nodes) {
      const left = (this.readers.get(testFile) ?? 0) - 1;
      if (left > 0) this.readers.set(testFile, left);
      else if (this.readers.delete(testFile)) this.outputs.delete(testFile);
    }
  }

  /** Undefined for a node that nobody reads, or that is not in this run. */
  private pendingOf({ testFile }: PlanNode): Pending | undefined {
    return this.readers.has(testFile) ? cached(this.outputs, testFile, pending) : undefined;
  }

  put(node: PlanNode, all: CaseOutputs[]): void {
    this.pendingOf(node)?.resolve(mergeOutputs(node, all));
  }

  /** Waits for the node to end. If `user` undoes one of the node's tests, it gets that test's outputs alone. */
  async outputsOf(node: PlanNode, user?: TestCase): Promise<NodeOutputs> {
    const outputs = await this.pendingOf(node)?.promise;
    if (!outputs) return nothingSent(`${nameOf(node)}, which did not run`, NO_SESSION);
    return (user?.undoes && outputs.byCase?.get(user.undoes)) ?? outputs;
  }

  /** Waits for the sources of the test's node. */
  async inputsOf(testCase: TestCase): Promise<DependencyInputs> {
    const { node, undoes } = testCase;
    const others = undoes ? node.needs.filter((need) => !node.undoes.includes(need)) : node.needs;
    const dependencies = [...others, ...(undoes ? [undoes.node] : [])];
    const needs = await Promise.all(dependencies.map((need) => this.outputsOf(need, testCase)));
    const providers = await Promise.all(
      node.bindings.map(({ providers: [first] }) => this.outputsOf(first as PlanNode)),
    );
    const inputs: DependencyInputs = {
      captured: new Map(),
      session: inherit(
        needs.map(({ session }) => session),
        providers.map(({ session }) => session),
      ),
      blockedBy: needs.find(({ blockedBy }) => blockedBy !== undefined)?.blockedBy,
    };
    if (node.role === 'cleanup')
      inputs.missing = dependencies
        .map((need, index) => findUnsharedToken(need, needs[index] as NodeOutputs))
        .find(Boolean);
    for (const binding of node.bindings) {
      const isOfUndone = undoes && capturedNames(undoes.node.parsed).has(binding.name);
      const found = await this.follow(
        isOfUndone ? { ...binding, providers: [undoes.node] } : binding,
        testCase,
      );
      if (found && 'blockedBy' in found) inputs.missing ??= found;
      else if (found) inputs.captured.set(binding.name, found);
    }
    return inputs;
  }

  /** Undefined if every provider skipped itself, which leaves the name to the variables. */
  private async follow(
    binding: Binding,
    testCase: TestCase,
  ): Promise<Variable | MissingVariable | undefined> {
    const { name, providers, isCredential } = binding;
    const { node } = testCase;
    const [first] = providers as [PlanNode];
    const skipped = (): MissingVariable => missingFrom(first, name, `${nameOf(first)}, which skipped itself`);
    const isCleanup = node.role === 'cleanup';
    const namesRecord = !isCredential || (isCleanup && isNamedByCredential(node, binding));
    for (const provider of providers) {
      const outputs = await this.outputsOf(provider, testCase);
      const variable = usableCapture(outputs, binding, node);
      // A write must not act on another file's record in place of the one that was never made.
      if (variable)
        return provider !== first && namesRecord && (node.writes || isCleanup) ? skipped() : variable;
      if (outputs.blockedBy !== undefined) return missingFrom(provider, name, outputs.blockedBy);
      // A script may set no value. The one that a .http file defines for the editor is not the record that was made.
      const hasDefinition = node.parsed.uses.some((use) => use.name === name && use.definition);
      if (outputs.wasSent && hasDefinition && namesRecord && node.writes)
        return missingFrom(provider, name, `${nameOf(provider)}, which gave it no value`);
    }
    return isCleanup && namesRecord ? skipped() : undefined;
  }
}
