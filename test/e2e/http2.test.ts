import assert from 'node:assert/strict';
import { constants, createSecureServer, createServer } from 'node:http2';
import { test } from 'node:test';
import { assertEach, barb, failing, passing } from '../support/run.ts';
import { inTurn, listen, serve, serveRaw } from '../support/server.ts';
import { authority, identity, serveTls } from '../support/tls.ts';

const { NGHTTP2_CANCEL, NGHTTP2_HTTP_1_1_REQUIRED, NGHTTP2_INTERNAL_ERROR, NGHTTP2_REFUSED_STREAM } =
  constants;
const echo = (request) => request;
const reset = (code) => (_, response) => void response.stream.close(code);
const serveBoth = (t, route) => serveTls(t, { '/': route }, { allowHTTP1: true }, createSecureServer);
const post = (url, ...lines) => ({
  'a.barb': [`#POST^${url}/`, '#@http2: true', ...lines, '#BODY$$.body', '', 'order'],
});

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
  const refuse = reset(NGHTTP2_REFUSED_STREAM);
  const busy = await serveBoth(t, inTurn(refuse, refuse, echo));
  assert.equal((await passing(post(busy.url), { cacert: authority })).outputs.BODY, 'order');
  const full = await serveBoth(t, refuse);
  assertEach((await failing(post(full.url), { cacert: authority })).errors, [/stream with REFUSED_STREAM/]);
  assert.deepEqual([busy.requests.length, full.requests.length], [3, 6]);
});

test('a write whose stream was reset for another reason is not sent again', async (t) => {
  for (const code of [NGHTTP2_INTERNAL_ERROR, NGHTTP2_CANCEL]) {
    const api = await serveBoth(t, inTurn(reset(code), echo));
    await failing(post(api.url), { cacert: authority, retry: 1, 'retry-interval': '1ms' });
    assert.equal(api.requests.length, 1);
  }
});

test('after a GOAWAY, a write is sent again only if the server had not taken it', async (t) => {
  const file = ({ url }) => ({
    'a.barb': [`#POST^${url}`, '#@http2-prior-knowledge: true', '#?status == 204'],
  });
  for (const code of [0, NGHTTP2_INTERNAL_ERROR])
    await passing(file(await serveFrames(t, [goaway(0, code)], [NO_CONTENT])));
  const taken = await serveFrames(t, [goaway(1, NGHTTP2_INTERNAL_ERROR)], [NO_CONTENT]);
  assertEach((await failing(file(taken))).errors, [/ended the HTTP\/2 connection/]);
  assert.equal(taken.sockets.size, 1);
});

test('an answer stands when the server then resets the upload', async (t) => {
  for (const code of [0, NGHTTP2_CANCEL, NGHTTP2_INTERNAL_ERROR]) {
    const { url } = await serveFrames(t, [NO_CONTENT, frame(3, 0, 1, Buffer.of(0, 0, 0, code))]);
    await passing({
      'a.barb': [`#POST^${url}`, '#@http2-prior-knowledge: true', '#@body-file: big.bin', '#?status == 204'],
      'big.bin': Buffer.alloc(1e6),
    });
  }
});

test('prior knowledge speaks HTTP/2 without TLS, as a flag or an option', async (t) => {
  const api = await serve(t, {}, { create: createServer });
  const files = {
    'flag.hurl': [`GET ${api.url}`, 'TE: gzip', 'Proxy-Connection: close', 'HTTP/2 200'],
    'option.hurl': [`GET ${api.url}`, '[Options]', 'http2-prior-knowledge: true', 'HTTP/2 200'],
  };
  for (const args of [['--http2-prior-knowledge', 'flag.hurl'], ['option.hurl']]) {
    const run = await barb(files, ['hurl', ...args]);
    assert.equal(run.exitCode, 0, run.stderr);
  }
  const old = await serve(t);
  const run = await failing({ 'a.barb': [`#GET^${old.url}`, '#@http2-prior-knowledge: true'] });
  assertEach(run.errors, [/not valid HTTP\/2/]);
});

test('an upload that is dropped or never read fails with its cause', async (t) => {
  const server = createSecureServer({ ...identity(), allowHTTP1: true }, (request) => {
    if (request.url === '/dropped')
      request.once('data', () => (request.stream?.session ?? request.socket).destroy());
  });
  const url = `https://127.0.0.1:${await listen(t, server)}`;
  const files = { 'big.bin': Buffer.alloc(20e6) };
  for (const path of ['dropped', 'unread']) {
    for (const version of ['http1.1', 'http2'])
      files[`${path}-${version}.barb`] = [
        `#POST^${url}/${path}`,
        `#@${version}: true`,
        '#@body-file: big.bin',
        `#@max-time: ${path === 'unread' ? '2s' : '30s'}`,
      ];
  }
  const run = await failing(files, { cacert: authority, 'parallel-writes': true });
  assertEach(run.errors, [/without a response/, /without a response/, /timeout/, /timeout/]);
});
