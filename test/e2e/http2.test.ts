import assert from 'node:assert/strict';
import { constants, createSecureServer, createServer } from 'node:http2';
import { test } from 'node:test';
import { clientFor } from '../support/client.ts';
import { assertEach, barb, failing, passing } from '../support/run.ts';
import { inTurn, listen, reply, serve, serveRaw } from '../support/server.ts';
import { authority, identity, serveTls } from '../support/tls.ts';

const { NGHTTP2_CANCEL, NGHTTP2_HTTP_1_1_REQUIRED, NGHTTP2_INTERNAL_ERROR, NGHTTP2_REFUSED_STREAM } =
  constants;
const echo = (request) => request;
const reset = (code) => (_, response) => void response.stream.close(code);
const serveBoth = (t, route) => serveTls(t, { '/': route }, { allowHTTP1: true }, createSecureServer);
const post = (url, ...lines) => ({
  'a.barb': [`#POST^${url}/`, '#@http2: true', ...lines, '#BODY$$.body', '', 'order'],
});

const order = (options, body = Buffer.from('order')) => ({ method: 'POST', body, options });
const OVER_TLS = { cacert: authority, http2: true };
const PLAIN = { 'http2-prior-knowledge': true };

function frame(type, flags, stream, payload = Buffer.alloc(0)) {
  const head = Buffer.from([0, 0, payload.length, type, flags, 0, 0, 0, stream]);
  return Buffer.concat([head, payload]);
}
const SETTINGS = frame(4, 0, 0);
/** A whole response on the first stream: 204, as HPACK's static table has it. */
const NO_CONTENT = frame(1, 5, 1, Buffer.of(0x89));
const goaway = (lastStream, code) => frame(7, 0, 0, Buffer.of(0, 0, 0, lastStream, 0, 0, 0, code));

/** Sends each connection in turn these frames, once it has sent a request. */
async function serveFrames(t, ...answers) {
  const sockets = new Set();
  const { url } = await serveRaw(t, (socket, text) => {
    if (sockets.has(socket) || !/\x01[\x04\x05]\0\0\0\x01/.test(text)) return;
    socket.write(Buffer.concat([SETTINGS, ...answers[sockets.size]]));
    sockets.add(socket);
  });
  return { url, sockets };
}

test('HTTP_1_1_REQUIRED sends this request and later ones over HTTP/1.1', async (t) => {
  const api = await serveBoth(t, (request, response) =>
    request.httpVersion === '2.0' ? reset(NGHTTP2_HTTP_1_1_REQUIRED)(request, response) : request,
  );
  const run = await passing(post(api.url, '#@repeat: 3'), { cacert: authority });
  assert.equal(run.outputs.BODY, 'order');
  assert.deepEqual(
    api.requests.map(({ httpVersion }) => httpVersion),
    ['2.0', '1.1', '1.1', '1.1'],
  );
});

test('a refused stream is sent again, five times at most', async (t) => {
  const send = clientFor(t);
  const refuse = reset(NGHTTP2_REFUSED_STREAM);
  const [busy, full] = [await serveBoth(t, inTurn(refuse, refuse, echo)), await serveBoth(t, refuse)];
  assert.equal(JSON.parse((await send(busy.url, order(OVER_TLS))).rawBody).body, 'order');
  await assert.rejects(send(full.url, order(OVER_TLS)), /stream with REFUSED_STREAM/);
  assert.deepEqual([busy.requests.length, full.requests.length], [3, 6]);
});

test('a write whose stream was reset for another reason is not sent again', async (t) => {
  const [a, b] = await Promise.all(
    [NGHTTP2_INTERNAL_ERROR, NGHTTP2_CANCEL].map((code) => serveBoth(t, inTurn(reset(code), echo))),
  );
  const files = { ...post(a.url), 'b.barb': post(b.url)['a.barb'] };
  const run = await failing(files, { cacert: authority, retry: 1, 'retry-interval': '1ms' });
  assert.deepEqual([a.requests.length, b.requests.length, run.counts], [1, 1, [0, 2, 0]]);
});

test('after a GOAWAY, a write is sent again only if the server had not taken it', async (t) => {
  const send = clientFor(t);
  for (const code of [0, NGHTTP2_INTERNAL_ERROR]) {
    const { url } = await serveFrames(t, [goaway(0, code)], [NO_CONTENT]);
    assert.equal((await send(url, { method: 'POST', options: PLAIN })).status, 204);
  }
  const taken = await serveFrames(t, [goaway(1, NGHTTP2_INTERNAL_ERROR)], [NO_CONTENT]);
  await assert.rejects(send(taken.url, { method: 'POST', options: PLAIN }), /ended the HTTP\/2 connection/);
  assert.equal(taken.sockets.size, 1);
});

test('a response counts even if the server then resets the upload', async (t) => {
  for (const code of [0, NGHTTP2_CANCEL, NGHTTP2_INTERNAL_ERROR]) {
    const { url } = await serveFrames(t, [NO_CONTENT, frame(3, 0, 1, Buffer.of(0, 0, 0, code))]);
    assert.equal((await clientFor(t)(url, order(PLAIN, Buffer.alloc(1e6)))).status, 204);
  }
});

test('prior knowledge speaks HTTP/2 without TLS, as a flag or an option', async (t) => {
  const api = await serve(t, {}, { create: createServer });
  const files = {
    'flag.hurl': [`GET ${api.url}`, 'TE: gzip', 'Proxy-Connection: close', 'HTTP/2 200'],
    'option.hurl': [`GET ${api.url}`, '[Options]', 'http2-prior-knowledge: true', 'HTTP/2 200'],
  };
  for (const args of [['--http2-prior-knowledge', 'flag.hurl'], ['option.hurl']]) {
    const run = await barb(files, ['hurl', '--curl', 'curl.txt', ...args]);
    assert.equal(run.exitCode, 0, run.stderr);
    assert.match(run.read('curl.txt'), /--http2-prior-knowledge '/);
  }
  await assert.rejects(clientFor(t)((await serve(t)).url, { options: PLAIN }), /not valid HTTP\/2/);
});

test('an upload whose connection is dropped fails with that cause', async (t) => {
  const server = createSecureServer({ ...identity(), allowHTTP1: true }, (request) =>
    request.once('data', () => (request.stream?.session ?? request.socket).destroy()),
  );
  const url = `https://127.0.0.1:${await listen(t, server)}`;
  for (const version of ['http1.1', 'http2']) {
    const upload = order({ cacert: authority, [version]: true }, Buffer.alloc(20e6));
    await assert.rejects(clientFor(t)(url, upload), /without a response/);
  }
});

test('a body that breaks off fails, and a graceful GOAWAY does not', async (t) => {
  // The answer to a ping shows that the client has read what was sent before it.
  const midBody = (act) => (_, response) =>
    void response.write('ab', () => response.stream.session.ping(() => act(response.stream)));
  const routes = {
    '/dropped': midBody((stream) => stream.session.destroy()),
    '/reset': midBody((stream) => stream.close(NGHTTP2_INTERNAL_ERROR)),
    '/leaving': (_, response) => (response.stream.session.close(), { a: 1 }),
  };
  const api = await serveTls(t, routes, {}, createSecureServer);
  const files = Object.keys(routes).map((path) => [
    `${path.slice(1)}.hurl`,
    `GET ${api.url}${path}\nHTTP/2 200\n`.repeat(2),
  ]);
  const run = await failing(Object.fromEntries(files), { files: '.', cacert: authority });
  assertEach(run.errors, [/^dropped.hurl:1 .*middle of the body/, /^reset.hurl:1 /]);
});

test('wait-for, the OpenAPI spec and its generated requests reach a server that takes only HTTP/2', async (t) => {
  const paths = { '/orders': { get: { responses: { 200: { description: 'Orders' } } } } };
  for (const start of [
    (routes) => serve(t, routes, { create: createServer }),
    (routes) => serveTls(t, routes, {}, createSecureServer),
  ]) {
    const api = await start({
      '/health': inTurn(reply(503), reply(200)),
      '/spec': { openapi: '3.0.3', info: { title: 'Shop', version: '1' }, paths },
    });
    const openApi = { openapi: `${api.url}/spec`, 'openapi-base': api.url, 'openapi-smoke': true };
    await passing(
      { 'a.barb': [`#POST^${api.url}/a`, '', 'order'] },
      { ...openApi, 'wait-for': `${api.url}/health`, cacert: authority },
    );
    assert.deepEqual(api.paths().sort(), ['/a', '/health', '/health', '/orders', '/spec']);
  }
});

test('wait-for tries HTTP/2 when a server hangs up on HTTP/1.1, or refuses it with a status', async (t) => {
  const file = { 'a.barb': `#GET^${(await serve(t)).url}` };
  for (const refusal of ['', 'HTTP/1.1 400 Bad Request\r\nContent-Length: 0\r\n\r\n']) {
    const api = await serveRaw(t, (socket, text) => {
      if (text.startsWith('GET ')) socket.end(refusal);
      else if (/\x01\x05\0\0\0\x01/.test(text)) socket.write(Buffer.concat([SETTINGS, NO_CONTENT]));
    });
    assert.match((await passing(file, { 'wait-for': api.url })).log, /Ready after/);
  }
});
