import assert from 'node:assert/strict';
import { linkSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { assertEach, failing, isWindows, passing, workspaceOf } from '../support/run.ts';
import { reply, serve } from '../support/server.ts';

const CAPPED = { nodeFlags: ['--max-old-space-size=256'] };
const MIB = 2 ** 20;

test('a request file may be 16 MiB and no more', async (t) => {
  const api = await serve(t, { '*': {} });
  const sized = (size) => ({
    'a.barb': `#POST^${api.url}\n\n`.padEnd(size, 'x'),
    'b.hurl': `POST ${api.url}\n\``.padEnd(size - 1, 'x') + '`',
  });
  await passing(sized(16 * MIB), { files: '.' }, CAPPED);
  assert.ok(api.requests.every(({ bytes }) => bytes.length > 16 * MIB - 100));
  assertEach(
    (await failing(sized(16 * MIB + 1), { files: '.' }, CAPPED)).errors,
    Array(2).fill(/limit of 16 MiB/),
  );
});

test('a run may have 50,000 files and no more', { skip: isWindows }, async () => {
  const workspace = workspaceOf({ 'a.txt': '#GET^http://127.0.0.1:9' });
  mkdirSync(join(workspace, 'many'));
  for (let index = 0; index <= 50_000; index++)
    linkSync(join(workspace, 'a.txt'), join(workspace, `many/${index}.barb`));
  assertEach((await failing(workspace, {}, CAPPED)).errors, [/limit of 50,000 a run/]);
});

test('a chain of 12,000 dependencies needs no deep stack', async (t) => {
  const api = await serve(t, { '*': reply(500) });
  const chain = Array.from({ length: 12_000 }, (_, index) => [
    `${index}.barb`,
    [`#GET^${api.url}/{ID:-0}`, '#ID$$.id', index < 11_999 ? `#@needs: ${index + 1}.barb` : ''],
  ]);
  assert.deepEqual(
    (await failing(Object.fromEntries(chain), { files: '0.barb' }, CAPPED)).counts,
    [0, 1, 11_999],
  );
});

test('JSON may be nested 1,000 deep and no more', async (t) => {
  const nested = (depth) => `${'['.repeat(depth)}1.0${']'.repeat(depth)}`;
  const api = await serve(t, {
    '*': (request, response) => void response.end(nested(Number(request.path.slice(1)))),
  });
  const files = (depth) => ({
    'a.barb': [
      `#GET^${api.url}/${depth}`,
      '#ALL$$',
      '#DEEP|[paths] | length',
      '#?jsonpath "$..*" count == 1000',
    ],
  });
  assert.deepEqual((await passing(files(1000), {}, CAPPED)).captures, { ALL: nested(1000), DEEP: '1000' });
  for (const depth of [1001, 1_000_000])
    assertEach((await failing(files(depth), {}, CAPPED)).errors, Array(3).fill(/limit of 1,000 levels/));
  assertEach((await failing({ 'a.hurl': [`POST ${api.url}`, nested(1001)] }, { files: '.' })).errors, [
    /^a.hurl:2 .*limit of 1,000 levels/,
  ]);
});

test('max-body refuses a body by its declared length or as it grows', async (t) => {
  const api = await serve(t, {
    '/declared': (request, response) =>
      void response.writeHead(200, { 'Content-Length': 10 ** 12 }).write('x'),
    '/growing': (request, response) => void response.write('x'.repeat(2049)),
    '/exact': reply(200, 'x'.repeat(2048)),
  });
  const files = Object.fromEntries(
    ['declared', 'exact', 'growing'].map((name) => [`${name}.barb`, `#GET^${api.url}/${name}`]),
  );
  assertEach((await failing(files, { 'max-body': '2KiB' })).errors, [
    /^declared.*max-body limit of 2 KiB/,
    /^growing.*max-body limit of 2 KiB/,
  ]);
});

test('a regular expression that would backtrack for ever just answers', async (t) => {
  const api = await serve(t, { '*': reply(200, `${'a'.repeat(5000)}!`) });
  assert.deepEqual(
    (await passing({ 'a.barb': [`#GET^${api.url}`, '#?body not matches /^(a+)+$/'] })).counts,
    [1, 0, 0],
  );
});

test('a runaway filter stops at its limit, and the run goes on', async (t) => {
  const api = await serve(t, { '/a': ['a'.repeat(60)], '/b': { n: 1 } });
  const lines = ['#|repeat(.)', '#|[range(1e9)]', "#$$[?match(@, '(a+)+b')]", '#@schema: slow.json'];
  const workspace = workspaceOf({
    ...Object.fromEntries(lines.map((line, index) => [`a${index}.barb`, [`#GET^${api.url}/a`, line]])),
    'b.barb': [`#GET^${api.url}/b`, '#N$$.n'],
    'slow.json': '{"items": {"pattern": "(a+)+b"}}',
    // Node's own limit fires at once here, so that the test does not wait for it. What it was set to is printed.
    'hurry.cjs': `const { prototype } = require('node:vm').Script;
  const run = prototype.runInThisContext;
  prototype.runInThisContext = function (options) {
    if (!(options?.timeout > 1000)) return run.call(this, options);
    console.log('limit', options.timeout);
    return run.call(this, { ...options, timeout: 100 });
  };`,
  });
  const run = await failing(workspace, {}, { nodeFlags: [...CAPPED.nodeFlags, '--require', './hurry.cjs'] });
  assertEach(run.errors, [
    ...Array(2).fill(/jq program was stopped at the limit of (?:10 s|256 MiB)/),
    /JSONPath was stopped at the limit of 10 s/,
    /schema was stopped at the limit of 10 s/,
  ]);
  assert.match(run.log, /^limit 9750$/m);
  assert.deepEqual(run.captures, { N: '1' });
});

test('no filter can run code, read the environment or read a file', async (t) => {
  const api = await serve(t, { '*': [{ a: 1 }] });
  const get = `#GET^${api.url}`;
  const env = { PLANTED: 'planted-value' };
  const run = await failing(
    {
      'a.barb': [get, '#ENVIRONMENT|[env, $ENV, $ENV.PLANTED]'],
      'b.barb': [get, `#B$$[?(@.constructor.constructor('return process.env.PLANTED')())]`],
      'c.barb': [get, '#C$$[?(process.env.PLANTED)]'],
      'd.barb': [get, '#D$$[0].constructor'],
    },
    {},
    { env },
  );
  assert.deepEqual([run.captures, run.counts], [{ ENVIRONMENT: '[{},{},null]' }, [1, 3, 0]]);
  const importing = await failing({
    'data.json': '"private"',
    'a.barb': [get, '#A|import "data" as $d {search: "./"}; $d'],
  });
  assertEach(importing.errors, [/not a valid jq program/]);
});
