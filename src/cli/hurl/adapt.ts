// The flags that change what the files say, so that the engine need not know of them.
import type { Draft } from '../../model/plan.ts';
import type { Entry } from '../../model/script.ts';
import { literalTemplate } from '../../model/template.ts';
import type { FlagValues } from '../flags.ts';

export interface EntryRange {
  /** Counted from 1. */
  from: number;
  to: number;
}

/** It keeps its place, since entries are known by their number. */
function skipped(entry: Entry): Entry {
  return { ...entry, variables: [], options: [{ name: 'skip', value: literalTemplate('true', entry.span) }] };
}

export function adaptToFlags(drafts: Draft[], flags: FlagValues, { from, to }: EntryRange): void {
  for (const { script, selected } of drafts) {
    script.entries = script.entries.map((entry, index) => {
      if (selected && (index + 1 < from || index + 1 > to)) return skipped(entry);
      return flags.isOn('no-assert') ? { ...entry, gates: [], checks: [] } : entry;
    });
  }
}
