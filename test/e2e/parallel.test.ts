import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { check } from '../support/property.ts';
import { action, passing } from '../support/run.ts';
import { reply, serve } from '../support/server.ts';

/** Holds each answer until `size` requests are open at once, so a run that sends them one by one times out. */
function gathering(size) {
  const state = { open: 0, most: 0 };
  const waiting = [];
  state.route = async () => {
    state.most = Math.max(state.most, ++state.open);
    await new Promise((resolve) => {
      if (waiting.push(resolve) === size) for (const release of waiting.splice(0)) setTimeout(release, 30);
    });
    state.open--;
    return {};
  };

  return state;
}

const numbered = (count, content) =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => [`${index}.barb`, content]));

test('reads run in parallel up to jobs, and no further', async (t) => {
  const gate = gathering(3);
  const api = await serve(t, { '*': gate.route });
  await passing(numbered(9, `#GET^${api.url}`), { jobs: 3 });
  assert.equal(gate.most, 3);
});

test('parallel-writes lets writes run in parallel', async (t) => {
  const gate = gathering(4);
  const api = await serve(t, { '*': gate.route });
  await passing(numbered(4, `#POST^${api.url}`), { 'parallel-writes': true });
  assert.equal(gate.most, 4);
});

test('parallel-writes: folders sends each step of every folder at once, clean-ups too', async (t) => {
  const gate = gathering(3);
  const api = await serve(t, { '*': gate.route });
  const files = ['a', 'b', 'c'].flatMap((folder) => [
    [`${folder}/1.barb`, `#POST^${api.url}`],
    [`${folder}/2.barb`, `#GET^${api.url}`],
    [`${folder}/3.barb`, [`#DELETE^${api.url}`, '#@cleanup: 1.barb']],
  ]);
  await passing(Object.fromEntries(files), { 'parallel-writes': 'folders' });
  assert.deepEqual(
    api.requests.map(({ method }) => method),
    ['POST', 'GET', 'DELETE'].flatMap((method) => Array(3).fill(method)),
  );
});

test('a write waits for all before it and holds back all after it', async (t) => {
  const events = [];
  const api = await serve(t, {
    '*': async ({ method }) => (
      events.push(`${method} start`),
      await sleep(40),
      events.push(`${method} end`),
      {}
    ),
  });
  await passing({ ...numbered(5, `#GET^${api.url}`), '2.barb': `#PUT^${api.url}` });
  assert.deepEqual(events.slice(4, 6), ['PUT start', 'PUT end']);
  assert.equal(events.length, 10);
});

const NAMES = ['A', 'B', 'C'];
const fileShape = fc.record({
  method: fc.constantFrom('GET', 'GET', 'GET', 'POST'),
  latency: fc.integer({ min: 0, max: 30 }),
  fails: fc.nat(5).map((roll) => roll === 0),
  needs: fc.array(fc.nat(30), { maxLength: 2 }),
  uses: fc.subarray(NAMES),
  hasDefaults: fc.boolean(),
  captures: fc.subarray(NAMES),
  cleanup: fc.nat(7).map((roll) => roll === 0),
  place: fc.nat(99),
});

function filesOf(shapes, origin) {
  const nameOf = (index) => `${shapes[index].place}-${index}.barb`;
  const lines = ({ method, latency, fails, needs, uses, hasDefaults, captures, cleanup }, index) => [
    `#${method}^${origin}/${index}?latency=${latency}&fails=${fails}&saw=${uses.map((name) => `{${name}${hasDefaults ? ':-none' : ''}}`).join('.')}`,
    ...needs
      .filter((other) => other < index && !shapes[other].cleanup)
      .map((other) => `#@needs: ${nameOf(other)}`),
    ...captures.map((name) => `#${name}$$.from`),
    `#@cleanup: ${cleanup}`,
  ];
  return Object.fromEntries(shapes.map((shape, index) => [nameOf(index), lines(shape, index)]));
}

test('on random graphs with random latencies, outputs, results, log and report order equal those of one job', async (t) => {
  const api = await serve(t, {
    '*': async (request, response) => {
      await sleep(Number(request.query.latency));
      reply(request.query.fails === 'true' ? 500 : 200, {
        from: request.path.slice(1),
        saw: request.query.saw,
      })(request, response);
    },
  });
  const timeless = (text) => text.replace(/[\d.]+(?: |&nbsp;)m?s\b/g, 'TIME');
  const observe = async (files, inputs) => {
    const run = await action(files, { ...inputs, 'report-tap': 'report.tap' });
    return {
      outputs: run.outputs,
      exitCode: run.exitCode,
      log: timeless(run.log),
      summary: timeless(run.summary),
      report: run.read('report.tap'),
    };
  };
  const shapes = fc.array(fileShape, { minLength: 8, maxLength: 24 });
  await check(
    fc.asyncProperty(shapes, fc.boolean(), fc.integer({ min: 2, max: 8 }), async (all, failFast, jobs) => {
      const files = filesOf(all, api.url);
      const [alone, overlapped] = await Promise.all(
        [1, jobs].map((count) => observe(files, { jobs: count, 'fail-fast': failFast })),
      );
      assert.deepEqual(overlapped, alone);
    }),
    15,
  );
});
