// Which commit, environment, step and pull request a comment is about.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { temporaryFolder } from '../../tools/runner.ts';
import { serveGitHub } from '../support/github.ts';
import { action, assertEach, workspaceOf } from '../support/run.ts';
import { reply, serve } from '../support/server.ts';

const [FIRST, SECOND, HEAD] = ['a', 'b', 'c'].map((digit) => digit.repeat(40));
const COMPOSITE = { GITHUB_ACTION_PATH: '/actions/smoke' };

const pushed = (sha, state = 'open') => ({
  name: 'pull_request',
  payload: { pull_request: { number: 7, state, head: { sha } } },
});
const deployed = (environment, sha = HEAD) => ({
  name: 'deployment_status',
  payload: {
    deployment: { sha, environment },
    deployment_status: { state: 'success', environment, environment_url: 'http://127.0.0.1:9' },
  },
});

async function setUp(t, pull = {}, options = {}) {
  const api = await serve(t, { '/bad': reply(500) });
  const pulls = [{ number: 7, state: 'open', head: { sha: HEAD }, earlier: [FIRST, SECOND], ...pull }];
  const github = await serveGitHub(t, { pulls, ...options });
  const files = { 'a.barb': [`#GET^${api.url}/{PAGE}`, '#@tags: smoke, slow'], 'a.env': '', 'b.env': '' };
  const run = (page, { id = 42, attempt = 1, inputs, env, event = pushed(HEAD), jobFolder } = {}) =>
    action(
      files,
      { comment: 'always', variables: `PAGE=${page}`, ...inputs },
      {
        event,
        jobFolder,
        env: { ...github.env, GITHUB_RUN_ID: `${id}`, GITHUB_RUN_ATTEMPT: `${attempt}`, ...env },
      },
    );
  const states = () =>
    github.comments.map(({ body }) => `${/[✅❌]/u.exec(body)[0]} ${/Commit .*?<code>(\w)/.exec(body)[1]}`);
  return { github, run, states };
}

test('each environment has a comment, which names it and the commit', async (t) => {
  const { github, run, states } = await setUp(t);
  await run('good', { id: 1, event: deployed('staging', FIRST) });
  await run('bad', { id: 2, event: deployed('staging') });
  await run('good', { id: 3, event: deployed('<b>@preview') });
  assert.deepEqual(states(), ['❌ c', '✅ c']);
  assert.match(
    github.comments[0].body,
    new RegExp(`/commit/${HEAD}"><code>c{7}</code></a> in <code>staging<`),
  );
  assert.match(github.comments[1].body, / in <code>&lt;b&gt;@preview<\/code>/);
});

test("an older commit's run leaves a newer comment alone, whenever it started", async (t) => {
  const { run, states } = await setUp(t);
  await run('bad', { id: 2, event: deployed('staging', SECOND) });
  const late = await run('good', { id: 3, event: deployed('staging', FIRST) });
  assert.match(late.log, /has a newer result/);
  assert.deepEqual([states(), late.warnings], [['❌ b'], []]);
  await run('bad', { id: 1, event: deployed('staging') });
  await run('good', { id: 2, attempt: 2, event: deployed('staging', SECOND) });
  assert.deepEqual(states(), ['❌ c']);
});

test('of two runs of one commit the later counts, and so does a re-run', async (t) => {
  const { run, states } = await setUp(t);
  await run('bad', { id: 2 });
  await run('good', { id: 1 });
  assert.deepEqual(states(), ['❌ c']);
  await run('good', { id: 1, attempt: 2 });
  assert.deepEqual(states(), ['✅ c']);
});

test('a branch that was pushed back to an earlier commit gets the result of that commit', async (t) => {
  const { github, run, states } = await setUp(t);
  await run('bad', { id: 1 });
  Object.assign(github.pulls[0], { head: { sha: FIRST }, earlier: [] });
  await run('good', { id: 2, event: pushed(FIRST) });
  assert.deepEqual(states(), ['✅ a']);
});

test('if the token may not read the pull request, the order of the runs decides', async (t) => {
  const intercept = ({ path }) => (path.includes('/pulls/') ? [403, { message: 'Forbidden' }] : undefined);
  const { run, states } = await setUp(t, {}, { intercept });
  await run('bad', { id: 2 });
  await run('good', { id: 1, attempt: 2, event: pushed(FIRST) });
  assert.deepEqual(states(), ['❌ c']);
});

test('with failure, an older commit neither raises an alarm nor clears one', async (t) => {
  const { run, states } = await setUp(t);
  const inputs = { comment: 'failure' };
  await run('bad', { id: 1, inputs, event: pushed(FIRST) });
  assert.deepEqual(states(), []);
  await run('bad', { id: 3, inputs });
  await run('good', { id: 2, inputs, event: pushed(SECOND) });
  assert.deepEqual(states(), ['❌ c']);
});

test('a comment of release 1.0 is taken over by one environment, and not by a stale run', async (t) => {
  const body =
    '<!-- barb-action 204aee20ed0f605f -->\n### ❌ 1 failed\n\n<p><sub><a href="https://github.com/example/shop/actions/runs/5">Responses and log</a></sub></p>\n';
  const comments = [{ id: 1, issue: 7, body, user: { login: 'github-actions[bot]', type: 'Bot' } }];
  const { run, states } = await setUp(t, {}, { comments });
  await run('good', { id: 4, event: deployed('staging', FIRST) });
  assert.deepEqual(
    comments.map((comment) => comment.body),
    [body],
  );
  await run('good', { id: 6, event: deployed('staging') });
  await run('bad', { id: 7, event: deployed('preview') });
  assert.deepEqual(states(), ['✅ c', '❌ c']);
});

test('the steps of a composite action keep one comment each, though their values change', async (t) => {
  const { github, run } = await setUp(t);
  for (const id of [1, 2]) {
    const job = { id, jobFolder: temporaryFolder(), env: COMPOSITE };
    const steps = [
      [`eu-${id}`],
      [`us-${id}`],
      [`us-${id}`],
      ['tagged', { tags: 'slow' }],
      ['filed', { 'env-file': 'a.env' }],
    ];
    for (const [page, inputs] of steps) await run(page, { ...job, inputs });
  }
  assertEach(
    github.comments.map(({ body }) => body),
    ['eu-2', 'us-2', 'tagged', 'filed'].map((page) => new RegExp(`/${page}<.*runs/2"`, 's')),
  );
});

test("a step that passes does not clear the comment of its composite action's other step", async (t) => {
  const { run, states } = await setUp(t);
  for (const id of [1, 2]) {
    const job = { id, jobFolder: temporaryFolder(), env: COMPOSITE, inputs: { comment: 'failure' } };
    await run('good', job);
    await run('bad', job);
    assert.deepEqual(states(), ['❌ c']);
  }
});

test('a step keeps its comment when its inputs change, and no value goes into the hidden lines', async (t) => {
  const { github, run, states } = await setUp(t);
  const hidden = [];
  for (const value of ['first-value', 'second-value']) {
    await run('bad', { inputs: { secrets: `PIN=${value}`, variables: `PAGE=bad\nKEY=${value}` } });
    hidden.push(github.comments[0].body.match(/<!--.*?-->/g));
  }
  assert.deepEqual(hidden[0], hidden[1]);
  await run('good', { id: 43, inputs: { comment: 'failure', tags: 'smoke', 'env-file': 'b.env' } });
  assert.deepEqual(states(), ['✅ c']);
});

test('a pull request that is closed, also since the run began, gets no comment', async (t) => {
  const { run, states } = await setUp(t, { state: 'closed', merged: true });
  for (const event of [pushed(HEAD), pushed(HEAD, 'closed'), deployed('staging')]) {
    const { log, warnings } = await run('bad', { event });
    assert.match(log, /no open pull request/);
    assert.deepEqual([states(), warnings], [[], []]);
  }
});

test('on Gitea a push keeps one comment, an old pass leaves a new failure alone, and the run is linked', async (t) => {
  const head = { sha: HEAD, ref: 'topic', repo: { full_name: 'example/shop' } };
  const { github, run, states } = await setUp(t, { head }, { isGitea: true, login: 'ann' });
  const push = (id, sha) => ({
    id,
    event: { name: 'push', payload: { ref: 'refs/heads/topic' } },
    env: { GITHUB_SHA: sha, GITHUB_RUN_NUMBER: `${id - 100}`, GITHUB_RUN_ATTEMPT: '' },
  });
  await run('bad', push(101, SECOND));
  assert.match((await run('good', push(102, FIRST))).log, /has a newer result/);
  assert.deepEqual(states(), ['❌ b']);
  await run('bad', push(104, HEAD));
  await run('good', push(103, HEAD));
  assert.deepEqual([states(), [...github.reactions]], [['❌ c'], []]);
  assert.match(github.comments[0].body, /actions\/runs\/4"/);
});

test('an event that cannot be read is a warning', async (t) => {
  const { run } = await setUp(t);
  const folder = workspaceOf({ 'cut.json': '{"deployment', 'null.json': 'null' });
  const using = (name) =>
    run('good', { event: deployed('staging'), env: { GITHUB_EVENT_PATH: join(folder, name) } });
  const cut = await using('cut.json');
  assertEach(cut.warnings, [
    /comment was not posted.*not valid JSON/,
    /DEPLOYMENT_URL is not set.*not valid JSON/,
  ]);
  assert.deepEqual(
    [cut.exitCode, (await using('null.json')).exitCode, (await using('absent')).exitCode],
    [0, 0, 0],
  );
});
