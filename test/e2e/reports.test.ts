import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { promisify } from 'node:util';
import { parse } from 'yaml';
import { error, firstOpenApiRun, runResult, testResult } from '../support/results.ts';
import { ALL_REPORTS, assertEach, failing, isWindows } from '../support/run.ts';
import { closedPort, serve } from '../support/server.ts';
import { parseXml } from '../support/xml.ts';

let sharedRun;
/** One run with a pass, a failure, an error and a skip serves the tests of all formats. */
const mixedRun = (t) => (sharedRun ??= runMixed(t));

async function runMixed(t) {
  const api = await serve(t);
  const files = {
    'a.barb': `#GET^${api.url}/a`,
    'b #1.barb': [`#GET^${api.url}/b`, '#?status == 201'],
    'c.barb': `#GET^http://127.0.0.1:${await closedPort()}`,
    'd.barb': [`#GET^${api.url}/d`, '#>c.barb'],
  };
  return failing(files, ALL_REPORTS);
}

test('JUnit has a testcase for each test, with its file and line, and tells failures from errors', async (t) => {
  const document = parseXml((await mixedRun(t)).read('out/junit.xml'));
  const [suite] = document.getElementsByTagName('testsuite');
  assert.deepEqual(
    ['tests', 'failures', 'errors', 'skipped'].map((name) => suite.getAttribute(name)),
    ['4', '1', '1', '1'],
  );
  const cases = [...document.getElementsByTagName('testcase')].map((each) => [
    each.getAttribute('file'),
    each.getAttribute('line'),
    each.getElementsByTagName('*')[0]?.tagName,
  ]);
  assert.deepEqual(cases, [
    ['a.barb', '1', undefined],
    ['b #1.barb', '2', 'failure'],
    ['c.barb', '1', 'error'],
    ['d.barb', '1', 'skipped'],
  ]);
});

test('TAP has a plan, skips, and YAML for each failure', async (t) => {
  const tap = (await mixedRun(t)).read('out/report.tap');
  const points = [
    'TAP version 13',
    '1..4',
    'ok 1 - a.barb',
    'not ok 2 - b \\#1.barb',
    'not ok 3 - c.barb',
    'ok 4 - d.barb # SKIP it needs c.barb, which failed',
  ];
  assert.deepEqual(tap.match(/^\S.*/gm), points);
  const { errors } = parse(/ {2}---\n(.*?) {2}\.\.\./s.exec(tap)[1]);
  assert.deepEqual(errors, [
    { message: 'status: expected 201, got 200', file: 'b #1.barb', line: 2, expected: '201', actual: '200' },
  ]);
});

test('JSON has its version, counts, and each request and response', async (t) => {
  const { format, version, result, counts, files } = JSON.parse((await mixedRun(t)).read('out/report.json'));
  assert.deepEqual(
    [format, version, result, counts],
    ['barb-report', 1, 'failure', { passed: 1, failed: 2, skipped: 1 }],
  );
  const [{ method, headers, response }] = files[0].requests;
  assert.deepEqual(
    [method, headers[0].name, response.status, JSON.parse(response.body).path],
    ['GET', 'Host', 200, '/a'],
  );
});

test('a run that could not start is a failure in every report', async () => {
  const { read } = await failing({}, ALL_REPORTS);
  for (const path of Object.values(ALL_REPORTS)) assert.match(read(path), /no file matches/);
  assert.match(read('out/junit.xml') + read('out/report.tap'), /errors="1".*not ok 1/s);
});

test('a report that cannot be written fails the step, and the others are written', async (t) => {
  const api = await serve(t);
  const run = await failing(
    { 'a.barb': `#GET^${api.url}` },
    { 'report-junit': 'a.barb/junit.xml', 'report-tap': 'report.tap' },
  );
  assertEach(run.errors, [/cannot write .*junit.xml/]);
  assert.match(run.read('report.tap'), /ok 1/);
});

test(
  "a failure's curl command repeats its request, with secrets as $NAME",
  { skip: isWindows },
  async (t) => {
    const api = await serve(t);
    const lines = [
      `#PUT^${api.url}/a?list[]=1&k={API_KEY}`,
      '#Authorization: Bearer {TOKEN}',
      "#X-Note: it's",
      '#@template: true',
      '#?status == 201',
      '',
      '{"a": "$b `c`",',
      ' "p": "{PASSWORD}"}',
    ];
    const secrets = { API_KEY: 'key-12345', TOKEN: 'token-67890', PASSWORD: 'pass word' };
    const run = await failing(
      { 'a.barb': lines },
      {
        ...ALL_REPORTS,
        secrets: Object.entries(secrets)
          .map((pair) => pair.join('='))
          .join('\n'),
      },
    );
    const { curl } = JSON.parse(run.read('out/report.json')).files[0].requests[0];
    for (const value of Object.values(secrets)) assert.ok(!curl.includes(value));
    await promisify(execFile)('bash', ['-c', curl], { env: { PATH: process.env.PATH, ...secrets } });
    const [first, second] = api.requests.map(({ method, url, body, headers }) => [
      method,
      url,
      body,
      headers.authorization,
      headers['x-note'],
      headers['content-type'],
    ]);
    assert.deepEqual(second, first);
  },
);

test('a stored report of format version 1 still opens whole', async () => {
  const stored = readFileSync('test/fixtures/report-version-1.json', 'utf8');
  const run = await failing(
    { 'stored.json': stored },
    { 'merge-reports': 'stored.json', 'report-json': 'merged.json' },
  );
  assert.deepEqual(JSON.parse(run.read('merged.json')).files, JSON.parse(stored).files);
  assert.deepEqual(run.counts, [4, 2, 0]);
});

test('a merge keeps causes, tries, the states of operations and the baseline', async () => {
  const { coverage } = firstOpenApiRun();
  const tests = [
    testResult('login.barb', { isUnchecked: true }),
    testResult('GET /a', {
      diagnostics: [error('broken', { cause: 'a rule', runHint: 'Set headers.' })],
      request: { log: 'logged', earlierTries: [{ startedAt: 1, durationMs: 2, status: 503 }] },
    }),
  ];
  const { files } = JSON.parse(JSON.stringify(runResult(tests)));
  const shard = (index) =>
    JSON.stringify({
      format: 'barb-report',
      version: 1,
      counts: { passed: 2 - index, failed: index - 1, skipped: 0 },
      ...runResult([]),
      files: [files[index - 1]],
      shard: { index, count: 2, plan: 'abcdef12' },
      notices: ['for both', `for shard ${index}`],
      coverage: { ...coverage, hasSmoke: true },
      baseline: {
        file: 'known.txt',
        accepted: ['old', `old ${index}`],
        newLines: [`new ${index}`],
        unused: ['gone', `old ${3 - index}`],
      },
    });
  const run = await failing(
    { '1.json': shard(1), '2.json': shard(2) },
    { 'merge-reports': '?.json', 'report-json': 'merged.json' },
  );
  const merged = JSON.parse(run.read('merged.json'));
  assert.deepEqual(merged.files, files);
  assertEach(merged.notices, [/for both/, /for shard 1/, /for shard 2/, /no longer occurs.*gone/]);
  assert.deepEqual([merged.baseline.accepted.length, merged.baseline.newLines], [3, ['new 1', 'new 2']]);
  assert.equal(merged.coverage.hasSmoke, true);
  assert.match(run.summary, /3 accepted findings.*60 failed, 52 untested.*<code>id<\/code> \(30 operations/s);
});
