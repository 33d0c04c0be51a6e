// Random suites, each run with one job, with several, in shards and with a cancellation.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { check } from '../support/property.ts';
import { anySuite, filesOf, serveSuite, SPEC, textsOf } from '../support/random-suite.ts';
import { action, isWindows } from '../support/run.ts';
import * as laws from '../support/suite-laws.ts';
import { SuiteModel } from '../support/suite-model.ts';

const verdictsOf = ({ files }) => files.map(({ file, title, verdict }) => `${title ?? file} ${verdict}`);

async function runOnce(t, suite, model, inputs, cancelAt) {
  let child;
  const api = await serveSuite(t, model.files, (count) => count === cancelAt && child.kill('SIGINT'));
  const given = suite.isGiven ? ['A=given', 'B=given', 'TOKEN=given', 'ADMIN_TOKEN=given'] : [];
  const leftOut = model.files.filter((file) => !model.selected.includes(file));
  const step = await action(
    { ...textsOf(model.files), 'api.json': SPEC },
    {
      files: ['.', ...leftOut.map(({ name }) => `!${name}`)].join('\n'),
      variables: [`BASE=${api.url}`, ...given].join('\n'),
      tags: suite.tags,
      'read-only': suite.readOnly,
      ...(suite.hasSmoke && {
        openapi: 'api.json',
        'openapi-base': api.url,
        'openapi-smoke': true,
        'openapi-check': 'off',
      }),
      'fail-fast': suite.failFast,
      'parallel-writes': suite.parallelWrites,
      'report-json': 'report.json',
      jobs: suite.jobs,
      ...inputs,
    },
    { onStart: (started) => (child = started) },
  );
  const run = {
    ...api,
    step,
    report: JSON.parse(step.read('report.json')),
    wasCancelled: cancelAt !== undefined,
    overlapsWrites: suite.parallelWrites === true && suite.failFast,
  };
  for (const law of Object.values(laws)) law(run, model);
  return run;
}

/** The laws cover the rest: what tags leave out, and the clean-ups that name their file. */
function assertAsModelled({ report }, model, { tags, failFast }) {
  if (failFast || tags) return;
  const modelled = model.order.filter((file) => file.target === undefined);
  assert.deepEqual(
    report.files
      .filter(({ file }) => modelled.some(({ name }) => name === file))
      .map(({ file, verdict }) => `${file} ${verdict}`)
      .sort(),
    modelled
      .flatMap((file) => model.fates.get(file).verdicts.map((verdict) => `${file.name} ${verdict}`))
      .sort(),
  );
}

async function assertJobsAgree(t, suite, model, alone) {
  const overlapped = await runOnce(t, suite, model, {});
  // Writes that overlap a failure cannot be taken back.
  if (overlapped.overlapsWrites) return;
  assert.deepEqual(verdictsOf(overlapped.report), verdictsOf(alone.report));
  assert.deepEqual(overlapped.step.outputs, alone.step.outputs);
}

async function assertShardsAgree(t, suite, model, alone) {
  const names = Array.from({ length: suite.shards }, (_, index) => `${index + 1}/${suite.shards}`);
  const shards = await Promise.all(names.map((shard) => runOnce(t, suite, model, { shard })));
  // Each shard stops at its own first failure.
  if (suite.failFast || alone.report.files.length === 0) return;
  const merged = await action(
    Object.fromEntries(shards.map(({ report }, index) => [`${index}.json`, JSON.stringify(report)])),
    { 'merge-reports': '*.json', 'report-json': 'out/merged.json' },
  );
  assert.deepEqual(verdictsOf(JSON.parse(merged.read('out/merged.json'))), verdictsOf(alone.report));
  assert.equal(merged.exitCode, alone.step.exitCode, merged.log);
}

async function cancelSomewhere(t, suite, model, alone) {
  if (isWindows || alone.seen.length === 0) return;
  await runOnce(t, suite, model, {}, 1 + (suite.cancelAt % alone.seen.length));
}

test('in any suite, nothing forbidden is sent, jobs and shards change no result, values come from their providers, and no data is left in silence', async (t) => {
  await check(
    fc.asyncProperty(anySuite, async (suite) => {
      const model = new SuiteModel(filesOf(suite), suite);
      try {
        const alone = await runOnce(t, suite, model, { jobs: 1 });
        if (alone.step.errors.some((error) => /(?:could|would) come from/.test(error)))
          return assert.deepEqual(alone.seen, []);
        assertAsModelled(alone, model, suite);
        const others = [assertJobsAgree, assertShardsAgree, cancelSomewhere];
        await Promise.all(others.map((other) => other(t, suite, model, alone)));
      } catch (error) {
        const texts = Object.entries(textsOf(model.files)).map(
          ([name, lines]) => `${name}: ${lines.join(' / ')}`,
        );
        throw new Error([error.message, ...texts].join('\n'), { cause: error });
      }
    }),
    16,
  );
});
