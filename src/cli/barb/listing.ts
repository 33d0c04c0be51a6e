// The list of tests that `--dry-run` prints.
import { titleOf, type TestResult } from '../../model/result.ts';
import { inertLine } from '../../report/plain-text.ts';
import type { RedactedRun } from '../../report/redact.ts';
import { leftOutPhrase } from '../../report/wording.ts';
import { WOULD_RUN } from '../../runner/dry-run.ts';
import { counted } from '../../support/text.ts';

const MAX_TITLE_WIDTH = 50;

const isSkipped = ({ skipReason }: TestResult): boolean =>
  skipReason !== undefined && skipReason !== WOULD_RUN;

function remark(result: TestResult): string {
  if (isSkipped(result)) return `  (skipped: ${result.skipReason})`;
  return result.file === undefined ? '  (unless a file covers it)' : '';
}

/** Says the file's role, whether it reads or writes, and why. The rows of a table share one explanation. */
function explanationOf({ file, explanation }: TestResult, previous: TestResult | undefined): string {
  const isRepeated = file !== undefined && file === previous?.file && explanation === previous.explanation;
  return explanation && !isRepeated ? `  # ${explanation}` : '';
}

export function renderListing(run: RedactedRun): string {
  const width = Math.min(
    MAX_TITLE_WIDTH,
    run.files.reduce((most, result) => Math.max(most, titleOf(result).length), 0),
  );
  const tests = run.files.flatMap((result, index) => {
    const requests = result.unreached?.map(({ method, url }) => `${method} ${url}`) ?? [];
    const [first = '', ...others] = requests;
    return [
      `${titleOf(result).padEnd(width)}  ${first}${remark(result)}${explanationOf(result, run.files[index - 1])}`,
      ...others.map((request) => `${' '.repeat(width)}  ${request}`),
    ];
  });
  const untested = (run.coverage?.operations ?? []).flatMap(({ name, untestedReason }) =>
    untestedReason ? [`${name.padEnd(width)}  (not requested: ${untestedReason})`] : [],
  );
  const count = run.files.filter((result) => !isSkipped(result)).length;
  const total = `${counted(count, 'test')} would run. Nothing was sent.`;
  return [...tests, ...untested, leftOutPhrase(run) ?? [], total]
    .flat()
    .map((line) => `${inertLine(line).trimEnd()}\n`)
    .join('');
}
