// How a run compared with the file of known OpenAPI findings. The JSON report holds this as it is.

export interface BaselineResult {
  /** The file's path as users see it. */
  file: string;
  /** The lines of the file that occurred in this run. */
  accepted: string[];
  /** The lines that would accept this run's new findings, sorted. */
  newLines: string[];
}

/** Joins the shards of one run. */
export function mergeBaselines(all: BaselineResult[]): BaselineResult | undefined {
  const union = (lines: string[]): string[] => [...new Set(lines)].sort();
  return (
    all[0] && {
      file: all[0].file,
      accepted: union(all.flatMap(({ accepted }) => accepted)),
      newLines: union(all.flatMap(({ newLines }) => newLines)),
    }
  );
}
