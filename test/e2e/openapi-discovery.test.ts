import assert from 'node:assert/strict';
import { test } from 'node:test';
import { specOf, json, returning } from '../support/openapi.ts';
import { action, passing } from '../support/run.ts';
import { reply, serve } from '../support/server.ts';

async function discover(t, paths, routes, more = {}, run = passing) {
  const api = await serve(t, { '*': {}, ...routes });
  const entries = paths.map((path) => (typeof path === 'string' ? [path, { get: returning() }] : path));
  const inputs = {
    openapi: 'api.json',
    'openapi-smoke': 'true',
    'openapi-discover': 'true',
    'report-json': 'report.json',
    ...more,
  };
  const result = await run(
    { 'api.json': specOf(Object.fromEntries(entries)) },
    { ...inputs, variables: `BASE_URL=${api.url}\n${more.variables ?? ''}` },
  );
  const { operations } = JSON.parse(result.read('report.json')).coverage;
  const found = [...new Set(api.paths())].filter((path) => !paths.includes(path)).sort();
  return {
    api,
    found,
    run: result,
    operation: (path) => operations.find(({ name }) => name === `GET ${path}`),
  };
}

const withParameter = (path, name, more) => [
  path,
  { get: returning({}, { parameters: [{ in: 'path', name, required: true, ...more }] }) },
];

test("a parameter takes the item's field of its name, of its list's name, or of its ending", async (t) => {
  const routes = {
    '/books': { total: 1, data: [{ id: 1, isbn: 'b-1' }] },
    '/orgs': [{ id: 2, name: 'acme' }],
    '/teams': [{ id: 3, name: 'red' }],
    '/cats': { _embedded: { cats: [{ id: 'c-4' }] } },
    '/tags': ['new one'],
    '/users/search': [
      { id: 9, login: 'bob' },
      { id: 5, login: 'ann' },
    ],
    '/repos': [{ name: 'shop', owner: { id: 2, login: 'acme' } }],
    '/repos/acme/shop/issues': [{ id: 70, number: 7 }],
    '/posts': reply(200, '[{"id": 1234567890123456789}]', { 'Content-Type': 'application/json' }),
  };
  const { found } = await discover(
    t,
    [
      '/repos/{owner}/{repo}/issues/{index}',
      '/repos/{owner}/{repo}/issues',
      ...Object.keys(routes).filter((path) => !path.includes('acme')),
      ...['/books/{isbn}', '/orgs/{org}', '/cats/{catId}', '/tags/{tag}', '/users/{username}', '/posts/{id}'],
      withParameter('/teams/{team}', 'team', { schema: { type: 'integer' } }),
      withParameter('/reports/{kind}', 'kind', { schema: { enum: ['daily'] } }),
    ],
    routes,
  );
  assert.deepEqual(found, [
    '/books/b-1',
    '/cats/c-4',
    '/orgs/acme',
    '/posts/1234567890123456789',
    '/reports/daily',
    '/repos/acme/shop/issues',
    '/repos/acme/shop/issues/7',
    '/tags/new%20one',
    '/teams/3',
    '/users/ann',
  ]);
});

test('a variable wins, and a value is never guessed', async (t) => {
  const { found, operation } = await discover(
    t,
    [
      '/repos',
      '/repos/{owner}/{repo}',
      '/carts',
      '/carts/{id}',
      '/me',
      '/invites',
      '/invites/{token}',
      withParameter('/pets/{id}', 'id', { example: 1 }),
    ],
    {
      '/repos': [
        { owner: 'a', name: 'x' },
        { owner: 'b', name: 'y' },
      ],
      '/carts': [],
      '/me': { id: 1 },
      '/invites': [{ token: 'abc' }],
    },
    { variables: 'OWNER=b' },
  );
  assert.deepEqual(found, ['/repos/b/y']);
  assert.equal(operation('/carts/{id}').untestedReason, 'GET /carts lists nothing, so set the variable id');
  assert.deepEqual(
    [operation('/carts/{id}').unsetVariables, operation('/pets/{id}').unsetVariables],
    [['id'], ['id']],
  );
});

test('a discovered value stays inside its segment and its operation, in a list of any length', async (t) => {
  const ids = ['../admin', '..', '.', '%2e%2e', '..;', 'a\\..\\b', '', 'a\n', 'logout', 'purge', 'a/b?c#d'];
  const { found } = await discover(
    t,
    [
      '/files',
      '/files/{id}/meta',
      ['/files/purge/meta', { get: returning({}, { deprecated: true }) }],
      '/rows',
      '/rows/{id}',
    ],
    { '/files': ids.map((id) => ({ id })), '/rows': Array(1_000_000).fill(7) },
  );
  assert.deepEqual(found, ['/files/a%2Fb%3Fc%23d/meta', '/rows/7']);
});

test('a 4xx for a discovered value leaves the operation untested, and a 5xx fails it', async (t) => {
  const routes = { '/a': [{ id: 1 }], '/a/1': json(404, {}), '/a/1/b': json(500, {}) };
  const { api, run, operation } = await discover(
    t,
    ['/a/{id}', '/a/{id}/b', '/a'],
    routes,
    { jobs: '1' },
    action,
  );
  assert.deepEqual([run.exitCode, run.counts, api.paths()], [1, [1, 1, 1], ['/a', '/a/1', '/a/1/b']]);
  assert.match(operation('/a/{id}').untestedReason, /404 for a discovered value/);
  assert.equal(operation('/a/{id}/b').failed, true);
});

test('lists are requested in parallel, jobs at a time', async (t) => {
  const names = ['a', 'b', 'c', 'd', 'e', 'f'];
  const waiting = [];
  // No list is answered until three are asked for.
  const list = () =>
    new Promise(
      (resolve) => waiting.push(resolve) === 3 && waiting.splice(0).forEach((answer) => answer([{ id: 1 }])),
    );
  const routes = Object.fromEntries(names.map((name) => [`/${name}`, list]));
  const { found } = await discover(
    t,
    names.flatMap((name) => [`/${name}`, `/${name}/{id}`]),
    routes,
    { jobs: '3' },
  );
  assert.deepEqual(
    found,
    names.map((name) => `/${name}/1`),
  );
});
