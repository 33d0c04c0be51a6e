// A Fastify app that serves the spec which @fastify/swagger makes of its routes.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { GENERATORS, ORDER, sending, startShop } from '../support/openapi-shop.ts';
import { assertEach, failing, passing } from '../support/run.ts';

for (const [name, generator] of Object.entries(GENERATORS)) {
  test(`a server that keeps to its ${name} spec passes with no files`, async (t) => {
    const { inputs } = await startShop(t, { generator });
    const run = await passing({}, inputs);
    assert.deepEqual([run.counts, run.warnings, run.outputs['barb-coverage']], [[3, 0, 0], [], '75']);
  });
}

test('files and generated requests cover it together', async (t) => {
  const { inputs } = await startShop(t);
  const run = await passing(
    { 'create.hurl': ['POST {{BASE_URL}}/orders', 'HTTP 201'] },
    { ...inputs, files: '*.hurl', 'min-coverage': '100' },
  );
  assert.deepEqual([run.counts, run.outputs['barb-coverage']], [[4, 0, 0], '100']);
});

const DRIFTS = {
  'a wrong type': [
    sending({ ...ORDER, total: '4.35' }),
    /\$\.total: expected a number, got "4.35"/,
    /type"?: "?number/,
  ],
  'a missing field': [
    sending({ ...ORDER, state: undefined }),
    /\$: expected the property "state"/,
    /required"?:/,
  ],
  'a new enum value': [
    sending({ ...ORDER, state: 'lost' }),
    /\$\.state: expected one of \["open","paid"\], got "lost"/,
    /enum"?:/,
  ],
  'an undocumented status': [
    (reply) => reply.code(202).send(ORDER),
    /status 202 is not documented/,
    /responses"?:/,
  ],
  'HTML in place of JSON': [
    (reply) => reply.type('text/html').send('<h1>Sign in</h1>'),
    /expected the media type application\/json, got text\/html/,
    /200["']?:/,
  ],
  'HTML that claims to be JSON': [
    (reply) => reply.type('application/json').send(Buffer.from('<h1>')),
    /the body is not JSON/,
    /schema"?:/,
  ],
};

for (const [index, [name, [drift, message, documentLine]]] of Object.entries(DRIFTS).entries()) {
  test(`${name} fails at its operation, and at the line of the spec`, async (t) => {
    const { app, inputs } = await startShop(t, { drift });
    const path = index % 2 === 0 ? '/openapi.json' : '/openapi.yaml';
    const run = await failing({}, { ...inputs, openapi: `{BASE_URL}${path}` });
    assertEach(run.errors, [message]);
    assert.match(run.errors[0], /GET \/orders\/\{id\}/);
    const line = Number(/openapi\.\w+:(\d+)/.exec(run.errors[0])[1]);
    assert.match((await app.inject(path)).body.split('\n')[line - 1], documentLine);
    assert.deepEqual([run.counts, run.outputs['barb-coverage']], [[2, 1, 0], '50']);
  });
}

test('openapi-check turns a drift into a warning, or leaves coverage alone', async (t) => {
  const { inputs } = await startShop(t, { drift: DRIFTS['a wrong type'][0] });
  const warned = await passing({}, { ...inputs, 'openapi-check': 'warning' });
  assertEach(warned.warnings, [/\$\.total: /]);
  const off = await passing({}, { ...inputs, 'openapi-check': 'off' });
  assert.deepEqual([off.warnings, off.outputs['barb-coverage']], [[], '75']);
});

test('discovery finds the id in the list, also in a shard that does not test the list', async (t) => {
  const { inputs, url } = await startShop(t);
  const discovering = { ...inputs, variables: `BASE_URL=${url}`, 'openapi-discover': 'true' };
  const passed = [];
  for (const shard of ['1/3', '2/3', '3/3'])
    passed.push((await passing({}, { ...discovering, shard })).counts);
  assert.deepEqual(passed, Array(3).fill([1, 0, 0]));
});
