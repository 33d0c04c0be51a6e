import assert from 'node:assert/strict';
import { test } from 'node:test';
import { specOf, json, lineOf, object, ref, returning } from '../support/openapi.ts';
import { assertEach, failing, passing } from '../support/run.ts';
import { reply, serve } from '../support/server.ts';

const inputsFor = (api, more = {}) => ({
  files: '.',
  variables: `BASE_URL=${api.url}`,
  openapi: 'api.json',
  ...more,
});
const gets = (...paths) =>
  Object.fromEntries(paths.map((path, index) => [`${index}.barb`, `#GET^{BASE_URL}${path}`]));
const saying = (word) => ({ get: returning({ enum: [word] }) });

test('a literal path beats a template, which may be part of a segment', async (t) => {
  const answers = {
    '/users/me': 'me',
    '/users/7': 'id',
    '/users/7.json': 'json',
    '/users/me/posts': 'posts',
    '/users/a%2Fb': 'id',
    '/users/7/': 'id',
    '/diff/a...b': 'diff',
    '/files/a/b/c': 'file',
    '/caf%C3%A9': 'café',
  };
  const api = await serve(t, answers);
  const paths = {
    '/users/{id}': saying('id'),
    '/users/{id}.json': saying('json'),
    '/users/me': saying('me'),
    '/users/{name}/posts': saying('posts'),
    '/diff/{from}...{to}': saying('diff'),
    '/files/{*}': saying('file'),
    '/café': saying('café'),
  };
  const run = await passing({ 'api.json': specOf(paths), ...gets(...Object.keys(answers)) }, inputsFor(api));
  assert.deepEqual([run.warnings, run.outputs['barb-coverage']], [[], '100']);
});

test("the servers' prefix may be in the base or not, and their hosts are left alone", async (t) => {
  const api = await serve(t, { '/api/v2/orders': 'wrong' });
  const named = await serve(t);
  const paths = { '/orders': saying('right'), '/{page}': saying('page') };
  const servers = [{ url: `${named.url}/api/{version}/`, variables: { version: { default: 'v2' } } }];
  const swagger = {
    swagger: '2.0',
    host: `127.0.0.1:${named.port}`,
    basePath: '/api/v2',
    paths: { '/orders': { get: { responses: { 200: { schema: { enum: ['right'] } } } } } },
  };
  for (const document of [specOf(paths, {}, { servers }), JSON.stringify(swagger)]) {
    for (const prefix of ['', '/api', '/api/v2/']) {
      const files = { 'api.json': document, ...gets('/api/v2/orders', '/health') };
      const run = await failing(files, inputsFor(api, { 'openapi-base': `{BASE_URL}${prefix}` }));
      assertEach(run.errors, [/^0.barb:1 \$: .*\(GET \/orders\)/]);
    }
  }
  assert.deepEqual(named.requests, []);
});

test('a status is matched exactly, then by its class, then by default', async (t) => {
  const api = await serve(t, {
    '/200': json(200, 'exact'),
    '/201': json(201, 'class'),
    '/404': json(404, 'default'),
  });
  const of = (word) => returning({ enum: [word] }).responses[200];
  const responses = { default: of('default'), '2XX': of('class'), 200: of('exact') };
  const files = { ...gets('/200', '/201'), 'c.hurl': ['GET {{BASE_URL}}/404', 'HTTP 404'] };
  const run = await passing(
    { 'api.json': specOf({ '/{status}': { get: { responses } } }), ...files },
    inputsFor(api),
  );
  assert.deepEqual([run.counts, run.warnings], [[3, 0, 0], []]);
});

test('an undocumented status that the file checks for is a warning, and covers nothing', async (t) => {
  const api = await serve(t, { '/a': json(404, {}) });
  const run = await passing(
    {
      'api.json': specOf({ '/a': { get: returning() } }),
      'a.barb': ['#GET^{BASE_URL}/a', '#?status == 404'],
      'b.hurl': ['GET {{BASE_URL}}/a', 'HTTP 404'],
    },
    inputsFor(api),
  );
  assertEach(run.warnings, [
    /^a.barb:1 the status 404 is not documented \(GET \/a\)/,
    /^b.hurl:1 the status 404/,
  ]);
  assert.equal(run.outputs['barb-coverage'], '0');
});

test('the most specific media type decides, without its parameters', async (t) => {
  const typed = (type, body) => reply(200, body, { 'Content-Type': type });
  const api = await serve(t, {
    '/exact': typed('Application/Vnd.Shop+JSON; charset=utf-8', '"vendor"'),
    '/suffix': typed('application/problem+json', '"json"'),
    '/text': typed('text/plain', 'pong\n'),
    '/image': typed('image/png', 'not JSON'),
  });
  const content = {
    '*/*': { schema: { type: 'string', format: 'binary' } },
    'application/json; charset=utf-8': { schema: { enum: ['json'] } },
    'application/vnd.shop+json': { schema: { enum: ['vendor'] } },
    'text/*': { schema: { type: 'string', enum: ['pong'] } },
  };
  const document = specOf({ '/{kind}': { get: { responses: { 200: { content } } } } });
  await passing({ 'api.json': document, ...gets('/exact', '/suffix', '/text', '/image') }, inputsFor(api));
});

test('a missing header, an empty body and a page under */* each fail at their line', async (t) => {
  const api = await serve(t, {
    '/empty': reply(200),
    '/page': reply(200, '<p>', { 'Content-Type': 'text/html' }),
  });
  const headers = { 'X-Request-Id': { required: true }, 'X-Optional': {} };
  const document = specOf({
    '/header': { get: { responses: { 200: { headers } } } },
    '/empty': { get: returning(), head: returning() },
    '/page': { get: { responses: { 200: { content: { '*/*': { schema: object({ id: {} }) } } } } } },
  });
  const files = {
    'api.json': document,
    ...gets('/header', '/empty', '/page'),
    'head.barb': '#HEAD^{BASE_URL}/empty',
  };
  const run = await failing(files, inputsFor(api));
  assertEach(run.errors, [
    new RegExp(
      `required header X-Request-Id is missing \\(GET /header\\)\n.* api.json:${lineOf(document, 'X-Request-Id')} `,
    ),
    /the body is empty \(GET \/empty\)/,
    /the body is HTML.*\(GET \/page\)/,
  ]);
});

test('each hop of a redirect is validated against its own operation', async (t) => {
  const api = await serve(t, { '/old': reply(302, 'Found', { Location: '/new' }), '/new': 'wrong' });
  const document = specOf({ '/old': { get: { responses: { 302: {} } } }, '/new': saying('right') });
  const run = await failing({ 'api.json': document, ...gets('/old') }, inputsFor(api));
  assertEach(run.errors, [/\$: .*\(GET \/new\)/]);
});

test('a request is exempt if it says so, in either format', async (t) => {
  const api = await serve(t, { '/a': 'wrong', '/b': 'right' });
  const files = {
    'api.json': specOf({ '/{name}': saying('right') }),
    'a.barb': ['#GET^{BASE_URL}/a', '#@openapi: false'],
    'b.hurl': ['# @openapi: false', 'GET {{BASE_URL}}/a', 'GET {{BASE_URL}}/b', 'GET {{BASE_URL}}/a'],
  };
  assertEach((await failing(files, inputsFor(api))).errors, [/^b.hurl:4 .*\(GET \/\{name\}\)/]);
});

test('a request that matches nothing is a warning, and a run of only those fails', async (t) => {
  const api = await serve(t);
  const elsewhere = await serve(t);
  const files = {
    'api.json': specOf({ '/a': { get: returning() } }),
    'other.barb': `#GET^${elsewhere.url}/b`,
  };
  const run = await passing({ ...files, ...gets('/a', '/b') }, inputsFor(api));
  assertEach(run.warnings, [/^1.barb:1 GET \/b matches no operation of api.json/]);
  assertEach((await failing({ ...files, ...gets('/b') }, inputsFor(api))).errors, [/nothing was checked/]);
});

test('an invalid keyword is a warning, and the other rules are still checked', async (t) => {
  const api = await serve(t, { '/good': { code: 'x', id: 1 }, '/bad': { code: 'x' } });
  const flawed = { get: returning(object({ code: { type: 'text' }, id: {} })) };
  const paths = { '/good': flawed, '/bad': flawed };
  const document = specOf(paths);
  const run = await failing({ 'api.json': document, ...gets('/good', '/bad') }, inputsFor(api));
  assertEach(run.errors, [/^1.barb:1 .*the property "id"/s]);
  assert.match(
    run.warnings[0],
    new RegExp(`type must be one of.*GET /good\\)\n.* api.json:${lineOf(document, '"text"')}`),
  );
});

test('a discriminator picks the branch whose mismatches are shown', async (t) => {
  const api = await serve(t, { '/pet': { kind: 'Dog', tricks: 'none' } });
  const pet = { oneOf: [ref('Cat'), ref('Dog')], discriminator: { propertyName: 'kind' } };
  const schemas = { Cat: object({ lives: {}, indoor: {} }), Dog: object({ tricks: { type: 'array' } }) };
  const run = await failing(
    { 'api.json': specOf({ '/pet': { get: returning(pet) } }, schemas), ...gets('/pet') },
    inputsFor(api),
  );
  assertEach(run.errors, [/\$\.tricks: expected a list/]);
});

test('a spec of many files is read as responses need them', async (t) => {
  const api = await serve(t, { '/tree': { children: [{ children: 1 }] } });
  const responding = (file) => [
    'responses:',
    `  200: { content: { application/json: { schema: { $ref: ${file} } } } }`,
  ];
  const files = {
    'spec/api.yaml': [
      'openapi: 3.1.0',
      'paths:',
      '  /tree: { get: { $ref: paths/tree.yaml } }',
      '  /lost: { get: { $ref: paths/lost.yaml } }',
    ],
    'spec/paths/tree.yaml': responding('../tree.yaml'),
    'spec/paths/lost.yaml': responding('../none.yaml'),
    'spec/tree.yaml': ['properties:', '  children:', '    type: array', '    items: { $ref: tree.yaml }'],
  };
  const run = await failing(
    { ...files, ...gets('/tree', '/lost') },
    inputsFor(api, { openapi: 'spec/api.yaml' }),
  );
  assertEach(run.errors, [
    /\$\.children\[0\]\.children: .* spec\/tree\.yaml:3 /s,
    /none\.yaml at spec\/paths\/lost\.yaml:2 cannot be read: no such file/,
  ]);
});

test('a request that fails its own check covers nothing', async (t) => {
  const api = await serve(t);
  const files = {
    'api.json': specOf({ '/a': { get: returning() }, '/b': { get: returning() } }),
    'a.barb': '#GET^{BASE_URL}/a',
    'b.barb': ['#GET^{BASE_URL}/b', '#?body contains "absent"'],
  };
  assert.equal((await failing(files, inputsFor(api))).outputs['barb-coverage'], '50');
});
