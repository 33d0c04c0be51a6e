// Which files the `files` input selects, and in which order.
import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { isWindows, passing, workspaceOf } from '../support/run.ts';
import { serve } from '../support/server.ts';

const filesFor = (api, names) =>
  Object.fromEntries(
    names.map((name) => [
      name,
      name.endsWith('.hurl') ? `GET ${api.url}/${name}` : `#GET^${api.url}/${name}`,
    ]),
  );
const ran = (api) => api.paths().map((path) => decodeURI(path.slice(1)));

test('patterns run as written, and within one in natural order, whatever the locale', async (t) => {
  const api = await serve(t);
  const files = filesFor(api, ['z/last.barb', 'a/10.barb', 'a/2.barb', 'a/B.barb', 'a/a.barb', 'a/ä.barb']);
  await passing(
    files,
    { files: 'z/*.barb\na/*.barb\n**/*.barb', jobs: 1 },
    { env: { LC_ALL: 'sv_SE.UTF-8' } },
  );
  assert.deepEqual(ran(api), ['z/last.barb', 'a/2.barb', 'a/10.barb', 'a/a.barb', 'a/B.barb', 'a/ä.barb']);
});

test('a folder means its request files, ! excludes, and node_modules and .git are ignored', async (t) => {
  const api = await serve(t);
  const names = [
    's/a.barb',
    's/deep/b.hurl',
    's/slow/c.barb',
    's/skip.barb',
    's/node_modules/d.barb',
    's/.git/e.barb',
    's/notes.txt',
    'other.barb',
  ];
  await passing(filesFor(api, names), { files: '# a comment\ns\n!s/slow\n!**/skip.barb', jobs: 1 });
  assert.deepEqual(ran(api), ['s/a.barb', 's/deep/b.hurl']);
});

test('paths may have spaces, brackets, backslashes, quotes and ..', async (t) => {
  const api = await serve(t);
  const files = filesFor(api, ['app/my tests/a.barb', 'app/[id]/b.barb', 'shared/c.barb']);
  const run = await passing(files, {
    'working-directory': 'app',
    files: '"my tests\\*.barb"\r\n[id]/b.barb\r\n../shared/**',
    jobs: 1,
  });
  assert.deepEqual(ran(api), Object.keys(files));
  assert.match(run.summary, /blob\/c0ffee0+\/app\/my%20tests\/a.barb"/);
});

test('a file reached through a link runs once, and a loop of links ends', { skip: isWindows }, async (t) => {
  const api = await serve(t);
  const workspace = workspaceOf(filesFor(api, ['s/a.barb']));
  symlinkSync('a.barb', join(workspace, 's/b.barb'));
  symlinkSync('..', join(workspace, 's/up'));
  await passing(workspace);
  assert.deepEqual(ran(api), ['s/a.barb']);
});
