// tools/release.sh, against a bare repository and a stand-in for gh.
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { chmodSync, rmSync, writeFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { delimiter, join } from 'node:path';
import { test } from 'node:test';
import { ROOT, temporaryFolder } from '../../tools/runner.ts';
import { isWindows, workspaceOf } from '../support/run.ts';

const skip = isWindows || spawnSync('jq', ['--version']).status !== 0;

const GH = [
  '#!/bin/sh',
  'case "$2" in',
  '  view) grep -q "^$3 " "$HOME/releases" ;;',
  '  create) ! grep -q "^$3 " "$HOME/releases" && echo "$3 $6" >> "$HOME/releases" && sh "$HOME/meanwhile" ;;',
  'esac',
];

function project(...versions) {
  const home = workspaceOf({ 'bin/gh': GH, releases: '', meanwhile: '', 'work/package.json': '' });
  chmodSync(join(home, 'bin/gh'), 0o755);
  const env = { HOME: home, PATH: join(home, 'bin') + delimiter + process.env.PATH };
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.com'];
  const git = (folder, ...args) =>
    execFileSync('git', [...identity, ...args], { cwd: join(home, folder), env, stdio: 'pipe' })
      .toString()
      .trim();
  git('.', 'init', '--bare', 'origin');
  git('work', 'init');
  for (const version of versions) {
    writeFileSync(join(home, 'work/package.json'), JSON.stringify({ version }));
    git('work', 'add', '.');
    git('work', 'commit', '-m', version);
    git('work', 'tag', '-a', `v${version}`, '-m', version);
  }
  git('work', 'push', '--tags', '../origin');
  const release = (tag, checkedOut = tag) => {
    const cwd = temporaryFolder();
    git('.', 'clone', '--depth=1', '--no-tags', '--branch', checkedOut, `file://${home}/origin`, cwd);
    return spawnSync('bash', [join(ROOT, 'tools/release.sh'), tag], { cwd, env }).status;
  };
  return {
    home,
    release,
    versionAt: (tag) => git('origin', 'log', '-1', '--format=%s', tag),
    published: async () => (await readFile(join(home, 'releases'), 'utf8')).split('\n').filter(Boolean),
  };
}

test('a major tag moves only forward, and an older version is not the latest release', { skip }, async () => {
  const { release, versionAt, published } = project('1.9.0', '1.10.0', '1.9.1', '2.0.0', '1.11.0', '1.12.0');
  const seen = ['v1.9.0', 'v1.10.0', 'v1.9.1', 'v1.9.0', 'v2.0.0', 'v1.11.0'].map((tag) => {
    assert.equal(release(tag), 0, tag);
    return versionAt('v1');
  });
  assert.deepEqual(seen, ['1.9.0', '1.10.0', '1.10.0', '1.10.0', '1.10.0', '1.11.0']);
  assert.equal(versionAt('v2'), '2.0.0');
  assert.deepEqual(await published(), [
    'v1.9.0 --latest=true',
    'v1.10.0 --latest=true',
    'v1.9.1 --latest=false',
    'v2.0.0 --latest=true',
    'v1.11.0 --latest=false',
  ]);
});

test('a release whose push failed is finished by running it again', { skip }, async () => {
  const { home, release, versionAt, published } = project('1.0.0');
  const hook = join(home, 'origin/hooks/pre-receive');
  writeFileSync(hook, '#!/bin/sh\nexit 1\n', { mode: 0o755 });
  assert.notEqual(release('v1.0.0'), 0);
  rmSync(hook);
  assert.deepEqual([release('v1.0.0'), release('v1.0.0'), versionAt('v1')], [0, 0, '1.0.0']);
  assert.equal((await published()).length, 1);
});

test('a later release that ends first is not undone', { skip }, () => {
  const { home, release, versionAt } = project('1.0.0', '1.0.1', '1.0.2');
  release('v1.0.0');
  writeFileSync(join(home, 'meanwhile'), 'git -C "$HOME/origin" tag --force v1 "v1.0.2^{}"');
  assert.notEqual(release('v1.0.1'), 0);
  assert.deepEqual([release('v1.0.1'), versionAt('v1')], [0, '1.0.2']);
});

test("a tag that is not the package's version publishes nothing", { skip }, async () => {
  const { release, published } = project('1.0.0');
  assert.deepEqual([release('v1.0.1', 'v1.0.0'), await published()], [1, []]);
});
