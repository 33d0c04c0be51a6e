// Links and annotations name a file by its path in the repository.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertEach, failing } from '../support/run.ts';

const [JOB_COMMIT, CHECKED_OUT, BUILT] = ['c0ffee'.padEnd(40, '0'), 'a'.repeat(40), 'b'.repeat(40)];
const BROKEN = ['#GET^http://127.0.0.1:9', '#?nonsense'];

const checkout = (folder, repository = 'example/shop', head = CHECKED_OUT) => ({
  [`${folder}/.git/config`]: ['[remote "origin"]', `\turl = https://github.com/${repository}`],
  [`${folder}/.git/HEAD`]: [head],
});
const links = ({ summary }) => [
  ...new Set([...summary.matchAll(/\/example\/shop\/blob\/([^"#]+)/g)].map(([, link]) => link)),
];
const annotated = ({ runner }) => runner.annotations.map(({ properties }) => properties.file);

test('with a checkout in a folder; the log and the report keep the path in the workspace', async () => {
  const files = { ...checkout('app'), 'app/smoke/a.barb': BROKEN };
  const run = await failing(files, { 'working-directory': 'app/smoke', 'report-json': '../../report.json' });
  assert.deepEqual([links(run), annotated(run)], [[`${CHECKED_OUT}/smoke/a.barb`], ['smoke/a.barb']]);
  assert.match(run.log, /--> app\/smoke\/a\.barb:2/);
  assert.equal(JSON.parse(run.read('report.json')).files[0].file, 'app/smoke/a.barb');
});

test("a table's row too", async () => {
  const run = await failing({
    ...checkout('app'),
    'app/a.barb': ['#GET^http://127.0.0.1:9/{PAGE}', '#@each: pages.csv'],
    'app/pages.csv': ['PAGE', 'about'],
  });
  assertEach(run.errors, [/^a\.barb:1 .*\nrow: pages\.csv:2/]);
});

test('a file of another repository, of a submodule or of no checkout has no link, and is not pinned to one of ours', async () => {
  const run = await failing({
    ...checkout('app'),
    ...checkout('tools', 'example/tools.git'),
    'app/vendor/.git': ['gitdir: ../.git/modules/vendor'],
    'app/.git/modules/vendor/config': ['[remote "origin"]', '\turl = git@github.com:example/vendor.git'],
    'app/vendor/a.barb': BROKEN,
    'generated/a.barb': BROKEN,
    'tools/a.barb': BROKEN,
  });
  assert.deepEqual([links(run), annotated(run)], [[], [undefined, undefined, undefined]]);
  assertEach(run.errors, [/^app\/vendor\/a\.barb:2/, /^generated\/a\.barb:2/, /^tools\/a\.barb:2/]);
});

test("links name the commit on GitHub: a branch's, a fork's, or without git the event's", async () => {
  const branch = {
    ...checkout('.', 'Example/Shop', 'ref: refs/heads/main'),
    '.git/refs/heads/main': ['d'.repeat(40)],
    '.git/packed-refs': [`${CHECKED_OUT} refs/remotes/origin/main`],
  };
  const payload = { workflow_run: { head_sha: BUILT, head_repository: { full_name: 'fork/shop' } } };
  const event = { name: 'workflow_run', payload };
  const cases = [
    [branch, undefined, CHECKED_OUT],
    [checkout('.', 'fork/shop'), event, CHECKED_OUT],
    [{}, event, BUILT],
    [{}, undefined, JOB_COMMIT],
  ];
  for (const [git, event, commit] of cases)
    assert.deepEqual(links(await failing({ ...git, 'a.barb': BROKEN }, {}, { event })), [`${commit}/a.barb`]);
});

test("a merge finds the shards' files in its own checkout, and without one takes their paths as they are", async () => {
  const shard = await failing(
    { ...checkout('app'), 'app/smoke/a.barb': BROKEN },
    { 'report-json': 'report.json' },
  );
  const merge = (files) =>
    failing({ ...files, 'report.json': shard.read('report.json') }, { 'merge-reports': 'report.json' });
  assert.deepEqual(annotated(await merge({ ...checkout('.'), 'smoke/a.barb': BROKEN })), ['smoke/a.barb']);
  assert.deepEqual(annotated(await merge({ ...checkout('app'), 'app/smoke/a.barb': BROKEN })), [
    'smoke/a.barb',
  ]);
  assert.deepEqual(links(await merge({})), [`${JOB_COMMIT}/app/smoke/a.barb`]);
});
