// Joins the shards' JSON reports into one run.
import { readFileSync } from 'node:fs';
import { diagnose, Problem, type Diagnostic } from '../model/diagnostic.ts';
import { nothingTested, succeeded, type FileResult, type RunResult, type Verdict } from '../model/result.ts';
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

/** A dependency that ran in several shards counts once, with its worst verdict. */
const WEIGHT: Record<Verdict, number> = { skipped: 0, passed: 1, failed: 2 };

function findShardFaults(reports: ShardReport[], hasUnreadable: boolean): Problem[] {
  const [first] = reports;
  if (!first) return [];
  const { count = 1, plan } = first.run.shard ?? {};
  const problems: Problem[] = [];
  const seen = new Map<number, string>();
  for (const { name, run } of reports) {
    const { index, count: ownCount, plan: ownPlan } = run.shard ?? { index: 1, count: 1 };
    const twin = seen.get(index);
    if (ownCount !== count || index > count || (plan && ownPlan && ownPlan !== plan)) {
      const hint = 'Give every shard the same files, the same commit and the same number of shares.';
      problems.push(new Problem(`${name} and ${first.name} are not shards of the same run`, { hint }));
    } else if (twin) {
      const hint = 'Give each job its own shard, and merge only the reports of one run.';
      problems.push(new Problem(`shard ${index}/${count} is there twice: ${twin} and ${name}`, { hint }));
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

function mergeFiles(runs: RunResult[]): FileResult[] {
  const files = new Map<string, FileResult>();
  for (const file of runs.flatMap((run) => run.files)) {
    const known = files.get(file.file);
    if (!known || WEIGHT[file.verdict] > WEIGHT[known.verdict]) files.set(file.file, file);
  }
  return [...files.values()].sort((left, right) => left.order - right.order);
}

export function mergeReports(files: ReportFile[]): RunResult {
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
  problems.push(...findShardFaults(reports, problems.length > 0));
  const runs = reports
    .map(({ run }) => run)
    .sort((left, right) => (left.shard?.index ?? 0) - (right.shard?.index ?? 0));
  const distinct = new Map<string, Diagnostic>(
    runs.flatMap((run) => run.diagnostics).map((each) => [JSON.stringify(each), each]),
  );
  const merged: RunResult = {
    startedAt: Math.min(Date.now(), ...runs.map((run) => run.startedAt)),
    durationMs: Math.max(0, ...runs.map((run) => run.durationMs)),
    files: mergeFiles(runs),
    diagnostics: [...problems.map((problem) => diagnose(problem, 'runtime')), ...distinct.values()],
  };
  if (succeeded(merged) && merged.files.every((file) => file.verdict === 'skipped'))
    merged.diagnostics.push(nothingTested());
  return merged;
}
