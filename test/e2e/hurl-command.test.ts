import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { barb, workspaceOf } from '../support/run.ts';
import { closedPort, reply, serve } from '../support/server.ts';

async function suite(t) {
  const api = await serve(t, {
    '/one': reply(200, 'one', { 'Set-Cookie': 'k=v; HttpOnly' }),
    '/json': { a: [1] },
  });
  const workspace = workspaceOf({
    'good.hurl': [`GET ${api.url}/json`, 'HTTP 200', '[Captures]', 'a: jsonpath "$.a"', `GET ${api.url}/one`],
    'bad.hurl': [`GET ${api.url}/one`, 'HTTP 404', `GET ${api.url}/after`],
  });
  return { api, hurl: (...args) => barb(workspace, ['hurl', ...args]) };
}

test('prints the last body, as often as the file is named or repeated', async (t) => {
  const { api, hurl } = await suite(t);
  assert.equal((await hurl('good.hurl', 'good.hurl')).stdout, 'oneone');
  assert.equal((await hurl('--repeat', '3', '--parallel', '--glob', 'g*.hurl')).stdout, 'oneoneone');
  assert.equal(
    (await hurl('--to-entry', '1', '--pretty', 'good.hurl')).stdout,
    '{\n  "a": [\n    1\n  ]\n}\n',
  );
  assert.match(
    (await hurl('-i', '--from-entry=2', 'good.hurl')).stdout,
    /^HTTP\/1.1 200\nSet-Cookie: .*\n\none$/s,
  );
  assert.equal((await hurl('-o', 'body.txt', 'good.hurl')).read('body.txt'), 'one');
  assert.equal((await barb({}, ['hurl'], { input: `GET ${api.url}/one` })).stdout, 'one');
});

test('exit codes, and the flags that change them', async (t) => {
  const { api, hurl } = await suite(t);
  const codeOf = async (input) => (await barb({}, ['hurl'], { input })).exitCode;
  assert.deepEqual(
    [
      (await hurl('--nope')).exitCode,
      await codeOf('get x'),
      await codeOf(`GET http://127.0.0.1:${await closedPort()}`),
    ],
    [1, 2, 3],
  );
  const failed = await hurl('--fail-with-body', '--error-format', 'long', 'bad.hurl');
  assert.deepEqual([failed.exitCode, failed.stdout, api.last('/after')], [4, 'one\n', undefined]);
  assert.match(failed.stderr, /^HTTP\/1.1 200\n.*--> bad.hurl:2:6/s);
  for (const flag of ['--continue-on-error', '--fail-at-end'])
    assert.deepEqual([(await hurl(flag, 'bad.hurl')).exitCode, api.requests.at(-1).path], [4, '/after']);
  for (const flag of ['--no-assert', '--ignore-asserts'])
    assert.equal((await hurl(flag, 'bad.hurl')).exitCode, 0);
});

test('a flag beats the environment, which beats the config file', async (t) => {
  const api = await serve(t);
  const workspace = workspaceOf({
    'config/hurl/config': '# Defaults\n--user-agent="from config"\n--header X-A:config\n--user config:x\n',
    'vars.env': '# A comment\nfile=1.50\n',
    'a.hurl': `GET ${api.url}/a?v={{flag}},{{file}},{{new}},{{old}}`,
  });
  const env = {
    XDG_CONFIG_HOME: join(workspace, 'config'),
    HURL_HEADER: 'X-B:env|X-C:env',
    HURL_USER: 'env:x',
    HURL_USER_AGENT: 'from env',
    HURL_VARIABLE_new: 'n',
    HURL_old: 'o',
  };
  await barb(
    workspace,
    [
      'hurl',
      '-A',
      'from flag',
      '--variable',
      'flag=f',
      '--variables-file',
      'vars.env',
      '--noproxy',
      '*',
      'a.hurl',
    ],
    { env },
  );
  const { headers, query } = api.last('/a');
  assert.deepEqual(
    [headers['user-agent'], headers.authorization, headers['x-a'], headers['x-c'], query.v],
    ['from flag', `Basic ${btoa('env:x')}`, 'config', 'env', 'f,1.5,n,o'],
  );
});

test('--test, --json and --curl', async (t) => {
  const { api, hurl } = await suite(t);
  const tested = await hurl('--test', '.');
  assert.deepEqual([tested.exitCode, tested.stdout], [4, '']);
  assert.match(tested.stderr, /FAIL .*bad.hurl.*\npass .*good.hurl \(2 requests.*\n1 failed, 1 passed in/);
  assert.match((await hurl('--progress', '--summary', 'good.hurl')).stderr, /^pass good.hurl.*\n1 passed/);
  const run = await hurl('--json', '--curl', 'curl.txt', 'good.hurl');
  const { entries, success, filename, cookies } = JSON.parse(run.stdout);
  assert.deepEqual(
    [success, filename, cookies[0].name, entries[0].captures, entries[1].calls[0].response.status],
    [true, 'good.hurl', 'k', [{ name: 'a', value: [1] }], 200],
  );
  assert.equal(run.read('curl.txt'), `curl '${api.url}/json'\ncurl '${api.url}/one'\n`);
});

test('a cookie file is written and read back', async (t) => {
  const { api, hurl } = await suite(t);
  assert.match(
    (await hurl('-c', 'jar.txt', 'good.hurl')).read('jar.txt'),
    /^#HttpOnly_127.0.0.1\tFALSE\t\/\tFALSE\t0\tk\tv$/m,
  );
  await hurl('-b', 'jar.txt', 'good.hurl');
  assert.equal(api.last('/json').headers.cookie, 'k=v');
  await hurl('-b', 'jar.txt', '--no-cookie-store', 'good.hurl');
  assert.equal(api.last('/json').headers.cookie, undefined);
});

test('each run adds to the reports', async (t) => {
  const { hurl } = await suite(t);
  const flags = ['--report-tap', 'r.tap', '--report-junit', 'r.xml', '--report-json', 'json'];
  await hurl(...flags, '--html', 'html', 'good.hurl');
  const { read } = await hurl(...flags, '--report-html', 'html', 'bad.hurl');
  assert.equal(read('r.tap'), 'TAP version 13\n1..2\nok 1 - good.hurl\nnot ok 2 - bad.hurl\n');
  assert.equal(read('r.xml').match(/<testsuite /g).length, 2);
  assert.match(read('html/index.html'), /1 failed, 1 passed/);
  const [, second] = JSON.parse(read('json/report.json'));
  assert.equal(read(join('json', second.entries[0].calls[0].response.body)), 'one');
});

test('the verbose log and the reports hide secrets, also one that a later entry redacts', async (t) => {
  const api = await serve(t, { '*': reply(200, 'late-secret', { 'X-Early': 'late-secret' }) });
  const lines = [
    `GET ${api.url}`,
    'X-Key: {{key}}',
    `GET ${api.url}`,
    'HTTP 200',
    '[Captures]',
    'late: body redact',
  ];
  const run = await barb({ 'a.hurl': lines }, [
    'hurl',
    '--very-verbose',
    '--secret',
    'key=given-secret',
    '--curl',
    'curl.txt',
    '--report-json',
    'json',
    'a.hurl',
  ]);
  assert.match(run.stderr, /> X-Key: \*\*\*.*< X-Early: \*\*\*/s);
  assert.doesNotMatch(
    run.stderr + run.read('curl.txt') + run.read('json/report.json'),
    /given-secret|late-secret/,
  );
  assert.equal(run.stdout, 'late-secret');
});

test('--version has the Features line in which scripts look for what they need', async () => {
  const { stdout } = await barb({}, ['hurl', '--version']);
  assert.match(stdout, /^Features: .*\bHTTP2\b.*\bNTLM\b/m);
  assert.doesNotMatch(stdout, /HTTP3|SPNEGO/);
});
