import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ALL_REPORTS, assertEach, barb, failing, passing } from '../support/run.ts';
import { times } from '../support/results.ts';
import { closedPort, reply, serve } from '../support/server.ts';
import { parseXml } from '../support/xml.ts';

const filesOf = (name, count, content) =>
  Object.fromEntries(times(count, (index) => [`${name}${index}.barb`, content(index)]));

test('a failure gives the same reason everywhere, and the summary input chooses the bodies', async (t) => {
  const api = await serve(t, { '/a': { note: 'good-body' }, '/b': { n: 2, note: 'bad-body'.repeat(30) } });
  const files = {
    'a.barb': [`#GET^${api.url}/a`, '#NOTE$$.note'],
    'b.barb': [`#GET^${api.url}/b`, '#?jsonpath "$.n" == 1', '#?body contains "x"'],
  };
  const [full, failures, table, off] = await Promise.all([
    ...['full', 'failures', 'table'].map((summary) => failing(files, { summary, 'report-markdown': 's.md' })),
    passing({ 'a.barb': files['a.barb'] }, { summary: 'off', 'report-markdown': 's.md' }),
  ]);
  assert.match(
    full.summary,
    /^### ❌ 1 failed, 1 passed .*b.barb#L2.*a.barb.*<h4>❌ \$.n: expected 1, got 2<.*2 \| #\?jsonpath.*Outputs: <code>NOTE/s,
  );
  assert.match(full.errors[0], /^b.barb:2 \$.n: expected 1, got 2\n/);
  assert.match(full.log, /^error: \$.n: expected 1, got 2$/m);

  const bodies = ({ summary }) => ['good-body', 'bad-body'].filter((body) => summary.includes(body));
  assert.deepEqual([full, failures, table].map(bodies), [['good-body', 'bad-body'], ['bad-body'], []]);
  for (const run of [full, failures, table]) assert.equal(run.read('s.md'), run.rawSummary);
  assert.equal(off.rawSummary, '');
  assert.match(off.read('s.md'), /^### ✅ 1 passed.*good-body/s);
});

test('barb writes the summary to a file, without its secrets, also when the run fails', async (t) => {
  const api = await serve(t, { '/a': { id: 7 }, '/b': reply(500, 'key is s3cr3t-value') });
  const files = { 'a.barb': [`#GET^${api.url}/a`, '#ID$$.id'], 'b.barb': `#GET^${api.url}/b` };
  const run = await barb(files, [
    '--test',
    '--secret',
    'K=s3cr3t-value',
    '--report-markdown',
    'out/s.md',
    '.',
  ]);
  assert.equal(run.exitCode, 4);
  assert.match(run.read('out/s.md'), /^### ❌ 1 failed, 1 passed.*key is \*\*\*.*Outputs: <code>ID/s);
});

test('the ten annotations go to ten different causes, the most common first', async (t) => {
  const api = await serve(t, { '/private': reply(401), '*': { n: -1 } });
  const run = await failing({
    ...filesOf('check', 12, (index) => [`#GET^${api.url}`, `#?jsonpath "$.n" == ${index}`]),
    ...filesOf('private', 36, () => `#GET^${api.url}/private`),
  });
  assert.equal(run.runner.commands.filter((name) => name === 'error').length, 10);
  assert.equal(new Set(run.errors.map((error) => /^\S+ (.*)/.exec(error)[1])).size, 10);
  assert.match(run.errors[0], /^private0.barb:1 the server answered 401.*occurs 36 times/s);
  assert.deepEqual(run.runner.annotations[1].properties, {
    file: 'check0.barb',
    line: '2',
    col: '3',
    endColumn: '21',
  });
  assert.match(run.errors[9], /And 3 more causes/);
  for (const text of [run.summary, run.log])
    assert.match(text, /36 of 48 tests failed for one reason.*headers/);
});

test('the common ways to fail a whole run each name their input', async (t) => {
  const silent = await serve(t, { '*': () => new Promise(() => {}) });
  const ways = [
    [`http://127.0.0.1:${await closedPort()}`, {}, /wait-for/],
    [silent.url, { timeout: '50ms' }, /raise <code>timeout/],
    ['{BASE_URL}', {}, /BASE_URL.*<code>variables/],
  ];
  const runs = await Promise.all(
    ways.map(([url, inputs]) =>
      failing(
        filesOf('a', 3, () => `#GET^${url}`),
        inputs,
      ),
    ),
  );
  assertEach(
    runs.map(
      ({ summary }) =>
        /<blockquote><b>3 of 3 tests failed.*?<\/b>/.exec(summary)?.[0] ?? summary.slice(0, 99),
    ),
    ways.map(([, , advice]) => advice),
  );
});

test('the commands of other CI systems are inert in the terminal and in every report', async (t) => {
  const commands = "##vso[task.complete result=Succeeded]\n##teamcity[buildStatus status='SUCCESS']";
  const api = await serve(t, {
    '*': (_, response) => void response.writeHead(500, '##vso[a]', { 'X-A': '##vso[b]' }).end(commands),
  });
  const files = { 'a.barb': [`#GET^${api.url}`, '#?body == "x"'] };
  const reports = { ...ALL_REPORTS, 'report-markdown': 'out/summary.md' };
  const flags = Object.entries(reports).flatMap(([name, path]) => [`--${name}`, path]);
  const [suite, single] = await Promise.all([
    barb(files, ['--test', '--verbose', ...flags, '.']),
    barb(files, ['--all-headers', 'a.barb']),
  ]);
  const texts = [
    suite.stdout + suite.stderr,
    single.stdout + single.stderr,
    ...Object.values(reports).map(suite.read),
  ];
  for (const text of texts) {
    assert.match(text, /##vso/);
    assert.doesNotMatch(text, /##\w*\[/);
  }
  assert.equal(JSON.parse(suite.read('out/report.json')).files[0].requests[0].response.body, commands);
  const [failure] = parseXml(suite.read('out/junit.xml')).getElementsByTagName('failure');
  assert.equal(failure.getAttribute('message'), 'the server answered 500 ##vso[a]');
});
