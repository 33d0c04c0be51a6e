// The baseline, against the Fastify app.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ORDER, sending, startShop } from '../support/openapi-shop.ts';
import { assertEach, barb, failing, passing } from '../support/run.ts';

const NULL_TOTAL = 'schema #/components/schemas/def-0/properties/total/type null';
const FORBIDDEN = 'status GET /health 403';
const KNOWN = { 'known.txt': [NULL_TOTAL, FORBIDDEN] };
const status = (code) => (reply) => reply.code(code).send({});
const findingsIn = (text) => text.split('\n').filter((line) => /^\w/.test(line));

async function startFlawedShop(t) {
  const { url, answers, inputs } = await startShop(t);
  Object.assign(answers, { '/health': status(403), '/orders': sending([{ ...ORDER, total: null }]) });
  const flags = [
    '--openapi',
    `${url}/openapi.json`,
    '--openapi-base',
    url,
    '--openapi-smoke',
    '--openapi-discover',
  ];
  return {
    answers,
    update: (files, ...more) =>
      barb(files, [...flags, '--openapi-baseline', 'known.txt', '--update', ...more]),
    inputs: {
      ...inputs,
      variables: `BASE_URL=${url}`,
      'openapi-discover': 'true',
      'openapi-baseline': 'known.txt',
    },
  };
}

test('--update writes the baseline, and the run stays green with more data of the same kind', async (t) => {
  const { answers, update, inputs } = await startFlawedShop(t);
  const written = await update({});
  assert.deepEqual([written.exitCode, findingsIn(written.read('known.txt'))], [0, [NULL_TOTAL, FORBIDDEN]]);
  answers['/orders'] = sending([
    { ...ORDER, id: 8 },
    { ...ORDER, total: null },
  ]);
  answers['/orders/7'] = sending({ ...ORDER, total: null });
  const run = await passing(written.workspace, inputs);
  assert.deepEqual([run.counts, run.warnings, run.outputs['barb-coverage']], [[2, 0, 1], [], '50']);
});

test('anything new fails, and the summary has the lines that may be accepted', async (t) => {
  const { answers, inputs } = await startFlawedShop(t);
  Object.assign(answers, {
    '/health': status(404),
    '/orders': sending([{ ...ORDER, total: '4' }]),
    '/orders/7': status(500),
  });
  const run = await failing(KNOWN, { ...inputs, 'report-json': 'report.json' });
  const { newLines } = JSON.parse(run.read('report.json')).baseline;
  assert.deepEqual(
    [run.counts, newLines],
    [
      [0, 3, 0],
      [NULL_TOTAL.replace('null', 'string'), 'status GET /health 404'],
    ],
  );
  for (const line of newLines) assert.ok(run.summary.includes(line), run.summary);
});

test('--update writes no 401 or 5xx, and after such a run it drops no line', async (t) => {
  const { answers, update } = await startFlawedShop(t);
  Object.assign(answers, { '/health': status(401), '/orders': status(503) });
  const run = await update(KNOWN);
  assert.deepEqual([run.exitCode, findingsIn(run.read('known.txt'))], [4, [NULL_TOTAL, FORBIDDEN]]);
});

test('a line that no longer occurs gets a notice, and --update drops it and keeps the comments of the others', async (t) => {
  const { update, inputs } = await startFlawedShop(t);
  const gone = 'status GET /gone 404';
  const files = {
    'known.txt': [
      '\ufeff# Ours',
      '',
      '# Needs an admin',
      `${FORBIDDEN}  # for now`,
      '# Old',
      gone,
      NULL_TOTAL,
    ].join('\r\n'),
  };
  assert.match((await passing(files, inputs)).log, /no longer occurs.*status GET \/gone 404/);
  assert.match((await update(files, '--shard', '1/2')).read('known.txt'), /GET \/gone/);
  assert.equal(
    (await update(files)).read('known.txt'),
    `# Ours\n\n${NULL_TOTAL}\n# Needs an admin\n${FORBIDDEN} # for now\n`,
  );
});

test('a missing baseline is an error that shows its lines', async (t) => {
  const { inputs } = await startFlawedShop(t);
  const { errors } = await failing({}, inputs);
  assert.match(errors.join(), /known\.txt does not exist.*total\/type null.*status GET \/health 403/s);
});

test('a line that is not a finding is an error at that line, and --update leaves the file alone', async (t) => {
  const { update, inputs } = await startFlawedShop(t);
  const text = [NULL_TOTAL, 'GET /health', 'status GET /orders 500', FORBIDDEN].join('\n');
  assertEach((await failing({ 'known.txt': text }, inputs)).errors, [
    /^known\.txt:2 .*not a finding/,
    /^known\.txt:3 .*cannot accept the status 500/,
  ]);
  const run = await update({ 'known.txt': text });
  assert.deepEqual([run.exitCode === 0, run.read('known.txt')], [false, text]);
});
