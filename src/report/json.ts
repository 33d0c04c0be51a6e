import { countResults, succeeded } from '../model/result.ts';
import { escapeLogCommands } from './plain-text.ts';
import type { RedactedRun } from './redact.ts';

export const REPORT_NAME = 'barb-report';
export const REPORT_VERSION = 1;

export function renderJson(run: RedactedRun): string {
  const result = succeeded(run) ? 'success' : 'failure';
  const report = { format: REPORT_NAME, version: REPORT_VERSION, result, counts: countResults(run), ...run };
  return `${escapeLogCommands(JSON.stringify(report, null, 1), 'json')}\n`;
}
