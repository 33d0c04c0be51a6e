// Each feature that shows a text of its own is given a secret to show.
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { test } from 'node:test';
import { PULL_REQUEST, serveGitHub } from '../support/github.ts';
import { ALL_REPORTS, barb, everythingWritten, failing } from '../support/run.ts';
import { reply, serve } from '../support/server.ts';

/** Every secret starts with the same mark, so that one search finds any of them, even if it was cut. */
const secret = (seed) => `Zq7x${createHash('sha256').update(seed).digest('hex').slice(0, 24)}`;
/** Reports show only the start of a body. What comes after this can only be quoted. */
const padding = 'x'.repeat(20_000);
const echo = (request, response) =>
  reply(500, [request.url, ...Object.values(request.headers)])(request, response);

async function failingWithoutSecrets(t, files, inputs) {
  const github = await serveGitHub(t);
  const run = await failing(
    files,
    { ...ALL_REPORTS, verbose: true, comment: 'always', ...inputs },
    { env: github.env, event: PULL_REQUEST },
  );
  const written = everythingWritten(run) + github.comments[0].body;
  assert.equal(/.{0,80}Zq7x.{0,30}/.exec(written)?.[0], undefined);
  return run;
}

test('a random key and a signature are hidden, while a region and the reason of a health check stay readable', async (t) => {
  const reason = 'connect ECONNREFUSED 10.0.3.7:8443';
  const api = await serve(t, {
    '/links': reply(
      200,
      { url: `/a.png?sv=2022&sig=${secret('sig')}`, region: 'eu-west-1' },
      { 'Set-Cookie': 'region=eu-west-1' },
    ),
    '/health': reply(503, { authService: { status: 'DOWN', details: reason } }),
    '/problem': reply(200, { type: 'about:blank', detail: 'No such order. '.repeat(100) }),
    '*': echo,
  });
  const files = {
    '.env': `FUNCTION_KEY=${secret('env')}`,
    'links.barb': [`#GET^${api.url}/links`, '#REGION$$.region'],
    'function.barb': [`#GET^${api.url}/run/{FUNCTION_KEY}?key=${secret('query')}`, '#@needs: links.barb'],
    'health.barb': `#GET^${api.url}/health`,
    'problem.barb': [`#GET^${api.url}/problem`, '#?body == "x"'],
  };
  const keyFile = JSON.stringify({ type: 'service_account', private_key: secret('file').repeat(60) });
  const run = await failingWithoutSecrets(t, files, { secrets: `KEY_FILE=${keyFile}` });
  assert.deepEqual([run.captures.REGION, run.runner.masks.includes('eu-west-1')], ['eu-west-1', false]);
  assert.ok(run.summary.includes(reason));
  assert.match(run.log, /actual: +"\{\\"type\\":\\"about:blank/);
});

test('--update writes a public configuration', async (t) => {
  const config = {
    auth: { clientId: secret('public'), domain: 'dev-a1b2c3d4.us.auth0.com', realm: 'shop-eu' },
  };
  const api = await serve(t, { '/': config });
  const run = await barb({ 'a.barb': [`#GET^${api.url}`, '#@expect: a.json'] }, ['--update', 'a.barb']);
  assert.deepEqual(JSON.parse(run.read('a.json')), config);
});

test('#@set shows neither the key of hmac nor what it makes from a secret', async (t) => {
  const api = await serve(t, { '*': echo });
  const sign = (key, filter) => [`#POST^${api.url}`, `#@set: SIGNED = "a" hmac "sha256" "${key}" ${filter}`];
  const files = {
    'literal.barb': [...sign(secret('literal'), 'toHex'), '#X-Signature: {SIGNED}'],
    'variable.barb': [...sign('{PLAIN}', 'toHex'), '#X-Copy: {PLAIN}'],
    'failed.barb': sign(`{UNSET:-${secret('default')}}`, 'toInt'),
    'derived.barb': [
      `#GET^${api.url}`,
      '#@set: SHORT = "{CLIENT_SECRET}" replace "1" ""',
      '#X-Copy: {SHORT}',
    ],
  };
  const variables = `PLAIN=${secret('plain')}\nCLIENT_SECRET=${secret('client')}1a1`;
  assert.deepEqual((await failingWithoutSecrets(t, files, { variables })).counts, [0, 4, 0]);
});

test("a .http file shows no secret of its private environment, nor one in a script's log or error", async (t) => {
  const api = await serve(t, {
    '/login': { padding, token: secret('token'), secret: secret('error') },
    '*': echo,
  });
  const privateFile = JSON.stringify({ ci: { tenant: secret('used'), spare: secret('unused') } });
  const files = {
    'http-client.private.env.json': privateFile,
    'a.http': [
      `GET ${api.url}/login`,
      '',
      '> {% client.log("logged", response.body.token, request.environment.get("spare")); throw new Error(response.body.secret); %}',
      '###',
      `GET ${api.url}/{{tenant}}`,
    ],
  };
  const inputs = { files: 'a.http', 'http-environment': 'ci' };
  assert.match((await failingWithoutSecrets(t, files, inputs)).log, /logged \*\*\* \*\*\*/);
  const broken = { ...files, 'http-client.private.env.json': `${privateFile}}` };
  assert.match((await failingWithoutSecrets(t, broken, inputs)).errors[0], /not valid JSON/);
});

test('OpenAPI shows no secret that discovery puts into a URL, nor one that breaks a schema', async (t) => {
  const operation = (schema, name) => ({
    get: {
      parameters: name ? [{ name, in: 'path', required: true, schema: { type: 'string' } }] : [],
      responses: { 200: { description: 'OK', content: { 'application/json': { schema } } } },
    },
  });
  const paths = {
    '/me': operation({ properties: { apiKey: { maxLength: 3 }, tokens: { additionalProperties: false } } }),
    '/sessions': operation({}),
    '/sessions/{id}': operation({}, 'id'),
    '/keys': operation({}),
    '/keys/{key}': operation({}, 'key'),
  };
  const api = await serve(t, {
    '/spec': { openapi: '3.0.3', info: { title: 'Shop', version: '1' }, paths },
    '/me': { padding, apiKey: secret('value'), tokens: { [secret('name')]: 1 } },
    '/sessions': [{ id: secret('session') }],
    '/keys': [{ padding, key: secret('key') }],
    '*': echo,
  });
  const inputs = {
    openapi: `${api.url}/spec?key=${secret('spec')}`,
    'openapi-base': api.url,
    'openapi-smoke': true,
    'openapi-discover': true,
    'openapi-baseline': 'known.txt',
  };
  assert.deepEqual((await failingWithoutSecrets(t, { 'known.txt': '' }, inputs)).counts, [2, 3, 0]);
});
