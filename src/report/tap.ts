import { isError, type Diagnostic } from '../model/diagnostic.ts';
import { mainRequest, titleOf } from '../model/result.ts';
import { escapeLogCommands, oneLine, visible } from './plain-text.ts';
import type { RedactedRun } from './redact.ts';

export interface TapPoint {
  ok: boolean;
  /** The text after the number of the test. */
  text: string;
}

const description = (text: string): string => visible(oneLine(text)).replace(/[\\#]/g, '\\$&');
/** JSON strings are YAML strings. */
const scalar = (value: string | number): string =>
  escapeLogCommands(JSON.stringify(typeof value === 'string' ? visible(value) : value), 'json');

function yamlBlock(errors: Diagnostic[], curl: string | undefined): string {
  const lines = errors.flatMap(({ message, file, line, row, expected, actual, differences }) =>
    Object.entries({ message, file, line, row, expected, actual, differences: differences?.join('\n') })
      .filter((field): field is [string, string | number] => field[1] !== undefined)
      .map(([name, value], index) => `  ${index === 0 ? '-' : ' '} ${name}: ${scalar(value)}`),
  );
  return ['', '---', 'errors:', ...lines, ...(curl ? [`curl: ${scalar(curl)}`] : []), '...'].join('\n  ');
}

/** Without `hasDetails`, the lines are bare, as Hurl writes them. */
export function tapPoints(run: RedactedRun, hasDetails: boolean): TapPoint[] {
  const failure = (name: string, errors: Diagnostic[], curl?: string): TapPoint => ({
    ok: false,
    text: description(name) + (hasDetails ? yamlBlock(errors, curl) : ''),
  });
  const points = run.files.map((result): TapPoint => {
    if (result.verdict === 'failed')
      return failure(titleOf(result), result.diagnostics.filter(isError), mainRequest(result)?.curl);
    const skip =
      result.verdict === 'skipped' && hasDetails ? ` # SKIP ${description(result.skipReason ?? '')}` : '';
    return { ok: true, text: description(titleOf(result)) + skip };
  });
  const runErrors = run.diagnostics.filter(isError);
  return runErrors.length > 0 ? [failure('barb', runErrors), ...points] : points;
}

export function tapDocument(points: TapPoint[]): string {
  const lines = points.map(({ ok, text }, index) => `${ok ? 'ok' : 'not ok'} ${index + 1} - ${text}\n`);
  return `TAP version 13\n1..${points.length}\n${lines.join('')}`;
}
