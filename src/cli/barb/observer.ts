// Prints results while the run is in progress.
import { casesOf, type TestCase } from '../../model/plan.ts';
import { inertLine } from '../../report/plain-text.ts';
import type { Redactor } from '../../report/redact.ts';
import { testLine } from '../../report/terminal.ts';
import { ResultLines } from '../../runner/results/log-lines.ts';
import type { SuiteObserver } from '../../runner/run-plan.ts';
import type { FlagValues } from '../flags.ts';
import { paletteFor, type ProgressLine } from '../terminal.ts';
import { colourChoice, renderResponse } from './print.ts';

/** With `--test`, prints one line per test. */
export function testObserver(flags: FlagValues, redactor: Redactor, progress: ProgressLine): SuiteObserver {
  const palette = paletteFor(process.stdout, colourChoice(flags));
  const lines = new ResultLines(redactor, (result) =>
    progress.above(() => process.stdout.write(`${testLine(result, palette)}\n`), 1),
  );
  return {
    planned: (nodes): void => {
      lines.planned(nodes);
      progress.start(casesOf(nodes).length);
    },
    progress: (message) =>
      progress.above(() => process.stderr.write(`${inertLine(redactor.text(message))}\n`)),
    finished: (testCase, { result }) => lines.add(testCase, result),
  };
}

/** Without `--test`, prints each response. */
export function responseObserver(flags: FlagValues, redactor: Redactor): SuiteObserver {
  const printed = new Map<TestCase, (string | Buffer)[]>();
  const showsHeads =
    flags.isOn('all-headers') || !['body', 'raw', 'headers'].some((name) => flags.isOn(name));
  const choosesOutput = ['all-headers', 'body', 'raw', 'headers'].some((name) => flags.isOn(name));
  let separator = '';
  return {
    progress: (message) => process.stderr.write(`${inertLine(redactor.text(message))}\n`),
    attempted: (testCase, attempt): void => {
      printed.set(
        testCase,
        testCase.node.selected || attempt.errors.length > 0 ? renderResponse(attempt, flags) : [],
      );
    },
    finished: (testCase, { result }): void => {
      const pieces = printed.get(testCase) ?? [];
      printed.delete(testCase);
      if (result.verdict === 'skipped') process.stderr.write(`${testLine(redactor.data(result))}\n`);
      else if (result.file === undefined && !choosesOutput) {
        // Nobody chose to print the response of a request that `--openapi-smoke` generated, and it may hold secrets.
        process.stdout.write(`${testLine(redactor.data(result))}\n`);
      } else if (pieces.length > 0) {
        for (const piece of [separator, ...pieces]) process.stdout.write(piece);
        separator = showsHeads ? '\n' : '';
      }
    },
  };
}
