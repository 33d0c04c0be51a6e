import type { RunResult } from '../model/result.ts';
import type { ReportPaths } from '../model/settings.ts';
import type { RedactedRun, Redactor } from './redact.ts';

/** Redacts the run and writes its report files. A file that cannot be written fails the run. */
export async function publish(run: RunResult, redactor: Redactor, paths: ReportPaths): Promise<RedactedRun> {
  const redacted = redactor.data(run);
  if (Object.keys(paths).length === 0) return redacted;
  const { writeReports } = await import('./write.ts');
  redacted.diagnostics.push(...redactor.data(writeReports(redacted, paths)));
  return redacted;
}
