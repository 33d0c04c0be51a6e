// The action's clock is read from a file, so a test can let a token age without waiting.
import assert from 'node:assert/strict';
import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { assertEach, failing, isWindows, passing, workspaceOf } from '../support/run.ts';
import { reply, serve } from '../support/server.ts';

const INPUTS = { 'oidc-audience': 'preview', headers: 'Authorization: Bearer {OIDC_TOKEN}' };
const LIFETIME_SECONDS = 300;
const SHIFTED_CLOCK = `
  const { now } = Date;
  Date.now = () => now() + Number(require('node:fs').readFileSync(__dirname + '/shift', 'utf8'));`;

/** The first fetch gives a token. `failures` answer the next ones in turn, and later fetches give tokens again. */
async function setUp(t, failures = [], { skew = 0, routes } = {}) {
  const clock = workspaceOf({ 'clock.cjs': SHIFTED_CLOCK, shift: '0' });
  let shift = 0;
  /** Moves the clock to this share of the first token's lifetime. */
  const age = (share) => {
    shift = Math.max(shift, share * LIFETIME_SECONDS * 1000);
    writeFileSync(join(clock, 'next'), String(shift));
    renameSync(join(clock, 'next'), join(clock, 'shift'));
  };
  const tokens = [];
  const issuer = await serve(t, {
    '/token': (...exchange) => {
      if (tokens.length > 0 && failures.length > 0) return failures.shift()(...exchange);
      const iat = (Date.now() + shift) / 1000 + skew;
      const claims = Buffer.from(JSON.stringify({ iat, exp: iat + LIFETIME_SECONDS })).toString('base64url');
      tokens.push({ value: `eyJhbGciOiJub25lIn0.${claims}.signature-${tokens.length}` });
      return tokens.at(-1);
    },
  });
  const api = await serve(t, {
    '/age': ({ query }) => {
      age(Number(query.share));
      return { id: 1 };
    },
    ...routes?.(age, tokens),
  });
  const env = {
    ACTIONS_ID_TOKEN_REQUEST_URL: `${issuer.url}/token?api-version=2`,
    ACTIONS_ID_TOKEN_REQUEST_TOKEN: 'request-token',
  };
  const job = { env, nodeFlags: ['--require', join(clock, 'clock.cjs')] };
  const used = () => api.requests.map(({ headers }) => Number(headers.authorization.at(-1)));
  const ageing = (...shares) => ({ 'a.hurl': shares.map((share) => `GET ${api.url}/age?share=${share}`) });
  return { api, issuer, job, tokens, used, ageing };
}

test('an expired token is fetched once for all the files that wait, and each is masked', async (t) => {
  const { api, job, tokens, used } = await setUp(t);
  const files = {
    'first.barb': `#GET^${api.url}/age?share=1`,
    'rows.barb': [`#GET^${api.url}/{N}`, '#@needs: first.barb', '#@each: N in 1, 2, 3, 4'],
  };
  const run = await passing(files, { ...INPUTS, verbose: true }, job);
  assert.deepEqual([used(), tokens.length], [[0, 1, 1, 1, 1], 2]);
  for (const { value } of tokens) assert.ok(run.runner.masks.includes(value));
  assert.doesNotMatch(run.runner.unmasked.join() + run.rawSummary, /signature-/);
});

test("wait-for polls with a new token, also if the runner's clock is wrong", async (t) => {
  const routes = (age, tokens) => ({
    '/health': ({ headers }, response) => {
      age(1);
      reply(headers.authorization.endsWith(tokens[0].value) ? 503 : 200)({}, response);
    },
  });
  for (const skew of [-3600, 3600]) {
    const { api, job, tokens } = await setUp(t, [], { skew, routes });
    const inputs = { ...INPUTS, 'wait-for': `${api.url}/health`, 'retry-interval': '1ms' };
    await passing({ 'a.barb': `#GET^${api.url}` }, inputs, job);
    assert.equal(tokens.length, 2);
  }
});

test('a renewal that fails does no harm while the token is valid, and is tried again', async (t) => {
  const { job, used, ageing } = await setUp(t, [reply(500)]);
  const run = await passing(ageing(0.71, 1, 0), { ...INPUTS, files: '.' }, job);
  assert.deepEqual([used(), run.warnings], [[0, 0, 1], []]);
});

test('a renewal that hangs holds up no request while the token is valid', async (t) => {
  let hang;
  const hanging = new Promise((resolve) => (hang = resolve));
  const routes = () => ({ '/last': () => hanging.then(() => ({})) });
  const { api, job, issuer, used, ageing } = await setUp(t, [() => hang()], { routes });
  const files = { 'a.hurl': [...ageing(0.71, 0)['a.hurl'], `GET ${api.url}/last`] };
  await passing(files, { ...INPUTS, files: '.' }, job);
  assert.deepEqual([used(), issuer.requests.length], [[0, 0, 0], 2]);
});

test('a token that has expired and cannot be renewed is not sent', async (t) => {
  const { job, used, ageing } = await setUp(t, Array(5).fill(reply(500)));
  const run = await failing(ageing(1, 0), { ...INPUTS, files: '.' }, job);
  assertEach(run.errors, [/has expired, and cannot be renewed/]);
  assert.deepEqual(used(), [0]);
});

test(
  'a clean-up after a cancellation gets a new token, though the first try fails',
  { skip: isWindows },
  async (t) => {
    let child;
    const routes = (age) => ({
      '/slow': () => {
        age(1);
        child.kill('SIGINT');
      },
    });
    const { api, job, used } = await setUp(t, [reply(500)], { routes });
    const files = {
      '1.barb': [`#POST^${api.url}/age?share=0`, '#ID$$.id'],
      '2.barb': `#GET^${api.url}/slow`,
      '3.barb': [`#DELETE^${api.url}/orders/{ID}`, '#@needs: 1.barb', '#@cleanup: true'],
    };
    await failing(files, INPUTS, { ...job, onStart: (started) => (child = started) });
    assert.deepEqual(
      [api.paths(), used()],
      [
        ['/age', '/slow', '/orders/1'],
        [0, 0, 1],
      ],
    );
  },
);
