// Merging the reports of shards that disagree.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { assertEach, failing, passing } from '../support/run.ts';
import { reply, serve } from '../support/server.ts';

test('the shards of two commits with the same file names do not merge', async (t) => {
  const api = await serve(t, { '/b': reply(500) });
  const commit = (need) => ({
    'a.barb': `#GET^${api.url}/a`,
    'b.barb': [`#GET^${api.url}/b`, need],
    'c.barb': `#GET^${api.url}/c`,
  });
  const report = async (need, shard) =>
    (await passing(commit(need), { shard, 'report-json': 'r.json' })).read('r.json');
  const reports = { '1.json': await report('##', '1/2'), '2.json': await report('#@needs: a.barb', '2/2') };
  assertEach((await failing(reports, { 'merge-reports': '*.json' })).errors, [/not shards of the same run/]);

  const early = JSON.parse(readFileSync('test/fixtures/report-version-1.json', 'utf8'));
  const [lost] = early.files.splice(1, 1);
  early.counts[lost.verdict]--;
  assert.match(
    (await failing({ 'r.json': JSON.stringify(early) }, { 'merge-reports': 'r.json' })).errors[0],
    /do not hold every test/,
  );
});

test('the merge keeps the worst result of a dependency, whichever shard had it', async (t) => {
  for (const failingShard of [1, 2]) {
    const reports = {};
    for (const index of [1, 2]) {
      const api = await serve(t, { '/login': reply(index === failingShard ? 500 : 200) });
      const read = [`#GET^${api.url}`, '#@needs: login.barb'];
      const run = await (index === failingShard ? failing : passing)(
        { 'a.barb': read, 'b.barb': read, 'login.barb': `#POST^${api.url}/login` },
        { shard: `${index}/2`, 'report-json': 'r.json' },
      );
      reports[`${index}.json`] = run.read('r.json');
    }
    assert.deepEqual((await failing(reports, { 'merge-reports': '*.json' })).counts, [1, 1, 1]);
  }
});
