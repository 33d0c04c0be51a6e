// What a file gets from the files before it, when they pass, fail or skip themselves.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertEach, failing, passing } from '../support/run.ts';
import { inTurn, reply, serve } from '../support/server.ts';

const urls = (api) => api.requests.map(({ method, url }) => `${method} ${url}`);

const rivals = (api, ...createLines) => ({
  '1.barb': [`#GET^${api.url}/me`, '#ID$$.id'],
  '2.barb': [`#POST^${api.url}/orders`, '#ID$$.id', ...createLines],
  '3.barb': `#POST^${api.url}/orders/{ID}/cancel`,
  '4.barb': [`#DELETE^${api.url}/orders/{ID}`, '#@cleanup: true'],
});

test('no other file, variable or default is a fallback for a provider that failed', async (t) => {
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

test('no row is a fallback for a row that failed', async (t) => {
  const api = await serve(t, { '/me': { id: 'user' }, '/orders': inTurn(reply(201, { id: 1 }), reply(500)) });
  const run = await failing(rivals(api, '#@each: N in 1, 2'));
  assert.deepEqual(urls(api), ['GET /me', 'POST /orders', 'POST /orders', 'DELETE /orders/1']);
  assert.match(run.log, /skip 3.barb \(it uses ID from 2.barb \[2: 2\], which failed/);
});

const giving = (api, id, ...more) => [`#GET^${api.url}/give?id=${id}`, '#ID$$.query.id', ...more];

test('a provider that repeats zero times has skipped itself, and the one before it is the fallback', async (t) => {
  const api = await serve(t);
  await passing({
    'a.barb': giving(api, 'a'),
    'b.barb': giving(api, 'b', '#@repeat: 0'),
    'c.barb': `#GET^${api.url}/use?id={ID}`,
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
