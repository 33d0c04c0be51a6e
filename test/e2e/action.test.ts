import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { runExample } from '../../tools/example-run.ts';
import { METADATA } from '../../tools/runner.ts';
import { assertEach, failing, isWindows, passing, workspaceOf } from '../support/run.ts';
import { reply, serve } from '../support/server.ts';

const filesFor = (api, names) =>
  Object.fromEntries(
    names.map((name) => [
      name,
      name.endsWith('.hurl') ? `GET ${api.url}/${name}` : `#GET^${api.url}/${name}`,
    ]),
  );
const ran = (api) => api.paths().map((path) => decodeURI(path.slice(1)));

test('the example suite passes, cleans up, and its token works in a later step', async () => {
  const run = await runExample(false);
  assert.deepEqual([run.exitCode, run.outputs['barb-passed'], run.runner.annotations], [0, '6', []]);
  assert.equal(run.laterStep, '{"user":"smoke","orders":0}');
  assert.ok(run.runner.masks.includes(run.outputs.TOKEN));
  assert.match(run.summary, /passed after 1 retry/);
  assert.equal(run.outputs['barb-coverage'], '75');
});

test('the example suite catches a bad deploy, and still cleans up', async () => {
  const run = await runExample(true);
  assert.deepEqual(
    [run.exitCode, run.outputs['barb-failed'], run.laterStep],
    [1, '2', '{"user":"smoke","orders":0}'],
  );
});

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

test('a folder means its request files, ! excludes, and node_modules and .git are passed over', async (t) => {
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

test('syntax errors, missing dependencies and cycles are reported together, and nothing is sent', async (t) => {
  const api = await serve(t);
  const run = await failing({
    'a.barb': [`#GET^${api.url}`, '#nonsense', '#|.a |', '#$$.a[', '#@body-file: none.bin'],
    'b.barb': [`#GET^${api.url}`, '#>god.barb'],
    'c.barb': [`#GET^${api.url}`, '#@needs: d.hurl'],
    'd.hurl': ['# @needs: c.barb', `GET ${api.url}`],
    'good.barb': `#GET^${api.url}`,
  });
  assertEach(run.errors, [
    /^a.barb:2 this line is not/,
    /^a.barb:3 this is not a valid jq program/,
    /^a.barb:4 this is not a valid JSONPath/,
    /^a.barb:5 cannot read this file/,
    /^b.barb:2 there is no file god.barb\nDid you mean good.barb/,
    /^d.hurl:1 these files need each other: c.barb → d.hurl → c.barb/,
  ]);
  assert.deepEqual([api.requests, run.counts], [[], [0, 3, 2]]);
});

test('a bad jq program is refused even if the next one would complete it', async (t) => {
  const api = await serve(t);
  const halves = [
    ['"open', 'shut"'],
    ['(.a', '.b)'],
    ['[.a', '.b]'],
    ['.a), (.b', '.c], [.d'],
    ['"\\(.a', '.b)"'],
  ];
  for (const [first, second] of halves) {
    const run = await failing({ 'a.barb': [`#GET^${api.url}`, `#|${first}`, `#|${second}`] });
    assertEach(run.errors, [/^a.barb:2 this is not a valid jq/, /^a.barb:3 this is not a valid jq/]);
  }
  assert.deepEqual(api.requests, []);
});

test('one bad jq program among many good ones is the only error', async (t) => {
  const api = await serve(t);
  const filters = Array.from({ length: 120 }, (_, index) => `#N${index}|${index === 70 ? 'lenght' : index}`);
  const run = await failing({ 'a.barb': [`#GET^${api.url}`, ...filters] });
  assertEach(run.errors, [/^a.barb:72 this is not a valid jq program: lenght\/0 is not defined/]);
  assert.deepEqual(api.requests, []);
});

test('files that need a failed file are skipped, and the rest go on', async (t) => {
  const api = await serve(t, { '/login': reply(401) });
  const run = await failing({
    'a.barb': [`#POST^${api.url}/login`, '#TOKEN$$.token'],
    'b.barb': [`#GET^${api.url}/b`, '#>a.barb'],
    'c.barb': [`#GET^${api.url}/c`, '#@needs: b.barb'],
    'd.barb': `#GET^${api.url}/d?t={TOKEN}`,
    'e.barb': [`#GET^${api.url}/e`, '#PATH_SEEN$$.path'],
  });
  assert.deepEqual(
    [api.paths(), run.counts, run.captures],
    [['/login', '/e'], [1, 1, 3], { PATH_SEEN: '/e' }],
  );
  assert.match(run.summary, /Skipped: it needs a.barb, which failed/);
});

test('fail-fast starts nothing new', async (t) => {
  const api = await serve(t, { '/a': reply(500) });
  const run = await failing(
    { 'a.barb': `#GET^${api.url}/a`, 'b.barb': `#POST^${api.url}/b` },
    { 'fail-fast': true },
  );
  assert.deepEqual([api.paths(), run.counts], [['/a'], [0, 1, 1]]);
});

test('the last capture of a name wins, in any letter case, and export-env spares the variables that run code', async (t) => {
  const api = await serve(t, { '/v': ({ query }) => query });
  const run = await passing(
    {
      'a.barb': [`#GET^${api.url}/v?v=1`, '#id$$.v', '#total$$.v'],
      'b.barb': [`#GET^${api.url}/v?v=x%0Ay`, '#ID$$.v', '#NODE_OPTIONS$$.v', '#barb-result$$.v'],
    },
    { 'export-env': true },
  );
  assert.deepEqual(run.exported, { ID: 'x\ny', total: '1' });
  assert.deepEqual(run.captures, { ID: 'x\ny', total: '1', NODE_OPTIONS: 'x\ny' });
  assertEach(run.warnings, [
    /id and ID are the same output/,
    /NODE_OPTIONS is not exported/,
    /barb-result cannot be an output/,
  ]);
});

test('the headers input reaches every request, and a file overrides it', async (t) => {
  const api = await serve(t);
  const files = { 'a.barb': [`#GET^${api.url}/a`, '#x-env: own'], 'b.hurl': `GET ${api.url}/b` };
  await passing(files, { files: '.', headers: 'X-Env: {STAGE}\nX-Run: 7', variables: 'STAGE=staging' });
  const sent = (path) => [api.last(path).headers['x-env'], api.last(path).headers['x-run']];
  assert.deepEqual(
    [sent('/a'), sent('/b')],
    [
      ['own', '7'],
      ['staging', '7'],
    ],
  );
});

test('every input may be empty, and then takes its default', async (t) => {
  const api = await serve(t);
  const run = await passing(
    filesFor(api, ['a.barb']),
    Object.fromEntries(Object.keys(METADATA.inputs).map((name) => [name, ''])),
  );
  assert.deepEqual(run.counts, [1, 0, 0]);
});

test('bad inputs are all named, and nothing is sent', async (t) => {
  const api = await serve(t);
  const inputs = {
    timeout: 'soon',
    jobs: 0,
    summary: 'ful',
    'fail-fast': 'maybe',
    variables: 'A=1\nB: 2',
    headers: 'no colon',
    shard: '0/2',
    'retry-interval': '5',
  };
  const run = await failing(filesFor(api, ['a.barb']), inputs);
  for (const name of Object.keys(inputs))
    assert.ok(
      run.errors.some((error) => error.includes(name)),
      name,
    );
  assert.match(run.log, /Did you mean full/);
  assert.deepEqual(api.requests, []);
});

test('the summary puts failures first, with their line, and shows the bodies that were asked for', async (t) => {
  const api = await serve(t, { '/a': { note: 'good-body' }, '/b': { n: 2, note: 'bad-body'.repeat(20) } });
  const files = {
    'a.barb': [`#GET^${api.url}/a`, '#NOTE$$.note'],
    'b.barb': [`#GET^${api.url}/b`, '#?jsonpath "$.n" == 1', '#?body contains "x"'],
  };
  const { summary } = await failing(files);
  assert.match(
    summary,
    /^### ❌ 1 failed, 1 passed .*b.barb#L2.*2 \| #\?jsonpath.*expected: 1.*actual: +2.*<details>.*a.barb.*good-body.*Outputs: <code>NOTE/s,
  );
  const bodies = async (mode) =>
    ['good-body', 'bad-body'].map(
      String.prototype.includes.bind((await failing(files, { summary: mode })).summary),
    );
  assert.deepEqual(
    [await bodies('failures'), await bodies('table')],
    [
      [false, true],
      [false, false],
    ],
  );
  assert.equal((await passing({ 'a.barb': files['a.barb'] }, { summary: 'off' })).rawSummary, '');
});

test('ten annotations are made, for ten different files, and the last says how many more there are', async (t) => {
  const api = await serve(t);
  const files = Object.fromEntries(
    Array.from({ length: 12 }, (_, index) => [
      `${index}.barb`,
      [`#GET^${api.url}`, '#?status == 1', '#?status == 2'],
    ]),
  );
  const run = await failing(files);
  assert.equal(run.runner.commands.filter((name) => name === 'error').length, 10);
  assert.deepEqual(run.runner.annotations[9].properties, {
    file: '9.barb',
    line: '2',
    col: '3',
    endColumn: '13',
  });
  assert.match(run.errors[9], /And 14 more/);
});
