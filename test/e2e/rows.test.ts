// One test for each row of a table.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  action,
  ALL_REPORTS,
  assertEach,
  barb,
  everythingWritten,
  failing,
  passing,
} from '../support/run.ts';
import { reply, serve } from '../support/server.ts';

const pages = (api) => ({
  'pages.barb': [`#GET^${api.url}{PAGE}`, '#@each: pages.csv', '#?status == {STATUS}'],
  'pages.csv': ['page, Status ', '/,200', '/about,200', '/gone,404'],
});

test('each row is a test in every report, and a failure points at the check and the row', async (t) => {
  const api = await serve(t, { '/about': reply(500), '/gone': reply(404) });
  const run = await failing(pages(api), { ...ALL_REPORTS, variables: 'STATUS=418' });
  assert.deepEqual(run.counts, [2, 1, 0]);
  assertEach(run.errors, [/^pages.barb:3 status: expected 200, got 500\nrow: pages.csv:3\nexpected: 200/]);
  for (const text of [run.log, run.summary, ...Object.values(ALL_REPORTS).map(run.read)]) {
    for (const part of ['pages.barb [2: /about]', 'pages.barb [3: /gone]', 'pages.csv:3'])
      assert.ok(text.includes(part), text);
  }
});

test("a file that needs a table waits for all rows, gets the last row's captures, and is skipped if one failed", async (t) => {
  const api = await serve(t, { '/bad': reply(500) });
  const files = (values) => ({
    'a.hurl': [
      `# @each: page in ${values}`,
      `GET ${api.url}/{{page}}`,
      'HTTP 200',
      '[Captures]',
      'seen: jsonpath "$.path"',
    ],
    'b.barb': [`#GET^${api.url}/next?seen={seen}`, '#@needs: a.hurl'],
  });
  const run = await passing(files('x, y, 007'));
  assert.deepEqual([api.requests.at(-1).query, run.captures], [{ seen: '/007' }, { seen: '/007' }]);
  assert.deepEqual((await failing(files('x, bad, y'))).counts, [2, 1, 1]);
});

test('rows of a read run in parallel', async (t) => {
  const waiting = [];
  const api = await serve(t, {
    '/read': () =>
      new Promise((resolve) => waiting.push(resolve) === 3 && waiting.forEach((release) => release({}))),
  });
  await passing({ 'a.barb': [`#GET^${api.url}/read?n={N}`, '#@each: N in 1, 2, 3'] });
  assert.equal(waiting.length, 3);
});

test('a missing column, a ragged row, a missing table and no rows are each reported once, and nothing is sent', async (t) => {
  const api = await serve(t);
  for (const [table, error] of [
    [['page,stats', '/,200', '/a,200'], /^pages.barb:3 pages.csv has no column STATUS.*Did you mean stats/s],
    [['page,status', '/,200', '/a,200,3'], /^pages.csv:3 /],
    [['page,status'], /^pages.csv:\d the table has no rows/],
  ]) {
    assertEach((await failing({ ...pages(api), 'pages.csv': table })).errors, [error]);
  }
  assertEach((await failing({ 'pages.barb': pages(api)['pages.barb'] })).errors, [
    /^pages.barb:2 cannot read the table/,
  ]);
  assert.deepEqual(api.requests, []);
});

test('a secret column is neither in a title nor anywhere else', async (t) => {
  const api = await serve(t, { '*': (request, response) => reply(401, request.url)(request, response) });
  const run = await failing(
    {
      'a.barb': [`#GET^${api.url}/{USER}/{PASSWORD}`, '#@each: users.json'],
      'users.json': JSON.stringify([{ password: 'hunter2-hunter2', user: 'ada' }]),
    },
    ALL_REPORTS,
  );
  assert.match(run.log, /FAIL a.barb \[1: ada\]/);
  assert.doesNotMatch(everythingWritten(run), /hunter2/);
});

test('shards split the rows of a table, and the merge has each once', async (t) => {
  const api = await serve(t, { '/gone': reply(404) });
  const reports = {};
  for (const index of [1, 2]) {
    const run = await action(pages(api), { shard: `${index}/2`, 'report-json': 'r.json' });
    assert.equal(run.counts[0], 3 - index);
    reports[`${index}.json`] = run.read('r.json');
  }
  const merged = await passing(reports, { 'merge-reports': '*.json' });
  assert.deepEqual([merged.counts, api.requests.length], [[3, 0, 0], 3]);
  assert.match(merged.summary, /\[1: \/\].*\[2: \/about\].*\[3: \/gone\]/s);
});

test('a row of a write starts only when the one before it has been answered', async (t) => {
  const events = [];
  const api = await serve(t, {
    '*': ({ path }) => (events.push(`${path} in`), sleep(20).then(() => events.push(`${path} out`))),
  });
  await passing({ 'a.barb': [`#POST^${api.url}/{N}`, '#@each: N in 1, 2'] });
  assert.deepEqual(events, ['/1 in', '/1 out', '/2 in', '/2 out']);
});

test('a string in a JSON table stays a string, and other values keep their types', async (t) => {
  const api = await serve(t);
  const scalars = ['12', 'null', 'true', '1e3', '[1]', '"a"', '', 12, null, true];
  const files = {
    'rows.json': JSON.stringify(scalars.map((V) => ({ V }))),
    'a.barb': [
      `#POST^${api.url}/barb`,
      '#@each: rows.json',
      '#@template: true',
      '#?jsonpath "$.body" jsonpath "$.v" == {V}',
      '',
      '{"v": {V}}',
    ],
    'b.hurl': ['# @each: rows.json', `POST ${api.url}/hurl`, '{"v": {{v}}}', 'HTTP 200'],
  };
  await passing(files, { files: '*.barb\n*.hurl' });
  assert.deepEqual(
    api.requests.map(({ body }) => JSON.parse(body).v),
    [...scalars, ...scalars],
  );
});

test('more than 50,000 rows across files are refused before they fill the memory', async () => {
  const files = { 'rows.csv': ['A,B,C', ...Array.from({ length: 20_000 }, (_, index) => `${index},b,c`)] };
  for (let index = 0; index < 30; index++)
    files[`${index}.barb`] = ['#GET^http://localhost/{A}/{B}/{C}', '#@each: rows.csv'];
  const run = await barb(files, ['.'], { env: { NODE_OPTIONS: '--max-old-space-size=128' } });
  assert.match(run.stderr, /than the limit of 50,000/);
});

test('a status that a JSON table gives as a string is still compared as a number', async (t) => {
  const api = await serve(t);
  await passing({
    'a.barb': [`#GET^${api.url}`, '#@each: a.json', '#?status == {STATUS}'],
    'a.json': '[{"STATUS": "200"}]',
  });
});
