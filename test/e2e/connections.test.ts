// Reaching a server, and letting go of it.
import assert from 'node:assert/strict';
import { createServer } from 'node:http';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { both } from '../support/both-formats.ts';
import { serveProxy } from '../support/proxy.ts';
import { assertEach, failing, passing } from '../support/run.ts';
import { closedPort, inTurn, reply, serve } from '../support/server.ts';
import { authority, serveTls } from '../support/tls.ts';

const ALL = { files: '.' };

test('readiness goes on through refused, 404 and 503', async (t) => {
  const port = await closedPort();
  const answer = inTurn(reply(404), reply(503), reply(200));
  const server = createServer(answer);
  t.after(() => server.close());
  const onStart = (child) =>
    child.stdout.on(
      'data',
      (data) => /connection refused/.test(data) && !server.listening && server.listen(port, '127.0.0.1'),
    );
  const run = await passing(
    both(`http://127.0.0.1:${port}`),
    { ...ALL, 'wait-for': `http://127.0.0.1:${port}` },
    { onStart },
  );
  assert.match(run.log, /connection refused.*status 404.*status 503.*Ready after/s);
});

test("localhost connects to either address, or names each address's error", async (t) => {
  const onSix = await serve(t, {}, { host: '::1' }).catch(() => t.diagnostic('this machine has no ::1'));
  for (const api of [await serve(t), onSix].filter(Boolean)) {
    assert.deepEqual((await passing(both(`http://localhost:${api.port}`), ALL)).counts, [2, 0, 0]);
  }
  assertEach(
    (await failing(both(`http://localhost:${await closedPort()}`), ALL)).errors,
    Array(2).fill(/127.0.0.1: connection refused; ::1: \w+/),
  );
});

test('https_proxy and no_proxy are honoured, and TLS settings apply through the tunnel', async (t) => {
  const [api, plain, proxy] = [await serveTls(t), await serve(t), await serveProxy(t, 'ada:p@ss-word')];
  const files = {
    ...both(`https://api.test:${api.port}`),
    'ca.pem': authority,
    'c.barb': [
      `#GET^https://api.test:${api.port}/direct`,
      `#@connect-to: ::127.0.0.1:${api.port}`,
      '#@proxy:',
    ],
    'd.barb': [
      `#GET^http://db.inside.test:${plain.port}`,
      `#@resolve: db.inside.test:${plain.port}:127.0.0.1`,
    ],
    'e.barb': `#GET^${plain.url}/loopback`,
    'f.barb': `#GET^http://api.test:${plain.port}/plain`,
  };
  const address = `http://ada:p%40ss-word@${proxy.address}`;
  const env = { https_proxy: address, HTTP_PROXY: address, no_proxy: 'other.test, inside.test' };
  await passing(files, { ...ALL, cacert: 'ca.pem' }, { env });
  assert.deepEqual(proxy.seen.sort(), [
    `CONNECT api.test:${api.port}`,
    `CONNECT api.test:${api.port}`,
    `GET http://api.test:${plain.port}/plain`,
  ]);
  assertEach((await failing(files, { files: 'a.barb' }, { env })).errors, [/is not trusted.*cacert/s]);
  assertEach((await failing(files, { files: 'a.barb' }, { env: { https_proxy: proxy.address } })).errors, [
    /refused a tunnel.*407/,
  ]);
});

test('a body that never ends, or expands without bound, stops at its limit', async (t) => {
  const api = await serve(t, {
    '/drip': (request, response) => {
      const timer = setInterval(() => response.write('x'), 50);
      response.on('close', () => clearInterval(timer));
    },
    '/bomb': reply(200, gzipSync(Buffer.alloc(70 * 2 ** 20)), { 'Content-Encoding': 'gzip' }),
  });
  assertEach(
    (await failing(both(`${api.url}/drip`), { ...ALL, timeout: '700ms' })).errors,
    Array(2).fill(/timeout of 700 ms/),
  );
  assertEach(
    (await failing(both(`${api.url}/bomb`, { check: 'bytes count > 0' }), ALL)).errors,
    Array(2).fill(/max-body limit of 64 MiB/),
  );
});

test('the step does not linger on an open connection', async (t) => {
  const api = await serve(
    t,
    {},
    { create: (handler) => createServer({ keepAliveTimeout: 600_000 }, handler) },
  );
  assert.deepEqual((await passing(both(api.url), ALL)).counts, [2, 0, 0]);
});
