import assert from 'node:assert/strict';
import { createSecureServer, createServer } from 'node:http2';
import { test } from 'node:test';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { clientFor, nextBodyChunk, stopClock } from '../support/client.ts';
import { workspaceOf } from '../support/run.ts';
import { closedPort, listen, reply, serve, serveRaw, silence } from '../support/server.ts';
import { authority, identity, serveTls } from '../support/tls.ts';

const OK = 'HTTP/1.1 200 OK\r\n';
const HOUR = 3_600_000;
const errorOf = (promise) =>
  promise.then(
    () => assert.fail('the request succeeded'),
    (error) => error,
  );
const unended = (type, text) => (_, response) =>
  void response.writeHead(200, { 'Content-Type': type }).write(text);

test('a request that is cancelled before a kept connection has written it is not sent', async (t) => {
  const api = await serveRaw(t, (socket) => socket.write('HTTP/1.1 204 No Content\r\n\r\n'));
  const send = clientFor(t);
  await send(api.url);
  const cancellation = new AbortController();
  const onRequest = () => setImmediate(() => cancellation.abort());
  await assert.rejects(send(api.url, { signal: cancellation.signal, onRequest }), /cancelled/);
  assert.deepEqual([(await send(api.url)).status, api.received.length], [204, 2]);
});

test('a response that arrives byte by byte is read whole', async (t) => {
  const api = await serveRaw(t, async (socket) => {
    for (const byte of `${OK}Transfer-Encoding: chunked\r\n\r\n2; a=b\r\nhi\n0\r\n\r\n`) {
      await new Promise((resolve) => socket.setNoDelay().write(byte, resolve));
      // The client shares this event loop, so it reads each byte before the next is written.
      await nextTurn();
    }
  });
  assert.equal(String((await clientFor(t)(api.url)).rawBody), 'hi');
});

test('a reset in the body is named, and what came is kept', async (t) => {
  const api = await serveRaw(t, (socket) => {
    nextBodyChunk().then(() => socket.resetAndDestroy());
    socket.write(`${OK}Content-Length: 99\r\n\r\nab`);
  });
  const { message, partial } = await errorOf(clientFor(t)(api.url));
  assert.match(message, /reset the connection in the middle of the body, after 2 bytes/);
  assert.equal(String(partial.last.response.rawBody), 'ab');
});

test('a timeout in the body keeps what came, and only a stream is offered #@events', async (t) => {
  const api = await serve(t, {
    '/events': unended('text/event-stream', 'data: 1\n\n'),
    '/page': unended('text/html', 'half a page'),
  });
  const [send, advance] = [clientFor(t), stopClock(t)];
  for (const [path, { options, ...more }, expected, body] of [
    ['/events', {}, /reading the body, after 9 bytes.*#@events/, 'data: 1\n\n'],
    ['/page', {}, /reading the body.*raise timeout/, 'half a page'],
    ['/events', { events: 2 }, /only 1 of 2 events came within the timeout/, 'data: 1\n\n'],
    ['/page', { options: { 'limit-rate': 1 } }, /while reading the body/, 'half a page'],
  ]) {
    nextBodyChunk().then(() => advance(HOUR));
    const error = await errorOf(send(api.url + path, { ...more, options: { ...options, 'max-time': HOUR } }));
    assert.match(`${error.message} ${error.details.hint}`, expected);
    assert.equal(String(error.partial.last.response.rawBody), body);
  }
});

test('limit-rate holds back the rest of a body until it is due', async (t) => {
  let finish;
  const api = await serveRaw(t, (socket) => {
    socket.write(`${OK}Content-Length: 8\r\n\r\nabcd`);
    finish = () => new Promise((resolve) => socket.write('efgh', resolve));
  });
  const advance = stopClock(t);
  let response;
  clientFor(t)(api.url, { options: { 'limit-rate': 1 } }).then((received) => (response = received));
  await nextBodyChunk();
  await finish();
  for (let turn = 0; turn < 20; turn++) await nextTurn();
  assert.equal(response, undefined);
  while (!response) await nextTurn(advance(1000));
  assert.equal(String(response.rawBody), 'abcdefgh');
});

test('a request or an upload that is never answered times out, over either version', async (t) => {
  const server = createSecureServer({ ...identity(), allowHTTP1: true }, () => advance(HOUR));
  const url = `https://127.0.0.1:${await listen(t, server)}`;
  const [send, advance] = [clientFor(t), stopClock(t)];
  for (const version of ['http1.1', 'http2']) {
    for (const more of [{}, { method: 'POST', body: Buffer.alloc(20e6) }]) {
      const options = { cacert: authority, [version]: true, 'max-time': HOUR };
      await assert.rejects(send(url, { ...more, options }), /timeout of .* while waiting for/);
    }
  }
});

test('failures of one cause share a line without their path, and name the input to set', async (t) => {
  const cut = await serveRaw(t, (socket, text) =>
    socket.end(`${OK}Content-Length: 999\r\n\r\n${text.split(' ')[1]}`),
  );
  const large = await serveRaw(t, (socket) => socket.write(`${OK}Content-Length: 9999999\r\n\r\n`));
  const silent = await serve(t, { '*': () => advance(HOUR) });
  const origins = [
    [`http://127.0.0.1:${await closedPort()}`, '`wait-for`'],
    [(await serveRaw(t, (socket) => socket.end())).url, '`wait-for`'],
    [(await serveTls(t)).url, '`cacert`'],
    [cut.url, '`retry`'],
    [large.url, '`max-body`'],
    [silent.url, '`timeout`'],
  ];
  const [send, advance] = [clientFor(t), stopClock(t)];
  for (const [origin, input] of origins) {
    const detailsOf = async (path) =>
      (await errorOf(send(origin + path, { options: { 'max-time': HOUR } }))).details;
    const [one, other] = [await detailsOf('/orders'), await detailsOf('/users/7')];
    assert.ok(one.cause && one.runHint.includes(input), `${one.cause}: ${one.runHint}`);
    assert.equal(one.cause, other.cause);
  }
});

test('a server that takes only HTTP/2 gets it, unless an option asks for HTTP/1.1', async (t) => {
  const send = clientFor(t);
  for (const api of [
    await serve(t, {}, { create: createServer }),
    await serveTls(t, {}, {}, createSecureServer),
  ]) {
    const post = { method: 'POST', body: Buffer.from('order') };
    assert.equal((await send(api.url, { ...post, options: { cacert: authority } })).version, '2');
    const error = await errorOf(send(api.url, { ...post, options: { cacert: authority, 'http1.1': true } }));
    assert.deepEqual([error.message, error.mayHaveArrived], ['the server takes only HTTP/2', false]);
    assert.deepEqual(
      api.requests.map(({ body }) => body),
      ['order'],
    );
  }
});

test('a request can end at the headers of a stream, or at a redirect that it may not follow', async (t) => {
  const api = await serve(t, {
    '/feed': unended('text/event-stream', 'data: 1\n\n'),
    '/away': reply(302, '', { Location: '/never' }),
    '/never': silence,
  });
  const send = clientFor(t);
  const { status, rawBody } = await send(`${api.url}/feed`, { endsAtStream: true });
  assert.deepEqual([status, rawBody.length], [200, 0]);
  const followsRedirect = (url) => url.pathname !== '/never';
  assert.equal((await send(`${api.url}/away`, { options: { location: true }, followsRedirect })).status, 302);
});

test('requests over TLS share a connection, and only the first meets a CA that Node lacks', async (t) => {
  let connections = 0;
  const create = (...args) => createSecureServer(...args).on('connection', () => connections++);
  const api = await serveTls(t, {}, { allowHTTP1: true }, create);
  const send = clientFor(t, { SSL_CERT_FILE: `${workspaceOf({ 'ca.pem': authority })}/ca.pem` });
  for (const version of ['http1.1', 'http2', 'http1.1', 'http2'])
    await send(api.url, { options: { [version]: true } });
  // The first handshake fails, and then each version has one connection.
  assert.deepEqual([api.requests.length, connections], [4, 3]);
});

test('writes share a TLS connection that the server says it keeps alive', async (t) => {
  const send = clientFor(t);
  // A connection that has been idle for long takes no write, so the clock stands still.
  t.mock.method(performance, 'now', () => 0);
  for (const create of [undefined, createSecureServer]) {
    const api = await serveTls(t, {}, {}, create);
    for (let count = 0; count < 3; count++)
      await send(api.url, { method: 'POST', options: { cacert: authority } });
    const ports = api.requests.map(({ socket }) => socket.remotePort);
    assert.deepEqual(ports, Array(3).fill(ports[0]));
  }
});

test('a resolve entry for the host wins over one for any host', async (t) => {
  const api = await serve(t);
  const resolve = [`*:${api.port}:[::1]`, `api.localhost:${api.port}:127.0.0.1`];
  assert.equal(
    (await clientFor(t)(`http://api.localhost:${api.port}`, { options: { resolve } })).status,
    200,
  );
});
