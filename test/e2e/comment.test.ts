import assert from 'node:assert/strict';
import { createSecureServer } from 'node:http2';
import { join } from 'node:path';
import { test } from 'node:test';
import { PULL_REQUEST, serveGitHub } from '../support/github.ts';
import { serveProxy } from '../support/proxy.ts';
import { action, assertEach, failing, passing, workspaceOf } from '../support/run.ts';
import { reply, serve } from '../support/server.ts';
import { authority, serveTls } from '../support/tls.ts';

async function setUp(t, options) {
  const [api, github] = [
    await serve(t, { '/good': { note: 'good-body' }, '/bad': reply(500, 'bad-body') }),
    await serveGitHub(t, options),
  ];
  const run = (path, inputs = {}, { env, ...more } = {}) =>
    action(
      { 'a.barb': `#GET^${api.url}/${path}` },
      { comment: 'always', ...inputs },
      { event: PULL_REQUEST, env: { ...github.env, ...env }, ...more },
    );
  return { api, github, run };
}

test('one comment, found again on a later page and updated in place, with reasons and no bodies', async (t) => {
  const chatter = Array.from({ length: 230 }, (_, id) => ({
    id,
    issue: 7,
    body: 'Looks good',
    user: { login: 'reader', type: 'User' },
  }));
  const { github, run } = await setUp(t, { comments: chatter });
  await run('bad');
  assert.match(
    github.comments[230].body,
    /^(?!.*bad-body)<!-- barb-action \w+ -->\n### ❌ 1 failed.*the server answered 500.*actions\/runs\/42/s,
  );
  await run('good');
  assert.equal(github.comments.length, 231);
  assert.match(github.comments[230].body, /^(?!.*good-body).*✅ 1 passed/s);
  assert.equal(github.requests[0].headers.authorization, 'token job-token-0123456789');
});

test('other steps, jobs and matrix jobs keep comments of their own', async (t) => {
  const { github, run } = await setUp(t);
  const steps = [
    {},
    { env: { GITHUB_ACTION: 'second' } },
    { env: { GITHUB_JOB: 'other' } },
    { matrix: { region: 'eu' } },
    { matrix: { region: 'us' } },
  ];
  for (const step of [...steps, ...steps]) await run('good', {}, step);
  assert.equal(github.comments.length, steps.length);
});

test('failure posts only on failure, and updates once the run is green', async (t) => {
  const { github, run } = await setUp(t);
  const states = [];
  for (const path of ['good', 'bad', 'good']) {
    await run(path, { comment: 'failure' });
    states.push(github.comments.map(({ body }) => /[✅❌]/u.exec(body)[0]).join());
  }
  assert.deepEqual(states, ['', '❌', '✅']);
});

test("someone else's copy of the marker is left alone, and a personal token finds its own comment", async (t) => {
  const { github, run } = await setUp(t, { login: 'deployer' });
  await run('good');
  const copy = { ...github.comments[0], id: 1, user: { login: 'reader', type: 'User' } };
  github.comments.unshift({ ...copy });
  await run('bad');
  assert.deepEqual([github.comments.length, github.comments[0]], [2, copy]);
  assert.match(github.comments[1].body, /❌/);
});

test("an error from GitHub is a warning that says what to do, and the run's result stands", async (t) => {
  const refusal = [403, { message: 'Resource not accessible by integration' }];
  const { run } = await setUp(t, { intercept: ({ method }) => (method === 'POST' ? refusal : undefined) });
  const refused = await run('good');
  assert.deepEqual([refused.exitCode, refused.outputs['barb-result']], [0, 'success']);
  assertEach(refused.warnings, [/not accessible by integration.*pull-requests: write/s]);
  const unreachable = await run('bad', {}, { env: { GITHUB_API_URL: 'http://127.0.0.1:9' } });
  assert.equal(unreachable.exitCode, 1);
  assertEach(unreachable.warnings, [/GitHub did not answer/]);
});

test('a short rate limit is waited out', async (t) => {
  const refusals = [[403, { message: 'secondary rate limit' }, { 'retry-after': '0' }]];
  const { github, run } = await setUp(t, {
    intercept: ({ method }) => (method === 'POST' ? refusals.pop() : undefined),
  });
  assert.deepEqual([(await run('good')).warnings, github.comments.length], [[], 1]);
});

test('a large run fits the size limit, and mentions nobody', async (t) => {
  const github = await serveGitHub(t);
  const api = await serve(t, {
    '*': (request, response) => void response.writeHead(500, 'ask @team about #1').end(),
  });
  const files = Object.fromEntries(
    Array.from({ length: 600 }, (_, index) => [`${index}.barb`, `#GET^${api.url}`]),
  );
  const run = await failing(files, { comment: 'always' }, { event: PULL_REQUEST, env: github.env });
  assert.deepEqual(run.warnings, []);
  assert.match(github.comments[0].body, /600 failed.*600 tests.*And \d+ more, which the log lists/s);
  assert.doesNotMatch(github.comments[0].body.replace(/<code>.*?<\/code>/g, ''), /@team|about #1/);
});

test('without the input, GitHub is not called', async (t) => {
  const { api, github } = await setUp(t);
  await passing({ 'a.barb': `#GET^${api.url}/good` }, {}, { event: PULL_REQUEST, env: github.env });
  assert.deepEqual(github.requests, []);
});

test('reaches a server that has a private CA and offers HTTP/2, directly and through a proxy', async (t) => {
  const start = (...args) => serveTls(...args, { allowHTTP1: true }, createSecureServer);
  const [{ github, run }, proxy] = [await setUp(t, { start }), await serveProxy(t)];
  const trust = { NODE_EXTRA_CA_CERTS: join(workspaceOf({ 'ca.pem': authority }), 'ca.pem') };
  assert.deepEqual((await run('good', {}, { env: trust })).warnings, []);
  const env = {
    ...trust,
    https_proxy: `http://${proxy.address}`,
    GITHUB_API_URL: `https://api.test:${github.port}/api/v3`,
  };
  assert.deepEqual((await run('bad', {}, { env })).warnings, []);
  assert.match(github.comments[0].body, /❌/);
  assert.equal(proxy.seen[0], `CONNECT api.test:${github.port}`);
});
