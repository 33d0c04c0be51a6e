import { diagnose, Problem, type Diagnostic } from '../model/diagnostic.ts';
import type { Draft } from '../model/plan.ts';
import type { Span } from '../model/source.ts';

const LONGEST_CHAIN_SHOWN = 12;

export interface Placed {
  draft: Draft;
  /** A clean-up, or a dependency that only those have. */
  isLast: boolean;
  /** What is wrong with its dependencies. */
  faults: Diagnostic[];
}

interface Visit extends Placed {
  nextNeed: number;
}

function showCycle(chain: Visit[]): string {
  const names = chain.map(({ draft }) => draft.script.source.name);
  if (names.length > LONGEST_CHAIN_SHOWN) names.splice(6, names.length - 10, `(${names.length - 10} more)`);
  return [...names, names[0]].join(' → ');
}

function complain({ draft, faults }: Visit, span: Span, message: string, hint: string): void {
  faults.push(diagnose(new Problem(message, { span, hint }), 'plan', draft.script.source));
}

/** Without recursion: a chain of dependencies may be thousands deep. */
function place(root: Draft, placed: Map<Draft, Placed>): void {
  const path: Visit[] = [];
  const depths = new Map<Draft, number>();
  const enter = (draft: Draft): void => {
    depths.set(draft, path.length);
    path.push({ draft, isLast: root.script.cleanup, faults: [], nextNeed: 0 });
  };
  enter(root);
  while (path.length > 0) {
    const visit = path.at(-1) as Visit;
    const need = visit.draft.needs[visit.nextNeed++];
    if (!need) {
      placed.set(visit.draft, visit);
      depths.delete(visit.draft);
      path.pop();
      continue;
    }
    if (need.draft.script.cleanup && !visit.draft.script.cleanup) {
      complain(
        visit,
        need.span,
        'a clean-up file runs last, so this file cannot need it',
        'Remove this line.',
      );
    }
    const depth = depths.get(need.draft);
    if (depth !== undefined) {
      const message = `these files need each other: ${showCycle(path.slice(depth))}`;
      complain(visit, need.span, message, 'Remove one of the dependencies.');
    } else if (!placed.has(need.draft)) enter(need.draft);
  }
}

/** The run's order: as given, with each dependency just ahead of the first file that needs it, and clean-up last. */
export function inRunOrder(roots: Draft[]): Placed[] {
  const placed = new Map<Draft, Placed>();
  const cleanups = roots.filter(({ script }) => script.cleanup);
  for (const root of [...roots.filter(({ script }) => !script.cleanup), ...cleanups]) {
    if (!placed.has(root)) place(root, placed);
  }
  return [...placed.values()];
}
