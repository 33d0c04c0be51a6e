// What a step leaves to the rest of its job.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { test } from 'node:test';
import { temporaryFolder } from '../../tools/runner.ts';
import { action, assertEach, passing } from '../support/run.ts';
import { serve } from '../support/server.ts';

const KIB = 1024;

async function exporting(t, values, env) {
  const api = await serve(t, { '/': values });
  const captures = Object.keys(values).map((name) => `#${name}$$.${name}`);
  const run = await passing({ 'a.barb': [`#GET^${api.url}/`, ...captures] }, { 'export-env': true }, { env });
  assert.deepEqual(run.captures, values);
  const later = spawnSync(process.execPath, ['--version'], { env: { ...env, ...run.exported } });
  assert.equal(later.status, 0, 'a later step starts');
  return run;
}

test('export-env counts bytes, with the name, and exports no NUL', async (t) => {
  const most = 128 * KIB - 'FITS='.length - 1;
  const values = {
    FITS: ' '.repeat(most),
    OVER: ' '.repeat(most + 1),
    WIDE: 'é '.repeat(44 * KIB),
    NUL: 'a\0b',
  };
  const run = await exporting(t, values);
  assert.deepEqual(Object.keys(run.exported), ['FITS']);
  assertEach(run.warnings, [/^OVER .* over 128 KiB.*still an output/s, /^WIDE /, /^NUL .*NUL character/]);
});

test('export-env stops before the environment is full, counts what is there, and leaves out the largest', async (t) => {
  const page = 'a '.repeat(50 * KIB);
  const pages = Object.fromEntries(Array.from({ length: 25 }, (_, index) => [`PAGE${index}`, page]));
  const run = await exporting(t, { ...pages, ID: '7' }, { EARLIER: page, PAGE0: page });
  assert.deepEqual(Object.keys(run.exported), ['PAGE0', 'PAGE1', 'PAGE2', 'PAGE3', 'PAGE4', 'PAGE5', 'ID']);
  assertEach(run.warnings, [/^PAGE6, .*PAGE24 are not exported/]);
});

test('outputs that cannot be written fail the step, and the summary and the reports say so', async (t) => {
  const api = await serve(t);
  const files = { 'a.barb': [`#GET^${api.url}/a`, '#WHERE$$.path'] };
  const inputs = { 'export-env': true, 'report-json': 'report.json' };
  const absent = join(temporaryFolder(), 'absent');
  const noOutputs = await action(files, inputs, { env: { GITHUB_OUTPUT: absent } });
  assert.deepEqual([noOutputs.exitCode, noOutputs.exported], [1, { WHERE: '/a' }]);
  assert.match(noOutputs.summary, /^### ❌.*not made outputs/s);
  assert.equal(JSON.parse(noOutputs.read('report.json')).result, 'failure');
  const noExports = await action(files, inputs, { env: { GITHUB_ENV: absent } });
  assert.deepEqual([noExports.outputs.WHERE, noExports.outputs['barb-result']], ['/a', 'failure']);
  assertEach(noExports.errors, [/were not exported/]);
});

test('a summary that cannot be written is a warning', async (t) => {
  const api = await serve(t);
  const env = { GITHUB_STEP_SUMMARY: join(temporaryFolder(), 'absent/summary') };
  assertEach((await passing({ 'a.barb': `#GET^${api.url}` }, {}, { env })).warnings, [
    /summary was not written/,
  ]);
});

test("with debug logging each file has a group, and the outputs' masks come before the first", async (t) => {
  const api = await serve(t, { '/login': { access_token: 'Zq81-kd92-Lm37-pX54' } });
  const files = { 'a.barb': [`#GET^${api.url}/login`, '#BODY$$'], 'b.barb': `#GET^${api.url}/b` };
  const { runner } = await passing(files, {}, { env: { RUNNER_DEBUG: '1' } });
  assert.deepEqual(runner.commands.slice(runner.commands.indexOf('group')), [
    'group',
    'endgroup',
    'group',
    'endgroup',
  ]);
  assert.ok(runner.masks.includes('Zq81-kd92-Lm37-pX54'));
  assert.doesNotMatch(runner.unmasked.join(), /Zq81/);
});
