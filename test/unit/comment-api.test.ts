// The comment's calls to GitHub and Gitea, without starting the action.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { explainApiError } from '../../src/action/comment/api-errors.ts';
import { findPullRequest } from '../../src/action/comment/pull-request.ts';
import { isNewer } from '../../src/action/comment/stamp.ts';
import { Event } from '../../src/action/event.ts';
import { serveGitHub } from '../support/github.ts';
import { workspaceOf } from '../support/run.ts';

// Octokit chooses its proxy as it loads.
process.env.no_proxy = '*';
const { GitHub } = await import('../../src/action/comment/github.ts');

async function connect(t, options) {
  const server = await serveGitHub(t, options);
  Object.assign(process.env, server.env, {
    GITHUB_REPOSITORY: 'example/shop',
    GITHUB_REF: '',
  });
  return { server, github: new GitHub('token', new AbortController().signal) };
}

const eventOf = (payload) => new Event(join(workspaceOf({ event: JSON.stringify(payload) }), 'event'));
const push = (branch) => ({ ref: `refs/heads/${branch}` });
const workflowRun = (sha, owner) => ({
  workflow_run: { head_sha: sha, head_branch: 'fix', head_repository: { full_name: `${owner}/shop` } },
});

function pull(number, label, sha, more) {
  const [owner, ref] = label.split(':');
  const head = { sha, label, ref, repo: { full_name: `${owner}/shop` } };
  return { number, state: 'open', head, isFork: owner !== 'example', ...more };
}

const PULLS = [
  pull(1, 'example:old', 'pushed', { state: 'closed' }),
  pull(2, 'example:topic', 'pushed', { earlier: ['before'], base: { repo: { full_name: 'Example/shop' } } }),
  pull(3, 'other:main', 'unrelated'),
  pull(4, 'example:main', 'released', { isFromDefaultBranch: true }),
  pull(5, 'fork:fix', 'forked'),
  pull(6, 'example:upstream', 'offered', { base: { repo: { full_name: 'parent/shop' } } }),
];

for (const isGitea of [false, true]) {
  test(`finds the open pull request of each event on ${isGitea ? 'Gitea' : 'GitHub'}`, async (t) => {
    const { github } = await connect(t, { pulls: PULLS, isGitea });
    const expected = [
      [push('topic'), 'pushed', 2],
      [push('topic'), 'before', 2],
      [push('main'), 'released', 4],
      [push('main'), 'superseded', 4],
      [{ ref: 'refs/tags/v1' }, 'released', 4],
      [push('alone'), 'alone', undefined],
      [push('upstream'), 'offered', undefined],
      [workflowRun('pushed', 'example'), 'pushed', 2],
      [workflowRun('merged', 'example'), 'merged', undefined],
      [workflowRun('superseded', 'fork'), 'superseded', 5],
      [workflowRun('unknown', 'stranger'), 'unknown', undefined],
      ...[['pushed', 2], ['released', 4], ['forked', 5], ['unknown']].map(([sha, number]) => [
        { deployment: { sha } },
        sha,
        number,
      ]),
    ];
    for (const [payload, commit, number] of expected) {
      const found = await findPullRequest(eventOf(payload), commit, github);
      assert.equal(found?.number, number, `${JSON.stringify(payload)} ${commit}`);
    }
  });

  test(`the newer commit wins on ${isGitea ? 'Gitea' : 'GitHub'}, also in a pull request of 300 commits`, async (t) => {
    const earlier = Array.from({ length: 300 }, (_, index) => `c${index}`);
    const { github } = await connect(t, { pulls: [pull(7, 'example:topic', 'head', { earlier })], isGitea });
    const holdsNewer = (inComment, commit) =>
      isNewer(
        { commit: inComment, run: 1 },
        { commit, run: 2, attempt: 1 },
        { number: 7, head: 'head' },
        github,
      );
    assert.deepEqual(
      [
        await holdsNewer('c9', 'c1'),
        await holdsNewer('c1', 'c9'),
        await holdsNewer('c290', 'c1'),
        await holdsNewer('c1', 'c290'),
      ],
      [true, false, true, false],
    );
  });
}

const marked = (id, user) => ({ id, issue: 7, body: 'marker', user });
const ownIds = async (github) => (await github.findComments(7, ['marker'])).map(({ id }) => id);

test("on Gitea, a token that cannot read its user still tells its comment from someone's copy", async (t) => {
  const comments = [
    marked(1, { id: 1, login: 'reader' }),
    marked(2, { id: 2, login: 'ann' }),
    marked(3, { id: -2, login: 'gitea-actions' }),
  ];
  const { server, github } = await connect(t, { comments, isGitea: true, login: 'ann' });
  assert.deepEqual([await ownIds(github), [...server.reactions]], [[2, 3], []]);
  const reacted = await connect(t, { comments, isGitea: true, login: 'ann' });
  reacted.server.reactions.add('eyes');
  assert.deepEqual([await ownIds(reacted.github), [...reacted.server.reactions]], [[2, 3], ['eyes']]);
});

test("on GitHub, the job's token takes no user's comment for its own, and writes nothing to find out", async (t) => {
  const { server, github } = await connect(t, {
    comments: [marked(1, { id: 1, login: 'reader', type: 'User' })],
  });
  assert.deepEqual(await ownIds(github), []);
  assert.ok(server.requests.every(({ method }) => method === 'GET'));
});

test('each error of the API is explained, and only a missing permission is blamed on permissions', async (t) => {
  let response;
  const { github } = await connect(t, { intercept: () => response });
  const reset = String(Math.floor(Date.now() / 1000) + 3600);
  const expected = [
    [
      403,
      'API rate limit exceeded',
      /rate limit.*again later/,
      { 'x-ratelimit-remaining': '0', 'x-ratelimit-reset': reset },
    ],
    [429, 'Slow down', /rate limit/, { 'retry-after': '600' }],
    [422, 'Validation Failed', /GitHub refused it: Validation Failed/],
    [403, 'Repository was archived so is read-only.', /^(?!.*permission).*was archived/],
    [403, 'Unable to create comment because issue is locked.', /^(?!.*permission).*is locked.*Unlock/],
    [403, 'token does not have at least one of required scope(s)', /write:issue and read:repository/],
    [502, 'Bad Gateway', /GitHub answered 502/],
  ];
  for (const [status, message, explanation, headers] of expected) {
    response = [status, { message }, headers];
    const problem = await github.saveComment(7, undefined, 'text').catch(explainApiError);
    assert.match(`${problem.message} ${problem.details.hint}`, explanation);
  }
});
