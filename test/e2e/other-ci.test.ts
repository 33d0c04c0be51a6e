// Runs the jobs of docs/other-ci.md as they are printed.
import assert from 'node:assert/strict';
import { execSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { parse } from 'yaml';
import { startApi } from '../../examples/api.js';
import { lazy } from '../../src/support/lazy.ts';
import { actionFolder, NODE, temporaryFolder } from '../../tools/runner.ts';
import { codeOf } from '../support/manual.ts';
import { isWindows as skip } from '../support/run.ts';

const [SCRIPT] = codeOf('docs/other-ci.md', 'sh');
const GITLAB = parse(codeOf('docs/other-ci.md', 'yml')[0]);

const release = lazy(() => {
  const commit = 'git -c user.name=test -c user.email=test@example.com commit -qm release';
  execSync(`git init -q && git add . && ${commit} && git tag v1`, { cwd: actionFolder() });
  return pathToFileURL(actionFolder()).href;
});

async function runJob(t, script, apiOptions) {
  const api = await startApi(apiOptions);
  t.after(api.close);
  // The example API is not healthy until it has been asked twice, and the job would wait between its polls.
  for (let poll = 0; poll < 2; poll++) await (await fetch(`${api.url}/health`)).text();
  const cwd = temporaryFolder();
  cpSync('examples/smoke', join(cwd, 'smoke'), { recursive: true });
  const env = {
    PATH: dirname(NODE) + delimiter + process.env.PATH,
    HOME: cwd,
    BASE_URL: api.url,
    PASSWORD: 'open-sesame',
    // git clones the local release instead of the one on GitHub, and may not use the network.
    GIT_ALLOW_PROTOCOL: 'file',
    GIT_CONFIG_COUNT: '1',
    GIT_CONFIG_KEY_0: `url.${release()}.insteadOf`,
    GIT_CONFIG_VALUE_0: 'https://github.com/OWNER/barb-action.git',
  };
  const child = spawn('sh', ['-c', script], { cwd, env });
  const [stdout, stderr, [exitCode]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, 'close'),
  ]);
  assert.doesNotMatch(stdout + stderr, /open-sesame|eyJ/);
  return { exitCode, log: stdout + stderr, read: (name) => readFileSync(join(cwd, name), 'utf8') };
}

test('the shell script runs the suite, writes the reports and uses the token', { skip }, async (t) => {
  const { exitCode, log, read } = await runJob(t, SCRIPT);
  assert.equal(exitCode, 0, log);
  assert.match(log, /6 passed.*\{"user":"smoke"/s);
  assert.match(read('reports/summary.md'), /✅ 6 passed/);
});

test("after a failure it stops with barb's exit code, and the reports are written", { skip }, async (t) => {
  const { exitCode, log, read } = await runJob(t, SCRIPT, { broken: true });
  assert.equal(exitCode, 4, log);
  assert.match(read('reports/junit.xml'), /<failure/);
});

test(
  "the GitLab job's script writes its artifacts, and passes no token to later jobs",
  { skip },
  async (t) => {
    const { script, artifacts } = GITLAB.smoke;
    const { exitCode, log, read } = await runJob(t, ['set -e', ...script].join('\n'));
    assert.equal(exitCode, 0, log);
    assert.equal(read(artifacts.reports.dotenv), 'ORDER_ID=1001\n');
    assert.match(read(artifacts.reports.junit), /<testsuite /);
  },
);
