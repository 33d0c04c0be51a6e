// Fetching a spec, and what a spec from a server may not do.
import assert from 'node:assert/strict';
import { truncateSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { specOf, json, object, returning } from '../support/openapi.ts';
import {
  action,
  ALL_REPORTS,
  assertEach,
  everythingWritten,
  failing,
  passing,
  workspaceOf,
} from '../support/run.ts';
import { reply, serve } from '../support/server.ts';

const REQUEST = { 'a.barb': '#GET^{BASE_URL}/a' };

test('a spec that cannot be used fails the run before any request', async (t) => {
  const api = await serve(t);
  const run = await failing(
    { ...REQUEST, 'api.yaml': '<html>' },
    { variables: `BASE_URL=${api.url}`, openapi: 'api.yaml' },
  );
  assertEach(run.errors, [/api\.yaml: it is HTML/]);
  assert.deepEqual(api.requests, []);
});

test('a spec that is missing or too large is named, whether it is a file or a URL', async (t) => {
  const api = await serve(t, {
    '/none.json': reply(404),
    '/huge.json': reply(200, Buffer.alloc(65 * 2 ** 20, ' ')),
  });
  const workspace = workspaceOf({ ...REQUEST, 'huge.json': '' });
  truncateSync(join(workspace, 'huge.json'), 65 * 2 ** 20);
  const messages = {
    'none.json': /none\.json: no such file/,
    'huge.json': /huge\.json.* 64 MiB/s,
    '{BASE_URL}/none.json': /none\.json.*404/s,
    '{BASE_URL}/huge.json': /huge\.json.* 64 MiB/s,
  };
  for (const [openapi, message] of Object.entries(messages)) {
    assertEach((await failing(workspace, { variables: `BASE_URL=${api.url}`, openapi })).errors, [message]);
  }
  assert.ok(!api.paths().includes('/a'));
});

test("a URL is fetched after wait-for, with the headers only on the base's origin", async (t) => {
  const routes = { '/api.json': reply(200, specOf({ '/a': { get: returning() } })) };
  const api = await serve(t, routes);
  const other = await serve(t, routes);
  const inputs = {
    variables: `BASE_URL=${api.url}`,
    headers: 'X-Api-Key: key-0123456789',
    'wait-for': '{BASE_URL}/up',
  };
  await passing(REQUEST, { ...inputs, openapi: '{BASE_URL}/api.json' });
  assert.deepEqual(api.paths(), ['/up', '/api.json', '/a']);
  assert.equal(api.last('/api.json').headers['x-api-key'], 'key-0123456789');
  await passing(REQUEST, { ...inputs, openapi: `${other.url}/api.json` });
  assert.equal(other.last('/api.json').headers['x-api-key'], undefined);
});

async function runServed(t, document, { files = {}, inputs = {}, routes = {}, ...options } = {}) {
  const api = await serve(t, { '/v1/api.json': reply(200, document), ...routes });
  const all = {
    variables: `BASE_URL=${api.url}/v1`,
    openapi: '{BASE_URL}/api.json',
    'openapi-smoke': 'true',
  };
  return { api, run: await action(files, { ...all, ...ALL_REPORTS, ...inputs }, options) };
}

test('a served spec can name no file and no other address', async (t) => {
  const other = await serve(t);
  const workspace = workspaceOf({ 'private.json': '{"const": "for our eyes"}' });
  const file = pathToFileURL(join(workspace, 'private.json'));
  const schemas = [
    { $ref: 'private.json' },
    { $ref: file.pathname },
    { $ref: file.href },
    { $id: new URL('.', file).href, allOf: [{ $ref: 'private.json' }] },
    { $ref: `${other.url}/schema.json` },
  ];
  const paths = Object.fromEntries(schemas.map((schema, index) => [`/${index}`, { get: returning(schema) }]));
  const { run } = await runServed(t, specOf(paths), { files: workspace });
  assertEach(
    run.errors,
    schemas.map(() => /leaves the spec/),
  );
  assert.doesNotMatch(everythingWritten(run), /for our eyes/);
  assert.deepEqual(other.requests, []);
});

test('its text never becomes a placeholder, a host, or a path outside the base', async (t) => {
  const other = await serve(t);
  const needing = (location, name, example) => ({
    get: returning({}, { parameters: [{ in: location, name, example, required: true }] }),
  });
  const plain = { get: returning() };
  const paths = {
    '/../admin': plain,
    '/%2e%2e/admin': plain,
    '/..%2Fadmin': plain,
    '/..;/admin': plain,
    '/a\\..\\..\\admin': plain,
    [`@127.0.0.1:${other.port}/a`]: plain,
    [`//127.0.0.1:${other.port}/b`]: plain,
    '/own': { get: returning({}, { servers: [{ url: other.url }] }) },
    '/braces': needing('query', 'q', '{BASE_URL} {{BASE_URL}}'),
    '/host': needing('header', 'Host', 'intranet'),
    '/line': needing('header', 'X-Note', 'a\r\nX-Extra: 1'),
    '/env/{DEPLOY_KEY}': plain,
    '/env': needing('query', 'deploy_key'),
  };
  const { api, run } = await runServed(t, specOf(paths), { env: { DEPLOY_KEY: 'from-the-environment' } });
  assert.equal(run.exitCode, 0, run.log);
  assert.deepEqual(api.paths().sort(), [
    `/v1/127.0.0.1:${other.port}/b`,
    `/v1/@127.0.0.1:${other.port}/a`,
    '/v1/api.json',
    '/v1/braces',
  ]);
  assert.deepEqual(api.last('/v1/braces').query, { q: '{BASE_URL} {{BASE_URL}}' });
  assert.deepEqual(other.requests, []);
});

test('its text is inert in the log, the summary and the reports', async (t) => {
  const text =
    '</code><img src=x onerror=alert(1)>\n\n[link](https://example.com) @team\n::error::forged\n##[error]forged \x1b[2J';
  const paths = {
    [`/untested/{id}${text}`]: { get: returning({}, { tags: [text] }) },
    '/failing': { get: returning(object({ [text]: {} })) },
  };
  const { run } = await runServed(t, specOf(paths));
  assert.equal(run.errors.length, 1, run.log);
  assert.doesNotMatch(run.rawSummary + run.read(ALL_REPORTS['report-html']), /<img|\n\[link/);
  assert.doesNotMatch(everythingWritten(run), /\x1b\[2J/);
});

test('a spec that depends on who asks is fetched after the login, and a 401 for it points there', async (t) => {
  const spec = specOf({ '/a': { get: returning() }, '/login': { post: returning() } });
  const api = await serve(t, {
    '/login': json(200, { token: 'tok-0123456789abcdef' }, { 'Set-Cookie': 'sid=1' }),
    '/api.json': (request, response) => {
      const { authorization, cookie } = request.headers;
      reply(authorization === 'Bearer tok-0123456789abcdef' && cookie === 'sid=1' ? 200 : 401, spec)(
        request,
        response,
      );
    },
  });
  const files = {
    'login.barb': [
      '#POST^{BASE_URL}/login',
      '#TOKEN$$.token',
      '#@share-header: Authorization: Bearer {TOKEN}',
    ],
  };
  const inputs = {
    variables: `BASE_URL=${api.url}`,
    openapi: '{BASE_URL}/api.json',
    'openapi-smoke': 'true',
  };
  const run = await passing(files, { ...inputs, 'openapi-needs': 'login.barb' });
  assert.deepEqual([api.paths(), run.outputs['barb-coverage']], [['/login', '/api.json', '/a'], '100']);
  assertEach((await failing({}, inputs)).errors, [/answered 401.*headers input.*openapi-needs/s]);
});
