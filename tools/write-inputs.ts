// Writes the inputs of src/settings/declared.ts into action.yml and the docs. A test fails when they differ.
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { stringify } from 'yaml';
import { INPUT_GROUPS, INPUTS } from '../src/settings/declared.ts';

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

const TABLE_HEAD = '| Input | Default | Meaning |\n|---|---|---|\n';

/** Replaces the table right below each topic's heading, and leaves the prose around it alone. */
function inTables(page: string): string {
  return Object.entries(INPUT_GROUPS).reduce((text, [topic, inputs]) => {
    const start = `### ${topic}\n\n${TABLE_HEAD}`;
    const [before, after] = text.split(start);
    if (after === undefined) throw new Error(`docs/action.md needs a table below the heading "### ${topic}"`);
    const rows = Object.entries(inputs).map(
      ([name, { description, default: fallback }]) =>
        `| \`${name}\` | ${fallback ? `\`${fallback}\`` : ''} | ${description} |\n`,
    );
    return before + start + rows.join('') + after.replace(/^(?:\|.*\n)*/, '');
  }, page);
}

export const WRITERS = { 'action.yml': inMetadata, 'docs/action.md': inTables };

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  for (const [path, write] of Object.entries(WRITERS)) writeFileSync(path, write(readFileSync(path, 'utf8')));
}
