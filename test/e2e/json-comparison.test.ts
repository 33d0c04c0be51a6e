import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { assertEach, barb, failing, passing } from '../support/run.ts';
import { reply, serve } from '../support/server.ts';

const expecting = (url, ...lines) => [`#GET^${url}`, '#@expect: a.json', ...lines];

test('a body equals its file by meaning, apart from what is ignored, in both formats', async (t) => {
  const api = await serve(t, {
    '/': reply(200, '{"b":[1.0,1e2],"a":"12345678901234567, ","at":3,"rows":[{"ad":1},{"at":4}]}'),
  });
  const json = '{\r\n"a": "12345678901234567, ", "b": [1, 100], "at": 0, "rows": [{}]}';
  const ignores = ['ignore: $..at', 'ignore: $.rows[?@.ad]'];
  const files = {
    'a.json': Buffer.from(`\ufeff${json}`, 'utf16le'),
    'a.barb': expecting(api.url, ...ignores.map((line) => `#@${line}`)),
    'b.hurl': ['# @expect: {{name}}.json', ...ignores.map((line) => `# @${line}`), `GET ${api.url}`],
  };
  assert.deepEqual(
    (await passing(files, { files: 'a.barb\nb.hurl', variables: 'name=a' })).counts,
    [2, 0, 0],
  );
});

test('differences are listed by path, digit for digit, and bounded', async (t) => {
  const api = await serve(t, {
    '/': reply(
      200,
      `{"tax":{"NL":9},"id":9007199254740993,"x":0.10000000000000001,"a b":[${Array(30).fill(1)}]}`,
    ),
  });
  const run = await failing({
    'a.json': '{"tax":{"NL":21,"BE":6},"id":9007199254740992,"x":0.1,"a b":[]}',
    'a.barb': expecting(api.url),
  });
  for (const line of [
    '$.tax.NL: expected 21, got 9',
    '$.tax.BE: expected 6, got nothing',
    '$.id: expected 9007199254740992, got 9007199254740993',
    '$.x: expected 0.1, got 0.10000000000000001',
    '$["a b"][0]: expected nothing, got 1',
    'and 14 more differences',
  ]) {
    assert.ok(run.log.includes(line), `${line}\n${run.log}`);
  }
});

test('strings that look the same are told apart by position', async (t) => {
  const api = await serve(t, { '/': ['a\u00a0b', `${'x'.repeat(500)}1`] });
  const { log } = await failing({ 'a.json': `["a b", "${'x'.repeat(500)}2"]`, 'a.barb': expecting(api.url) });
  assert.match(log, /\$\[0\].*differ at character 2\)\n.*\$\[1\].*differ at character 501\)/);
});

test('a file that is missing, not JSON, or named by a server is an error at its line', async (t) => {
  const api = await serve(t, { '/': { name: 'a' } });
  const run = await failing({
    'a.json': '{\n"a": 1,\n}',
    'a.barb': expecting(api.url),
    'b.barb': [`#GET^${api.url}`, '#@expect: b.json'],
    'c.barb': [`#GET^${api.url}`, '#NAME$$.name', '#@expect: {NAME}.json'],
  });
  assertEach(run.errors, [
    /^a.barb:2 a.json is not JSON: see its line 3/,
    /^b.barb:2 cannot read b.json: no such file.*--update/s,
    /^c.barb:3 a value from a response cannot name a file/,
  ]);
});

test('a secret in a difference is hidden', async (t) => {
  const api = await serve(t, { '/': { padding: 'x'.repeat(50_000), password: `hunter-${'2'.repeat(200)}` } });
  const run = await failing({ 'a.json': '{}', 'a.barb': expecting(api.url) });
  assert.match(run.log, /\$\.password: expected nothing/);
  assert.doesNotMatch(run.runner.unmasked.join('\n') + run.rawSummary, /hunter-2/);
});

test('a JSON value in a check escapes its placeholders, and a bare one keeps its type', async (t) => {
  const api = await serve(t, { '/': { name: 'a"b', user: { id: 5 }, both: ['<a"b>', { id: 5 }, '{x}'] } });
  const lines = [`#GET^${api.url}`, '#NAME$$.name', '#USER$$.user'];
  await passing({ 'a.barb': [...lines, '#?jsonpath "$.both" == ["<{NAME}>", {USER}, "\\{x}"]'] });
  const run = await failing({ 'a.barb': [...lines, '#?jsonpath "$.user" == {"id": 6}'] });
  assert.match(run.log, /\$\.id: expected 6, got 5/);
});

test('a .hurl body is compared as text, and explained by path or by line', async (t) => {
  const api = await serve(t, { '/': { a: 1, b: 2 }, '/text': reply(200, 'one\ntwo\n') });
  const files = {
    'a.hurl': [`GET ${api.url}`, 'HTTP 200', '{"a":1,"b":3}'],
    'b.hurl': [`GET ${api.url}`, 'HTTP 200', '{"b": 2, "a": 1}'],
    'c.hurl': [`GET ${api.url}`, 'HTTP 200', 'file,c.json;'],
    'c.json': '{"a":0,"b":2}',
    'd.hurl': [`GET ${api.url}/text`, 'HTTP 200', '[Asserts]', 'body == "one\\n2\\n"'],
  };
  const { log, counts } = await failing(files, { files: '*.hurl' });
  assert.deepEqual(counts, [0, 4, 0]);
  for (const explanation of [
    /\$\.b: expected 3, got 2/,
    /means the same, but it is compared as text/,
    /\$\.a: expected 0, got 1/,
    /line 2: expected "2\\n", got "two\\n"/,
  ])
    assert.match(log, explanation);
});

test('--update writes the files of tests that pass, also above the folder, and refuses a secret', async (t) => {
  const api = await serve(t, {
    '/a': { n: 1, at: 5 },
    '/b': { n: 2 },
    '/c': { user: { token: 'abcdef123456' } },
  });
  const files = {
    'suite/a.hurl': ['# @expect: ../expected/a.json', '# @ignore: $.at', `GET ${api.url}/a`],
    'suite/b.barb': [`#GET^${api.url}/b`, '#@expect: b.json', '#?status == 201'],
    'suite/c.barb': [`#GET^${api.url}/c`, '#@expect: c.json'],
  };
  const run = await barb(files, ['--test', '--update', 'suite']);
  assert.equal(run.read('expected/a.json'), '{\n  "n": 1\n}\n');
  assert.match(run.stderr, /suite\/c.barb:2.*#@ignore: \$.user.token.*Wrote expected\/a.json/s);
  assert.deepEqual([run.exitCode, readdirSync(join(run.workspace, 'suite')).length], [3, 3]);
  await passing(run.workspace, { files: 'suite/a.hurl' });
});
