import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { action, workspaceOf } from '../support/run.ts';
import { serve, silence } from '../support/server.ts';

const WATCH = `
  const { exit } = process;
  process.exit = (...args) => {
    console.log('process.exit was called');
    exit(...args);
  };`;

async function runWith(t, preload) {
  const api = await serve(t, { '/silent': silence, '/endless': (_, response) => void response.write('1\n') });
  const workspace = workspaceOf({
    'preload.cjs': preload,
    'a.barb': [`#GET^${api.url}/a`, '#|.path'],
    'b.barb': [`#GET^${api.url}/silent`, '#@max-time: 200ms'],
    'c.barb': [`#GET^${api.url}/endless`, '#@events: 1'],
  });
  return action(workspace, {}, { nodeFlags: ['--require', join(workspace, 'preload.cjs')] });
}

test('a run ends without process.exit, which can abort Node while it optimises WebAssembly', async (t) => {
  const run = await runWith(t, WATCH);
  assert.deepEqual([run.exitCode, run.counts], [1, [2, 1, 0]]);
  assert.doesNotMatch(run.output, /process.exit was called/);
});

test('what a library leaves running neither holds up the step nor changes its exit code', async (t) => {
  const run = await runWith(t, `${WATCH} setInterval(() => {}, 1000);`);
  assert.equal(run.exitCode, 1);
  assert.match(run.output, /process.exit was called/);
});
