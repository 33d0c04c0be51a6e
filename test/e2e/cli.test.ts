import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { METADATA } from '../../tools/runner.ts';
import { ALL_REPORTS, barb, workspaceOf } from '../support/run.ts';
import { closedPort, reply, serve } from '../support/server.ts';

async function shop(t) {
  const api = await serve(t, {
    '/login': { token: 'abcdef123456' },
    '/me': reply(200, '{"name":"ada","id":9007199254740993}', { 'X-Seen': 'yes' }),
  });
  const files = {
    'lib/login.barb': [`#POST^${api.url}/login`, '#X-Mode: login', '#TOKEN$$.token'],
    'me.barb': [
      `#GET^${api.url}/me`,
      '#Authorization: Bearer {TOKEN}',
      '#X-Mode: {MODE:-file}',
      '#>lib/login.barb',
    ],
    'name.barb': [`#GET^${api.url}/me`, '#Authorization: Bearer {TOKEN}', '#>lib/login.barb', '#|.name'],
  };
  return { api, files, stdout: async (...args) => (await barb(files, args)).stdout };
}

const PRETTY = '{\n  "name": "ada",\n  "id": 9007199254740993\n}\n';

test('prints the request, the status and the formatted body, and nothing for a dependency', async (t) => {
  const { api, files } = await shop(t);
  const run = await barb(files, ['me.barb', 'name.barb']);
  assert.equal(run.stdout, `GET ${api.url}/me\n\n200 OK\n\n${PRETTY}\nGET ${api.url}/me\n\n200 OK\n\nada\n`);
  assert.deepEqual([run.exitCode, run.stderr], [0, '']);
});

test("barb's output flags", async (t) => {
  const { stdout } = await shop(t);
  assert.equal(await stdout('-b', 'me.barb'), PRETTY);
  assert.equal(await stdout('-r', 'me.barb'), '{"name":"ada","id":9007199254740993}');
  assert.match(await stdout('-h', 'me.barb'), /^X-Seen: yes\n(?:[\w-]+: .*\n)+$/);
  assert.match(
    await stdout('-an', 'me.barb'),
    /^GET .*\nAuthorization: Bearer abcdef123456\n.*\n\n200 OK\nX-Seen: yes\n.*\n\n\{/s,
  );
  assert.equal(await stdout('-b', '-f', '$.id', 'name.barb'), '9007199254740993\n');
  assert.equal(await stdout('-bF', 'name.barb'), PRETTY);
  assert.equal(await stdout('-b', '--filter=$.token', 'lib/login.barb'), 'abcdef123456\n');
});

test('--raw gives the exact bytes of a binary body', async (t) => {
  const bytes = Buffer.from([0x89, 0x50, 0, 255, 13, 10]);
  const api = await serve(t, { '/': reply(200, bytes) });
  assert.deepEqual((await barb({ 'a.barb': `#GET^${api.url}` }, ['--raw', 'a.barb'])).bytes, bytes);
});

test('--hdr sets or replaces a header, except in dependencies', async (t) => {
  const { api, files } = await shop(t);
  const run = await barb({ ...files, 'b.barb': [`#GET^${api.url}/b`, '#X-Mode: {UNSET}'] }, [
    '--hdr',
    'x-mode=a=b',
    '--hdr',
    'X-New=1',
    'me.barb',
    'b.barb',
  ]);
  const sent = (path) => [api.last(path).headers['x-mode'], api.last(path).headers['x-new']];
  assert.deepEqual(
    [run.exitCode, sent('/login'), sent('/me'), sent('/b')],
    [0, ['login', undefined], ['a=b', '1'], ['a=b', '1']],
  );
});

test('--test prints one line per test and a total, and writes reports', async (t) => {
  const { api, files } = await shop(t);
  const reports = Object.entries(ALL_REPORTS).flatMap(([name, path]) => [`--${name}`, path]);
  const run = await barb(files, ['--test', '--variable', 'MODE=flag', '--jobs', '1', ...reports, '.']);
  assert.match(
    run.stdout,
    /^pass lib\/login.barb \(200, .*\npass me.barb .*\npass name.barb .*\n3 passed in .*\n$/,
  );
  assert.equal(api.requests[1].headers['x-mode'], 'flag');
  for (const path of Object.values(ALL_REPORTS))
    assert.match(run.read(path), /^(?!.*abcdef123456).*name.barb/s);
});

test('an error shows its place, its line, carets and what to do', async () => {
  const run = await barb({ 'a.barb': ['#GET^http://127.0.0.1:9', '#?stauts == 200'] }, ['a.barb']);
  const lines = [
    'error: stauts is not a query',
    ' --> a.barb:2:3',
    '2 | #?stauts == 200',
    '  |   ^^^^^^',
    '  = help: Did you mean status?',
  ];
  assert.deepEqual([run.exitCode, run.stdout, run.stderr.trimEnd()], [2, '', lines.join('\n')]);
});

test('exit codes', async (t) => {
  const api = await serve(t, { '/bad': reply(500, 'oops') });
  const files = {
    'ok.barb': `#GET^${api.url}`,
    'needs.barb': [`#GET^${api.url}`, '#>none.barb'],
    'down.barb': `#GET^http://127.0.0.1:${await closedPort()}`,
    'status.barb': `#GET^${api.url}/bad`,
    'check.barb': [`#GET^${api.url}/bad`, '#?status == 200', '#ID$$.id'],
    'empty/notes.txt': '',
  };
  const cases = [
    [['ok.barb'], 0],
    [['status.barb', '--fail-on-status', 'false'], 0],
    [[], 1],
    [['--tset', 'ok.barb'], 1],
    [['--jobs', 'many', 'ok.barb'], 1],
    [['none.barb'], 1],
    [['empty'], 1],
    [['needs.barb'], 2],
    [['down.barb', 'status.barb'], 3],
    [['status.barb'], 4],
    [['check.barb'], 4],
  ];
  for (const [args, code] of cases) assert.equal((await barb(files, args)).exitCode, code, args.join(' '));
});

test('a dependency that fails is printed, and standard error is redacted', async (t) => {
  const api = await serve(t, { '*': reply(401, 'no') });
  const files = {
    'login.barb': `#POST^${api.url}/login?k={KEY}`,
    'a.barb': [`#GET^${api.url}/a`, '#>login.barb'],
  };
  const run = await barb(files, ['--secret', 'KEY=hunter2-hunter2', 'a.barb']);
  assert.equal(run.stdout, `POST ${api.url}/login?k=hunter2-hunter2\n\n401 Unauthorized\n\nno\n`);
  assert.match(run.stderr, /^(?!.*hunter2).*skip a.barb.*login\?k='"\$KEY"/s);
});

test('--captures-file is written when the run fails too, but not by a dry run', async (t) => {
  const api = await serve(t, {
    '/': { token: 'Zq81-kd92-Lm37', note: 'one\nADMIN=true' },
    '/bad': reply(500),
  });
  const workspace = workspaceOf({
    'smoke/a.barb': [`#GET^${api.url}/`, '#TOKEN$$.token', '#NOTE$$.note'],
    'smoke/b.barb': `#GET^${api.url}/bad`,
  });
  const run = (file, ...args) =>
    barb(workspace, ['--test', '--working-directory=smoke', '--captures-file', file, ...args]);
  const json = await run('out/captures.json', '.');
  assert.deepEqual(
    [json.exitCode, JSON.parse(json.read('smoke/out/captures.json'))],
    [4, { TOKEN: 'Zq81-kd92-Lm37', NOTE: 'one\nADMIN=true' }],
  );
  const lines = await run('captures.env', '--report-json=report.json', 'a.barb');
  assert.deepEqual([lines.exitCode, JSON.parse(lines.read('smoke/report.json')).result], [3, 'failure']);
  assert.match(lines.stderr, /NOTE cannot be written as a NAME=value line.*line break.*captures\.json/s);
  assert.doesNotMatch(lines.stdout + lines.stderr, /Zq81/);
  assert.equal(
    (await run('captures.env', '--dry-run', '.')).read('smoke/captures.env'),
    'TOKEN=Zq81-kd92-Lm37\n',
  );
  assert.equal((await run('captures.env', 'missing.barb')).read('smoke/captures.env'), '');
});

test('the response of a generated request is printed only if you ask for it', async (t) => {
  const api = await serve(t, { '/me': { access_token: 'Zq81-kd92-Lm37' } });
  const paths = { '/me': { get: { responses: { 200: { description: 'Fine' } } } } };
  const files = {
    'api.json': JSON.stringify({ openapi: '3.0.3', info: { title: 'Shop', version: '1' }, paths }),
  };
  const args = ['--openapi', 'api.json', '--openapi-base', api.url, '--openapi-smoke'];
  assert.match((await barb(files, args)).stdout, /^pass GET \/me \(200.*\n$/);
  assert.match((await barb(files, [...args, '--body'])).stdout, /Zq81/);
});

test('check reads both formats and sends nothing', async (t) => {
  const { api, files } = await shop(t);
  const good = await barb({ ...files, 'x.hurl': `GET ${api.url}` }, ['check', '.']);
  assert.deepEqual([good.exitCode, good.stdout], [0, '4 files checked, no errors\n']);
  const bad = await barb({ ...files, 'x.hurl': [`GET ${api.url}`, '[Qeury]'] }, ['check', '.']);
  assert.equal(bad.exitCode, 2);
  assert.match(bad.stderr, /x.hurl:2:1.*Did you mean Query/s);
  assert.deepEqual(api.requests, []);
});

test("the version is the package's, and every input that makes sense off GitHub is a flag", async () => {
  assert.equal(
    (await barb({}, ['-V'])).stdout,
    `barb ${JSON.parse(readFileSync('package.json', 'utf8')).version}\n`,
  );
  const { stdout } = await barb({}, ['--help']);
  const withoutFlag = Object.keys(METADATA.inputs).filter(
    (name) => !stdout.includes(`--${name.replace(/s$/, '')}`),
  );
  assert.deepEqual(withoutFlag.sort(), [
    'comment',
    'comment-key',
    'export-env',
    'files',
    'github-token',
    'oidc-audience',
    'summary',
  ]);
});
