// Follows docs/tutorial.md and the README as a reader would, against the example API.
import assert from 'node:assert/strict';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { startApi } from '../../examples/api.js';
import { codeBlocks, codeOf, inputsOf, namedFiles } from '../support/manual.ts';
import { barb, passing, workspaceOf } from '../support/run.ts';

async function exampleApi(t) {
  const api = await startApi();
  t.after(api.close);
  return api;
}

/** A terminal mixes stdout and stderr, and durations vary, so this compares the lines without order or times. */
const comparable = (output) =>
  output
    .replace(/\d[\d.]* m?s\b/g, 'TIME')
    .split('\n')
    .map((line) => line.replace(/\s+/g, ' ').trim())
    .filter(Boolean)
    .sort();

test('each command in the tutorial prints what the page shows, and its workflow passes', async (t) => {
  const api = await exampleApi(t);
  const workspace = workspaceOf({});
  const exitCodes = [];
  for (const { language, code, lead } of codeBlocks('docs/tutorial.md')) {
    const text = code.replaceAll('127.0.0.1:3000', new URL(api.url).host);
    const [, path] = /save\s+(?:this|it)\s+as\s+`(.+)`:$/i.exec(lead) ?? [];
    if (path) {
      mkdirSync(dirname(join(workspace, path)), { recursive: true });
      writeFileSync(join(workspace, path), text);
    } else if (language === 'console') {
      const [, args, shown] = /^\$ barb (.*)\n([^]*)/.exec(text);
      const { stdout, stderr, exitCode } = await barb(workspace, args.split(' '));
      assert.deepEqual(comparable(stdout + stderr), comparable(shown), `It printed:\n${stdout}${stderr}`);
      exitCodes.push(exitCode);
    } else assert.equal(language, 'sh', `The page does not say what to do with:\n${code}`);
  }
  assert.deepEqual(exitCodes, [0, 0, 4, 0]);

  rmSync(join(workspace, '.env'));
  const run = await passing(workspace, inputsOf(codeOf('docs/tutorial.md', 'yaml')[0], api));
  assert.deepEqual([run.warnings, run.outputs.ORDER_ID, api.orders.size], [[], '1003', 0]);
  assert.ok(run.runner.masks.includes(run.outputs.TOKEN));
});

test("the README's two examples pass as printed", async (t) => {
  const api = await exampleApi(t);
  const [withFiles, withSpec] = codeOf('README.md', 'yaml');
  const run = await passing(namedFiles('README.md'), inputsOf(withFiles, api));
  assert.deepEqual([run.counts, run.warnings], [[2, 0, 0], []]);
  assert.ok(run.runner.masks.includes(run.outputs.TOKEN));

  const generated = await passing({}, inputsOf(withSpec, api, run.outputs.TOKEN));
  assert.deepEqual([generated.counts, generated.warnings], [[3, 0, 0], []]);
});

test('the test that the manual shows in each format passes in each', async (t) => {
  const api = await exampleApi(t);
  const files = Object.fromEntries(
    codeBlocks('docs/choosing-a-format.md').map(({ language, code }) => [`products.${language}`, code]),
  );
  const run = await passing(files, {
    files: Object.keys(files).join('\n'),
    variables: `BASE_URL=${api.url}`,
  });
  assert.deepEqual([run.counts, run.warnings], [[3, 0, 0], []]);
});
