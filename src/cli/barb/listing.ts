// What `--dry-run` prints.
import { titleOf, type CaseResult } from '../../model/result.ts';
import { inertLine } from '../../report/plain-text.ts';
import type { RedactedRun } from '../../report/redact.ts';
import { leftOutPhrase } from '../../report/wording.ts';
import { WOULD_RUN } from '../../runner/dry-run.ts';
import { counted } from '../../support/text.ts';

const WIDEST_COLUMN = 50;

const isHeldBack = ({ skipReason }: CaseResult): boolean =>
  skipReason !== undefined && skipReason !== WOULD_RUN;

function remark(result: CaseResult): string {
  if (isHeldBack(result)) return `  (skipped: ${result.skipReason})`;
  if (result.file === undefined) return '  (unless a file covers it)';
  return result.role === 'cleanup' ? '  (clean-up)' : '';
}

export function renderListing(run: RedactedRun): string {
  const width = Math.min(
    WIDEST_COLUMN,
    run.files.reduce((most, result) => Math.max(most, titleOf(result).length), 0),
  );
  const cases = run.files.flatMap((result) => {
    const requests = result.unreached?.map(({ method, url }) => `${method} ${url}`) ?? [];
    const [first = '', ...others] = requests;
    return [
      `${titleOf(result).padEnd(width)}  ${first}${remark(result)}`,
      ...others.map((request) => `${' '.repeat(width)}  ${request}`),
    ];
  });
  const untested = (run.coverage?.operations ?? []).flatMap(({ name, untestedReason }) =>
    untestedReason ? [`${name.padEnd(width)}  (not requested: ${untestedReason})`] : [],
  );
  const count = run.files.filter((result) => !isHeldBack(result)).length;
  const total = `${counted(count, 'case')} would run. Nothing was sent.`;
  return [...cases, ...untested, leftOutPhrase(run) ?? [], total]
    .flat()
    .map((line) => `${inertLine(line).trimEnd()}\n`)
    .join('');
}
