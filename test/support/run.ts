import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { actionFolder, BARE_ENVIRONMENT, NODE, runStep, temporaryFolder } from '../../tools/runner.ts';

export const isWindows = process.platform === 'win32';

export const ALL_REPORTS = {
  'report-junit': 'out/junit.xml',
  'report-tap': 'out/report.tap',
  'report-json': 'out/report.json',
  'report-html': 'out/report.html',
  'report-markdown': 'out/summary.md',
};

/** A folder of these files. A list is a file's lines. A string is a folder that already exists. */
export function workspaceOf(files) {
  if (typeof files === 'string') return files;
  const folder = temporaryFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), Array.isArray(content) ? `${content.join('\n')}\n` : content);
  }
  return folder;
}

const CRASH = /^\s+at .*:\d+:\d+\)?$|unexpected error/m;

const reader = (folder) => (name) => readFileSync(join(folder, name), 'utf8');

/** Runs the bundled action on these files. */
export async function action(files, inputs = {}, options = {}) {
  const workspace = workspaceOf(files);
  const step = await runStep({ workspace, inputs, ...options });
  assert.doesNotMatch(step.output, CRASH, 'no stack trace');
  const annotations = (level) =>
    step.runner.annotations
      .filter((annotation) => annotation.level === level)
      .map(({ message, properties: { file, line } }) =>
        file ? `${file}:${line ?? ''} ${message}` : message,
      );
  const counts = ['passed', 'failed', 'skipped'].map((verdict) => Number(step.outputs[`barb-${verdict}`]));
  const captures = JSON.parse(step.outputs['barb-captures'] ?? 'null');
  return {
    ...step,
    workspace,
    read: reader(workspace),
    errors: annotations('error'),
    warnings: annotations('warning'),
    counts,
    captures,
  };
}

export async function passing(...args) {
  const run = await action(...args);
  assert.equal(run.exitCode, 0, run.log);
  assert.equal(run.outputs['barb-result'], 'success');
  return run;
}

/** A failed run still has its outputs, its summary and a reason. */
export async function failing(...args) {
  const run = await action(...args);
  assert.equal(run.exitCode, 1, run.log);
  assert.equal(run.outputs['barb-result'], 'failure');
  assert.match(run.summary, /^### ❌/);
  assert.notEqual(run.errors.length, 0);
  return run;
}

/** Runs the bundled `barb` command in a folder of these files. */
export async function barb(files, args, { env = {}, input = '' } = {}) {
  const workspace = workspaceOf(files);
  const environment = { ...BARE_ENVIRONMENT, HOME: workspace, USERPROFILE: workspace, ...env };
  const child = spawn(NODE, [join(actionFolder(), 'dist/cli.js'), ...args], {
    cwd: workspace,
    env: environment,
  });
  child.stdin.on('error', () => {}).end(input);
  const [bytes, errors, [exitCode]] = await Promise.all([
    buffer(child.stdout),
    buffer(child.stderr),
    once(child, 'close'),
  ]);
  assert.doesNotMatch(String(errors), CRASH, 'no stack trace');
  return {
    exitCode,
    bytes,
    stdout: String(bytes),
    stderr: String(errors),
    workspace,
    read: reader(workspace),
  };
}

/** Each text matches the pattern in its place, and there are no more. */
export function assertEach(texts, patterns) {
  assert.equal(texts.length, patterns.length, texts.join('\n---\n'));
  patterns.forEach((pattern, index) => assert.match(texts[index], pattern));
}

/** All that a run wrote for people to read, before the runner's own masking. */
export function everythingWritten(run) {
  return [run.runner.unmasked.join('\n'), run.rawSummary, ...Object.values(ALL_REPORTS).map(run.read)].join(
    '\n',
  );
}
