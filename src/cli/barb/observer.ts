// What `barb` prints while a run goes on.
import { casesOf, type Case } from '../../model/plan.ts';
import { inertLine } from '../../report/plain-text.ts';
import type { Redactor } from '../../report/redact.ts';
import { caseLine } from '../../report/terminal.ts';
import type { SuiteObserver } from '../../suite/execute.ts';
import { ResultLines } from '../../suite/lines.ts';
import type { FlagValues } from '../flags.ts';
import { paletteFor, type ProgressLine } from '../terminal.ts';
import { colourChoice, renderResponse } from './print.ts';

/** With `--test`: a line a case. */
export function testObserver(flags: FlagValues, redactor: Redactor, progress: ProgressLine): SuiteObserver {
  const palette = paletteFor(process.stdout, colourChoice(flags));
  const lines = new ResultLines(redactor, (result) =>
    progress.above(() => process.stdout.write(`${caseLine(result, palette)}\n`), 1),
  );
  return {
    planned: (steps): void => {
      lines.planned(steps);
      progress.start(casesOf(steps).length);
    },
    progress: (message) =>
      progress.above(() => process.stderr.write(`${inertLine(redactor.text(message))}\n`)),
    finished: (which, { result }) => lines.add(which, result),
  };
}

/** Without it: each response. */
export function responseObserver(flags: FlagValues, redactor: Redactor): SuiteObserver {
  const printed = new Map<Case, (string | Buffer)[]>();
  const showsHeads =
    flags.isOn('all-headers') || !['body', 'raw', 'headers'].some((name) => flags.isOn(name));
  let separator = '';
  return {
    progress: (message) => process.stderr.write(`${inertLine(redactor.text(message))}\n`),
    attempted: (which, attempt): void => {
      printed.set(
        which,
        which.step.selected || attempt.errors.length > 0 ? renderResponse(attempt, flags) : [],
      );
    },
    finished: (which, { result }): void => {
      const pieces = printed.get(which) ?? [];
      printed.delete(which);
      if (result.verdict === 'skipped') process.stderr.write(`${caseLine(redactor.data(result))}\n`);
      else if (pieces.length > 0) {
        for (const piece of [separator, ...pieces]) process.stdout.write(piece);
        separator = showsHeads ? '\n' : '';
      }
    },
  };
}
