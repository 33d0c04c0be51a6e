// The flags that change what the selected files say.
import { extractionOf } from '../../formats/checks.ts';
import { Problem } from '../../model/diagnostic.ts';
import { isHeaderName } from '../../model/exchange.ts';
import type { Entry } from '../../model/script.ts';
import type { Draft } from '../../model/plan.ts';
import { literalTemplate, literalText } from '../../model/template.ts';
import { placeholdersIn } from '../../plan/names.ts';
import { verifyJsonPath } from '../../query/jsonpath/select.ts';
import { splitOnce } from '../../support/text.ts';
import type { FlagValues } from '../flags.ts';

function replaceHeaders(entry: Entry, assignments: string[]): void {
  const fields = assignments.map((assignment) => {
    const [name, value] = splitOnce(assignment, '=');
    if (value === undefined || !isHeaderName(name)) throw new Problem('--hdr takes NAME=VALUE');
    return { name: literalTemplate(name, entry.span), value: literalTemplate(value, entry.span) };
  });
  const replaced = new Set(fields.map(({ name }) => literalText(name)?.toLowerCase()));
  entry.headers = [
    ...entry.headers.filter(({ name }) => !replaced.has(literalText(name)?.toLowerCase())),
    ...fields,
  ];
}

/** What only a replaced header or filter used no longer has to be set. */
function forgetUnusedVariables({ script }: Draft): void {
  const remaining = new Set(placeholdersIn([script.entries, script.sharedHeaders]));
  script.uses = script.uses.filter((use) => remaining.has(use) || use.verbatim !== undefined);
}

export async function applyOverrides(drafts: Draft[], flags: FlagValues): Promise<void> {
  const written = flags.get('filter');
  const path = written?.replace(/^\$(?=\$)|^(?=[.[])/, (start) => (start ? '' : '$'));
  const dropsFilters = flags.isOn('no-filter');
  if (path === undefined && !dropsFilters && flags.all('hdr').length === 0) return;
  if (path !== undefined) await verifyJsonPath(path);
  const needed = new Set(drafts.flatMap(({ needs }) => needs.map(({ draft }) => draft)));
  for (const draft of drafts.filter(({ selected }) => selected)) {
    const { entries } = draft.script;
    for (const entry of entries) {
      if (!needed.has(draft)) replaceHeaders(entry, flags.all('hdr'));
      if (path === undefined && !dropsFilters) continue;
      entry.captures = entry.captures.filter(
        ({ name, isFilter }) => name && !(dropsFilters && isFilter && !needed.has(draft)),
      );
    }
    const last = entries.at(-1);
    if (path !== undefined && !dropsFilters)
      last?.captures.push({ extraction: extractionOf('jsonpath', path), span: last.span, isFilter: true });
    forgetUnusedVariables(draft);
  }
}
