// What both entry points call: select, plan, run and publish.
import { displayName } from '../load/files/read.ts';
import { noticeHurlFiles, selectReports, selectRequestFiles } from '../load/select.ts';
import { loadSuite, type Adapter } from '../load/suite.ts';
import { diagnose, isError, Problem, type Diagnostic } from '../model/diagnostic.ts';
import { runOf, type RunResult } from '../model/result.ts';
import type { Settings } from '../model/settings.ts';
import { publish } from '../report/publish.ts';
import type { Redacted, RedactedRun, Redactor } from '../report/redact.ts';
import { ResultCollector } from './results/collector.ts';
import { VerboseLog, type VerboseSection } from './results/verbose-log.ts';
import { runPlan, type Mode, type PlanResult, type RunEnvironment } from './run-plan.ts';

export interface RunRequest extends RunEnvironment {
  mode: Mode | 'merge';
  /** Of request files, or for a merge of reports. */
  patterns: string[];
  /** What was wrong with the inputs. With an error among them, nothing is sent. */
  inputErrors: Diagnostic[];
  redactor: Redactor;
  adapt?: Adapter;
  /** What the entry point has to say about the captures, which the reports should hold. */
  reviewCaptures?(captures: ResultCollector['captures']): Diagnostic[];
}

export interface SuiteResult {
  run: RedactedRun;
  /** Not redacted. */
  captures: ResultCollector['captures'];
  verbose: Redacted<VerboseSection[]>;
}

const withoutTests = (run: RunResult): PlanResult => ({ run, collector: new ResultCollector() });

async function merge(patterns: string[], settings: Settings): Promise<RunResult> {
  if (settings.shard) {
    throw new Problem('shard and merge-reports are both set', {
      hint: 'Merge in a job of its own, after the shards.',
    });
  }
  const { files, errors } = selectReports(patterns, settings);
  if (files.length === 0) return runOf(errors);
  const { mergeReports } = await import('../report/merge.ts');
  const reports = files.map(({ path }) => ({ path, name: displayName(path, settings.displayRoot) }));
  const merged = mergeReports(reports, settings.minCoverage ?? 0);
  return { ...merged, diagnostics: [...errors, ...merged.diagnostics] };
}

async function selectAndRun(request: RunRequest, verbose: VerboseLog): Promise<PlanResult> {
  const { mode, patterns, settings, observer } = request;
  if (mode === 'merge') return withoutTests(await merge(patterns, settings));
  const { files, errors } = selectRequestFiles(patterns, settings);
  if (errors.length > 0 || request.inputErrors.some(isError)) {
    return withoutTests({ ...runOf(errors), notices: noticeHurlFiles(patterns, [], settings) });
  }
  const plan = await loadSuite(files, settings, request.adapt);
  const notices = noticeHurlFiles(patterns, plan.nodes, settings);
  const http = plan.allNodes.some(({ parsed }) => parsed.section)
    ? (await import('../load/http-files.ts')).reviewHttpFiles(plan, settings, mode === 'check')
    : undefined;
  notices.push(...(http?.notices ?? []));
  plan.warnings.push(...(http?.warnings ?? []));
  const attempted: typeof observer.attempted = (testCase, attempt) => {
    if (settings.verbose) verbose.add(testCase, attempt);
    observer.attempted?.(testCase, attempt);
  };
  const { run, collector } = await runPlan(plan, mode, { ...request, observer: { ...observer, attempted } });
  return { run: { ...run, notices: [...notices, ...(run.notices ?? [])] }, collector };
}

/** Never throws: whatever goes wrong is in the run, and its reports are written. */
export async function runSuite(request: RunRequest): Promise<SuiteResult> {
  const { settings, redactor } = request;
  const verbose = new VerboseLog(settings.maxBodyBytes);
  const { run, collector } = await selectAndRun(request, verbose).catch((error: unknown) =>
    withoutTests(runOf([diagnose(error, 'usage')])),
  );
  const reviewed = request.reviewCaptures?.(collector.captures) ?? [];
  const updated = settings.updatesExpected
    ? (await import('./results/update-expected.ts')).updateExpected(collector, redactor, settings.displayRoot)
    : { notices: [], errors: [] };
  const notices = [...(run.notices ?? []), ...updated.notices];
  const whole = {
    ...run,
    diagnostics: [...request.inputErrors, ...reviewed, ...run.diagnostics, ...updated.errors],
    notices: notices.length > 0 ? notices : undefined,
  };
  return {
    run: publish(whole, redactor, settings.reports ?? {}),
    captures: collector.captures,
    verbose: redactor.data(verbose.sections()),
  };
}
