// What a run says of itself: hosts, redirects, each request, the verbose log, and advice.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { ALL_REPORTS, assertEach, barb, failing, passing } from '../support/run.ts';
import { reply, serve } from '../support/server.ts';

const hostOf = (api) => new URL(api.url).host;

test('a variable that the environment and a named env file both set gets a warning, and the headline names both hosts', async (t) => {
  const [exported, named] = [await serve(t), await serve(t)];
  const files = {
    'a.barb': '#GET^{BASE_URL}',
    'b.hurl': 'GET {{BASE_URL}}',
    'staging.env': `BASE_URL=${named.url}`,
  };
  const options = { env: { BASE_URL: exported.url } };
  const run = await passing(files, { files: '.', 'env-file': 'staging.env', ...ALL_REPORTS }, options);
  assertEach(run.warnings, [
    /^a.barb:1 BASE_URL is in the environment and in staging.env.*\.hurl files get different/s,
  ]);
  const hosts = `${hostOf(exported)}, ${hostOf(named)}`;
  for (const text of [run.summary.split('\n')[0], run.log, run.read('out/report.html')])
    assert.ok(text.includes(hosts), text);

  const found = { ...files, '.env': files['staging.env'] };
  assert.deepEqual((await passing(found, { files: 'a.barb' }, options)).warnings, []);
  assertEach((await passing(found, { files: '.' }, options)).warnings, [/get different values/]);
});

test('a later env file wins, and builds on an earlier one', async (t) => {
  const api = await serve(t);
  const files = {
    'a.barb': '#GET^{URL}?a={A}&b={B}',
    'base.env': [`HOST=${api.url}`, 'A=1', 'B=1'],
    'local.env': ['B=2', 'URL=${HOST}/${B}'],
  };
  await passing(files, { 'env-file': 'base.env\nlocal.env' });
  await barb(files, ['--env-file', 'base.env', '--env-file', 'local.env', 'a.barb']);
  assert.deepEqual(
    api.requests.map(({ url }) => url),
    ['/2?a=1&b=2', '/2?a=1&b=2'],
  );
});

test('a value that holds a placeholder gets a warning if a file uses it, wherever it is set', async (t) => {
  const api = await serve(t);
  const files = { 'a.barb': `#GET^${api.url}/{PREFIX}`, '.env': 'OTHER=api/{VERSION}' };
  const warned = [/^a.barb:1 the value of PREFIX holds a placeholder/];
  assertEach((await passing(files, { variables: 'PREFIX=api/{VERSION}' })).warnings, warned);
  assertEach((await passing(files, {}, { env: { PREFIX: 'api/{VERSION}' } })).warnings, warned);
  assertEach((await passing({ ...files, '.env': 'PREFIX=api/{VERSION}' })).warnings, warned);
  assertEach((await passing(files, { variables: "PREFIX='api/{VERSION}'" })).warnings, []);
});

test('a redirect shows in the lines, and one to a sign-in page gets a warning unless the file watches for it', async (t) => {
  const api = await serve(t, {
    '/admin': reply(302, '', { Location: '/login?next=/admin', 'Set-Cookie': 'seen=1' }),
    '/old': reply(301, '', { Location: '/new' }),
  });
  const admin = (...lines) => ({ 'a.barb': [`#GET^${api.url}/admin`, ...lines] });
  const run = await passing({ ...admin('#?status == 200'), 'b.barb': `#GET^${api.url}/old` });
  assert.match(run.log, /pass a.barb \(200 via 302 to \/login, .*\npass b.barb \(200 via 301 to \/new, /);
  assert.match(run.summary, /200 via <code>302 to \/login</);
  assertEach(run.warnings, [/^a.barb:1 .*sign-in page/]);
  for (const check of ['#?url contains "/login"', '#?redirects count == 1']) {
    assert.deepEqual((await passing(admin(check))).warnings, []);
  }
  const failed = await failing(
    admin('#?status == 302', '#?header "Location" exists', '#?cookie "seen" exists', '#?body == ""'),
  );
  assert.deepEqual(
    failed.errors.map((error) => error.includes('#@location: false')),
    [true, true, true, false],
  );
});

test('the path of a redirect is not printed before a later file can capture it as a secret', async (t) => {
  const api = await serve(t, {
    '/a': reply(302, '', { Location: '/reset/late-secret-value' }),
    '/b': { v: 'late-secret-value' },
  });
  const run = await passing({
    'a.barb': `#POST^${api.url}/a`,
    'b.barb': [`#GET^${api.url}/b`, '#V?jsonpath "$.v" redact'],
  });
  assert.match(run.runner.unmasked.join('\n'), /pass a.barb \(200 via 302 to \/reset\/\*\*\*/);
});

test('the summary shows each request of a file, folded if all passed, and those that were not reached', async (t) => {
  const api = await serve(t, { '/bad': reply(500) });
  const file = (...paths) => paths.flatMap((path) => [`GET ${api.url}/${path}`, 'HTTP 200']);
  const run = await failing(
    { 'a.hurl': file('one', 'two'), 'b.hurl': file('three', 'bad', 'never') },
    { files: '.', ...ALL_REPORTS },
  );
  assert.match(
    run.summary,
    /<details open><summary>3 requests, 1 not reached.*✅.*\/three.*❌.*\/bad.*500.*b.hurl#L5.*\/never.* not reached/,
  );
  assert.match(run.summary, /<details><summary>2 requests<.*\/one.*\/two/);
  assert.match(run.read('out/report.html'), /Not reached: <code>GET .*\/never/);
  assert.equal(run.read('out/junit.xml').match(/<testcase /g).length, 2);
  assert.equal(JSON.parse(run.read('out/report.json')).files[1].diagnostics[0].request, 1);
});

test('a report that cannot be written is a failure in those that can', async (t) => {
  const api = await serve(t);
  const run = await failing({ 'a.barb': `#GET^${api.url}`, 'out/report.html/x': '' }, ALL_REPORTS);
  assert.equal(JSON.parse(run.read('out/report.json')).result, 'failure');
  assert.match(run.read('out/junit.xml'), /errors="1"/);
  assert.match(run.read('out/report.tap'), /not ok 1 - barb/);
});

test('verbose shows every hop, redacted and inert, in a group a case, and comes on with debug logging', async (t) => {
  const api = await serve(t, {
    '/login': reply(307, 'moved', { Location: '/session' }),
    '/session': reply(200, '{"token":"abcdef123456"}', { 'Set-Cookie': 'sid=cookie-value-1' }),
    '/me': reply(200, '::error::planted'),
  });
  const files = {
    'a.barb': [`#POST^${api.url}/login`, '#TOKEN$$.token', '', '{"user":"ada","password":"hunter2-hunter2"}'],
    'b.barb': [`#GET^${api.url}/me`, '#Authorization: Bearer {TOKEN}', '#@needs: a.barb'],
  };
  const hops =
    /> POST .*\/login\n.*"ada".*< HTTP\/1.1 307 .*moved.*> POST .*\/session\n.*"ada".*< HTTP\/1.1 200.*> Authorization: Bearer \*\*\*/s;
  const secrets = /abcdef123456|cookie-value-1|hunter2/;
  for (const run of [
    await passing(files, { verbose: true }),
    await passing(files, {}, { env: { RUNNER_DEBUG: '1' } }),
  ]) {
    assert.match(run.log, hops);
    assert.doesNotMatch(run.runner.unmasked.join('\n'), secrets);
    assert.deepEqual([run.runner.commands.filter((name) => name === 'group').length, run.errors], [2, []]);
  }
  const { stderr } = await barb(files, ['-v', '--test', '.']);
  assert.match(stderr, hops);
  assert.doesNotMatch(stderr, secrets);
  assert.doesNotMatch((await passing(files)).log, /^> /m);
});

test("a server's words in a message are neither a reference, an emoji, a formula nor a mention", async (t) => {
  const words = 'GH-26 :x: $a$ @team #1 c0ffee1';
  const api = await serve(t, { '*': (_, response) => void response.writeHead(500, words).end() });
  const { summary } = await failing({ 'a.barb': `#GET^${api.url}` });
  assert.ok(summary.includes(`the server answered 500 <code>${words}</code>`), summary);
});

test('habits from other tools get our spelling', async () => {
  for (const [args, advice] of [
    [['--tag', 'x'], /Did you mean --tags\?/],
    [['--env', 'x'], /Did you mean .*--env-file/],
    [['-k'], /Did you mean --insecure\?/],
    [['--retries', '2'], /Did you mean --retry\?/],
    [['--tset'], /Did you mean --test\?/],
    [['run', 'a.barb'], /run is not a command.*barb FILE runs/s],
    [['chek', 'a.barb'], /Did you mean check/],
    [['--retry-interval', '2', 'a.barb'], /2s or 2ms/],
    [['--header', 'Authorization: Bearer {TOKEN}', 'a.barb'], /sees no captures.*#@share-header/],
    [['b.hurl'], /does not see BASE_URL in the environment. Export it as HURL_VARIABLE_BASE_URL/],
  ]) {
    const files = { 'a.barb': '#GET^http://127.0.0.1:9', 'b.hurl': 'GET {{BASE_URL}}' };
    const run = await barb(files, args, { env: { BASE_URL: 'http://127.0.0.1:9' } });
    assert.match(run.stderr, advice);
    assert.notEqual(run.exitCode, 0);
  }
});

test('the shards of two commits with the same file names do not merge', async (t) => {
  const api = await serve(t, { '/b': reply(500) });
  const commit = (need) => ({
    'a.barb': `#GET^${api.url}/a`,
    'b.barb': [`#GET^${api.url}/b`, need],
    'c.barb': `#GET^${api.url}/c`,
  });
  const report = async (need, shard) =>
    (await passing(commit(need), { shard, 'report-json': 'r.json' })).read('r.json');
  const reports = { '1.json': await report('##', '1/2'), '2.json': await report('#@needs: a.barb', '2/2') };
  assertEach((await failing(reports, { 'merge-reports': '*.json' })).errors, [/not shards of the same run/]);

  const early = JSON.parse(readFileSync('test/fixtures/report-version-1.json', 'utf8'));
  const [lost] = early.files.splice(1, 1);
  early.counts[lost.verdict]--;
  assert.match(
    (await failing({ 'r.json': JSON.stringify(early) }, { 'merge-reports': 'r.json' })).errors[0],
    /do not hold every case/,
  );
});

test('the merge keeps the worst verdict of a dependency, whichever shard had it', async (t) => {
  for (const failingShard of [1, 2]) {
    const reports = {};
    for (const index of [1, 2]) {
      const api = await serve(t, { '/login': reply(index === failingShard ? 500 : 200) });
      const read = [`#GET^${api.url}`, '#@needs: login.barb'];
      const run = await (index === failingShard ? failing : passing)(
        { 'a.barb': read, 'b.barb': read, 'login.barb': `#POST^${api.url}/login` },
        { shard: `${index}/2`, 'report-json': 'r.json' },
      );
      reports[`${index}.json`] = run.read('r.json');
    }
    assert.deepEqual((await failing(reports, { 'merge-reports': '*.json' })).counts, [1, 1, 1]);
  }
});

test('past its budget, a run keeps only the start of each body', async (t) => {
  const api = await serve(t, { '*': reply(500, 'x'.repeat(20_000)) });
  const rows = Array.from({ length: 1100 }, (_, index) => index);
  const run = await failing(
    { 'a.barb': [`#GET^${api.url}/{N}`, '#@each: n.csv'], 'n.csv': ['n', ...rows] },
    { 'report-json': 'r.json' },
  );
  const kept = JSON.parse(run.read('r.json')).files.map(({ requests }) => requests[0].response.body.length);
  assert.deepEqual([kept[0], kept[1000], kept.at(-1)], [16_385, 16_385, 201]);
});
