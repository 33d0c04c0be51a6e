// What polls, fail-fast and timed requests hold back, and what they let finish.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { failing, passing } from '../support/run.ts';
import { inTurn, reply, serve } from '../support/server.ts';

for (const [format, poll] of [
  ['barb', (url) => [`#GET^${url}`, '#@retry: 5', '#@retry-interval: 50ms', '#?body contains "new"']],
  [
    'hurl',
    (url) => [
      `GET ${url}`,
      '[Options]',
      'retry: 5',
      'retry-interval: 50',
      'HTTP 200',
      '[Asserts]',
      'body contains "new"',
    ],
  ],
]) {
  test(`a .${format} read with its own retry holds back the files after it, in every shard`, async (t) => {
    for (const inputs of [{}, { 'parallel-writes': true }, { shard: '1/2' }, { shard: '2/2' }]) {
      const api = await serve(t, {
        '/version': inTurn(reply(200, 'old'), reply(200, 'old'), reply(200, 'new')),
      });
      const files = {
        [`0.${format}`]: poll(`${api.url}/version`),
        '1.barb': `#GET^${api.url}/read`,
        '2.barb': `#GET^${api.url}/read`,
      };
      await passing(files, { files: '.', ...inputs });
      assert.deepEqual(api.paths().slice(0, 4), ['/version', '/version', '/version', '/read']);
    }
  });
}

test('fail-fast stops a poll that is under way, and a read that hangs', async (t) => {
  const api = await serve(t, {
    '/bad': async (...exchange) => {
      while (!api.last('/poll')) await sleep(5);
      reply(500)(...exchange);
    },
    '/hang': () => {},
    '/poll': reply(503),
  });
  const run = await failing(
    {
      'a.barb': `#GET^${api.url}/bad`,
      'b.barb': `#GET^${api.url}/hang`,
      'c.barb': [`#GET^${api.url}/poll`, '#@retry: -1', '#@retry-interval: 10m'],
    },
    { 'fail-fast': true, timeout: '10m' },
  );
  assert.deepEqual([run.counts, api.requests.length], [[0, 1, 2], 3]);
});

test('fail-fast does not hide a write that ran beside the failure', async (t) => {
  const api = await serve(t, {
    '/bad': async (...exchange) => {
      while (!api.last('/create')) await sleep(5);
      reply(500)(...exchange);
    },
    '/create': async () => (await sleep(200), { id: 7 }),
  });
  const run = await failing(
    {
      'a.barb': `#GET^${api.url}/bad`,
      'b.barb': [`#POST^${api.url}/create`, '#ID$$.id'],
      'c.barb': [`#DELETE^${api.url}/orders/{ID}`, '#@cleanup: true'],
    },
    { 'fail-fast': true, 'parallel-writes': true },
  );
  assert.deepEqual([run.counts, run.captures, api.paths().at(-1)], [[2, 1, 0], { ID: '7' }, '/orders/7']);
});

test('a large body is not parsed while a request whose duration is checked is under way', async (t) => {
  const events = [];
  let arrive;
  const arrived = new Promise((resolve) => (arrive = resolve));
  const api = await serve(t, {
    '/large': () => arrived.then(() => ({ padding: 'x'.repeat(2 ** 20) })),
    '/timed': () => (arrive(), sleep(500).then(() => events.push('timed request answered'))),
    '/next': () => events.push('large body examined'),
  });
  await passing({
    'a.barb': [`#GET^${api.url}/large`, '#?jsonpath "$.padding" exists'],
    'b.barb': [`#GET^${api.url}/timed`, '#?duration < 60000'],
    'c.barb': [`#GET^${api.url}/next`, '#@needs: a.barb'],
  });
  assert.deepEqual(events, ['timed request answered', 'large body examined']);
});
