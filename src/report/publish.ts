import type { ReportPaths } from '../model/report-format.ts';
import type { RunResult } from '../model/result.ts';
import type { RedactedRun, Redactor } from './redact.ts';
import { writeReports } from './write.ts';

/** Redacts the run and writes its reports. If one cannot be written, the run fails and the others say so. */
export function publish(run: RunResult, redactor: Redactor, paths: ReportPaths): RedactedRun {
  const redacted = redactor.data(run);
  const errors = writeReports(redacted, paths);
  if (errors.length === 0) return redacted;
  const failed = redactor.data({ ...run, diagnostics: [...run.diagnostics, ...errors] });
  writeReports(failed, paths);
  return failed;
}
