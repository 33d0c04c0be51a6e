// Writes the inputs of src/settings/declared.ts into action.yml and the docs. A test fails when they differ.
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { stringify } from 'yaml';
import { INPUTS } from '../src/settings/declared.ts';

function inMetadata(text: string): string {
  const inputs = Object.fromEntries(
    Object.entries(INPUTS).map(([name, { description, default: fallback }]) => [
      name,
      { description, default: fallback },
    ]),
  );
  // As YAML 1.1, so that `off` is quoted.
  const block = stringify({ inputs }, { lineWidth: 0, singleQuote: true, version: '1.1' });
  return text.replace(/^inputs:\n(?: .*\n)*/m, () => block);
}

function inTable(page: string): string {
  const rows = Object.entries(INPUTS).map(
    ([name, { description, default: fallback }]) =>
      `| \`${name}\` | ${fallback ? `\`${fallback}\`` : ''} | ${description} |\n`,
  );
  return page.replace(/(?<=\| Input \| Default \| Meaning \|\n\|---\|---\|---\|\n)(?:\|.*\n)*/, () =>
    rows.join(''),
  );
}

export const WRITERS = { 'action.yml': inMetadata, 'docs/action.md': inTable };

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  for (const [path, write] of Object.entries(WRITERS)) writeFileSync(path, write(readFileSync(path, 'utf8')));
}
