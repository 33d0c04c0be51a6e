// Says what would speed up a run that spent most of its time on writes, which run one at a time.
import { casesOf, type PlanNode } from '../../model/plan.ts';
import type { TestResult } from '../../model/result.ts';
import type { ScheduleSettings } from '../../plan/schedule.ts';
import { undeclaredLogin } from '../../plan/warnings.ts';
import { formatDuration } from '../../support/units.ts';

const LONG_RUN_MS = 5000;

function findRemedy(writers: PlanNode[], { parallelWrites, failFast }: ScheduleSettings): string {
  const logins = writers.filter(undeclaredLogin);
  const [first] = logins;
  if (first && logins.length > writers.length / 2) {
    return `Most of these files write only to log in. Mark that request with ${first.parsed.format.prefixes.directive}login: true, and they run in parallel.`;
  }
  const hasFolders = new Set(writers.map(({ testFile }) => testFile.folder)).size > 1;
  if (!hasFolders)
    return 'If they do not touch the same data, set parallel-writes: true, or give each flow a folder and set parallel-writes: folders.';
  if (!failFast) return "If the folders do not touch each other's data, set parallel-writes: folders.";
  return parallelWrites
    ? 'Folders run in parallel only without fail-fast.'
    : 'Without fail-fast, parallel-writes: folders would run the folders in parallel.';
}

export function adviseOnSpeed(
  nodes: PlanNode[],
  results: TestResult[],
  runMs: number,
  settings: ScheduleSettings,
): string | undefined {
  const { parallelWrites, failFast, jobs } = settings;
  if (runMs <= LONG_RUN_MS || jobs === 1 || parallelWrites === true || (parallelWrites && !failFast))
    return undefined;
  const writers = nodes.filter(({ writes }) => writes);
  const orders = new Set(casesOf(writers).map(({ order }) => order));
  const writes = results.filter(({ order, requests }) => orders.has(order) && requests.length > 0);
  const writeMs = writes.reduce((sum, { durationMs }) => sum + durationMs, 0);
  if (writes.length < 2 || writeMs <= runMs / 2) return undefined;
  return `Writes ran one at a time and took ${formatDuration(writeMs)} of ${formatDuration(runMs)}. ${findRemedy(writers, settings)}`;
}
