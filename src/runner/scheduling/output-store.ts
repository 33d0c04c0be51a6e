// Fetches what the plan says that a step gets from the steps before it.
import type { Cookie } from '../../model/cookie.ts';
import { runsLast, type Binding, type PlanNode } from '../../model/plan.ts';
import { toText } from '../../model/value.ts';
import type { Variable } from '../../model/variable.ts';
import { CookieJar } from '../../http/cookies.ts';
import type { CaseOutputs, SharedHeader } from '../context.ts';

/** A name that the step's provider did not give, and that nothing may stand in for. */
export interface MissingVariable {
  name: string;
  blockedBy: string;
}

export interface DependencyInputs {
  captured: Map<string, Variable>;
  cookies: Cookie[];
  sharedHeaders: SharedHeader[];
  /** What stands in the way of one of its needs. */
  blockedBy?: string;
  missing?: MissingVariable;
}

/** What all the cases of a step leave, with the shared headers that it was handed. */
export interface NodeOutputs extends CaseOutputs {
  inheritedHeaders: SharedHeader[];
}

/** The names that do not stand for all that the cases made. */
function findSuperseded(allCases: CaseOutputs[], captures: Map<string, Variable>): string[] {
  const superseded = new Set(allCases.flatMap((caseOutputs) => caseOutputs.superseded));
  for (const caseOutputs of allCases.filter(({ mayHaveWritten }) => mayHaveWritten)) {
    for (const [name, last] of captures)
      if (!isSame(caseOutputs.captures.get(name), last)) superseded.add(name);
  }
  return [...superseded];
}

export function isSame(one: Variable | undefined, other: Variable): boolean {
  return one !== undefined && (one === other || toText(one.value) === toText(other.value));
}

/** The last case's captures win. */
export function outputsOf(allCases: CaseOutputs[], inputs: DependencyInputs): NodeOutputs {
  const captures = new Map(allCases.flatMap((caseOutputs) => [...caseOutputs.captures]));
  const last = allCases.findLast(({ blockedBy }) => blockedBy === undefined) ?? allCases.at(-1);
  return {
    captures,
    superseded: findSuperseded(allCases, captures),
    unfinished: [...new Set(allCases.flatMap(({ unfinished }) => unfinished))],
    cookies: last?.cookies ?? [],
    sharedHeaders: last?.sharedHeaders ?? [],
    inheritedHeaders: inputs.sharedHeaders,
    blockedBy: allCases.find(({ blockedBy }) => blockedBy !== undefined)?.blockedBy,
    mayHaveWritten: allCases.some(({ mayHaveWritten }) => mayHaveWritten),
  };
}

/** A direct dependency wins over one further up, and among equals the one listed last. */
function mergeHeaders(nodeOutputs: NodeOutputs[]): SharedHeader[] {
  const all = [
    ...nodeOutputs.flatMap(({ inheritedHeaders }) => inheritedHeaders),
    ...nodeOutputs.flatMap(({ sharedHeaders }) => sharedHeaders),
  ];
  return [...new Map(all.map((header) => [header.name.toLowerCase(), header])).values()];
}

/** As in `DELETE /me` after a sign-up: nothing but the token says what to remove. */
function isNamedByCredential({ undoes, bindings }: PlanNode, { isDeclared }: Binding): boolean {
  return isDeclared && undoes.length === 0 && bindings.every(({ isCredential }) => isCredential);
}

/** A provider that stopped half way may hold another record under the name than the one it was to end with. */
function usableCapture(
  outputs: NodeOutputs,
  binding: Binding,
  provider: PlanNode,
  user: PlanNode,
): Variable | undefined {
  const { name, isCredential } = binding;
  if (!isCredential && outputs.unfinished.includes(name)) return undefined;
  // What one row made is still worth removing.
  const lacksRow = provider.cases.length > 1 && outputs.blockedBy !== undefined;
  return lacksRow && !runsLast(user) && !user.isCleanupDependency ? undefined : outputs.captures.get(name);
}

export class OutputStore {
  private readonly nodeOutputs = new Map<PlanNode, Promise<NodeOutputs>>();

  expect(node: PlanNode, outputs: Promise<NodeOutputs>): void {
    this.nodeOutputs.set(node, outputs);
  }

  outputsOf(node: PlanNode): Promise<NodeOutputs> {
    return this.nodeOutputs.get(node) as Promise<NodeOutputs>;
  }

  /** Waits for the step's sources. */
  async inputsOf(node: PlanNode): Promise<DependencyInputs> {
    const needs = await Promise.all(node.needs.map((need) => this.outputsOf(need)));
    const captured = new Map<string, Variable>();
    let missing: MissingVariable | undefined;
    for (const binding of node.bindings) {
      const found = await this.follow(binding, node);
      if (found && 'blockedBy' in found) missing ??= found;
      else if (found) captured.set(binding.name, found);
    }
    return {
      captured,
      cookies: new CookieJar(needs.flatMap(({ cookies }) => cookies)).all,
      sharedHeaders: mergeHeaders(needs),
      blockedBy: needs.find(({ blockedBy }) => blockedBy !== undefined)?.blockedBy,
      missing,
    };
  }

  /** Undefined if every provider skipped itself, which leaves the name to the variables. */
  private async follow(binding: Binding, node: PlanNode): Promise<Variable | MissingVariable | undefined> {
    const { name, providers, isCredential } = binding;
    const [first] = providers as [PlanNode];
    const skipped = { name, blockedBy: `${first.parsed.source.name}, which skipped itself` };
    const isCleanup = node.role === 'cleanup';
    const isAbout = !isCredential || (isCleanup && isNamedByCredential(node, binding));
    for (const provider of providers) {
      const outputs = await this.outputsOf(provider);
      const variable = usableCapture(outputs, binding, provider, node);
      // Nothing may act on another file's record in place of the one that was never made.
      if (variable) return provider !== first && isAbout && (node.writes || isCleanup) ? skipped : variable;
      if (outputs.blockedBy !== undefined) return { name, blockedBy: outputs.blockedBy };
    }
    return isCleanup && isAbout ? skipped : undefined;
  }
}
