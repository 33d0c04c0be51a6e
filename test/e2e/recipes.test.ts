// docs/recipes.md, run against the example API.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { startApi } from '../../examples/api.js';
import { barb, failing, passing, workspaceOf } from '../support/run.ts';

const COMMIT = 'c0ffee0000000000000000000000000000000000';
const blocksOf = (page, language) =>
  [...readFileSync(page, 'utf8').matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\`$`, 'gms'))].map(
    ([, text]) => text,
  );
const RECIPES = Object.fromEntries(
  blocksOf('docs/recipes.md', 'barb').map((text) => [/^## (\S+)/.exec(text)[1], text]),
);

async function deployed(t, options) {
  const api = await startApi({ commit: COMMIT, ...options });
  t.after(api.close);
  const workspace = workspaceOf({
    ...RECIPES,
    'kettle.png': 'not much of a picture',
    'openapi.json': readFileSync('examples/openapi.json'),
    'common.env': ['PASSWORD=open-sesame', `GITHUB_SHA=${COMMIT}`],
    'staging.env': `BASE_URL=${api.url}`,
    'production.env': `BASE_URL=${api.url}`,
  });
  const update = await barb(workspace, ['--update', '--env-file', 'staging.env', 'config.barb']);
  assert.equal(update.exitCode, 0, update.stderr);
  return { api, workspace, inputs: { variables: `BASE_URL=${api.url}`, secrets: 'PASSWORD=open-sesame' } };
}

test('every recipe passes without a warning, after the new version is there, and leaves nothing', async (t) => {
  const { api, workspace, inputs } = await deployed(t);
  const run = await passing(workspace, { ...inputs, 'report-json': 'r.json' });
  assert.deepEqual([run.counts, run.warnings, api.orders.size], [[Object.keys(RECIPES).length, 0, 0], [], 0]);
  const [version, ...others] = JSON.parse(run.read('r.json')).files.flatMap(({ requests }) => requests);
  assert.equal(version.attempts, 2);
  assert.ok(others.every(({ startedAt }) => startedAt >= version.startedAt));
});

test('the recipes catch a bad deploy', async (t) => {
  const { workspace, inputs } = await deployed(t, { broken: true });
  assert.match((await failing(workspace, inputs)).errors.join(), /^products.barb:3 \$\[0\].price/);
});

test('the commands for staging and production run what they say', async (t) => {
  const { workspace } = await deployed(t);
  const totals = [];
  for (const command of blocksOf('docs/recipes.md', 'sh').join('').trim().split('\n')) {
    const run = await barb(workspace, command.split(' ').slice(1));
    assert.equal(run.exitCode, 0, run.stderr);
    totals.push(/^(.*) in /m.exec(run.stdout)[1]);
  }
  assert.deepEqual(totals, ['16 passed', '9 passed, 7 skipped', '3 passed']);
});

test("the README's file passes", async (t) => {
  const { inputs } = await deployed(t);
  const files = { 'order.barb': blocksOf('README.md', 'barb')[0], 'login.barb': RECIPES['login.barb'] };
  assert.equal((await passing(files, inputs)).outputs.ORDER_ID, '1001');
});
