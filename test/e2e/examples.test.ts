// Runs examples/ as `npm run demo` does.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { HTTP_EXAMPLE, runExample } from '../../tools/example-run.ts';

test('the example suite passes, cleans up, and its token works in a later step', async () => {
  const run = await runExample(false);
  assert.deepEqual([run.exitCode, run.outputs['barb-passed'], run.runner.annotations], [0, '6', []]);
  assert.equal(run.laterStep, '{"user":"smoke","orders":0}');
  assert.ok(run.runner.masks.includes(run.outputs.TOKEN));
  assert.match(run.summary, /passed after 1 retry/);
  assert.equal(run.outputs['barb-coverage'], '75');
});

test('the example suite catches a bad deploy, and still cleans up', async () => {
  const run = await runExample(true);
  assert.deepEqual(
    [run.exitCode, run.outputs['barb-failed'], run.laterStep],
    [1, '2', '{"user":"smoke","orders":0}'],
  );
});

test('the .http example passes, and fails on a bad deploy, and cleans up both times', async () => {
  const [good, bad] = [await runExample(false, HTTP_EXAMPLE), await runExample(true, HTTP_EXAMPLE)];
  assert.deepEqual([good.exitCode, good.outputs['barb-passed'], good.runner.annotations], [0, '4', []]);
  assert.deepEqual([bad.exitCode, bad.outputs['barb-failed']], [1, '1']);
  assert.match(bad.log, /two kettles cost 49/);
  for (const { laterStep } of [good, bad]) assert.equal(laterStep, '{"user":"ada","orders":0}');
});
