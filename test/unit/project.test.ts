// Users copy from action.yml, the workflows and the docs, so those must be valid and complete.
import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { createLinter } from 'actionlint';
import { parse } from 'yaml';
import { parseBarb } from '../../src/formats/barb/parse.ts';
import { DIRECTIVE_NAMES } from '../../src/formats/barb/preamble.ts';
import { parseHurl } from '../../src/formats/hurl/parse.ts';
import { OPTION_KINDS } from '../../src/model/options.ts';
import { WRITERS } from '../../tools/write-inputs.ts';
import { METADATA } from '../../tools/runner.ts';
import { codeOf } from '../support/manual.ts';
import { parseWithGitHubsParser } from '../support/workflow-parser.ts';

const read = (path) => readFileSync(path, 'utf8');
const inFolder = (folder, ending) =>
  readdirSync(folder)
    .filter((name) => name.endsWith(ending))
    .map((name) => join(folder, name));
const PAGES = ['README.md', 'CONTRIBUTING.md', 'SECURITY.md', ...inFolder('docs', '.md')];
const blocks = (language) => PAGES.flatMap((page) => codeOf(page, language).map((text) => [page, text]));

const indent = (text, width) => text.replace(/^(?=.)/gm, ' '.repeat(width));

/** A YAML block in the docs is a whole workflow, a list of steps, or some of the action's inputs. */
function asWorkflow(text) {
  if (/^jobs:/m.test(text)) return text;
  const steps = text.startsWith('- ') ? text : `- uses: OWNER/barb-action@v1\n  with:\n${indent(text, 4)}`;
  return `on: push\njobs:\n  job:\n    runs-on: ubuntu-latest\n    steps:\n${indent(steps, 6)}`;
}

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
  const files = [
    ...blocks('barb').map((block) => parseBarb(...block)),
    ...blocks('hurl').map((block) => parseHurl(...block)),
  ];
  assert.ok(files.length > 5);
  assert.deepEqual(
    files.flatMap(({ diagnostics }) => diagnostics),
    [],
  );
});

test('action.yml and the tables of inputs match their declaration (npm run docs rewrites them)', () => {
  for (const [path, write] of Object.entries(WRITERS)) assert.equal(read(path), write(read(path)));
  assert.match(read('docs/action.md'), /^\| `merge-reports` \|/m);
});

test('every directive has a section that explains it and shows it in a file', () => {
  const sections = read('docs/directives.md').split(/^### /m).slice(1);
  const complete = sections.flatMap((section) => {
    const [, name] = /^(\S+)\n\n[^`\n][^]*?```barb\n[^`]*^#@\1: /m.exec(section) ?? [];
    return name ?? [];
  });
  assert.deepEqual(complete.sort(), [...DIRECTIVE_NAMES].sort());
});

test('every option has a meaning, and an example that parses', () => {
  const rows = [...read('docs/options.md').matchAll(/^\| `(([\w.-]+): .+?)` \| \S.* \|$/gm)];
  assert.deepEqual(rows.map(([, , name]) => name).sort(), [...Object.keys(OPTION_KINDS), 'variable'].sort());
  const file = ['#GET^https://example.com', ...rows.map(([, example]) => `#@${example}`)].join('\n');
  assert.deepEqual(parseBarb('options.barb', file).diagnostics, []);
});

const anchorsOf = (page) =>
  read(page)
    .replace(/^```[^]*?^```$/gm, '')
    .match(/^#+ .*/gm)
    .map((title) =>
      title
        .toLowerCase()
        .replace(/^#+ |[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );

test('every link in the docs leads to a file, and to a heading in it', () => {
  const broken = PAGES.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)].flatMap(([link, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return existsSync(target) && (!anchor || anchorsOf(target).includes(anchor)) ? [] : `${page}: ${link}`;
    }),
  );
  assert.deepEqual(broken, []);
});

test('the source files that the docs name exist', () => {
  const paths = PAGES.flatMap((page) => read(page).match(/(?<=`)(?:src|test|tools)\/[\w./-]+(?=`)/g) ?? []);
  assert.ok(paths.length > 10);
  assert.deepEqual(
    paths.filter((path) => !existsSync(path)),
    [],
  );
});

test('the README links to every page of the manual', () => {
  const pages = readdirSync('docs').filter((name) => name.endsWith('.md'));
  assert.deepEqual(
    pages.filter((name) => !read('README.md').includes(`](docs/${name})`)),
    [],
  );
});
