import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertEach, failing, isWindows, passing } from '../support/run.ts';
import { closedPort, inTurn, reply, serve, silence } from '../support/server.ts';

test('wait-for fails the run at its deadline, with the last answer, and nothing else is sent', async (t) => {
  const api = await serve(t, { '/health': reply(503) });
  const run = await failing(
    { 'a.barb': `#GET^${api.url}/a` },
    { 'wait-for': '{BASE}/health', 'wait-timeout': '1ms', variables: `BASE=${api.url}` },
  );
  // The only poll has a second, which a very busy machine may miss.
  assertEach(run.errors, [/not ready within the wait-timeout of 1 ms.*(?:status 503|timeout of 1 s)/s]);
  assert.deepEqual([api.last('/a'), run.counts], [undefined, [0, 0, 1]]);
});

test('wait-for says why the server is not ready yet, and then runs the tests', async (t) => {
  const api = await serve(t, { '/health': inTurn(reply(503), reply(200)) });
  const run = await passing({ 'a.barb': `#GET^${api.url}/a` }, { 'wait-for': `${api.url}/health` });
  assert.match(run.log, /Not ready after .*: status 503.*Ready after/s);
  assert.deepEqual(api.paths(), ['/health', '/health', '/a']);
});

test('retry repeats a failed read, but not a write that reached the server', async (t) => {
  const flaky = () => inTurn(reply(503), reply(200));
  const api = await serve(t, { '/read': flaky(), '/write': flaky(), '/own': flaky() });
  const run = await failing(
    {
      'a.barb': `#GET^${api.url}/read`,
      'b.barb': `#POST^${api.url}/write`,
      'c.barb': [`#POST^${api.url}/own`, '#@retry: 1'],
    },
    { retry: 3, 'retry-interval': '1ms' },
  );
  assert.deepEqual(api.paths(), ['/read', '/read', '/write', '/own', '/own']);
  assertEach(run.errors, [/^b.barb:1 /]);
  assert.match(run.summary, /a.barb.*passed after 1 retry/);
});

test('retry does repeat a write that never left', async () => {
  const run = await failing(
    { 'a.barb': `#POST^http://127.0.0.1:${await closedPort()}` },
    { retry: 2, 'retry-interval': '1ms' },
  );
  assert.match(run.log, /try 1 of 3 failed \(.*refused.*failed after 2 retries/s);
});

test('Retry-After lengthens the pause', { skip: isWindows }, async (t) => {
  const api = await serve(t, { '/': reply(429, '', { 'Retry-After': '50' }) });
  // The run is cancelled once it has announced the pause, so the test does not sit through it.
  const onStart = (child) => child.stdout.on('data', (text) => /again in/.test(text) && child.kill('SIGINT'));
  const run = await failing(
    { 'a.barb': `#GET^${api.url}` },
    { retry: 1, 'retry-interval': '1ms' },
    { onStart },
  );
  assert.match(run.log, /try 1 of 2 failed \(status 429\), again in 50 s/);
  assert.equal(api.requests.length, 1);
});

const cleanupSuite = (api) => ({
  '0-remove.barb': [`#DELETE^${api.url}/remove?id={ID}`, '#@cleanup: true'],
  '0-remove-other.barb': [`#DELETE^${api.url}/remove-other?id={OTHER:-all}`, '#@cleanup: true'],
  '1-create.barb': [`#POST^${api.url}/create`, '#ID$$.id'],
  '2-read.barb': `#GET^${api.url}/read`,
  '3-create-other.barb': [`#POST^${api.url}/create-other`, '#OTHER$$.id'],
});

test('clean-up runs last after fail-fast, unless a value it uses was never captured', async (t) => {
  const api = await serve(t, { '/create': { id: 7 }, '/read': reply(500) });
  const run = await failing(cleanupSuite(api), { 'fail-fast': true });
  assert.deepEqual(
    api.requests.map(({ url }) => url),
    ['/create', '/read', '/remove?id=7'],
  );
  assert.match(run.log, /skip 0-remove-other.barb \(OTHER was never captured\)/);
});

test('clean-up runs when the file it needs failed a check after capturing', async (t) => {
  const api = await serve(t, { '/create': { id: 7 } });
  const create = [`#POST^${api.url}/create`, '#ID$$.id', '#?status == 201'];
  await failing({
    'create.barb': create,
    'remove.barb': [`#DELETE^${api.url}/orders/{ID}`, '#@needs: create.barb', '#@cleanup: true'],
  });
  assert.deepEqual(api.paths(), ['/create', '/orders/7']);
});

// A clean-up that hangs uses up its share of the time after a cancellation, so only one of the runs has one.
for (const [signal, route] of [
  ['SIGINT', silence],
  ['SIGTERM', reply(204)],
]) {
  test(
    `${signal} aborts what is in flight, runs every clean-up, and reports`,
    { skip: isWindows },
    async (t) => {
      let child;
      const api = await serve(t, {
        '/create': { id: 7 },
        '/read': () => void child.kill(signal),
        '/hang': route,
      });
      const onStart = (started) => (child = started);
      const files = { ...cleanupSuite(api), '0-hang.barb': [`#DELETE^${api.url}/hang`, '#@cleanup: true'] };
      const run = await failing(files, { timeout: '10m' }, { onStart });
      assert.deepEqual(api.paths(), ['/create', '/read', '/hang', '/remove']);
      assert.deepEqual([run.captures, run.counts], [{ ID: '7' }, route === silence ? [2, 0, 4] : [3, 0, 3]]);
      assert.match(run.summary, /the run was cancelled/);
    },
  );
}

test('SIGINT also ends a wait, and a filter that never ends', { skip: isWindows }, async (t) => {
  let child;
  const onStart = (started) => (child = started);
  const api = await serve(t, {
    '/health': () => void child.kill('SIGINT'),
    // The result is the same if the signal comes before the filter has started.
    '/a': (_, response) => void response.end('{}', () => setTimeout(() => child.kill('SIGINT'), 300)),
  });
  const waiting = await failing(
    { 'a.barb': `#GET^${api.url}/a` },
    { 'wait-for': `${api.url}/health` },
    { onStart },
  );
  assertEach(waiting.errors, [/the run was cancelled/]);
  const filtering = await failing({ 'a.barb': [`#GET^${api.url}/a`, '#|def f: f; f'] }, {}, { onStart });
  assertEach(filtering.errors, [/the run was cancelled/]);
  assert.deepEqual(filtering.counts, [0, 0, 1]);
});

test("a clean-up has no fallback for its dependency's value, and ignores a capture that a .hurl file keeps to itself", async (t) => {
  const api = await serve(t, { '/other': { id: 1 }, '/create': reply(500) });
  const run = await failing(
    {
      'a.barb': [`#POST^${api.url}/other`, '#ID$$.id'],
      'b.barb': [`#POST^${api.url}/create`, '#ID$$.id'],
      'c.barb': [`#GET^${api.url}/read`, '#@needs: b.barb'],
      'd.hurl': [`GET ${api.url}/other`, 'HTTP 200', '[Captures]', 'STAGE: jsonpath "$.id"'],
      'x.barb': [`#DELETE^${api.url}/orders/{ID}`, '#@needs: c.barb', '#@cleanup: true'],
      'y.barb': [`#DELETE^${api.url}/stages/{STAGE}`, '#@cleanup: true'],
      'z.barb': [`#DELETE^${api.url}/typo/{ODRER}`, '#@cleanup: true'],
    },
    { files: '.', variables: 'STAGE=test' },
  );
  assert.deepEqual(api.paths(), ['/other', '/create', '/other', '/stages/test']);
  assertEach(run.warnings, [/^z.barb:1 this clean-up is skipped: no file gives it ODRER/]);
});
