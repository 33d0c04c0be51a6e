// The advice that the barb command gives for a mistake in its arguments.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { barb } from '../support/run.ts';

test('a command or a value written as for another tool gets advice', async () => {
  for (const [args, advice] of [
    [['run', 'a.barb'], /run is not a command.*barb FILE runs/s],
    [['chek', 'a.barb'], /Did you mean check/],
    [['--retry-interval', '2', 'a.barb'], /2s or 2ms/],
    [['--header', 'Authorization: Bearer {TOKEN}', 'a.barb'], /sees no captures.*#@share-header/],
    [['b.hurl'], /does not see BASE_URL in the environment. Export it as HURL_VARIABLE_BASE_URL/],
  ]) {
    const files = { 'a.barb': '#GET^http://127.0.0.1:9', 'b.hurl': 'GET {{BASE_URL}}' };
    const run = await barb(files, args, { env: { BASE_URL: 'http://127.0.0.1:9' } });
    assert.match(run.stderr, advice);
    assert.notEqual(run.exitCode, 0);
  }
});
