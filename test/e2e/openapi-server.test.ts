// A Fastify app that serves the document which @fastify/swagger makes of its routes.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import swagger from '@fastify/swagger';
import Fastify from 'fastify';
import { object } from '../support/openapi.ts';
import { assertEach, failing, passing } from '../support/run.ts';

const ORDER = { id: 7, total: 4.35, state: 'open', note: null, createdAt: '2024-05-01T10:00:00.000Z' };
const GENERATORS = {
  'OpenAPI 3.0': { openapi: { openapi: '3.0.3' } },
  'OpenAPI 3.1': { openapi: { openapi: '3.1.0' } },
  'Swagger 2': { swagger: { produces: ['application/json'] } },
};

/** `drift` answers for one order in place of the handler, past Fastify's own serializer. */
async function startShop(t, { generator = GENERATORS['OpenAPI 3.0'], drift } = {}) {
  const app = Fastify({ forceCloseConnections: true });
  t.after(() => app.close());
  await app.register(swagger, generator);
  app.addSchema({
    $id: 'Order',
    ...object({
      id: { type: 'integer' },
      total: { type: 'number', multipleOf: 0.01 },
      state: { type: 'string', enum: ['open', 'paid'] },
      note: { type: 'string', nullable: true },
      createdAt: { type: 'string', format: 'date-time' },
    }),
  });
  const order = { $ref: 'Order#' };
  const route = (response, more) => ({ schema: { tags: ['orders'], response, ...more } });
  const byId = { params: object({ id: { type: 'integer' } }) };
  app.get('/health', () => ({ ok: true }));
  app.get('/orders', route({ 200: { type: 'array', items: order } }), () => [ORDER]);
  app.post('/orders', route({ 201: order }), (request, reply) => reply.code(201).send(ORDER));
  app.get('/orders/:id', route({ 200: order }, byId), (request, reply) => (drift ? drift(reply) : ORDER));
  app.get('/openapi.json', { schema: { hide: true } }, () => JSON.stringify(app.swagger(), null, 2));
  app.get('/openapi.yaml', { schema: { hide: true } }, () => app.swagger({ yaml: true }));
  const url = await app.listen({ host: '127.0.0.1', port: 0 });
  const inputs = {
    variables: `BASE_URL=${url}\nID=7`,
    openapi: '{BASE_URL}/openapi.json',
    'openapi-smoke': 'true',
  };
  return { app, inputs };
}

for (const [name, generator] of Object.entries(GENERATORS)) {
  test(`a server that keeps to its ${name} document passes with no files`, async (t) => {
    const { inputs } = await startShop(t, { generator });
    const run = await passing({}, inputs);
    assert.deepEqual([run.counts, run.warnings, run.outputs['barb-coverage']], [[3, 0, 0], [], '75']);
  });
}

test('files and requests with no files cover it together', async (t) => {
  const { inputs } = await startShop(t);
  const run = await passing(
    { 'create.hurl': ['POST {{BASE_URL}}/orders', 'HTTP 201'] },
    { ...inputs, files: '*.hurl', 'min-coverage': '100' },
  );
  assert.deepEqual([run.counts, run.outputs['barb-coverage']], [[4, 0, 0], '100']);
});

const sending = (body) => (reply) => reply.type('application/json').send(JSON.stringify(body));
const DRIFTS = {
  'a wrong type': [
    sending({ ...ORDER, total: '4.35' }),
    /\$\.total .*must be number\nactual: "4.35"/s,
    /type"?: "?number/,
  ],
  'a missing field': [
    sending({ ...ORDER, state: undefined }),
    /\$ .*required property 'state'/s,
    /required"?:/,
  ],
  'a new enum value': [
    sending({ ...ORDER, state: 'lost' }),
    /\$\.state .*\["open","paid"\]\nactual: "lost"/s,
    /enum"?:/,
  ],
  'an undocumented status': [
    (reply) => reply.code(202).send(ORDER),
    /status 202 is not documented/,
    /responses"?:/,
  ],
  'HTML in place of JSON': [
    (reply) => reply.type('text/html').send('<h1>Sign in</h1>'),
    /expected: application\/json\nactual: text\/html/,
    /200["']?:/,
  ],
  'HTML that claims to be JSON': [
    (reply) => reply.type('application/json').send(Buffer.from('<h1>')),
    /the body is not JSON/,
    /schema"?:/,
  ],
};

for (const [name, [drift, message, documentLine]] of Object.entries(DRIFTS)) {
  test(`${name} fails at its operation, and at the line of the document`, async (t) => {
    const { app, inputs } = await startShop(t, { drift });
    for (const path of ['/openapi.json', '/openapi.yaml']) {
      const run = await failing({}, { ...inputs, openapi: `{BASE_URL}${path}` });
      assertEach(run.errors, [message]);
      assert.match(run.errors[0], /\(GET \/orders\/\{id\}, /);
      const line = Number(/openapi\.\w+:(\d+)\)/.exec(run.errors[0])[1]);
      assert.match((await app.inject(path)).body.split('\n')[line - 1], documentLine);
      assert.deepEqual([run.counts, run.outputs['barb-coverage']], [[2, 1, 0], '50']);
    }
  });
}

test('openapi-check turns a drift into a warning, or leaves coverage alone', async (t) => {
  const { inputs } = await startShop(t, { drift: DRIFTS['a wrong type'][0] });
  const warned = await passing({}, { ...inputs, 'openapi-check': 'warning' });
  assertEach(warned.warnings, [/\$\.total /]);
  const off = await passing({}, { ...inputs, 'openapi-check': 'off' });
  assert.deepEqual([off.warnings, off.outputs['barb-coverage']], [[], '75']);
});
