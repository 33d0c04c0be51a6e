// What generated requests may not send, and which values they may not use.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { specOf, json, returning } from '../support/openapi.ts';
import { assertEach, passing } from '../support/run.ts';
import { serve } from '../support/server.ts';

const specWith = (...paths) => specOf(Object.fromEntries(paths.map((path) => [path, { get: returning() }])));
const inputsFor = (api, more = {}) => ({
  variables: `BASE_URL=${api.url}`,
  openapi: 'api.json',
  'openapi-smoke': 'true',
  ...more,
});

test('a GET that a file calls unsafe, or that the tags exclude, is requested neither as a test nor as a list', async (t) => {
  const api = await serve(t, { '*': [{ id: 1 }] });
  const files = {
    'api.json': specWith('/ok', '/jobs', '/jobs/{id}', '/reports/{name}'),
    'jobs.barb': ['#GET^{BASE_URL}/jobs?start=1', '#@safe: false'],
    'report.barb': ['#GET^{BASE_URL}/reports/all', '#@tags: slow'],
    'ok.barb': '#GET^{BASE_URL}/ok',
  };
  const variables = `BASE_URL=${api.url}\nNAME=all`;
  await passing(
    files,
    inputsFor(api, { variables, 'read-only': 'true', tags: '!slow', 'openapi-discover': 'true' }),
  );
  assert.deepEqual(api.paths(), ['/ok']);
});

test('a generic capture fills only its own resource, and a credential never goes into a path', async (t) => {
  const api = await serve(t, {
    '/login': { token: 'tok-0123456789abcdef', id: 99 },
    '/orders': { id: 1 },
    '/users': { id: 2 },
  });
  const files = {
    'api.json': specWith(
      '/invites/{token}',
      '/grants/{access_token}',
      '/keys/{api_key}',
      '/orders/{id}',
      '/users/{id}',
      '/teams/{id}',
    ),
    'login.barb': [
      '#POST^{BASE_URL}/login',
      '#TOKEN$$.token',
      '#ACCESS_TOKEN$$.token',
      '#ID$$.id',
      '#@share-header: Authorization: Bearer {TOKEN}',
    ],
    'orders.barb': ['#POST^{BASE_URL}/orders', '#ID$$.id'],
    'users.barb': ['#POST^{BASE_URL}/users', '#ID$$.id'],
  };
  const variables = `BASE_URL=${api.url}\nAPI_KEY=key-0123456789abcdef`;
  await passing(
    files,
    inputsFor(api, { variables, headers: 'X-Api-Key: {API_KEY}', 'openapi-needs': 'login.barb' }),
  );
  assert.deepEqual(api.paths().sort(), ['/login', '/orders', '/orders/1', '/users', '/users/2']);
});

test('openapi-include requests what its name would keep out, and an undocumented stream ends at its headers', async (t) => {
  const api = await serve(t, {
    '/live': (request, response) =>
      response.writeHead(200, { 'Content-Type': 'text/event-stream' }).flushHeaders(),
  });
  const paths = {
    '/export/formats': { get: returning() },
    '/export/all': { get: returning() },
    '/live': { get: { responses: { 200: {} } } },
  };
  const run = await passing(
    { 'api.json': specOf(paths) },
    inputsFor(api, { 'openapi-include': '/export/formats\n/exprt', 'fail-on-status': 'false' }),
  );
  assert.deepEqual(
    [api.paths().sort(), run.counts],
    [
      ['/export/formats', '/live'],
      [2, 0, 0],
    ],
  );
  assert.equal(api.last('/export/formats').headers.accept, 'application/json');
  assertEach(run.warnings, [
    /exprt in openapi-include matches no operation/,
    /fail-on-status: false does not apply.*openapi-baseline/s,
  ]);
});

test('an operation that a file covers is not requested by another shard', async (t) => {
  const admin = (request, response) => json(request.headers['x-role'] ? 200 : 403, {})(request, response);
  const api = await serve(t, { '/admin/a': admin, '/admin/b': admin });
  const files = {
    'api.json': specWith('/admin/a', '/admin/b', '/c', '/d'),
    'a.hurl': ['GET {{BASE_URL}}/admin/a', 'X-Role: admin', 'GET {{BASE_URL}}/admin/b', 'X-Role: admin'],
  };
  for (const shard of ['1/2', '2/2']) await passing(files, inputsFor(api, { shard, files: '.' }));
  assert.deepEqual(api.paths().sort(), ['/admin/a', '/admin/b', '/c', '/d']);
});
