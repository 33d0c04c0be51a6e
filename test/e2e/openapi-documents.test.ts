// Documents that are wrong, and documents from a server that means harm.
import assert from 'node:assert/strict';
import { truncateSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { documentOf, lineOf, object, ref, returning } from '../support/openapi.ts';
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
const DANGLING = documentOf(
  { '/a': { get: returning() }, '/b': { get: returning(ref('List')) } },
  { List: { items: ref('Gone') } },
);
const laughs = Array.from(
  { length: 30 },
  (_, level) => `x-${level + 1}: &a${level + 1} [*a${level}, *a${level}, *a${level}]`,
);

const BAD_DOCUMENTS = {
  'is HTML': ['<!doctype html><title>Docs</title>', /api\.yaml: it is HTML/],
  'is empty': ['', /api\.yaml: it is empty/],
  'is not OpenAPI': ['{"name": "shop"}', /api\.yaml is not an OpenAPI spec/],
  'is of another version': ['swagger: "1.2"', /api\.yaml is of an unsupported version, 1\.2/],
  'has no operations': [documentOf({}), /api\.yaml has no operations/],
  'is broken YAML': ['openapi: 3.0.0\npaths:\n  a: b: c\n', /api\.yaml: it is not valid YAML at line 3/],
  'has a dangling $ref': [
    DANGLING,
    new RegExp(`schemas/Gone at api.yaml:${lineOf(DANGLING, 'Gone')} leads nowhere`),
  ],
  'has references in a circle': [
    'openapi: 3.0.0\npaths:\n  /a: { $ref: "#/paths/~1a" }',
    /api\.yaml:3 leads in a circle/,
  ],
  'has aliases that multiply': [
    ['openapi: 3.0.0', 'x-0: &a0 lol', ...laughs].join('\n'),
    /aliases expand too far/,
  ],
  'has an alias that holds itself': ['openapi: 3.0.0\npaths: &all { /a: *all }', /aliases expand too far/],
  'is millions of empty lists': [`a: [${'[],'.repeat(3_000_000)}]`, /api\.yaml: it has more than 5,000,000/],
  'is nested without end': [`a: ${'['.repeat(100_000)}`, /api\.yaml: it is not valid YAML/],
};

for (const [name, [text, message]] of Object.entries(BAD_DOCUMENTS)) {
  test(`a document that ${name} fails the run before any request`, async (t) => {
    const api = await serve(t);
    const run = await failing(
      { ...REQUEST, 'api.yaml': text },
      { variables: `BASE_URL=${api.url}`, openapi: 'api.yaml' },
    );
    assertEach(run.errors, [message]);
    assert.deepEqual(api.requests, []);
  });
}

test('a dangling $ref that only an excluded operation uses does no harm', async (t) => {
  const api = await serve(t);
  const inputs = { variables: `BASE_URL=${api.url}`, openapi: 'api.json', 'openapi-exclude': '/b' };
  assert.equal((await passing({ ...REQUEST, 'api.json': DANGLING }, inputs)).outputs['barb-coverage'], '100');
});

test('a document that is missing or too large is named, be it a file or a URL', async (t) => {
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
  const routes = { '/api.json': reply(200, documentOf({ '/a': { get: returning() } })) };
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

test('a served document can name no file and no other address', async (t) => {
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
  const { run } = await runServed(t, documentOf(paths), { files: workspace });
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
  const { api, run } = await runServed(t, documentOf(paths), { env: { DEPLOY_KEY: 'from-the-environment' } });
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
  const { run } = await runServed(t, documentOf(paths));
  assert.equal(run.errors.length, 1, run.log);
  assert.doesNotMatch(run.rawSummary + run.read(ALL_REPORTS['report-html']), /<img|\n\[link/);
  assert.doesNotMatch(everythingWritten(run), /\x1b\[2J/);
});

test('a schema that would take for ever is stopped', async (t) => {
  const doubling = Array.from({ length: 60 }, (_, level) => [
    `S${level}`,
    { allOf: [ref(`S${level + 1}`), ref(`S${level + 1}`)] },
  ]);
  const { run } = await runServed(
    t,
    documentOf({ '/a': { get: returning(ref('S0')) } }, { ...Object.fromEntries(doubling), S60: {} }),
  );
  assertEach(run.errors, [/the schema was stopped at the limit of 10 s \(GET \/a\)/]);
});
