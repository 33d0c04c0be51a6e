// A run that tested nothing must not pass.
import { test } from 'node:test';
import { both } from '../support/both-formats.ts';
import { assertEach, failing } from '../support/run.ts';
import { closedPort, reply, serve } from '../support/server.ts';

const ALL = { files: '.' };

test('a run that reaches no server, file or check is not green', async (t) => {
  const api = await serve(t, { '/login': reply(401) });
  assertEach((await failing(both(`http://127.0.0.1:${await closedPort()}`), ALL)).errors, [
    /connection refused/,
    /connection refused/,
  ]);
  assertEach((await failing(both(`${api.url}/login`, { method: 'POST' }), ALL)).errors, [/401/, /401/]);
  assertEach((await failing(both(api.url), { 'env-file': 'staging.env' })).errors, [
    /env file staging.env: no such file/,
  ]);
  assertEach((await failing(both(api.url), { files: '*.barb\nsmoke/*.barb' })).errors, [
    /no file matches smoke\/\*.barb/,
  ]);
  assertEach((await failing(both(api.url), { files: '*.barb\n!a.barb' })).errors, [
    /the patterns leave no file/,
  ]);
  assertEach(
    (await failing({ 'a.barb': [`#GET^${api.url}`, '#@skip: true'], 'b.hurl': '# empty' }, ALL)).errors,
    [/nothing was tested/],
  );
  assertEach((await failing({ 'a.barb': [`#GET^${api.url}`, '', '#?status == 201'] })).errors, [
    /^a.barb:3 this line is in the body/,
  ]);
});
