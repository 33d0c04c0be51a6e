// What `openapi-check` lets through, and what fails whatever it says.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { specOf, json, object, ref, returning } from '../support/openapi.ts';
import { assertEach, failing, passing } from '../support/run.ts';
import { reply, serve } from '../support/server.ts';

const inputsFor = (api, more = {}) => ({
  variables: `BASE_URL=${api.url}`,
  openapi: 'api.json',
  'openapi-smoke': 'true',
  'report-json': 'report.json',
  ...more,
});

/** Each test's title with its result and its messages. */
const resultsOf = (run) =>
  JSON.parse(run.read('report.json')).files.map(({ title, file, verdict, diagnostics }) =>
    [title ?? file, verdict, ...diagnostics.map(({ severity, message }) => `${severity} ${message}`)].join(
      ' | ',
    ),
  );

test('lenient makes warnings of a wrong format and of null in an optional property, and of nothing else', async (t) => {
  const text = { type: 'string' };
  const examples = {
    '/optional': [object({ a: ref('Text') }, []), { a: null }],
    '/format': [object({ a: { format: 'email' }, b: { format: 'int32' } }), { a: '', b: 2 ** 40 }],
    '/alternative': [
      { oneOf: [object({ b: text }), object({ a: text, c: text }, [])] },
      { a: null, c: null },
    ],
    '/required': [{ allOf: [object({ a: text }, []), { required: ['a'] }] }, { a: null }],
    '/item': [{ items: text }, [null]],
    '/type': [object({ a: text }, []), { a: 1 }],
  };
  const each = (pick) =>
    Object.fromEntries(Object.entries(examples).map(([path, example]) => [path, pick(example)]));
  const api = await serve(
    t,
    each(([, body]) => body),
  );
  const spec = specOf(
    each(([schema]) => ({ get: returning(schema) })),
    { Text: text },
  );
  assertEach(resultsOf(await failing({ 'api.json': spec }, inputsFor(api, { 'openapi-check': 'lenient' }))), [
    /optional \| passed \| warning \$\.a: expected a string, got null/,
    /format \| passed \| warning \$\.a: .*"email".* \| warning \$\.b: .*"int32"/,
    /alternative \| passed \| warning/,
    /required \| failed/,
    /item \| failed/,
    /type \| failed/,
  ]);
});

test('a writeOnly property and a time zone without its colon are warnings', async (t) => {
  const api = await serve(t, {
    '/me': { pin: 'hunter2', at: '2024-05-01T10:00:00+0100', since: '2024-05-01T10:00:00+01:00' },
  });
  const date = { anyOf: [{ type: 'string', format: 'date-time' }, { type: 'null' }] };
  const spec = specOf(
    { '/me': { get: returning(object({ pin: ref('Pin'), at: date, since: date })) } },
    { Pin: { writeOnly: true } },
  );
  const run = await passing({ 'api.json': spec }, inputsFor(api));
  assertEach(run.warnings, [
    /\$\.pin: .*writeOnly, got a string/,
    /\$\.at: expected a time zone written like \+01:00/,
  ]);
});

test('a response that could not be validated fails even if mismatches are warnings', async (t) => {
  const api = await serve(t, {
    '/deep': reply(200, '['.repeat(2000) + ']'.repeat(2000), { 'Content-Type': 'application/json' }),
  });
  const paths = {
    '/loop': { get: returning(ref('Loop')) },
    '/lost': { get: returning({ $ref: 'none.json' }) },
    '/deep': { get: returning() },
  };
  const run = await failing(
    { 'api.json': specOf(paths, { Loop: { allOf: [ref('Loop')] } }) },
    inputsFor(api, { 'openapi-check': 'warning' }),
  );
  assertEach(run.errors, [
    /refers to itself without end/,
    /none\.json .* cannot be read/,
    /nested past the limit/,
  ]);
  assert.equal(run.outputs['barb-coverage'], '0');
});

test('a redirect is the answer only if the spec lists it, and never if it leads to a sign-in page', async (t) => {
  const other = await serve(t);
  const to = (Location) => reply(302, '', { Location });
  const page = reply(200, '<form>', { 'Content-Type': 'text/html' });
  const routes = {
    '/private': to('/login'),
    '/listed': to('/login'),
    '/home': to('/welcome'),
    '/moved': to(`${other.url}/a`),
    '/file': to(`${other.url}/a`),
    '/bye': to('/logout'),
    '/spa': page,
  };
  const api = await serve(t, { ...routes, '/login': page, '/welcome': page });
  const fallback = { get: { responses: { 200: {}, default: {} } } };
  const listed = { get: { responses: { 200: {}, 302: {} } } };
  const paths = {
    '/private': fallback,
    '/listed': listed,
    '/home': fallback,
    '/moved': fallback,
    '/file': listed,
    '/bye': listed,
    '/spa': { get: returning() },
  };
  const files = { 'api.json': specOf(paths), 'a.barb': '#GET^{BASE_URL}/private' };
  const run = await failing(files, inputsFor(api, { 'openapi-check': 'warning' }));
  assertEach(resultsOf(run), [
    /^a\.barb \| failed \| error the request was redirected to a sign-in page/,
    /private \| failed \| error .*sign-in page/,
    /listed \| failed \| error .*sign-in page/,
    /home \| failed \| error the server redirected to \/welcome/,
    /moved \| failed \| error the server redirected to another origin/,
    /file \| passed$/,
    /bye \| passed$/,
    /spa \| skipped \| warning expected the media type application\/json, got text\/html/,
  ]);
  assert.deepEqual(
    [other.requests, api.last('/logout'), run.outputs['barb-coverage']],
    [[], undefined, '28'],
  );
});

test('a status that the spec does not list is one error, with the input that may fix it', async (t) => {
  const api = await serve(t, { '/a': json(401, {}), '*': json(404, {}) });
  const security = {
    security: [{ key: [] }],
    components: { securitySchemes: { key: { type: 'apiKey', in: 'header', name: 'X-Key' } } },
  };
  const files = {
    'api.json': specOf({ '/a': { get: returning() }, '/b': { get: returning() } }, {}, security),
    'a.barb': '#GET^{BASE_URL}/a',
  };
  const run = await failing(files, inputsFor(api, { 'openapi-discover': 'true' }));
  const errors = JSON.parse(run.read('report.json')).files.flatMap(({ diagnostics }) =>
    diagnostics.map(({ hint }) => hint),
  );
  const signIn = /asks for key \(the header X-Key\).*headers.*openapi-needs/;
  assertEach(errors, [signIn, signIn, /openapi-base/]);
});

test('itemSchema is applied to each item of a stream', async (t) => {
  const stream = (type, body) => reply(200, body, { 'Content-Type': type });
  const api = await serve(t, {
    '/lines': stream('application/jsonl', '{"n": 1}\n{"n": "2"}\n'),
    '/sequence': stream('application/json-seq', '\x1e{\n"n": 1}\n\x1e{"n": 2}\n'),
    '/events': stream(
      'text/event-stream',
      ': hello\n\nretry: 5\ndata: {"n": 1}\n\nevent: odd\ndata: 2\n\ndata: 3\n\n',
    ),
  });
  const item = { itemSchema: object({ n: { type: 'integer' } }) };
  const event = {
    itemSchema: object(
      {
        data: { type: 'string' },
        retry: { type: 'integer' },
        event: { const: 'tick' },
        id: { type: 'string' },
      },
      ['data'],
    ),
  };
  const content = {
    'application/jsonl': item,
    'application/json-seq': { ...item, schema: { maxItems: 1 } },
    'text/event-stream': event,
  };
  const files = {
    'api.json': specOf({ '/{kind}': { get: { responses: { 200: { content } } } } }, {}, { openapi: '3.2.0' }),
    'a.barb': '#GET^{BASE_URL}/lines',
    'b.barb': '#GET^{BASE_URL}/sequence',
    'c.barb': ['#GET^{BASE_URL}/events', '#@events: 1'],
    'd.barb': ['#GET^{BASE_URL}/events', '#@events: 2'],
  };
  assertEach(resultsOf(await failing(files, inputsFor(api))), [
    /^a\.barb \| failed \| error \$\[1\]\.n: expected an integer, got "2"[^|]*$/,
    /^b\.barb \| failed \| error \$: expected at most 1 items[^|]*$/,
    /^c\.barb \| passed$/,
    /^d\.barb \| failed \| error \$\[1\]\.event: expected "tick", got "odd"[^|]*$/,
  ]);
});
