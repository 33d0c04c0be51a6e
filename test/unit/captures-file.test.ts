import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { writeCapturesFile } from '../../src/cli/barb/captures-file.ts';
import { temporaryFolder } from '../../tools/runner.ts';
import { isWindows } from '../support/run.ts';

function write(name, captures) {
  const path = join(temporaryFolder(), name);
  const errors = writeCapturesFile(path, captures);
  return { path, errors, text: readFileSync(path, 'utf8') };
}

const PLAIN = {
  ID: '9007199254740993',
  TOKEN: 'eyJhbGciOi.J9-_~x+/==',
  url: 'https://ada@example.com:8443/a%20b?page=2',
  CITY: 'Zürich',
  EMPTY: '',
  LIST: '[1,2]',
  PATTERN: '*{a,b}!^',
};

test('a line is never quoted, and a shell reads back the same value', { skip: isWindows }, () => {
  const { path, text, errors } = write('captures.env', [['ID', 'earlier'], ...Object.entries(PLAIN)]);
  const lines = Object.entries(PLAIN).map(([name, value]) => `${name}=${value}\n`);
  assert.deepEqual([text, errors], [lines.join(''), []]);
  const script = `set -eu; . "$0"; ${Object.keys(PLAIN)
    .map((name) => `echo "${name}=$${name}";`)
    .join(' ')}`;
  for (const shell of ['sh', 'bash']) assert.equal(String(execFileSync(shell, ['-c', script, path])), text);
});

const UNWRITABLE = [
  ...['1\nADMIN=true', 'a\rb', 'end\n'].map((value) => ['A', value, /a line break/]),
  ...['a b', ' a', 'a\t', 'a\u2028b'].map((value) => ['A', value, /white space/]),
  ...[...'$`"\'\\;&|<>()#'].map((sign) => ['A', `a${sign}b`, /holds the character \S$/]),
  ...['~root', 'a:~', '=ls'].map((value) => ['A', value, /the character [~=]/]),
  ['A', 'a\0b', /U\+0000/],
  ['A', 'a'.repeat(128 * 1024), /over 128 KiB/],
  ...['order-id', '1st', 'a b', 'A=1\nB'].map((name) => [name, '1', /a name takes only/]),
  ...['PATH', 'UID', 'LD_PRELOAD', 'BASH_ENV', 'IFS'].map((name) => [name, '1', /special meaning/]),
];

test('a capture that a line cannot hold is an error that points to JSON, and the others are written', () => {
  for (const [name, value, reason] of UNWRITABLE) {
    const { text, errors } = write('captures.env', [
      [name, 'earlier'],
      [name, value],
      ['OTHER', '1'],
    ]);
    assert.deepEqual(
      [text, errors.length, errors[0].severity],
      ['OTHER=1\n', 1, 'error'],
      `${name}=${value}`,
    );
    assert.match(errors[0].message, reason);
    assert.match(errors[0].hint, /captures\.json/);
  }
});

test('JSON holds every capture, as a string', () => {
  const captures = [...UNWRITABLE.map(([name, value], index) => [name + index, value]), ['__proto__', '1']];
  const { text, errors } = write('out/Captures.JSON', captures);
  assert.deepEqual([Object.entries(JSON.parse(text)), errors], [captures, []]);
});

test('only its owner can read the file, even if it existed before', { skip: isWindows }, () => {
  const { path } = write('captures.env', []);
  assert.equal(statSync(path).mode & 0o777, 0o600);
  writeFileSync(path, 'STALE=from-an-earlier-run\n');
  chmodSync(path, 0o666);
  writeCapturesFile(path, [['A', '1']]);
  assert.deepEqual([statSync(path).mode & 0o777, readFileSync(path, 'utf8')], [0o600, 'A=1\n']);
});

test('a file that cannot be written is an error', () => {
  assert.match(writeCapturesFile(temporaryFolder(), [])[0].message, /^cannot write /);
});
