// The tokens here live for seconds, and the servers wait until their time has come.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { assertEach, failing, isWindows, passing } from '../support/run.ts';
import { reply, serve, silence } from '../support/server.ts';

const INPUTS = { 'oidc-audience': 'preview', headers: 'Authorization: Bearer {OIDC_TOKEN}' };

/** `lives` are the seconds of each token in turn, or a handler for a fetch that fails. Later tokens live long. */
async function setUp(t, lives, { skew = 0, routes } = {}) {
  const tokens = [];
  const issuer = await serve(t, {
    '/token': (...exchange) => {
      const life = lives.shift() ?? 300;
      if (typeof life === 'function') return life(...exchange);
      const iat = Date.now() / 1000 + skew;
      const claims = Buffer.from(JSON.stringify({ iat, exp: iat + life })).toString('base64url');
      tokens.push({
        value: `eyJhbGciOiJub25lIn0.${claims}.signature-${tokens.length}`,
        at: Date.now(),
        life,
      });
      return { value: tokens.at(-1).value };
    },
  });
  const age = (share) => sleep(tokens[0].at + share * tokens[0].life * 1000 - Date.now());
  const api = await serve(t, {
    '/age': ({ query }) => age(Number(query.share)).then(() => ({ id: 1 })),
    ...routes?.(age, tokens),
  });
  const env = {
    ACTIONS_ID_TOKEN_REQUEST_URL: `${issuer.url}/token?api-version=2`,
    ACTIONS_ID_TOKEN_REQUEST_TOKEN: 'request-token',
  };
  const used = () => api.requests.map(({ headers }) => Number(headers.authorization.at(-1)));
  const ageing = (...shares) => ({ 'a.hurl': shares.map((share) => `GET ${api.url}/age?share=${share}`) });
  return { api, issuer, env, tokens, used, ageing };
}

test('an expired token is fetched once for all the files that wait, and each is masked', async (t) => {
  const { api, env, tokens, used } = await setUp(t, [4]);
  const files = {
    'first.barb': `#GET^${api.url}/age?share=1`,
    'rows.barb': [`#GET^${api.url}/{N}`, '#@needs: first.barb', '#@each: N in 1, 2, 3, 4'],
  };
  const run = await passing(files, { ...INPUTS, verbose: true }, { env });
  assert.deepEqual([used(), tokens.length], [[0, 1, 1, 1, 1], 2]);
  for (const { value } of tokens) assert.ok(run.runner.masks.includes(value));
  assert.doesNotMatch(run.runner.unmasked.join() + run.rawSummary, /signature-/);
});

test("wait-for polls with a new token, also if the runner's clock is wrong", async (t) => {
  const routes = (age, tokens) => ({
    '/health': ({ headers }, response) =>
      reply(headers.authorization.endsWith(tokens[0].value) ? 503 : 200)({}, response),
  });
  for (const skew of [-3600, 3600]) {
    const { api, env, tokens } = await setUp(t, [2], { skew, routes });
    const inputs = { ...INPUTS, 'wait-for': `${api.url}/health`, 'wait-timeout': '20s' };
    await passing({ 'a.barb': `#GET^${api.url}` }, inputs, { env });
    assert.equal(tokens.length, 2);
  }
});

test('a renewal that fails does no harm while the token holds, and is tried again', async (t) => {
  const { env, used, ageing } = await setUp(t, [8, reply(500)]);
  const run = await passing(ageing(0.55, 1, 0), { ...INPUTS, files: '.' }, { env });
  assert.deepEqual([used(), run.warnings], [[0, 0, 1], []]);
});

test('a renewal that hangs holds up no request while the token holds', async (t) => {
  const { env, issuer, used, ageing } = await setUp(t, [10, silence]);
  await passing(ageing(0.55, 0, 0), { ...INPUTS, files: '.' }, { env });
  assert.deepEqual([used(), issuer.requests.length], [[0, 0, 0], 2]);
});

test('a token that has expired and cannot be renewed is not sent', async (t) => {
  const { env, used, ageing } = await setUp(t, [4, ...Array(5).fill(reply(500))]);
  const run = await failing(ageing(1, 0), { ...INPUTS, files: '.' }, { env });
  assertEach(run.errors, [/has expired, and cannot be renewed/]);
  assert.deepEqual(used(), [0]);
});

test(
  'a clean-up after a cancellation gets a new token, though the first try fails',
  { skip: isWindows },
  async (t) => {
    let child;
    const routes = (age) => ({ '/slow': () => age(1).then(() => void child.kill('SIGINT')) });
    const { api, env, used } = await setUp(t, [4, reply(500)], { routes });
    const files = {
      '1.barb': [`#POST^${api.url}/age?share=0`, '#ID$$.id'],
      '2.barb': `#GET^${api.url}/slow`,
      '3.barb': [`#DELETE^${api.url}/orders/{ID}`, '#@needs: 1.barb', '#@cleanup: true'],
    };
    await failing(files, INPUTS, { env, onStart: (started) => (child = started) });
    assert.deepEqual(
      [api.paths(), used()],
      [
        ['/age', '/slow', '/orders/1'],
        [0, 0, 1],
      ],
    );
  },
);
