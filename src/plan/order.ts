import { diagnose, Problem, type Diagnostic } from '../model/diagnostic.ts';
import type { TestFile } from '../model/plan.ts';
import type { Span } from '../model/source.ts';

const LONGEST_CHAIN_SHOWN = 12;

export interface Placed {
  testFile: TestFile;
  /** A clean-up, or a dependency that only those have. */
  isLast: boolean;
  /** What is wrong with its dependencies. */
  faults: Diagnostic[];
}

interface Visit extends Placed {
  nextNeed: number;
}

function showCycle(chain: Visit[]): string {
  const names = chain.map(({ testFile }) => testFile.parsed.source.name);
  if (names.length > LONGEST_CHAIN_SHOWN) names.splice(6, names.length - 10, `(${names.length - 10} more)`);
  return [...names, names[0]].join(' → ');
}

function complain({ testFile, faults }: Visit, span: Span, message: string, hint: string): void {
  faults.push(diagnose(new Problem(message, { span, hint }), 'plan', testFile.parsed.source));
}

/** Without recursion: a chain of dependencies may be thousands deep. */
function place(root: TestFile, placed: Map<TestFile, Placed>): void {
  const path: Visit[] = [];
  const depths = new Map<TestFile, number>();
  const enter = (testFile: TestFile): void => {
    depths.set(testFile, path.length);
    path.push({ testFile, isLast: root.parsed.cleanup, faults: [], nextNeed: 0 });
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
      complain(
        visit,
        need.span,
        'a clean-up file runs last, so this file cannot need it',
        'Remove this line.',
      );
    }
    const depth = depths.get(need.testFile);
    if (depth !== undefined) {
      const message = `these files need each other: ${showCycle(path.slice(depth))}`;
      complain(visit, need.span, message, 'Remove one of the dependencies.');
    } else if (!placed.has(need.testFile)) enter(need.testFile);
  }
}

/** The run's order: as given, with each dependency just ahead of the first file that needs it, and clean-up last. */
export function inRunOrder(roots: TestFile[]): Placed[] {
  const placed = new Map<TestFile, Placed>();
  const cleanups = roots.filter(({ parsed }) => parsed.cleanup);
  for (const root of [...roots.filter(({ parsed }) => !parsed.cleanup), ...cleanups]) {
    if (!placed.has(root)) place(root, placed);
  }
  return [...placed.values()];
}
