// What both front doors call: select, plan, run and publish.
import { displayName } from '../files/read.ts';
import { diagnose, isError, Problem, type Diagnostic } from '../model/diagnostic.ts';
import { runOf, type RunResult } from '../model/result.ts';
import type { Settings } from '../model/settings.ts';
import { publish } from '../report/publish.ts';
import type { Redacted, RedactedRun, Redactor } from '../report/redact.ts';
import { execute, type Executed, type Execution, type Mode } from './execute.ts';
import { Ledger } from './ledger.ts';
import { loadSuite, type Adapter } from './load.ts';
import { noticeHurlFiles, selectReports, selectRequestFiles } from './select.ts';
import { VerboseLog, type VerboseSection } from './verbose.ts';

export interface Order extends Execution {
  mode: Mode | 'merge';
  /** Of request files, or for a merge of reports. */
  patterns: string[];
  /** What was wrong with the inputs. With an error among them, nothing is sent. */
  inputFaults: Diagnostic[];
  redactor: Redactor;
  adapt?: Adapter;
  /** What the front door has to say of the captures, which the reports should hold. */
  reviewCaptures?(captures: Ledger['captures']): Diagnostic[];
}

export interface Performed {
  run: RedactedRun;
  /** Not redacted. */
  captures: Ledger['captures'];
  verbose: Redacted<VerboseSection[]>;
}

const withoutCases = (run: RunResult): Executed => ({ run, ledger: new Ledger() });

async function merge(patterns: string[], settings: Settings): Promise<RunResult> {
  if (settings.shard) {
    throw new Problem('shard and merge-reports are both set', {
      hint: 'Merge in a job of its own, after the shards.',
    });
  }
  const { files, faults } = selectReports(patterns, settings);
  if (files.length === 0) return runOf(faults);
  const { mergeReports } = await import('../report/merge.ts');
  const reports = files.map(({ path }) => ({ path, name: displayName(path, settings.displayRoot) }));
  const merged = mergeReports(reports, settings.minCoverage ?? 0);
  return { ...merged, diagnostics: [...faults, ...merged.diagnostics] };
}

async function selectAndRun(order: Order, verbose: VerboseLog): Promise<Executed> {
  const { mode, patterns, settings, observer } = order;
  if (mode === 'merge') return withoutCases(await merge(patterns, settings));
  const { files, faults } = selectRequestFiles(patterns, settings);
  if (faults.length > 0 || order.inputFaults.some(isError)) {
    return withoutCases({ ...runOf(faults), notices: noticeHurlFiles(patterns, [], settings) });
  }
  const suite = await loadSuite(files, settings, order.adapt);
  const notices = noticeHurlFiles(patterns, suite.steps, settings);
  const attempted: typeof observer.attempted = (which, attempt) => {
    if (settings.verbose) verbose.add(which, attempt);
    observer.attempted?.(which, attempt);
  };
  const { run, ledger } = await execute(suite, mode, { ...order, observer: { ...observer, attempted } });
  return { run: { ...run, notices }, ledger };
}

/** Never throws: whatever goes wrong is in the run, and its reports are written. */
export async function perform(order: Order): Promise<Performed> {
  const { settings, redactor } = order;
  const verbose = new VerboseLog(settings.maxBodyBytes);
  const { run, ledger } = await selectAndRun(order, verbose).catch((error: unknown) =>
    withoutCases(runOf([diagnose(error, 'usage')])),
  );
  const reviewed = order.reviewCaptures?.(ledger.captures) ?? [];
  const updated = settings.updatesExpected
    ? (await import('./update.ts')).updateExpected(ledger, redactor, settings.displayRoot)
    : { notices: [], faults: [] };
  const notices = [...(run.notices ?? []), ...updated.notices];
  const whole = {
    ...run,
    diagnostics: [...order.inputFaults, ...reviewed, ...run.diagnostics, ...updated.faults],
    notices: notices.length > 0 ? notices : undefined,
  };
  return {
    run: publish(whole, redactor, settings.reports ?? {}),
    captures: ledger.captures,
    verbose: redactor.data(verbose.sections()),
  };
}
