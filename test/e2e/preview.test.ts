import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertEach, failing, passing } from '../support/run.ts';
import { serve } from '../support/server.ts';

const deployed = (status) => ({
  event: { name: 'deployment_status', payload: { deployment_status: { state: 'success', ...status } } },
});
const FILES = { 'a.barb': '#GET^{DEPLOYMENT_URL}/a', 'b.hurl': 'GET {{DEPLOYMENT_URL}}/b' };

test('DEPLOYMENT_URL is the environment_url, or else the target_url', async (t) => {
  const api = await serve(t);
  await passing(
    FILES,
    { files: '.', jobs: 1 },
    deployed({ environment_url: `${api.url}/`, target_url: `${api.url}/logs` }),
  );
  await passing(FILES, {}, deployed({ environment_url: '', target_url: `${api.url}/target` }));
  assert.deepEqual(api.paths(), ['/a', '/b', '/target/a']);
});

test('the target_url is a warning wherever it is used, and only then', async (t) => {
  const api = await serve(t);
  const paths = { '/a': { get: { responses: { 200: { description: 'Fine' } } } } };
  const document = JSON.stringify({ openapi: '3.0.3', info: { title: 'Shop', version: '1' }, paths });
  const files = { 'a.barb': `#GET^${api.url}/a`, 'api.json': document };
  const warningsOf = async (own, inputs, status = { target_url: api.url }) =>
    (await passing(own, inputs, deployed(status))).warnings;
  const waiting = { 'wait-for': '{DEPLOYMENT_URL}/health' };
  assertEach(await warningsOf(FILES, waiting), [/^a\.barb:1 .*target_url/]);
  const uses = [
    waiting,
    { headers: 'Origin: {DEPLOYMENT_URL}' },
    { openapi: 'api.json' },
    { openapi: 'api.json', 'openapi-base': '{DEPLOYMENT_URL}' },
  ];
  for (const inputs of uses) assertEach(await warningsOf(files, inputs), [/^DEPLOYMENT_URL .*target_url/]);
  assert.deepEqual(await warningsOf(files, { openapi: 'api.json', variables: `BASE_URL=${api.url}` }), []);
  assert.deepEqual(await warningsOf(FILES, { variables: `DEPLOYMENT_URL=${api.url}` }), []);
  assert.deepEqual(await warningsOf(FILES, waiting, { environment_url: api.url }), []);
});

test('a deployment with no address, or not yet a success, says so', async (t) => {
  const api = await serve(t);
  assertEach((await failing(FILES, {}, deployed({}))).warnings, [/has no address/]);
  assertEach((await passing(FILES, {}, deployed({ state: 'pending', environment_url: api.url }))).warnings, [
    /pending.*if: github.event/s,
  ]);
});

test('oidc-audience offers a masked OIDC_TOKEN to files, headers and wait-for', async (t) => {
  const issuer = await serve(t, { '/token': ({ query }) => ({ value: `identity-for-${query.audience}` }) });
  const api = await serve(t);
  const env = {
    ACTIONS_ID_TOKEN_REQUEST_URL: `${issuer.url}/token?api-version=2`,
    ACTIONS_ID_TOKEN_REQUEST_TOKEN: 'request-token',
  };
  const inputs = {
    'oidc-audience': 'preview',
    headers: 'X-Identity: {OIDC_TOKEN}',
    'wait-for': `${api.url}/health`,
  };
  const run = await passing(
    { 'a.barb': [`#GET^${api.url}/a`, '#Authorization: Bearer {OIDC_TOKEN}'] },
    inputs,
    { env },
  );
  assert.equal(issuer.last('/token').headers.authorization, 'Bearer request-token');
  assert.deepEqual(
    [api.last('/health').headers['x-identity'], api.last('/a').headers.authorization],
    ['identity-for-preview', 'Bearer identity-for-preview'],
  );
  assert.doesNotMatch(run.runner.unmasked.join() + run.rawSummary, /identity-for/);
});

test('without the permission, oidc-audience names it and sends nothing', async (t) => {
  const api = await serve(t);
  assertEach((await failing({ 'a.barb': `#GET^${api.url}` }, { 'oidc-audience': 'preview' })).errors, [
    /id-token: write/,
  ]);
  assert.deepEqual(api.requests, []);
});
