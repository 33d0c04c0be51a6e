// The flags that change what the selected files say.
import { extractionOf } from '../../formats/checks.ts';
import { Problem } from '../../model/diagnostic.ts';
import { isHeaderName } from '../../model/exchange.ts';
import type { Entry } from '../../model/script.ts';
import type { PlannedStep } from '../../model/step.ts';
import { literalTemplate, literalText } from '../../model/template.ts';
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

function placeholdersIn(node: unknown): unknown[] {
  if (typeof node !== 'object' || node === null || Buffer.isBuffer(node)) return [];
  return 'context' in node ? [node] : Object.values(node).flatMap(placeholdersIn);
}

/** What only a replaced header or filter used no longer has to be set. */
function forgetUnusedVariables({ script }: PlannedStep): void {
  const remaining = new Set(placeholdersIn(script.entries));
  script.uses = script.uses.filter((use) => remaining.has(use) || use.verbatim !== undefined);
}

export async function applyOverrides(steps: PlannedStep[], flags: FlagValues): Promise<void> {
  const written = flags.get('filter');
  const path = written?.replace(/^\$(?=\$)|^(?=[.[])/, (start) => (start ? '' : '$'));
  const dropsFilters = flags.isOn('no-filter');
  if (path === undefined && !dropsFilters && flags.all('hdr').length === 0) return;
  if (path !== undefined) await verifyJsonPath(path);
  for (const step of steps.filter(({ selected }) => selected)) {
    const { entries } = step.script;
    for (const entry of entries) {
      if (!step.isNeeded) replaceHeaders(entry, flags.all('hdr'));
      if (path === undefined && !dropsFilters) continue;
      entry.captures = entry.captures.filter(
        ({ name, isFilter }) => name && !(dropsFilters && isFilter && !step.isNeeded),
      );
    }
    const last = entries.at(-1);
    if (path !== undefined && !dropsFilters)
      last?.captures.push({ extraction: extractionOf('jsonpath', path), span: last.span, isFilter: true });
    forgetUnusedVariables(step);
  }
}
