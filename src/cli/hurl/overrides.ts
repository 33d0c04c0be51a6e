// Applies `--from-entry`, `--to-entry` and `--no-assert` to the parsed files, so the runner need not know them.
import type { TestFile } from '../../model/plan.ts';
import type { Entry } from '../../model/parsed-file.ts';
import { literalTemplate } from '../../model/template.ts';
import type { FlagValues } from '../flags.ts';

export interface EntryRange {
  /** Counted from 1. */
  from: number;
  to: number;
}

/** A skipped entry stays in the list, since the output refers to entries by number. */
function skipped(entry: Entry): Entry {
  return { ...entry, variables: [], options: [{ name: 'skip', value: literalTemplate('true', entry.span) }] };
}

export function applyOverrides(testFiles: TestFile[], flags: FlagValues, { from, to }: EntryRange): void {
  for (const { parsed, selected } of testFiles) {
    parsed.entries = parsed.entries.map((entry, index) => {
      if (selected && (index + 1 < from || index + 1 > to)) return skipped(entry);
      return flags.isOn('no-assert') ? { ...entry, implicitAsserts: [], checks: [] } : entry;
    });
  }
}
