// Env files, and the warnings about their values.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ALL_REPORTS, assertEach, barb, passing } from '../support/run.ts';
import { serve } from '../support/server.ts';

const hostOf = (api) => new URL(api.url).host;

test('a variable that the environment and a named env file both set gets a warning, and the headline names both hosts', async (t) => {
  const [exported, named] = [await serve(t), await serve(t)];
  const files = {
    'a.barb': '#GET^{BASE_URL}',
    'b.hurl': 'GET {{BASE_URL}}',
    'staging.env': `BASE_URL=${named.url}`,
  };
  const options = { env: { BASE_URL: exported.url } };
  const run = await passing(files, { files: '.', 'env-file': 'staging.env', ...ALL_REPORTS }, options);
  assertEach(run.warnings, [
    /^a.barb:1 BASE_URL is in the environment and in staging.env.*\.hurl files get different/s,
  ]);
  const hosts = `${hostOf(exported)}, ${hostOf(named)}`;
  for (const text of [run.summary.split('\n')[0], run.log, run.read('out/report.html')])
    assert.ok(text.includes(hosts), text);

  const found = { ...files, '.env': files['staging.env'] };
  assert.deepEqual((await passing(found, { files: 'a.barb' }, options)).warnings, []);
  assertEach((await passing(found, { files: '.' }, options)).warnings, [/get different values/]);
});

test('a later env file wins, and can refer to the values of an earlier one', async (t) => {
  const api = await serve(t);
  const files = {
    'a.barb': '#GET^{URL}?a={A}&b={B}',
    'base.env': [`HOST=${api.url}`, 'A=1', 'B=1'],
    'local.env': ['B=2', 'URL=${HOST}/${B}'],
  };
  await passing(files, { 'env-file': 'base.env\nlocal.env' });
  await barb(files, ['--env-file', 'base.env', '--env-file', 'local.env', 'a.barb']);
  assert.deepEqual(
    api.requests.map(({ url }) => url),
    ['/2?a=1&b=2', '/2?a=1&b=2'],
  );
});

test('a value that holds a placeholder gets a warning if a file uses it, wherever it is set', async (t) => {
  const api = await serve(t);
  const names = ['INPUT', 'EXPORTED', 'IN_FILE', 'QUOTED'];
  const files = Object.fromEntries(
    names.map((name, index) => [`${index}.barb`, `#GET^${api.url}/{${name}}`]),
  );
  const run = await passing(
    { ...files, '.env': ['IN_FILE=api/{VERSION}', 'UNUSED=api/{VERSION}'] },
    { variables: "INPUT=api/{VERSION}\nQUOTED='api/{VERSION}'" },
    { env: { EXPORTED: 'api/{VERSION}' } },
  );
  assertEach(
    run.warnings,
    names
      .slice(0, 3)
      .map((name, index) => new RegExp(`^${index}.barb:1 the value of ${name} holds a placeholder`)),
  );
});
