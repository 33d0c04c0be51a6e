// `--update`. The files are written once the run has ended, when every secret is known.
import { writeExpected } from '../../assert/json/update.ts';
import { displayName } from '../../load/files/read.ts';
import { diagnose, type Diagnostic } from '../../model/diagnostic.ts';
import type { Redactor } from '../../report/redact.ts';
import type { ResultCollector } from './collector.ts';

export function updateExpected(
  { expectedBodies }: ResultCollector,
  redactor: Redactor,
  displayRoot: string,
): { notices: string[]; errors: Diagnostic[] } {
  const notices: string[] = [];
  const errors: Diagnostic[] = [];
  for (const { path, json, span, source } of new Map(
    expectedBodies.map((body) => [body.path, body]),
  ).values()) {
    try {
      const hasChanged = writeExpected(path, json, (text) => redactor.containsSecret(text));
      if (hasChanged) notices.push(`Wrote ${displayName(path, displayRoot)}`);
    } catch (error) {
      errors.push(diagnose(error, 'runtime', source, span));
    }
  }
  return { notices, errors };
}
