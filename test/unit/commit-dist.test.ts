// The rebuild of dist/ for Dependabot: the workflow's permissions, and its script against a bare repository.
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { chmodSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { test } from 'node:test';
import { parse } from 'yaml';
import { ROOT } from '../../tools/runner.ts';
import { isWindows, workspaceOf } from '../support/run.ts';

const WORKFLOWS = readdirSync('.github/workflows').map((name) =>
  parse(readFileSync(`.github/workflows/${name}`, 'utf8')),
);

test('every job has a timeout, and no job that runs packages has a token that can write', () => {
  for (const workflow of WORKFLOWS) {
    for (const [name, { steps, permissions = workflow.permissions, ...job }] of Object.entries(
      workflow.jobs,
    )) {
      if (!steps) continue;
      assert.ok(job['timeout-minutes'] > 0, name);
      const runsPackages = steps.some(
        ({ run = '', uses }) => uses === './' || /\b(?:npm|npx|node)\b/.test(run),
      );
      assert.ok(!runsPackages || Object.values(permissions).every((level) => level === 'read'), name);
    }
  }
});

function project() {
  const home = workspaceOf({
    'bin/gh': ['#!/bin/sh', 'echo "$@" >> "$HOME/calls"'],
    calls: '',
    'work/dist/index.js': 'old',
    'work/dist/cli.js': '',
    'work/dist/stale.js': '',
  });
  chmodSync(join(home, 'bin/gh'), 0o755);
  const options = {
    cwd: join(home, 'work'),
    env: { HOME: home, PATH: join(home, 'bin') + delimiter + process.env.PATH },
  };
  const sh = (command) => String(execFileSync('sh', ['-ec', command], { ...options, stdio: 'pipe' })).trim();
  sh(`git init --bare ../origin; git init; git remote add origin ../origin; git add .
    git -c user.name=test -c user.email=test@example.com commit -m update; git push origin HEAD:refs/heads/update`);
  const commit = (built) =>
    spawnSync('bash', [join(ROOT, 'tools/commit-dist.sh'), built, 'update'], options).status;
  return { sh, commit };
}

const BUILD = { 'index.js': 'new', 'cli.js': '' };

test('a changed dist/ is pushed once, and CI is started for it', { skip: isWindows }, () => {
  const { sh, commit } = project();
  assert.deepEqual([commit(workspaceOf(BUILD)), commit(workspaceOf(BUILD))], [0, 0]);
  assert.match(sh('git -C ../origin ls-tree -r update'), /^100755 .*dist\/cli.js\n100644 .*dist\/index.js$/);
  assert.equal(sh('git -C ../origin show update:dist/index.js'), 'new');
  assert.equal(sh('cat ../calls'), 'workflow run ci.yml --ref update');
});

test('a build that is empty, or has a link or a hidden file, is not committed', { skip: isWindows }, () => {
  const { sh, commit } = project();
  const linked = workspaceOf(BUILD);
  symlinkSync('index.js', join(linked, 'link.js'));
  for (const built of [workspaceOf({}), linked, workspaceOf({ ...BUILD, '.gitattributes': '' })])
    assert.equal(commit(built), 1);
  assert.equal(sh('git -C ../origin show update:dist/index.js'), 'old');
});
