// Joins the shards' JSON reports into one run.
import { readFileSync } from 'node:fs';
import { mergeBaselines, unusedNotices } from '../model/baseline.ts';
import { mergeCoverage } from '../model/coverage.ts';
import { diagnose, Problem, type Diagnostic } from '../model/diagnostic.ts';
import { findRunErrors, titleOf, type RunResult, type TestResult, type Verdict } from '../model/result.ts';
import { decodeFile } from '../support/charset.ts';
import { fileErrorReason } from '../support/errors.ts';
import { parseReport } from './read-json.ts';

export interface ReportFile {
  path: string;
  name: string;
}

interface ShardReport {
  name: string;
  run: RunResult;
}

/** A dependency that ran in several shards counts once, with its worst result. */
const WEIGHT: Record<Verdict, number> = { skipped: 0, passed: 1, failed: 2 };

const SAME_RUN = 'Give every shard the same inputs, the same commit and the same number of shards.';

function findShardProblems(reports: ShardReport[], hasUnreadable: boolean): Problem[] {
  const [first] = reports;
  if (!first) return [];
  const { count = 1, plan } = first.run.shard ?? {};
  const problems: Problem[] = [];
  const seen = new Map<number, string>();
  for (const { name, run } of reports) {
    const { index, count: ownCount, plan: ownPlan } = run.shard ?? { index: 1, count: 1 };
    const duplicate = seen.get(index);
    if (ownCount !== count || index > count || (plan && ownPlan && ownPlan !== plan)) {
      problems.push(
        new Problem(`${name} and ${first.name} are not shards of the same run`, { hint: SAME_RUN }),
      );
    } else if (duplicate) {
      const hint = 'Give each job its own shard, and merge only the reports of one run.';
      problems.push(
        new Problem(`shard ${index}/${count} is there twice: ${duplicate} and ${name}`, { hint }),
      );
    }
    seen.set(index, name);
  }
  const missing = Array.from({ length: count }, (_, index) => index + 1).filter((index) => !seen.has(index));
  if (missing.length > 0) {
    const hint = hasUnreadable
      ? undefined
      : 'Check that its job ran, and that it uploads its report with if: always().';
    problems.push(
      new Problem(`there is no report of shard ${missing.map((index) => `${index}/${count}`).join(', ')}`, {
        hint,
      }),
    );
  }
  return problems;
}

function mergeTests(runs: RunResult[]): TestResult[] {
  const tests = new Map<string, TestResult>();
  for (const result of runs.flatMap((run) => run.files)) {
    const key = `${result.order} ${result.file}`;
    const known = tests.get(key);
    if (!known || WEIGHT[result.verdict] > WEIGHT[known.verdict]) tests.set(key, result);
  }
  return [...tests.values()].sort((left, right) => left.order - right.order);
}

/**
 * Early reports identify their plan by file names alone, so shards of two commits can match and still miss a test.
 * With OpenAPI a gap in the order proves nothing, because an operation that a file covered leaves one too.
 */
function findMissingTest({ files, coverage }: RunResult): Problem[] {
  const misplaced = coverage ? undefined : files.find(({ order }, index) => order !== index);
  if (!misplaced) return [];
  return [
    new Problem(`the shards do not hold every test: one is missing before ${titleOf(misplaced)}`, {
      hint: SAME_RUN,
    }),
  ];
}

export function mergeReports(files: ReportFile[], minCoverage: number): RunResult {
  const reports: ShardReport[] = [];
  const problems: Problem[] = [];
  for (const { path, name } of files) {
    try {
      reports.push({ name, run: parseReport(decodeFile(readFileSync(path))) });
    } catch (error) {
      const { message, details } =
        error instanceof Problem ? error : new Problem(`cannot be read: ${fileErrorReason(error)}`);
      problems.push(new Problem(`${name} ${message}`, details));
    }
  }
  problems.push(...findShardProblems(reports, problems.length > 0));
  const runs = reports
    .map(({ run }) => run)
    .sort((left, right) => (left.shard?.index ?? 0) - (right.shard?.index ?? 0));
  const distinct = new Map<string, Diagnostic>(
    runs.flatMap((run) => run.diagnostics).map((each) => [JSON.stringify(each), each]),
  );
  const baseline = mergeBaselines(runs.flatMap((run) => run.baseline ?? []));
  // A line of the baseline may have occurred in a shard that is missing.
  const unused = baseline && problems.length === 0 ? unusedNotices(baseline) : [];
  const notices = [...new Set([...runs.flatMap((run) => run.notices ?? []), ...unused])];
  const coverages = runs.flatMap(({ coverage }) => coverage ?? []);
  const required = { operations: [], matched: 0, least: minCoverage };
  const merged: RunResult = {
    startedAt: Math.min(Date.now(), ...runs.map((run) => run.startedAt)),
    durationMs: Math.max(0, ...runs.map((run) => run.durationMs)),
    files: mergeTests(runs),
    leftOut: runs[0]?.leftOut,
    coverage: coverages.length > 0 || minCoverage > 0 ? mergeCoverage([...coverages, required]) : undefined,
    baseline,
    diagnostics: [...distinct.values()],
    notices: notices.length > 0 ? notices : undefined,
  };
  const errors = (problems.length > 0 ? problems : findMissingTest(merged)).map((each) =>
    diagnose(each, 'runtime'),
  );
  const whole = { ...merged, diagnostics: [...errors, ...merged.diagnostics] };
  return { ...whole, diagnostics: [...whole.diagnostics, ...findRunErrors(whole)] };
}
