// Gives each script its place, its bindings, what it waits for, and its role.
import type { Draft, Step } from '../model/plan.ts';
import type { Role } from '../model/result.ts';
import type { Entry } from '../model/script.ts';
import type { Settings } from '../model/settings.ts';
import { literalText } from '../model/template.ts';
import { Binder } from './bindings.ts';
import { findServants, findUndone } from './cleanup.ts';
import { findLogins } from './logins.ts';
import { inRunOrder, type Placed } from './order.ts';

export type PlanSettings = Pick<Settings, 'parallelWrites' | 'readOnly' | 'runsFilesAsListed'>;

export interface Choice {
  roots: Draft[];
  /** Selected files that run only because others need them. */
  passedOver?: ReadonlySet<Draft>;
}

function hasOwnRetry({ options }: Entry): boolean {
  const retry = options.findLast(({ name }) => name === 'retry');
  return retry !== undefined && literalText(retry.value) !== '0';
}

function roleOf({ draft, isLast }: Placed, selected: boolean): Role {
  if (draft.script.cleanup) return 'cleanup';
  if (isLast) return 'needed-by-cleanup';
  return selected ? 'test' : 'dependency';
}

/** All that follows from the script alone. */
function stepOf(placed: Placed, selected: boolean, settings: PlanSettings): Step {
  const { draft, isLast, faults } = placed;
  const { entries } = draft.script;
  const writes = entries.some(({ isRead }) => !isRead);
  const isPoll = !settings.runsFilesAsListed && entries.some((entry) => entry.isRead && hasOwnRetry(entry));
  const runsAlone = isLast || (writes && !settings.parallelWrites);
  return {
    draft,
    script: draft.script,
    cases: [],
    role: roleOf(placed, selected),
    selected,
    needs: [],
    bindings: [],
    sources: [],
    writes,
    makesData: false,
    undoes: [],
    servesCleanup: false,
    isPoll,
    waitsForEarlier: runsAlone,
    holdsBackLater: runsAlone || isPoll,
    casesOverlap: !runsAlone,
    skipReason: writes && settings.readOnly ? 'it writes, and read-only is set' : undefined,
    diagnostics: faults.length > 0 ? [...draft.diagnostics, ...faults] : draft.diagnostics,
  };
}

function link({ roots, passedOver }: Choice, settings: PlanSettings): Step[] {
  const steps = new Map<Draft, Step>();
  const binder = new Binder();
  let caseCount = 0;
  for (const placed of inRunOrder(roots)) {
    const step = stepOf(placed, placed.draft.selected && !passedOver?.has(placed.draft), settings);
    step.cases = placed.draft.variants.map((variant) => ({ ...variant, step, order: caseCount++ }));
    // A dependency that closes a cycle has no step yet.
    step.needs = placed.draft.needs
      .filter(({ draft }) => steps.has(draft))
      .map(({ draft }) => steps.get(draft) as Step);
    step.bindings = binder.bind(step);
    step.sources = [...new Set([...step.needs, ...step.bindings.flatMap(({ providers }) => providers)])];
    steps.set(placed.draft, step);
  }
  return [...steps.values()];
}

function assignRoles(steps: Step[]): void {
  const logins = findLogins(steps);
  const undoneBy = findUndone(steps, logins);
  for (const step of steps) {
    if (logins.has(step) && step.role === 'test') step.role = 'dependency';
    if (step.role === 'cleanup') step.undoes = undoneBy.get(step) ?? [];
    else step.makesData = step.writes && !logins.has(step);
    for (const undone of step.undoes) undone.makesData = true;
  }
  for (const servant of findServants(steps, logins)) servant.servesCleanup = true;
}

/** The roots and all that they need, in run order. What is wrong with the graph is in the steps' diagnostics. */
export function plan(choice: Choice, settings: PlanSettings): Step[] {
  const steps = link(choice, settings);
  assignRoles(steps);
  // Which operations are left to request is known only once the files have run.
  const firstOperation = steps.find(({ draft }) => draft.operation !== undefined);
  if (firstOperation) firstOperation.waitsForEarlier = true;
  return steps;
}
