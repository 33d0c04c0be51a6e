// The action's inputs, outputs and errors.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { METADATA } from '../../tools/runner.ts';
import { assertEach, failing, passing } from '../support/run.ts';
import { reply, serve } from '../support/server.ts';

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

test('the last capture of a name wins, in any letter case, and export-env leaves out variables that run code', async (t) => {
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
    { 'a.barb': `#GET^${api.url}` },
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
  const run = await failing({ 'a.barb': `#GET^${api.url}` }, inputs);
  for (const name of Object.keys(inputs))
    assert.ok(
      run.errors.some((error) => error.includes(name)),
      name,
    );
  assert.match(run.log, /Did you mean full/);
  assert.deepEqual(api.requests, []);
});
