import assert from 'node:assert/strict';
import { test } from 'node:test';
import { PULL_REQUEST, serveGitHub } from '../support/github.ts';
import { action, assertEach, barb, failing, passing } from '../support/run.ts';
import { reply, serve } from '../support/server.ts';

function suiteFor(api) {
  const reads = Array.from({ length: 7 }, (_, index) => [
    `read-${index}.barb`,
    [`#GET^${api.url}/read-${index}`, '#>login.barb'],
  ]);
  return {
    ...Object.fromEntries(reads),
    'login.barb': [`#POST^${api.url}/login`, '#TOKEN$$.path'],
    'order-1.barb': [`#POST^${api.url}/create`, '#ORDER$$.method'],
    'order-2.barb': `#GET^${api.url}/show?id={ORDER}`,
    'order-3.barb': [`#DELETE^${api.url}/remove?id={ORDER}`, '#@cleanup: true'],
  };
}

async function runShards(api, files, count) {
  const [reports, paths] = [{}, []];
  for (let index = 1; index <= count; index++) {
    const run = await action(files, { shard: `${index}/${count}`, 'report-json': 'report.json' });
    reports[`shard-${index}/report.json`] = run.read('report.json');
    paths.push(api.requests.splice(0).map(({ path }) => path));
  }
  return { reports, paths };
}

const MERGE = { 'merge-reports': 'shard-*/report.json' };

test('shards split evenly, repeat a declared dependency, and keep linked files with their clean-up', async (t) => {
  const api = await serve(t);
  const { paths } = await runShards(api, suiteFor(api), 3);
  const all = paths.flat().filter((path) => path !== '/login');
  assert.deepEqual([all.length, new Set(all).size], [10, 10]);
  for (const shard of paths) {
    assert.ok(shard.length >= 3 && shard.length <= 5, shard.join());
    assert.equal(
      shard.filter((path) => path === '/login').length,
      Number(shard.some((path) => path.startsWith('/read'))),
    );
    assert.ok([0, 3].includes(shard.filter((path) => /create|show|remove/.test(path)).length));
  }
});

test('the merge gives one result, summary, comment and report, counting a dependency once, and sends nothing', async (t) => {
  const [api, github] = [await serve(t, { '/read-3': reply(500) }), await serveGitHub(t)];
  const { reports } = await runShards(api, suiteFor(api), 3);
  const merged = await failing(
    reports,
    { ...MERGE, comment: 'always', 'report-tap': 'all.tap' },
    { event: PULL_REQUEST, env: github.env },
  );
  assert.deepEqual([merged.counts, api.requests], [[10, 1, 0], []]);
  assertEach(merged.errors, [/^read-3.barb:1 /]);
  assert.match(github.comments[0].body, /1 failed, 10 passed/);
  assert.equal(
    merged.read('all.tap'),
    (await failing(suiteFor(api), { 'report-tap': 'all.tap' })).read('all.tap'),
  );
  const command = await barb(reports, ['--merge-reports', '.']);
  assert.deepEqual([command.exitCode, command.stdout.split(' in ')[0]], [4, '1 failed, 10 passed']);
});

test('a missing, duplicate, damaged or foreign shard fails the merge; an empty one does not', async (t) => {
  const api = await serve(t);
  const { reports, paths } = await runShards(api, { 'a.barb': `#GET^${api.url}/a` }, 2);
  assert.deepEqual(
    [paths, (await passing(reports, MERGE)).counts],
    [
      [['/a'], []],
      [1, 0, 0],
    ],
  );

  const [first, second] = Object.values(reports);
  const foreign = (await runShards(api, { 'b.barb': `#GET^${api.url}/b` }, 2)).reports['shard-2/report.json'];
  const cases = [
    [[first], /no report of shard 2\/2/],
    [[first, second, second], /shard 2\/2 is there twice/],
    [[first, second.slice(0, 50)], /shard-1\/report.json is damaged/],
    [[first.replace('"passed",', '"fine",'), second], /is damaged: \/files\/0/],
    [[first, '{"files": []}'], /is not a report/],
    [[first, second.replace('"version": 1', '"version": 99')], /format version 99/],
    [[first, foreign], /not shards of the same run/],
    [[], /no file matches/],
  ];
  for (const [texts, message] of cases) {
    const run = await failing(
      Object.fromEntries(texts.map((text, index) => [`shard-${index}/report.json`, text])),
      MERGE,
    );
    assert.match(run.errors[0], message);
  }
});
