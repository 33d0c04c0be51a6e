import assert from 'node:assert/strict';

import { createServer } from 'node:net';
import { test } from 'node:test';
import { createServer as createTlsServer } from 'node:tls';
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { curl } from '../support/curl.ts';
import { assertEach, failing, isWindows, passing } from '../support/run.ts';
import { listen, reply, serve, serveRaw } from '../support/server.ts';
import { authority, identity } from '../support/tls.ts';

const OK = 'HTTP/1.1 200 OK\r\n';
const encoded = (name, bytes) =>
  Buffer.concat([
    Buffer.from(`${OK}Content-Encoding: ${name}\r\nContent-Length: ${bytes.length}\r\n\r\n`),
    bytes,
  ]);
const CHUNKED = `${OK}Transfer-Encoding: chunked\r\n\r\n`;
const inOneChunk = (bytes) => `${bytes.length.toString(16)}\r\n${bytes.toString('latin1')}\r\n0\r\n\r\n`;

const BROKEN_RESPONSES = {
  'reset before the response': [
    (socket) => socket.resetAndDestroy(),
    /reset the connection without a response/,
  ],
  'closed before the response': [(socket) => socket.end(), /closed the connection without a response/],
  'a Content-Length that is too long': [
    (socket) => socket.end(`${OK}Content-Length: 99\r\n\r\nab`),
    /after 2 bytes of the 99 that Content-Length promised/,
  ],
  'the same, with Connection: close': [
    (socket) => socket.end(`${OK}Connection: close\r\nContent-Length: 99\r\n\r\nab`),
    /after 2 bytes of the 99/,
  ],
  'two Content-Lengths': [
    (socket) => socket.end(`${OK}Content-Length: 1\r\nContent-Length: 2\r\n\r\nab`),
    /invalid Content-Length/,
  ],
  'no last chunk': [
    (socket) => socket.end(`${OK}Transfer-Encoding: chunked\r\n\r\n2\r\nab\r\n`),
    /closed .* middle of the body/,
  ],
  'no last chunk, with Connection: close': [
    (socket) => socket.end(`${OK}Connection: close\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nab\r\n`),
    /middle of the body/,
  ],
  'a bad chunk': [
    (socket) => socket.end(`${OK}Transfer-Encoding: chunked\r\n\r\nzz\r\n`),
    /invalid response/,
  ],
  'a chunk that is longer than its size': [
    (socket) => socket.end(`${CHUNKED}2\r\nabc\r\n0\r\n\r\n`),
    /invalid response/,
  ],
  'a damaged transfer coding': [
    (socket) =>
      socket.end(`${OK}Transfer-Encoding: gzip, chunked\r\n\r\n${inOneChunk(Buffer.from('hello'))}`),
    /the gzip body is damaged/,
  ],
  'damaged gzip': [
    (socket) => socket.end(encoded('gzip', gzipSync('hello hello').subarray(0, 14))),
    /the gzip body is damaged/,
  ],
  'another protocol': [(socket) => socket.write('SSH-2.0-Example\r\n'), /the answer is not HTTP/],
  'headers without end': [
    (socket) => socket.write(OK + 'X: y\r\n'.repeat(60_000)),
    /headers are past the limit of 300 KiB/,
  ],
  'a redirect loop': [
    (socket) => socket.write('HTTP/1.1 302 Found\r\nLocation: /\r\nContent-Length: 0\r\n\r\n'),
    /redirects form a loop/,
  ],
  'a redirect to a file': [
    (socket) =>
      socket.write('HTTP/1.1 302 Found\r\nLocation: file:///etc/hostname\r\nContent-Length: 0\r\n\r\n'),
    /not HTTP/,
  ],
};

test('each broken response fails with its cause, and other files still run', async (t) => {
  const names = Object.keys(BROKEN_RESPONSES);
  const files = { 'z.barb': [`#POST^${(await serve(t)).url}/z`, '#SEEN$$.path'] };
  for (const [index, name] of names.entries())
    files[`${index}.barb`] = `#GET^${(await serveRaw(t, BROKEN_RESPONSES[name][0])).url}`;
  const run = await failing(files, { 'report-tap': 'report.tap' });
  assert.deepEqual([run.outputs.SEEN, run.counts], ['/z', [1, names.length, 0]]);
  // A run has only ten annotations, so the messages are taken from a report.
  const results = run.read('report.tap').split(/^not ok /m);
  for (const [index, name] of names.entries()) {
    const result = results.find((text) => text.split('\n')[0].includes(` ${index}.barb`));
    assert.match(result, BROKEN_RESPONSES[name][1], name);
  }
});

const QUIRKS = {
  'bare line feeds': 'HTTP/1.1 200 OK\nContent-Length: 5\n\nhello',
  'HTTP/1.0, ended by closing': 'HTTP/1.0 200 OK\r\n\r\nhello',
  'no reason phrase': 'HTTP/1.1 200\r\nContent-Length: 5\r\n\r\nhello',
  'an unasked 100 Continue and Early Hints': `HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 103 Early Hints\r\nLink: </a>\r\n\r\n${OK}Content-Length: 5\r\n\r\nhello`,
  'a folded header': `${OK}X-A: one\r\n two\r\nContent-Length: 5\r\n\r\nhello`,
  'odd header names and bytes': `${OK}X-A : b\r\nX B: c\r\nX-C: \x7f\xe9\r\nContent-Length: 5\r\n\r\nhello`,
  'Content-Length twice': `${OK}Content-Length: 5\r\nContent-Length: 5\r\n\r\nhello`,
  'both chunks and Content-Length': `${OK}Content-Length: 99\r\nTransfer-Encoding: chunked\r\n\r\n5\r\nhello\r\n0\r\n\r\n`,
  'chunk extensions and trailers': `${OK}Transfer-Encoding: chunked\r\n\r\n5;a=b\r\nhello\r\n0\r\nX-Sum: 1\r\n\r\n`,
  'a space in a chunk extension': `${CHUNKED}5; a=b\r\nhello\r\n0\r\n\r\n`,
  'padded chunk sizes': `${CHUNKED}0002  \r\nhe\r\n3\t\r\nllo\r\n000 \r\n\r\n`,
  'chunks with bare line feeds': `${CHUNKED}2\nhe\n3\nllo\n0\n\n`,
  'an odd trailer': `${CHUNKED}5\r\nhello\r\n0\r\nX Sum : 1\r\nContent-Length: 9\r\n\r\n`,
  'gzip as a transfer coding': `${OK}Transfer-Encoding: gzip, chunked\r\n\r\n${inOneChunk(gzipSync('hello'))}`,
  'transfer codings on two lines': `${OK}Transfer-Encoding: deflate\r\nTransfer-Encoding: Chunked\r\n\r\n${inOneChunk(deflateSync('hello'))}`,
  'a transfer coding without chunks': `${OK}Transfer-Encoding: gzip\r\n\r\n${gzipSync('hello').toString('latin1')}`,
  'the transfer coding identity': `${OK}Transfer-Encoding: identity\r\nContent-Length: 5\r\n\r\nhello`,
  'bytes past Content-Length': `${OK}Content-Length: 5\r\n\r\nhello and more`,
  'a 90 KB header': `${OK}X-Policy: ${'x'.repeat(90_000)}\r\nContent-Length: 5\r\n\r\nhello`,
  gzip: encoded('GZIP', gzipSync('hello')),
  deflate: encoded('deflate', deflateSync('hello')),
  'deflate without its wrapper': encoded('deflate', deflateRawSync('hello')),
  'two encodings': encoded('deflate, gzip', gzipSync(deflateSync('hello'))),
};

test('every unusual response that curl reads is read too', async (t) => {
  const responses = Object.values(QUIRKS);
  const api = await serveRaw(t, (socket, text) =>
    socket.end(Buffer.from(responses[/\d+/.exec(text)], 'latin1')),
  );
  const urls = responses.map((_, index) => `${api.url}/${index}`);
  const files = urls.map((url, index) => [`${index}.barb`, [`#GET^${url}`, `#BODY_${index}?body`]]);
  const run = await passing(Object.fromEntries(files));
  for (const [index, name] of Object.keys(QUIRKS).entries()) {
    const bodies = [run.outputs[`BODY_${index}`], await curl(['--compressed', urls[index]])];
    assert.deepEqual(bodies, ['hello', 'hello'], name);
  }
});

test('brotli, an empty 204 and a 101 are read', async (t) => {
  const api = await serve(t, {
    '/br': reply(200, brotliCompressSync('hello'), { 'Content-Encoding': 'br' }),
    '/none': reply(204, '', { 'Content-Encoding': 'gzip' }),
  });
  const upgrading = await serveRaw(t, (socket) =>
    socket.write('HTTP/1.1 101 Switching Protocols\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n\r\n'),
  );
  const run = await passing({
    'a.barb': [`#GET^${api.url}/br`, '#A?body'],

    'c.barb': [`#GET^${api.url}/none`, '#C?body'],
    'd.barb': [`#GET^${upgrading.url}`, '#Connection: Upgrade', '#Upgrade: websocket', '#D?status'],
  });
  assert.deepEqual(run.captures, { A: 'hello', C: '', D: '101' });
});

/** Answers twice on each connection, then drops it at the third request, as a load balancer may. */
const dropsIdleConnections = (t) =>
  serveRaw(t, (socket) =>
    (socket.served = (socket.served ?? 0) + 1) > 2
      ? socket.destroy()
      : socket.write(`${OK}Content-Length: 0\r\n\r\n`),
  );

test('a read on a connection that the server dropped is sent again, and a write never is', async (t) => {
  const [reading, writing] = [await dropsIdleConnections(t), await dropsIdleConnections(t)];
  const files = (api, last) => ({
    'a.barb': `#GET^${api.url}`,
    'b.barb': `#GET^${api.url}`,
    'c.barb': `#${last}^${api.url}`,
  });
  await passing(files(reading, 'GET'), { jobs: 1 });
  assertEach((await failing(files(writing, 'POST'), { jobs: 1, retry: 2, 'retry-interval': '1ms' })).errors, [
    /^c.barb:1 .*without a response/,
  ]);
  assert.deepEqual(
    [reading.received.length, writing.received.filter((text) => text.startsWith('POST')).length],
    [4, 1],
  );
});

test('a connection is reused, unless the server closes it after each response without saying so', async (t) => {
  const api = await serveRaw(
    t,
    (socket) => socket.writable && socket.write(`${OK}Content-Length: 0\r\n\r\n`, () => socket.end()),
  );
  const keeping = await serve(t);
  await passing({
    'a.barb': [`#POST^${api.url}`, '#@repeat: 20'],
    'b.barb': [`#GET^${keeping.url}`, '#@repeat: 5'],
  });
  assert.equal(api.received.length, 20);
  assert.equal(new Set(keeping.requests.map(({ socket }) => socket)).size, 1);
});

test('a response that comes before a large upload has ended is read', async (t) => {
  const api = await serveRaw(
    t,
    (socket) =>
      socket.writable &&
      socket.end('HTTP/1.1 413 Too Large\r\nConnection: close\r\nContent-Length: 0\r\n\r\n'),
  );
  const run = await passing({
    'big.bin': Buffer.alloc(2 ** 24),
    'a.barb': [`#POST^${api.url}`, '#@body-file: big.bin', '#STATUS?status', '#?status == 413'],
  });
  assert.equal(run.outputs.STATUS, '413');
});

// Windows discards what a socket has not read when the reset comes.
test(
  'the response of a server that hangs up on a large upload is read, with or without TLS',
  { skip: isWindows },
  async (t) => {
    let refusals = 0;
    const refuse = (socket) => {
      socket
        .on('error', () => {})
        .once('data', () => {
          refusals++;
          socket.pause().write('HTTP/1.1 413 Too Large\r\nContent-Length: 0\r\n\r\n', () => socket.destroy());
        });
    };
    const servers = { http: createServer(refuse), https: createTlsServer(identity(), refuse) };
    const files = { 'big.bin': Buffer.alloc(20e6) };
    for (const [scheme, server] of Object.entries(servers)) {
      const url = `${scheme}://127.0.0.1:${await listen(
        t,
        server.on('connection', (socket) => socket.setNoDelay()),
      )}`;
      files[`${scheme}.barb`] = [`#POST^${url}`, '#@body-file: big.bin', '#@repeat: 5', '#?status == 413'];
    }
    await passing(files, { cacert: authority });
    assert.equal(refusals, 10);
  },
);

const requestLines = ({ received }) => received.splice(0).map((text) => text.split('\r\n')[0]);

test('a URL is sent as curl sends it, from a file or a redirect', async (t) => {
  const api = await serveRaw(t, (socket, text) => {
    const head = text.startsWith('GET /from/')
      ? `HTTP/1.1 302 Found\r\nLocation: ../to/a"b?q='x'#part\r\n`
      : OK;
    socket.write(`${head}Content-Length: 0\r\n\r\n`);
  });
  const paths = [
    "/a?$filter=name%20eq%20'x'",
    '/a<b>"c"`^|?d=<"e">[]',
    '/a/./b/../%2fc%zz//d?',
    '//a',
    '?a=/../b',
    '/from/here',
  ];
  await passing(Object.fromEntries(paths.map((path, index) => [`${index}.barb`, `#GET^${api.url}${path}`])), {
    jobs: 1,
  });
  const ours = requestLines(api);
  await curl(['--location', ...paths.map((path) => api.url + path)]);
  assert.deepEqual(ours, requestLines(api));
});

test('header bytes go back as they came, whatever their charset', async (t) => {
  const utf8 = Buffer.from('voilà').toString('latin1');
  const cookies = `Set-Cookie: a=${utf8}\r\nSet-Cookie: b=caf\xe9\r\n`;
  const api = await serveRaw(t, (socket, text) => {
    const head = text.startsWith('GET / ')
      ? `HTTP/1.1 302 Trouv\xe9\r\nLocation: /${utf8}/caf\xe9\r\n${cookies}`
      : `HTTP/1.1 200 Tr\xe8s bien\r\nX-A: ${utf8}\r\nX-B: caf\xe9\r\n`;
    socket.write(`${head}Content-Length: 0\r\n\r\n`, 'latin1');
  });
  const run = await passing({ 'a.barb': [`#GET^${api.url}/`, '#A?header "X-A"', '#B?header "X-B"'] });
  assert.deepEqual(run.captures, { A: 'voilà', B: 'café' });
  assert.match(api.received[1], /^GET \/voil%C3%A0\/caf%E9 /);
  assert.ok(api.received[1].includes(`Cookie: b=caf\xe9; a=${utf8}\r\n`), api.received[1]);
});
