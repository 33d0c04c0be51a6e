// Writes the table of inputs in docs/action.md from action.yml. A test fails when they differ.
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { METADATA } from './runner.ts';

export const PAGE = 'docs/action.md';

export function withInputTable(page: string): string {
  const rows = Object.entries(METADATA.inputs).map(
    ([name, { description, default: fallback }]) =>
      `| \`${name}\` | ${fallback ? `\`${fallback}\`` : ''} | ${description} |\n`,
  );
  return page.replace(/(?<=\| Input \| Default \| Meaning \|\n\|---\|---\|---\|\n)(?:\|.*\n)*/, () =>
    rows.join(''),
  );
}

if (process.argv[1] === fileURLToPath(import.meta.url))
  writeFileSync(PAGE, withInputTable(readFileSync(PAGE, 'utf8')));
