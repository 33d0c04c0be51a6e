// Applies `--hdr`, `--filter` and `--no-filter` to the parsed files.
import { extractionOf } from '../../formats/checks.ts';
import { Problem } from '../../model/diagnostic.ts';
import { isHeaderName } from '../../model/exchange.ts';
import type { Entry } from '../../model/parsed-file.ts';
import type { TestFile } from '../../model/plan.ts';
import { literalTemplate, literalText } from '../../model/template.ts';
import { placeholdersIn } from '../../plan/names.ts';
import { verifyJsonPath } from '../../assert/jsonpath/select.ts';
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

/** A variable that only a replaced header or filter used no longer has to be set. */
function forgetUnusedVariables({ parsed }: TestFile): void {
  const remaining = new Set(placeholdersIn([parsed.entries, parsed.sharedHeaders]));
  parsed.uses = parsed.uses.filter((use) => remaining.has(use) || use.verbatim !== undefined);
}

export async function applyOverrides(testFiles: TestFile[], flags: FlagValues): Promise<void> {
  const written = flags.get('filter');
  const path = written?.replace(/^\$(?=\$)|^(?=[.[])/, (start) => (start ? '' : '$'));
  const dropsFilters = flags.isOn('no-filter');
  if (path === undefined && !dropsFilters && flags.all('hdr').length === 0) return;
  if (path !== undefined) await verifyJsonPath(path);
  const needed = new Set(testFiles.flatMap(({ needs }) => needs.map(({ testFile }) => testFile)));
  for (const testFile of testFiles.filter(({ selected }) => selected)) {
    const { entries } = testFile.parsed;
    for (const entry of entries) {
      if (!needed.has(testFile)) replaceHeaders(entry, flags.all('hdr'));
      if (path === undefined && !dropsFilters) continue;
      entry.captures = entry.captures.filter(
        ({ name, isFilter }) => name && !(dropsFilters && isFilter && !needed.has(testFile)),
      );
    }
    const last = entries.at(-1);
    if (path !== undefined && !dropsFilters)
      last?.captures.push({ extraction: extractionOf('jsonpath', path), span: last.span, isFilter: true });
    forgetUnusedVariables(testFile);
  }
}
