// How a run compared with the file of known OpenAPI findings. The JSON report holds this as it is.
import { counted } from '../support/text.ts';

const MAX_LINES_SHOWN = 10;

export interface BaselineResult {
  /** The file's path as users see it. */
  file: string;
  /** The lines of the file that occurred in this run. */
  accepted: string[];
  /** The lines that would accept this run's new findings, sorted. */
  newLines: string[];
  /** The lines of the file that did not occur. It is empty if a failure or a skipped file may be the reason. */
  unused?: string[];
}

/** Joins the shards of one run. */
export function mergeBaselines(all: BaselineResult[]): BaselineResult | undefined {
  const union = (lines: string[]): string[] => [...new Set(lines)].sort();
  const unused = all.map((each) => new Set(each.unused));
  return (
    all[0] && {
      file: all[0].file,
      accepted: union(all.flatMap(({ accepted }) => accepted)),
      newLines: union(all.flatMap(({ newLines }) => newLines)),
      unused: all[0].unused?.filter((line) => unused.every((lines) => lines.has(line))),
    }
  );
}

/** For a whole run. A line that one shard did not meet may have occurred in another. */
export function unusedNotices({ file, unused = [] }: BaselineResult): string[] {
  const more = unused.length - MAX_LINES_SHOWN;
  return [
    ...unused
      .slice(0, MAX_LINES_SHOWN)
      .map((line) => `This line of ${file} no longer occurs, so you can remove it: ${line}`),
    ...(more > 0
      ? [`You can remove ${counted(more, 'more line')} of ${file}. barb --update removes them all.`]
      : []),
  ];
}
