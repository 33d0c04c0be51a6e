import assert from 'node:assert/strict';
import { createSecureServer } from 'node:http2';
import { createServer } from 'node:net';
import { test } from 'node:test';
import { createServer as createTlsServer } from 'node:tls';
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { curl } from '../support/curl.ts';
import { assertEach, failing, isWindows, passing } from '../support/run.ts';
import { listen, reply, serve, serveRaw, silence } from '../support/server.ts';
import { authority, identity, lockKey, serveTls } from '../support/tls.ts';

const OK = 'HTTP/1.1 200 OK\r\n';
const encoded = (name, bytes) =>
  Buffer.concat([
    Buffer.from(`${OK}Content-Encoding: ${name}\r\nContent-Length: ${bytes.length}\r\n\r\n`),
    bytes,
  ]);
const CHUNKED = `${OK}Transfer-Encoding: chunked\r\n\r\n`;
const inOneChunk = (bytes) => `${bytes.length.toString(16)}\r\n${bytes.toString('latin1')}\r\n0\r\n\r\n`;

const FAULTS = {
  'reset before the response': [
    (socket) => socket.resetAndDestroy(),
    /reset the connection without a response/,
  ],
  'closed before the response': [(socket) => socket.end(), /closed the connection without a response/],
  'reset in the body': [
    (socket) =>
      socket.write(`${OK}Content-Length: 99\r\n\r\nab`, () =>
        setTimeout(() => socket.resetAndDestroy(), 200),
      ),
    /reset .* middle of the body/,
  ],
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
  silence: [silence, /timeout of 1.5 s while waiting for/],
};

for (const [name, [answer, message]] of Object.entries(FAULTS)) {
  test(`${name}: the cause is named, and other files still run`, async (t) => {
    const [broken, good] = [await serveRaw(t, answer), await serve(t)];
    const run = await failing(
      { 'a.barb': `#GET^${broken.url}`, 'b.barb': [`#POST^${good.url}/b`, '#SEEN$$.path'] },
      { timeout: '1500ms' },
    );
    assertEach(run.errors, [message]);
    assert.equal(run.outputs.SEEN, '/b');
  });
}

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

for (const [name, response] of Object.entries(QUIRKS)) {
  test(`reads what curl reads: ${name}`, async (t) => {
    const api = await serveRaw(t, (socket) => socket.end(Buffer.from(response, 'latin1')));
    const stdout = await curl(['--compressed', api.url]);
    const run = await passing({ 'a.barb': [`#GET^${api.url}`, '#BODY?body'] });
    assert.deepEqual([run.outputs.BODY, stdout], ['hello', 'hello']);
  });
}

test('brotli, a response that arrives byte by byte, an empty 204, and a 101', async (t) => {
  const api = await serve(t, {
    '/br': reply(200, brotliCompressSync('hello'), { 'Content-Encoding': 'br' }),
    '/none': reply(204, '', { 'Content-Encoding': 'gzip' }),
  });
  const slow = await serveRaw(t, (socket) =>
    [...`${CHUNKED}2; a=b\r\nhi\n0\r\n\r\n`].forEach((byte, index) =>
      setTimeout(() => socket.setNoDelay().write(byte), 2 * index),
    ),
  );
  const upgrading = await serveRaw(t, (socket) =>
    socket.write('HTTP/1.1 101 Switching Protocols\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n\r\n'),
  );
  const run = await passing({
    'a.barb': [`#GET^${api.url}/br`, '#A?body'],
    'b.barb': [`#GET^${slow.url}`, '#B?body'],
    'c.barb': [`#GET^${api.url}/none`, '#C?body'],
    'd.barb': [`#GET^${upgrading.url}`, '#Connection: Upgrade', '#Upgrade: websocket', '#D?status'],
  });
  assert.deepEqual(run.captures, { A: 'hello', B: 'hi', C: '', D: '101' });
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

test('writes succeed against a server that closes after each response without saying so', async (t) => {
  const api = await serveRaw(
    t,
    (socket) => socket.writable && socket.write(`${OK}Content-Length: 0\r\n\r\n`, () => socket.end()),
  );
  await passing({ 'a.barb': [`#POST^${api.url}`, '#@repeat: 20'] });
  assert.equal(api.received.length, 20);
});

test('connections are reused', async (t) => {
  const api = await serve(t);
  await passing({ 'a.barb': [`#GET^${api.url}`, '#@repeat: 5'] });
  assert.equal(new Set(api.requests.map(({ socket }) => socket)).size, 1);
});

test('certificate faults are named, and insecure accepts them', async (t) => {
  const [expired, misnamed, plain] = [
    await serveTls(t, {}, identity(['127.0.0.1'], -1)),
    await serveTls(t, {}, identity(['other.test'])),
    await serve(t),
  ];
  const files = { 'a.barb': `#GET^${expired.url}`, 'b.barb': `#GET^${misnamed.url}` };
  const run = await failing(
    { ...files, 'c.barb': `#GET^https://127.0.0.1:${plain.port}` },
    { cacert: authority },
  );
  assertEach(run.errors, [
    /certificate .* has expired/,
    /certificate .* is for another host/,
    /does not speak TLS/,
  ]);
  assert.deepEqual((await passing(files, { insecure: true })).counts, [2, 0, 0]);
});

test('cert and key take a path or PEM text', async (t) => {
  const api = await serveTls(t, {}, { ca: authority, requestCert: true });
  const { cert, key } = identity(['client']);
  const files = { 'a.barb': `#GET^${api.url}`, 'tls/cert.pem': cert };
  await passing(files, { cacert: authority, cert: 'tls/cert.pem', key });
  assert.equal(api.requests.length, 1);
  assertEach((await failing(files, { cacert: authority, cert: 'none.pem' })).errors, [
    /cannot read the cert file none.pem/,
  ]);
});

test('faults of HTTP/2 are named, and a graceful GOAWAY is not one', async (t) => {
  const later = (response, act) => void response.write('ab', () => setTimeout(act, 50));
  const routes = {
    '/reset': (request, response) => later(response, () => response.stream.close(2)),
    '/dropped': (request, response) => later(response, () => response.stream.session.destroy()),
    '/silent': silence,
    '/leaving': (request, response) => (response.stream.session.close(), { a: 1 }),
  };
  const api = await serveTls(t, routes, {}, createSecureServer);
  const files = Object.fromEntries(
    Object.keys(routes).map((path) => [
      `${path.slice(1)}.hurl`,
      `GET ${api.url}${path}\nHTTP/2 200\n`.repeat(2),
    ]),
  );
  const run = await failing(files, { files: '.', cacert: authority, timeout: '2s' });
  assertEach(run.errors, [
    /^dropped.hurl:1 .*middle of the body/,
    /^reset.hurl:1 /,
    /^silent.hurl:1 .*timeout/,
  ]);
});

test('a server that refuses a large upload early is heard', async (t) => {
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
  'a server that hangs up on a large upload is heard, with or without TLS',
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
      files[`${scheme}.barb`] = [`#POST^${url}`, '#@body-file: big.bin', '#@repeat: 10', '#?status == 413'];
    }
    await passing(files, { cacert: authority });
    assert.equal(refusals, 20);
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

test("a client certificate's path and password are each taken whole", async (t) => {
  const own = identity();
  const api = await serveTls(t, { '/broken': reply(500) }, { ca: authority, requestCert: true });
  const passphrase = 'a\\b//c/../d:e';
  const locked = lockKey(own.key, passphrase);
  // On Windows every full path has a colon.
  const folder = isWindows ? 'v1' : 'v:1';
  const files = {
    'ca.pem': authority,
    'certs/locked.pem': own.cert + locked,
    'a.barb': `#GET^${api.url}/broken`,
    [`${folder}/certs/open.pem`]: own.cert + own.key,
    [`${folder}/b.barb`]: [`#GET^${api.url}/`, '#@cert: certs\\open.pem'],
  };
  const run = await failing(files, { cacert: 'ca.pem', cert: `certs\\locked.pem:${passphrase}` });
  assert.deepEqual(api.paths().sort(), ['/', '/broken']);
  assertEach(run.errors, [/^a.barb:1 the server answered 500/]);
  assert.match(run.log, /--cert 'certs\/locked.pem:'"\$PASSWORD"/);
});
