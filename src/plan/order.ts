// Puts the files in run order, and finds the dependencies that cannot be met.
import { diagnose, Problem, type Diagnostic } from '../model/diagnostic.ts';
import { nameOf, type TestFile } from '../model/plan.ts';
import type { Span } from '../model/source.ts';

const LONGEST_CYCLE_SHOWN = 12;

export interface Placed {
  testFile: TestFile;
  /** It is a clean-up, or a dependency that only clean-ups have. */
  isLast: boolean;
  /** The place, among the selected files as they are listed, of the one that brought it into the run. */
  position: number;
  errors: Diagnostic[];
}

interface Visit extends Placed {
  nextNeed: number;
}

function showCycle(cycle: Visit[]): string {
  const names = cycle.map(({ testFile }) => nameOf(testFile));
  if (names.length > LONGEST_CYCLE_SHOWN) names.splice(6, names.length - 10, `(${names.length - 10} more)`);
  return [...names, names[0]].join(' → ');
}

function addError({ testFile, errors }: Visit, span: Span, message: string, hint: string): void {
  errors.push(diagnose(new Problem(message, { span, hint }), 'plan', testFile.parsed.source));
}

/** It does not recurse, because a chain of dependencies may be thousands deep. */
function place(
  root: TestFile,
  position: number,
  placed: Map<TestFile, Placed>,
  depths: Map<TestFile, number>,
): void {
  const path: Visit[] = [];
  const enter = (testFile: TestFile): void => {
    depths.set(testFile, path.length);
    path.push({ testFile, isLast: root.parsed.cleanup, position, errors: [], nextNeed: 0 });
  };
  enter(root);
  while (path.length > 0) {
    const visit = path.at(-1) as Visit;
    const need = visit.testFile.needs[visit.nextNeed++];
    if (!need) {
      placed.set(visit.testFile, visit);
      depths.delete(visit.testFile);
      path.pop();
      continue;
    }
    if (need.testFile.parsed.cleanup && !visit.testFile.parsed.cleanup) {
      addError(
        visit,
        need.span,
        'a clean-up file runs last, so this file cannot need it',
        'Remove this line.',
      );
    }
    const depth = depths.get(need.testFile);
    if (depth !== undefined) {
      const message = `these files need each other: ${showCycle(path.slice(depth))}`;
      addError(visit, need.span, message, 'Remove one of the dependencies.');
    } else if (!placed.has(need.testFile)) enter(need.testFile);
  }
}

/** The files as they are listed, with each dependency just ahead of the first that needs it, and clean-ups last. */
export function inRunOrder(roots: TestFile[]): Placed[] {
  const placed = new Map<TestFile, Placed>();
  const depths = new Map<TestFile, number>();
  for (const isCleanup of [false, true]) {
    for (const [position, root] of roots.entries()) {
      if (root.parsed.cleanup === isCleanup && !placed.has(root)) place(root, position, placed, depths);
    }
  }
  return [...placed.values()];
}
