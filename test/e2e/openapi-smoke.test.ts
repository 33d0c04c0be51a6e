import assert from 'node:assert/strict';
import { test } from 'node:test';
import { specOf, json, object, returning } from '../support/openapi.ts';
import {
  action,
  ALL_REPORTS,
  assertEach,
  barb,
  everythingWritten,
  failing,
  passing,
} from '../support/run.ts';
import { reply, serve } from '../support/server.ts';

const get = (more) => ({ get: returning({}, more) });
const required = (location, name, more = {}) => ({ in: location, name, required: true, ...more });
const inputsFor = (api, more = {}) => ({
  variables: `BASE_URL=${api.url}`,
  openapi: 'api.json',
  'openapi-smoke': 'true',
  ...ALL_REPORTS,
  ...more,
});
const reportOf = (run) => JSON.parse(run.read(ALL_REPORTS['report-json']));
const untested = (run) =>
  Object.fromEntries(
    reportOf(run)
      .coverage.operations.filter(({ covered }) => !covered)
      .map(({ name, untestedReason }) => [name, untestedReason]),
  );

test('generated requests follow the files, precede clean-ups, and leave out what a file covered', async (t) => {
  const api = await serve(t, { '/v1/login': { token: 'tok-0123456789abcdef', order: 7 } });
  const paths = {
    '/login': { post: returning() },
    '/seen': get(),
    '/orders/{orderId}': get(),
    '/tidy': { delete: returning() },
  };
  const files = {
    'api.json': specOf(paths, {}, { servers: [{ url: '/v1' }] }),
    'a-tidy.barb': ['#DELETE^{BASE_URL}/v1/tidy', '#@cleanup: true'],
    'login.barb': [
      '#POST^{BASE_URL}/v1/login',
      '#TOKEN|.token',
      '#ORDERID|.order',
      '#@share-header: Authorization: Bearer {TOKEN}',
    ],
    'seen.barb': '#GET^{BASE_URL}/v1/seen',
  };
  const run = await passing(files, inputsFor(api, { 'openapi-needs': 'login.barb' }));
  assert.deepEqual(api.paths(), ['/v1/login', '/v1/seen', '/v1/orders/7', '/v1/tidy']);
  assert.equal(api.last('/v1/orders/7').headers.authorization, 'Bearer tok-0123456789abcdef');
  assert.deepEqual([run.counts, run.outputs['barb-coverage']], [[4, 0, 0], '100']);
  assert.match(run.read(ALL_REPORTS['report-junit']), /<testcase [^>]*name="GET \/orders\/\{orderId\}"/);
  assert.doesNotMatch(everythingWritten(run), /tok-0123456789abcdef/);
});

test('a required parameter takes a variable, else what the spec suggests, else is named', async (t) => {
  const api = await serve(t);
  const parameters = [
    required('query', 'region', { schema: { default: 'us' } }),
    required('query', 'limit', { example: 5, schema: { default: 10 } }),
    required('query', 'q', { examples: { first: { value: 'a&b' } } }),
    required('query', 'state', { schema: { $ref: '#/components/schemas/State' } }),
    required('query', 'ids', { schema: { type: 'array', example: [1, 2] } }),
    required('header', 'X-Version', { schema: { example: 2 } }),
    required('cookie', 'theme', { example: 'dark' }),
    { in: 'query', name: 'optional', example: 1 },
  ];
  const paths = {
    '/search': { parameters, ...get() },
    '/users/{id}': get({ parameters: [required('path', 'id', { example: 1 })] }),
    '/report': get({ parameters: [required('query', 'from')] }),
  };
  const files = { 'api.json': specOf(paths, { State: { enum: ['open', 'paid'] } }) };
  const run = await passing(files, inputsFor(api, { variables: `BASE_URL=${api.url}\nREGION=eu west` }));
  const [{ url, headers }, ...others] = api.requests;
  assert.equal(url, '/search?region=eu%20west&limit=10&q=a%26b&state=open&ids=1&ids=2');
  assert.deepEqual([headers['x-version'], headers.cookie, others], ['2', 'theme=dark', []]);
  assert.deepEqual(untested(run), {
    'GET /users/{id}': 'set the variable id',
    'GET /report': 'set the variable from',
  });
  assert.match(run.summary, /<details><summary>2 untested operations.*set the variable id/s);
});

test('a captured value cannot take a request elsewhere', async (t) => {
  const api = await serve(t, { '/list': { name: 'a?b#c', up: '..' } });
  const files = {
    'api.json': specOf({ '/files/{name}/meta': get(), '/folders/{up}/meta': get() }),
    'list.barb': ['#GET^{BASE_URL}/list', '#NAME|.name', '#UP|.up'],
  };
  assertEach((await failing(files, inputsFor(api))).errors, [/UP came from a response and would change/]);
  assert.deepEqual(api.paths(), ['/list', '/files/a%3Fb%23c/meta']);
});

test("a required header that is sent anyway is not replaced by the spec's example", async (t) => {
  const api = await serve(t);
  const parameters = [required('header', 'X-Tenant', { example: 'acme' }), required('header', 'X-Session')];
  const files = {
    'api.json': specOf({ '/a': get({ parameters }) }),
    'login.barb': ['#POST^{BASE_URL}/login', '#@share-header: x-session: ours-too'],
  };
  await passing(files, inputsFor(api, { headers: 'X-Tenant: ours', 'openapi-needs': 'login.barb' }));
  const { headers } = api.last('/a');
  assert.deepEqual([headers['x-tenant'], headers['x-session']], ['ours', 'ours-too']);
});

test('what could do harm or never end is not requested', async (t) => {
  const api = await serve(t);
  const paths = {
    '/catalog/outlets': { ...get(), post: returning(), delete: returning() },
    '/exporters': get(),
    '/old': get({ deprecated: true }),
    '/events': { get: { responses: { 200: { content: { 'text/event-stream': {} } } } } },
    '/auth/logout': get(),
    '/users/sign_out': get(),
    '/orders/exportAll': get(),
    '/backup/download.zip': get(),
  };
  const run = await passing({ 'api.json': specOf(paths) }, inputsFor(api));
  assert.deepEqual(api.requests.map(({ method, path }) => `${method} ${path}`).sort(), [
    'GET /catalog/outlets',
    'GET /exporters',
  ]);
  assert.equal(untested(run)['GET /events'], 'it is an event stream');
});

test('a status of 400 or more fails, even if it is documented', async (t) => {
  const api = await serve(t, { '/a': json(401, {}) });
  const run = await failing(
    { 'api.json': specOf({ '/a': { get: { responses: { 200: {}, 401: {} } } }, '/b': get() }) },
    inputsFor(api),
  );
  assertEach(run.errors, [/401/]);
  assert.deepEqual([run.counts, run.outputs['barb-coverage']], [[1, 1, 0], '50']);
});

test('a run with no files and nothing to request fails', async (t) => {
  const api = await serve(t);
  await failing({ 'api.json': specOf({ '/a/{id}': get() }) }, inputsFor(api));
  assert.deepEqual(api.requests, []);
});

test('openapi-exclude takes patterns, tags and operation ids, and names a line that matches nothing', async (t) => {
  const api = await serve(t);
  const paths = {
    '/admin': get(),
    '/admin/users/all': get(),
    '/a': get({ tags: ['internal'] }),
    '/b': get({ operationId: 'slowReport' }),
    '/c': { ...get(), delete: returning() },
  };
  const lines = '/admin/**\ninternal\nslowReport\nDELETE /c\ninternl';
  const run = await passing({ 'api.json': specOf(paths) }, inputsFor(api, { 'openapi-exclude': lines }));
  assert.deepEqual([api.paths(), run.outputs['barb-coverage']], [['/c'], '100']);
  assertEach(run.warnings, [/internl in openapi-exclude matches no operation.*Did you mean internal\?/s]);
});

test('coverage is shown by tag, rounded down, and compared with min-coverage', async (t) => {
  const api = await serve(t);
  const paths = {
    '/a': { ...get({ tags: ['orders'] }), post: returning({}, { tags: ['orders'] }) },
    '/b': get(),
  };
  const files = { 'api.json': specOf(paths) };
  const run = await passing(files, inputsFor(api, { 'min-coverage': '66' }));
  assert.equal(run.outputs['barb-coverage'], '66');
  for (const page of [run.summary, run.read(ALL_REPORTS['report-html'])]) {
    assert.match(page, /66%, 2 of 3 operations.*orders.*1 of 2.*No tag.*1 untested operation.*POST \/a/s);
  }
  assertEach((await failing(files, inputsFor(api, { 'min-coverage': '67' }))).errors, [
    /66% .*min-coverage of 67%/,
  ]);
});

test('shards request each operation once between them, and the merge joins their coverage', async (t) => {
  const api = await serve(t);
  const paths = {
    '/a': get(),
    '/b': get(),
    '/c': get(),
    '/d': { post: returning() },
    '/e': { post: returning() },
  };
  const files = { 'api.json': specOf(paths), 'd.barb': '#POST^{BASE_URL}/d' };
  const merge = async (least) => {
    const reports = {};
    for (const index of [1, 2]) {
      const run = await passing(files, inputsFor(api, { shard: `${index}/2`, 'min-coverage': least }));
      reports[`${index}.json`] = run.read(ALL_REPORTS['report-json']);
    }
    return action(reports, { 'merge-reports': '*.json' });
  };
  const merged = await merge('80');
  assert.deepEqual(api.paths().sort(), ['/a', '/b', '/c', '/d']);
  assert.deepEqual([merged.exitCode, merged.counts, merged.outputs['barb-coverage']], [0, [4, 0, 0], '80']);
  assertEach((await merge('81')).errors, [/80% .*min-coverage of 81%/]);
});

test('secrets stay hidden in requests, in findings and in the URL of the spec', async (t) => {
  const document = specOf({
    '/token': {
      get: returning(object({ access_token: { type: 'integer' } }), {
        parameters: [required('query', 'api_key')],
      }),
    },
  });
  const api = await serve(t, {
    '/token': { access_token: 'tok-from-the-server-123' },
    '/api.json': JSON.parse(document),
  });
  const variables = `BASE_URL=${api.url}\nAPI_KEY=key-0123456789abcdef`;
  const run = await failing(
    {},
    inputsFor(api, { variables, openapi: '{BASE_URL}/api.json?key={API_KEY}', 'openapi-include': '/token' }),
  );
  assertEach(run.errors, [/^GET \/token: \$\.access_token: expected an integer, got /]);
  assert.equal(api.last('/token').query.api_key, 'key-0123456789abcdef');
  assert.doesNotMatch(everythingWritten(run), /key-0123456789abcdef|tok-from-the-server-123/);
});

test('the command takes the same settings, and lists the requests in a dry run', async (t) => {
  const api = await serve(t);
  const files = { 'api.json': specOf({ '/a': get(), '/b/{id}': get() }) };
  const flags = ['--openapi', 'api.json', '--openapi-base', api.url, '--openapi-smoke'];
  const dry = await barb(files, [...flags, '--dry-run']);
  assert.deepEqual([dry.exitCode, api.requests], [0, []], dry.stderr);
  assert.ok(dry.stdout.includes(`${api.url}/a`), dry.stdout);
  const run = await barb(files, flags);
  assert.deepEqual([run.exitCode, api.paths()], [0, ['/a']]);
  assert.match(run.stdout + run.stderr, /50%, 1 of 2 operations/);
});

test('a failed operation is named, and pinned to no file', async (t) => {
  const api = await serve(t, { '/stock': json(500, {}) });
  const run = await failing(
    { 'api.json': specOf({ '/stock': get() }) },
    inputsFor(api, { 'openapi-check': 'off' }),
  );
  assertEach(run.errors, [/^GET \/stock: the server answered 500/]);
  assert.doesNotMatch(everythingWritten(run), /stock:1|line 1|\^\^/);
});

test('an unsafe GET is not generated though a part of its path is unknown, and no credential goes into a path', async (t) => {
  const api = await serve(t);
  const paths = ['/cache/flush', '/jobs/run/all', '/share/{key}', '/invites/{token}', '/ok'];
  const unsafe = (path) => [`#GET^{BASE_URL}${path}`, '#@set: PART = "cache"', '#@safe: false'];
  const run = await passing(
    {
      'api.json': specOf(Object.fromEntries(paths.map((path) => [path, get()]))),
      'a.barb': unsafe('/{PART}/flush'),
      'b.barb': unsafe('/jobs/{PART}'),
      'c.barb': unsafe('/{PART}'),
    },
    inputsFor(api, {
      'read-only': true,
      secrets: 'KEY=abcdefg12345\nTOKEN=hijklmn67890',
      headers: 'X-Api-Key: {KEY}\nAuthorization: hijklmn67890',
    }),
  );
  assert.deepEqual(api.paths(), ['/ok']);
  assertEach(run.warnings, [/^c.barb:1 this GET is not safe.*openapi-exclude/s]);
});

test('a 5xx for a list that only discovery requests fails the run, and a discovered code is hidden', async (t) => {
  const code = 'Lp9oKi8jUh7yGt6fRd5eSw4a';
  const api = await serve(t, {
    '/items': (request, response) => (request.query.limit ? [] : reply(500)(request, response)),
    '/invites': [{ code }],
    [`/invites/${code}`]: reply(500),
  });
  const paths = ['/items', '/items/{id}', '/invites', '/invites/{code}'];
  const run = await failing(
    {
      'api.json': specOf(Object.fromEntries(paths.map((path) => [path, get()]))),
      'a.barb': '#GET^{BASE_URL}/items?limit=1',
    },
    inputsFor(api, { 'openapi-discover': true }),
  );
  assertEach(run.errors, [
    /answered 500 \(GET \/items, requested by openapi-discover\)/,
    /GET \/invites\/\{code\}.*500/s,
  ]);
  assert.ok(!everythingWritten(run).includes(code));
});

test('a spec that was fetched without its login does not meet min-coverage', async (t) => {
  const api = await serve(t, { '/api.json': reply(200, specOf({ '/ok': get() })) });
  const run = await failing(
    { 'login.barb': ['#POST^{BASE_URL}/login', '#@skip: true'], 'a.barb': '#GET^{BASE_URL}/ok' },
    inputsFor(api, { openapi: '{BASE_URL}/api.json', 'openapi-needs': 'login.barb', 'min-coverage': 100 }),
  );
  assertEach(run.errors, [/fetched without the login in openapi-needs/]);
});
