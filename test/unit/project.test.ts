// The metadata, workflows and docs: what users copy must be valid.
import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { createLinter } from 'actionlint';
import { parse } from 'yaml';
import { parseBarb } from '../../src/formats/barb/parse.ts';
import { parseHurl } from '../../src/formats/hurl/parse.ts';
import { WRITERS } from '../../tools/write-inputs.ts';
import { METADATA } from '../../tools/runner.ts';
import { parseWithGitHubsParser } from '../support/workflow-parser.ts';

const read = (path) => readFileSync(path, 'utf8');
const inFolder = (folder, ending) =>
  readdirSync(folder)
    .filter((name) => name.endsWith(ending))
    .map((name) => join(folder, name));
const PAGES = ['README.md', 'SECURITY.md', ...inFolder('docs', '.md')];
const blocks = (language) =>
  PAGES.flatMap((page) =>
    [...read(page).matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\`$`, 'gms'))].map(([, text]) => [
      page,
      text,
    ]),
  );

const asWorkflow = (text) =>
  text.startsWith('- ')
    ? `on: push\njobs:\n  job:\n    runs-on: ubuntu-latest\n    steps:\n${text.replace(/^(?=.)/gm, '      ')}`
    : text;
const WORKFLOWS = [
  ...[...inFolder('.github/workflows', '.yml'), 'examples/workflow.yml'].map((path) => [path, read(path)]),
  ...blocks('yaml').map(([page, text]) => [page, asWorkflow(text)]),
];

test("action.yml is valid to GitHub's own parser", async () => {
  assert.deepEqual(await parseWithGitHubsParser('action', read('action.yml')), []);
  assert.notDeepEqual(
    await parseWithGitHubsParser('action', read('action.yml').replace('toJSON(matrix)', 'toJSON(steps)')),
    [],
  );
});

test("every workflow, in the docs too, is valid to GitHub's own parser and to actionlint", async () => {
  assert.ok(WORKFLOWS.length > 6);
  for (const [name, text] of WORKFLOWS) {
    assert.deepEqual(await parseWithGitHubsParser('workflow', text), [], name);
    assert.deepEqual(
      (await createLinter())(text, 'workflow.yml').map(({ message }) => message),
      [],
      name,
    );
  }
});

test('those workflows use only inputs that exist, and set their permissions', () => {
  for (const [name, text] of WORKFLOWS) {
    const { jobs, permissions, name: title } = parse(text);
    const steps = Object.values(jobs).flatMap((job) => job.steps ?? []);
    const inputs = steps
      .filter(({ uses }) => uses === './' || uses?.includes('barb-action'))
      .flatMap((step) => Object.keys(step.with ?? {}));
    assert.deepEqual(
      inputs.filter((input) => !(input in METADATA.inputs)),
      [],
      name,
    );
    assert.ok(!title || permissions, name);
  }
});

test('the request files in the docs parse without a warning', () => {
  const scripts = [
    ...blocks('barb').map((block) => parseBarb(...block)),
    ...blocks('hurl').map((block) => parseHurl(...block)),
  ];
  assert.ok(scripts.length > 5);
  assert.deepEqual(
    scripts.flatMap(({ diagnostics }) => diagnostics),
    [],
  );
});

test('action.yml and the table of inputs match their declaration (npm run docs rewrites them)', () => {
  for (const [path, write] of Object.entries(WRITERS)) assert.equal(read(path), write(read(path)));
  assert.match(read('docs/action.md'), /^\| `merge-reports` \|/m);
});

test('links in the docs lead somewhere', () => {
  for (const page of PAGES) {
    for (const [, path, anchor] of read(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)) {
      const target = path ? join(dirname(page), path) : page;
      assert.ok(existsSync(target), `${page}: ${path}`);
      const anchors =
        anchor &&
        read(target)
          .match(/^#+ .*/gm)
          .map((title) =>
            title
              .toLowerCase()
              .replace(/^#+ |[^\w -]/g, '')
              .replaceAll(' ', '-'),
          );
      assert.ok(!anchor || anchors.includes(anchor), `${page}: ${path}#${anchor}`);
    }
  }
});
