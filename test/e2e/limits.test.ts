import assert from 'node:assert/strict';
import { linkSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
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

describe('a runaway filter stops at its limit, and the run goes on', { concurrency: true }, () => {
  const RUNAWAYS = {
    'jq without end': ['#|repeat(.)', /jq program was stopped at the limit of (?:10 s|256 MiB)/],
    'jq without memory': ['#|[range(1e9)]', /jq program was stopped at the limit of (?:256 MiB|10 s)/],
    'a JSONPath pattern': ["#$$[?match(@, '(a+)+b')]", /JSONPath was stopped at the limit of 10 s/],
    'a schema pattern': ['#@schema: slow.json', /schema was stopped at the limit of 10 s/],
  };
  for (const [name, [line, message]] of Object.entries(RUNAWAYS)) {
    test(name, async (t) => {
      // The second answer comes while the filter holds the thread, which must not count against its timeout.
      const api = await serve(t, {
        '/a': ['a'.repeat(60)],
        '/b': () => new Promise((resolve) => setTimeout(resolve, 1500, { n: 1 })),
      });
      const files = {
        'slow.json': '{"items": {"pattern": "(a+)+b"}}',
        'a.barb': [`#GET^${api.url}/a`, line],
        'b.barb': [`#GET^${api.url}/b`, '#N|.n'],
      };
      const run = await failing(files, { timeout: '6s' }, CAPPED);
      assertEach(run.errors, [message]);
      assert.deepEqual(run.captures, { N: '1' });
    });
  }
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
