// Who gives a name to a file, and what waits for what.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { assertEach, failing, passing } from '../support/run.ts';
import { inTurn, reply, serve } from '../support/server.ts';

const urls = (api) => api.requests.map(({ method, url }) => `${method} ${url}`);

for (const [format, poll] of [
  ['barb', (url) => [`#GET^${url}`, '#@retry: 5', '#@retry-interval: 50ms', '#?body contains "new"']],
  [
    'hurl',
    (url) => [
      `GET ${url}`,
      '[Options]',
      'retry: 5',
      'retry-interval: 50',
      'HTTP 200',
      '[Asserts]',
      'body contains "new"',
    ],
  ],
]) {
  test(`a .${format} read with its own retry holds back the files after it, in every shard`, async (t) => {
    for (const inputs of [{}, { 'parallel-writes': true }, { shard: '1/2' }, { shard: '2/2' }]) {
      const api = await serve(t, {
        '/version': inTurn(reply(200, 'old'), reply(200, 'old'), reply(200, 'new')),
      });
      const files = {
        [`0.${format}`]: poll(`${api.url}/version`),
        '1.barb': `#GET^${api.url}/read`,
        '2.barb': `#GET^${api.url}/read`,
      };
      await passing(files, { files: '.', ...inputs });
      assert.deepEqual(api.paths().slice(0, 4), ['/version', '/version', '/version', '/read']);
    }
  });
}

const rivals = (api, ...createLines) => ({
  '1.barb': [`#GET^${api.url}/me`, '#ID$$.id'],
  '2.barb': [`#POST^${api.url}/orders`, '#ID$$.id', ...createLines],
  '3.barb': `#POST^${api.url}/orders/{ID}/cancel`,
  '4.barb': [`#DELETE^${api.url}/orders/{ID}`, '#@cleanup: true'],
});

test('no other file, variable or default stands in for a provider that failed', async (t) => {
  const api = await serve(t, { '/me': { id: 'user' }, '/orders': reply(500) });
  const files = { ...rivals(api), '5.barb': `#GET^${api.url}/orders/{ID:-0}` };
  const run = await failing(files, { variables: 'ID=given' });
  assert.deepEqual(urls(api), ['GET /me', 'POST /orders']);
  assert.match(run.log, /skip 3.barb \(it uses ID from 2.barb, which failed\)/);
  assert.deepEqual(run.counts, [1, 1, 3]);
});

test('a write does not get the record of another file when its provider was skipped', async (t) => {
  const api = await serve(t, { '/me': { id: 'user' }, '/broken': reply(500) });
  await passing(rivals(api, '#@skip: true'));
  await failing({ ...rivals(api, '#@needs: 0.barb'), '0.barb': `#GET^${api.url}/broken` }, { jobs: 1 });
  assert.deepEqual(urls(api), ['GET /me', 'GET /broken', 'GET /me']);
});

test('a login that skips itself leaves its token to the login before it, or to a variable', async (t) => {
  const api = await serve(t, { '/login': ({ query }) => ({ token: `token-of-${query.as}` }) });
  const login = (as, skip) => [`#POST^${api.url}/login?as=${as}`, '#KEY$$.token', `#@skip: ${skip}`];
  const write = [`#POST^${api.url}/write`, '#Authorization: {KEY}'];
  await passing({ 'a.barb': login('a', false), 'b.barb': login('b', true), 'c.barb': write });
  assert.equal(api.last('/write').headers.authorization, 'token-of-a');
  await passing({ 'b.barb': login('b', true), 'c.barb': write }, { variables: 'KEY=given' });
  assert.equal(api.last('/write').headers.authorization, 'given');
});

test('a direct dependency wins over one further up, and that over a later file', async (t) => {
  const api = await serve(t);
  const giving = (name, ...lines) => [`#GET^${api.url}/${name}`, '#V$$.path', ...lines];
  await passing({
    '1-far.barb': giving('far'),
    '2-first.barb': giving('first'),
    '3-second.barb': giving('second'),
    '4-between.barb': [`#GET^${api.url}/between`, '#@needs: 1-far.barb'],
    '5-later.barb': giving('later'),
    '6.barb': [
      `#GET^${api.url}/a?v={V}`,
      '#@needs: 3-second.barb',
      '#@needs: 2-first.barb',
      '#@needs: 4-between.barb',
    ],
    '7.barb': [`#GET^${api.url}/b?v={V}`, '#@needs: 4-between.barb'],
    '8.barb': `#GET^${api.url}/c?v={V}`,
  });
  assert.deepEqual(
    ['/a', '/b', '/c'].map((path) => api.last(path).query.v),
    ['/first', '/far', '/later'],
  );
});

test('a check above a capture sees the value from before it, and one below sees the capture', async (t) => {
  const api = await serve(t, { '/first': { id: 1 }, '/second': { id: 2 } });
  const second = (...lines) => ({
    'a.barb': [`#GET^${api.url}/first`, '#ID$$.id'],
    'b.barb': [`#GET^${api.url}/second`, '#@needs: a.barb', ...lines],
  });
  assertEach((await failing(second('#?jsonpath "$.id" == {ID}', '#ID$$.id'))).errors, [
    /expected: 1\nactual: 2/,
  ]);
  await passing(
    second('#?variable "ID" == 1', '#ID$$.id', '#?jsonpath "$.id" == {ID}', '#?variable "ID" == 2'),
  );
  await passing({ 'a.barb': [`#GET^${api.url}/first`, '#?jsonpath "$.id" == {ID}', '#ID$$.id'] });
});

test('each try of a poll asks for the same thing, whatever the one before it captured', async (t) => {
  const api = await serve(t, { '/1': { id: 2 } });
  const poll = [
    `#GET^${api.url}/{ID}`,
    '#@retry: 1',
    '#@retry-interval: 1ms',
    '#?jsonpath "$.id" == {ID}',
    '#ID$$.id',
  ];
  await failing({ 'a.barb': poll }, { variables: 'ID=1' });
  assert.deepEqual(api.paths(), ['/1', '/1']);
});

test('a run in which only a login and a clean-up ran has tested nothing, unless they are all there is', async (t) => {
  const api = await serve(t);
  const files = {
    'login.barb': [`#POST^${api.url}/login`, '#TOKEN$$.path'],
    'wipe.barb': [`#DELETE^${api.url}/all`, '#@cleanup: true'],
    'test.barb': [`#GET^${api.url}/a`, '#@needs: login.barb', '#@skip: true'],
  };
  assertEach((await failing(files)).errors, [/every test was skipped, so nothing was tested/]);
  assertEach((await failing(files, { files: 'test.barb' })).errors, [/nothing was tested/]);
  await passing(files, { files: 'login.barb' });
  await passing(files, { files: 'wipe.barb' });

  const shard = async (index) =>
    (await passing(files, { shard: `${index}/2`, 'report-json': 'r.json' })).read('r.json');
  const merged = await failing(
    { '1.json': await shard(1), '2.json': await shard(2) },
    { 'merge-reports': '*.json' },
  );
  assertEach(merged.errors, [/nothing was tested/]);
});

test('fail-fast stops a poll that is under way, and a read that hangs', async (t) => {
  const api = await serve(t, {
    '/bad': async (...exchange) => {
      while (!api.last('/poll')) await sleep(5);
      reply(500)(...exchange);
    },
    '/hang': () => {},
    '/poll': reply(503),
  });
  const run = await failing(
    {
      'a.barb': `#GET^${api.url}/bad`,
      'b.barb': `#GET^${api.url}/hang`,
      'c.barb': [`#GET^${api.url}/poll`, '#@retry: -1', '#@retry-interval: 10m'],
    },
    { 'fail-fast': true, timeout: '10m' },
  );
  assert.deepEqual([run.counts, api.requests.length], [[0, 1, 2], 3]);
});

test('fail-fast does not hide a write that ran beside the failure', async (t) => {
  const api = await serve(t, {
    '/bad': async (...exchange) => {
      while (!api.last('/create')) await sleep(5);
      reply(500)(...exchange);
    },
    '/create': async () => (await sleep(200), { id: 7 }),
  });
  const run = await failing(
    {
      'a.barb': `#GET^${api.url}/bad`,
      'b.barb': [`#POST^${api.url}/create`, '#ID$$.id'],
      'c.barb': [`#DELETE^${api.url}/orders/{ID}`, '#@cleanup: true'],
    },
    { 'fail-fast': true, 'parallel-writes': true },
  );
  assert.deepEqual([run.counts, run.captures, api.paths().at(-1)], [[2, 1, 0], { ID: '7' }, '/orders/7']);
});

test("work on one file's large body is not on another request's clock, and does not hide a slow one", async (t) => {
  const large = JSON.stringify(
    Array.from({ length: 900_000 }, (_, id) => ({ id, price: 1.5, name: `item ${id}` })),
  );
  let sent;
  const hasSent = new Promise((resolve) => (sent = resolve));
  const api = await serve(t, {
    '/large': (_, response) => void response.end(large, sent),
    '/after': async () => (await hasSent, await sleep(300), {}),
  });
  const run = await passing(
    {
      'a.barb': [`#GET^${api.url}/large`, '#?jsonpath "$[?@.price > 1].price" count == 900000'],
      'b.barb': [`#GET^${api.url}/after`, '#?duration >= 300'],
      'c.barb': `#GET^${api.url}/after`,
    },
    { 'report-json': 'r.json' },
  );
  const [work, timed, plain] = JSON.parse(run.read('r.json')).files;
  const overLarge = ({ requests }) => requests[0].durationMs - work.requests[0].durationMs;
  const workMs = work.durationMs - timed.durationMs;
  assert.ok(overLarge(timed) < 300 + workMs / 2 && overLarge(plain) < 300 + workMs / 2, run.log);
});

test('no row stands in for a row that failed', async (t) => {
  const api = await serve(t, { '/me': { id: 'user' }, '/orders': inTurn(reply(201, { id: 1 }), reply(500)) });
  const run = await failing(rivals(api, '#@each: N in 1, 2'));
  assert.deepEqual(urls(api), ['GET /me', 'POST /orders', 'POST /orders', 'DELETE /orders/1']);
  assert.match(run.log, /skip 3.barb \(it uses ID from 2.barb \[2: 2\], which failed/);
});

const giving = (api, id, ...more) => [`#GET^${api.url}/give?id=${id}`, '#ID$$.query.id', ...more];

test('a provider that repeats zero times has skipped itself, and the one before it stands in', async (t) => {
  const api = await serve(t);
  await passing({
    'a.barb': giving(api, 'a'),
    'b.barb': giving(api, 'b', '#@repeat: 0'),
    'c.barb': `#GET^${api.url}/use?id={ID}`,
  });
  assert.equal(api.last('/use').query.id, 'a');
});

test('of two providers equally far up, the one behind the last dependency wins', async (t) => {
  const api = await serve(t);
  await passing({
    'a.barb': giving(api, 'a'),
    'b.barb': giving(api, 'b'),
    'via-a.barb': [`#GET^${api.url}`, '#@needs: a.barb'],
    'via-b.barb': [`#GET^${api.url}`, '#@needs: b.barb'],
    'z.barb': [`#GET^${api.url}/use?id={ID}`, '#@needs: via-b.barb', '#@needs: via-a.barb'],
  });
  assert.equal(api.last('/use').query.id, 'a');
});

test('a file that captures the name of a column, and fails, does not keep the rows from running', async (t) => {
  const api = await serve(t, { '/give': reply(500) });
  const run = await failing({
    'a.barb': giving(api, 'a'),
    'b.barb': [`#GET^${api.url}/use?id={ID}`, '#@each: ID in 1, 2'],
  });
  assert.deepEqual(run.counts, [2, 1, 0]);
});

test('a file cannot need a clean-up', async (t) => {
  const api = await serve(t);
  const run = await failing({
    'a.barb': [`#GET^${api.url}`, '#@needs: tidy.barb'],
    'tidy.barb': [`#DELETE^${api.url}`, '#@cleanup: true'],
  });
  assertEach(run.errors, [/^a.barb:2 a clean-up file runs last/]);
  assert.deepEqual(urls(api), []);
});

test('a large body is not examined while a request whose duration is checked is under way', async (t) => {
  const events = [];
  let arrive;
  const arrived = new Promise((resolve) => (arrive = resolve));
  const api = await serve(t, {
    '/large': () => arrived.then(() => ({ padding: 'x'.repeat(2 ** 20) })),
    '/timed': () => (arrive(), sleep(500).then(() => events.push('timed request answered'))),
    '/next': () => events.push('large body examined'),
  });
  await passing({
    'a.barb': [`#GET^${api.url}/large`, '#?jsonpath "$.padding" exists'],
    'b.barb': [`#GET^${api.url}/timed`, '#?duration < 60000'],
    'c.barb': [`#GET^${api.url}/next`, '#@needs: a.barb'],
  });
  assert.deepEqual(events, ['timed request answered', 'large body examined']);
});
