// Runs docs/recipes.md against the example API.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { startApi } from '../../examples/api.js';
import { codeOf, namedFiles } from '../support/manual.ts';
import { barb, failing, passing, workspaceOf } from '../support/run.ts';

const COMMIT = 'c0ffee0000000000000000000000000000000000';
const RECIPES = namedFiles('docs/recipes.md');
const SECRETS = ['PASSWORD=open-sesame', 'CLIENT_SECRET=open-sesame', 'WEBHOOK_SECRET=example-signing-key'];

async function deploy(t, options) {
  const api = await startApi({ commit: COMMIT, ...options });
  t.after(api.close);
  const workspace = workspaceOf({
    ...RECIPES,
    'kettle.png': 'not much of a picture',
    'config.json': '{"currency": "EUR", "tax": {"NL": 21}}',
    'openapi.json': readFileSync('examples/openapi.json'),
    'common.env': [...SECRETS, `GITHUB_SHA=${COMMIT}`],
    'staging.env': `BASE_URL=${api.url}`,
    'production.env': `BASE_URL=${api.url}`,
  });
  const inputs = { variables: `BASE_URL=${api.url}`, secrets: SECRETS.join('\n'), 'retry-interval': '1ms' };
  return { api, workspace, inputs };
}

test('every recipe passes without a warning, waits for the new version, and leaves no data', async (t) => {
  const { api, workspace, inputs } = await deploy(t);
  const update = await barb(workspace, ['--update', '--env-file', 'staging.env', 'config.barb']);
  assert.equal(update.exitCode, 0, update.stderr);

  const run = await passing(workspace, { ...inputs, 'report-json': 'r.json' });
  assert.deepEqual([run.counts, run.warnings], [[Object.keys(RECIPES).length, 0, 0], []]);
  assert.deepEqual([api.orders.size, api.subscribers.size], [0, 0]);
  assert.match(run.outputs.EMAIL, /^smoke-[\da-f-]{36}@example\.com$/);
  const [version, ...others] = JSON.parse(run.read('r.json')).files.flatMap(({ requests }) => requests);
  assert.equal(version.attempts, 2);
  assert.ok(others.every(({ startedAt }) => startedAt >= version.startedAt));
});

test('the recipes catch a bad deploy and a wrong signing key', async (t) => {
  const { workspace, inputs } = await deploy(t, { broken: true });
  const secrets = inputs.secrets.replace('example-signing-key', 'another-signing-key');
  const { errors } = await failing(workspace, { ...inputs, secrets });
  assert.deepEqual(
    errors.map((error) => error.split(':')[0]),
    ['products.barb', 'sorted.barb', 'webhook.barb'],
  );
  assert.match(errors[0], /^products.barb:3 .*\$\[0\].price/);
});

test('the commands for staging and production run what the page says', async (t) => {
  const { workspace } = await deploy(t);
  const totals = [];
  for (const command of codeOf('docs/recipes.md', 'sh').join('').trim().split('\n')) {
    const run = await barb(workspace, [...command.split(' ').slice(1), '--retry-interval', '1ms']);
    assert.equal(run.exitCode, 0, run.stderr);
    totals.push(/^(\d+ passed.*) in /m.exec(run.stdout)[1]);
  }
  assert.deepEqual(totals, ['23 passed', '15 passed, 8 skipped', '4 passed']);
});
