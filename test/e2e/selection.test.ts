// Choosing what runs: patterns, tags, read-only and a dry run.
import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { temporaryFolder } from '../../tools/runner.ts';
import { assertEach, barb, failing, isWindows, passing, workspaceOf } from '../support/run.ts';
import { serve } from '../support/server.ts';

const sent = (api) =>
  api.requests
    .splice(0)
    .map(({ path }) => path.slice(1))
    .sort()
    .join(' ');

test('a ! line does not excuse a pattern that matches nothing', async (t) => {
  const api = await serve(t);
  const files = { 'a.barb': `#GET^${api.url}/a`, 'vendor/b.barb': `#GET^${api.url}/b` };
  for (const exclusion of ['!vendor', '!vendor/**', '!**/b.barb', '!nothing']) {
    assertEach((await failing(files, { files: `**/*.barb\n**/*.hurl\n${exclusion}` })).errors, [
      /no file matches \*\*\/\*.hurl/,
    ]);
  }
  await passing(
    { ...files, 'vendor/c.hurl': `GET ${api.url}/c` },
    { files: '**/*.barb\n**/*.hurl\n!vendor' },
  );
  assert.equal(sent(api), 'a');
});

test('a file is excluded however it and the exclusion are spelled', { skip: isWindows }, async (t) => {
  const api = await serve(t);
  const workspace = workspaceOf({
    'smoke/a.barb': `#GET^${api.url}/a`,
    'smoke/danger.barb': `#DELETE^${api.url}/danger`,
  });
  const outside = join(temporaryFolder(), 'link');
  symlinkSync(workspace, outside);
  symlinkSync('smoke', join(workspace, 'latest'));
  for (const files of [
    `${outside}/smoke\n!smoke/danger.barb`,
    `${outside}/**/*.barb\n!**/danger.barb`,
    `smoke\n!${outside}/smoke/d*.barb`,
    'latest\n!smoke/danger.barb',
    'smoke\n!latest/danger.barb',
  ]) {
    await passing(workspace, { files });
    assert.equal(sent(api), 'a', files);
  }
  await passing(workspace, { files: '**/*.barb\n!latest/**' });
  assert.equal(sent(api), 'a danger');
});

test('the default pattern says that it leaves .hurl files out', async (t) => {
  const api = await serve(t);
  const files = { 'a.barb': [`#GET^${api.url}`, '#@needs: login.hurl'], 'login.hurl': `GET ${api.url}` };
  const notices = (run) =>
    run.runner.annotations.filter(({ level }) => level === 'notice').map(({ message }) => message);
  assert.deepEqual(notices(await passing(files)), []);
  assertEach(notices(await passing({ ...files, 'b/c.hurl': `GET ${api.url}` })), [
    /1 .hurl file, such as b\/c.hurl/,
  ]);
  assert.deepEqual(notices(await passing({ ...files, 'c.hurl': `GET ${api.url}` }, { files: 'a.barb' })), []);
});

test('the command takes the same patterns', async (t) => {
  const api = await serve(t);
  const files = { 'smoke/a.barb': `#GET^${api.url}/a`, 'smoke/slow/b.barb': `#GET^${api.url}/b` };
  assert.equal((await barb(files, ['smoke/**/*.barb', '!smoke/slow'])).exitCode, 0);
  assert.equal(sent(api), 'a');
  const unmatched = await barb(files, ['smoke', 'other/*.barb']);
  assert.deepEqual([unmatched.exitCode, sent(api)], [1, '']);
  assert.match(unmatched.stderr, /no file matches other/);
});

const tagged = (api) => ({
  'a-login.barb': [`#POST^${api.url}/login`, '#TOKEN$$.method', '#@safe: true'],
  'b-smoke.barb': [`#GET^${api.url}/smoke`, '#Authorization: {TOKEN}', '#@tags: smoke'],
  'c-create.barb': [`#POST^${api.url}/create`, '#@needs: a-login.barb', '#ID$$.method', '#@tags: slow'],
  'd-show.hurl': ['# @tags: Orders, slow', '# @needs: c-create.barb', `GET ${api.url}/show?id={{ID}}`],
  'e-plain.barb': `#GET^${api.url}/plain`,
  'f-remove.barb': [
    `#DELETE^${api.url}/remove?id={ID}`,
    '#@needs: a-login.barb',
    '#@needs: c-create.barb',
    '#@cleanup: true',
  ],
});

test('tags choose files, which bring their providers and clean-ups', async (t) => {
  const api = await serve(t);
  for (const [tags, paths, leftOut] of [
    ['smoke', 'login smoke', '4 files'],
    ['orders', 'create login remove show', '2 files'],
    ['!slow', 'login plain smoke', '3 files'],
    ['smoke, orders, !slow', 'login smoke', '4 files'],
    ['smoke\norders', 'create login remove show smoke', '1 file'],
  ]) {
    const run = await passing(tagged(api), { files: '.', tags });
    assert.deepEqual([sent(api), run.counts], [paths, [paths.split(' ').length, 0, 0]], tags);
    for (const text of [run.log, run.summary]) assert.ok(text.includes(`${leftOut} left out by tags`), text);
  }
});

test('a tag that no file has, and tags that leave no test, fail the run', async (t) => {
  const api = await serve(t);
  assertEach((await failing(tagged(api), { files: '.', tags: 'smoke, ordres' })).errors, [
    /no file has the tag ordres\nDid you mean orders/,
  ]);
  assertEach((await failing(tagged(api), { files: '.', tags: 'orders, !slow' })).errors, [/leave no test/]);
  assertEach((await failing(tagged(api), { files: '[ab]*', tags: '!smoke' })).errors, [/leave no test/]);
  assert.equal(sent(api), '');
});

test('read-only skips what writes and what depends on it, and runs a safe POST', async (t) => {
  const api = await serve(t);
  const files = { ...tagged(api), 'g-uses.barb': `#GET^${api.url}/uses?id={ID:-0}` };
  const run = await passing(files, { files: '.', 'read-only': true });
  assert.deepEqual([sent(api), run.counts, run.warnings], ['login plain smoke', [3, 0, 4], []]);
  assert.match(
    run.log,
    /skip c-create.barb \(it writes, and read-only is set\)\nskip d-show.hurl \(it needs c-create.barb, which writes/,
  );
  assertEach((await failing(files, { files: '[cd]*', 'read-only': true })).errors, [/nothing was tested/]);
});

test('a dry run lists the tests in order, hides secrets, and sends nothing', async (t) => {
  const api = await serve(t);
  const files = { ...tagged(api), 'g.barb': ['#GET^{BASE}{PAGE}?key={KEY}', '#@each: PAGE in /x, /y'] };
  const args = ['--dry-run', '--variable', `BASE=${api.url}`, '--wait-for', api.url, '.'];
  const run = await barb(files, [...args, '--secret', 'KEY=hunter2-hunter2']);
  assert.deepEqual(run.stdout.replaceAll(api.url, '').replace(/ +/g, ' ').split('\n'), [
    'a-login.barb POST /login # login (guessed: another request sends its TOKEN as a credential), reads (marked safe)',
    'b-smoke.barb GET /smoke # test, reads (GET)',
    'c-create.barb POST /create # test, writes (POST)',
    'd-show.hurl GET /show?id={ID} # test, reads (GET)',
    'e-plain.barb GET /plain # test, reads (GET)',
    'g.barb [1: /x] GET /x?key=*** # test, reads (GET)',
    'g.barb [2: /y] GET /y?key=***',
    'f-remove.barb DELETE /remove?id={ID} # clean-up of c-create.barb (inferred from what it depends on), writes (DELETE)',
    '8 tests would run. Nothing was sent.',
    '',
  ]);
  const unset = await barb(
    { 'a.hurl': [`GET ${api.url}/{{own}}`, 'HTTP 200', '[Captures]', 'own: body'] },
    args,
  );
  assert.match(unset.stderr, /the variable own is not set\n --> a.hurl:1/);
  assert.deepEqual([run.exitCode, unset.exitCode, sent(api)], [0, 3, '']);
});

test('read-only sends no clean-up that writes, nor a write that only a clean-up needs', async (t) => {
  const api = await serve(t);
  const files = {
    'a.barb': `#GET^${api.url}/read`,
    'b.barb': [`#DELETE^${api.url}/all`, '#@cleanup: true', '#@needs: lib/unlock.barb'],
    'lib/unlock.barb': `#PUT^${api.url}/unlock`,
  };
  await passing(files, { files: '*.barb', 'read-only': true });
  assert.deepEqual(api.paths(), ['/read']);
});
