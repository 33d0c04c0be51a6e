// jq programs are compiled in batches before a run, and one must not hide a mistake in another.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { provenValidJq, verifyJq } from '../../src/assert/jq/run.ts';

test('a bad jq program is refused even if the next one would complete it', async () => {
  const pairs = [
    ['"open', 'shut"'],
    ['(.a', '.b)'],
    ['[.a', '.b]'],
    ['.a), (.b', '.c], [.d'],
    ['"\\(.a', '.b)"'],
  ];
  for (const pair of pairs) {
    assert.deepEqual(await provenValidJq(pair), []);
    for (const program of pair) await assert.rejects(verifyJq(program), /not a valid jq program/);
  }
  assert.deepEqual(await provenValidJq(['.a', '[.b]']), ['.a', '[.b]']);
});
