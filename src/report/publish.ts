import type { ReportPaths } from '../model/report-format.ts';
import type { RunResult } from '../model/result.ts';
import type { RedactedRun, Redactor } from './redact.ts';
import { writeReports } from './write.ts';

/** Redacts the run and writes its report files. A file that cannot be written fails the run, in the others too. */
export function publish(run: RunResult, redactor: Redactor, paths: ReportPaths): RedactedRun {
  const redacted = redactor.data(run);
  const faults = writeReports(redacted, paths);
  if (faults.length === 0) return redacted;
  const failed = redactor.data({ ...run, diagnostics: [...run.diagnostics, ...faults] });
  writeReports(failed, paths);
  return failed;
}
