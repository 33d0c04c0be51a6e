import assert from 'node:assert/strict';
import { createHash, createHmac, X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { createSecureServer } from 'node:http2';
import { join } from 'node:path';
import { test } from 'node:test';
import { serveProxy } from '../support/proxy.ts';
import { barb, isWindows, workspaceOf } from '../support/run.ts';
import { inTurn, reply, serve, serveRaw, silence } from '../support/server.ts';
import { authority, identity, lockKey, serveTls } from '../support/tls.ts';

const entry = (url, options, ...rest) => [`GET ${url}`, '[Options]', ...options, ...rest];

async function hurl(lines, code = 0, files = {}, flags = []) {
  const run = await barb({ ...files, 'a.hurl': lines }, ['hurl', ...flags, 'a.hurl']);
  assert.equal(run.exitCode, code, run.stderr);
  return run;
}

test('retry, repeat, skip, header, no-header and variable change what is sent', async (t) => {
  const api = await serve(t, { '/poll': inTurn(reply(404), reply(404), reply(200)) });
  await hurl([
    ...entry(`${api.url}/poll`, ['retry: 5', 'retry-interval: 1ms'], 'HTTP 200'),
    ...entry(`${api.url}/skipped`, ['skip: true']),
    ...entry(`${api.url}/{{name}}`, [
      'repeat: 2',
      'variable: name=twice',
      'header: X-A: 1',
      'no-header: Accept',
    ]),
  ]);
  assert.deepEqual(api.paths(), ['/poll', '/poll', '/poll', '/twice', '/twice']);
  const { headers } = api.last('/twice');
  assert.deepEqual([headers['x-a'], headers.accept], ['1', undefined]);
  assert.match(headers['user-agent'], /^hurl\/8 \(compatible; barb\/\d+\.\d+\.\d+\)$/);
});

test('max-time, max-redirs and connect-timeout end a request, and what Node cannot do is refused', async (t) => {
  const api = await serve(t, {
    '/silent': silence,
    '/on': (request, response) => reply(302, '', { Location: `${request.url}x` })(request, response),
  });
  const stalling = await serveRaw(t, silence);
  const failures = [
    [`${api.url}/silent`, ['max-time: 20ms'], /timeout of 20 ms/],
    [`${api.url}/on?x`, ['location: true', 'max-redirs: 2'], /limit of 2 redirects/],
    [`https://127.0.0.1:${stalling.port}`, ['connect-timeout: 20ms'], /connect-timeout of 20 ms/],
    [`http://localhost:${api.port}/never`, ['ipv6: true'], /\(::1: [^;]*\)/],
    [`${api.url}/never`, ['http3: true'], /HTTP\/3 is not/],
    [`${api.url}/never`, ['negotiate: true'], /Negotiate/],
    [`${api.url}/never`, ['proxy: socks5://127.0.0.1:9'], /SOCKS/],
  ];
  const lines = failures.flatMap(([url, options]) => entry(url, options));
  const { stderr } = await hurl(lines, 3, {}, ['--continue-on-error']);
  for (const [, , message] of failures) assert.match(stderr, message);
  assert.equal(api.last('/never'), undefined);
});

test('resolve, connect-to, proxy and ipv4 choose the address', async (t) => {
  const [api, proxy] = [await serve(t), await serveProxy(t)];
  await hurl([
    ...entry(`http://api.test:${api.port}/resolved`, [`resolve: api.test:${api.port}:127.0.0.1`]),
    ...entry('http://localhost:9/connected', [`connect-to: localhost:9:127.0.0.1:${api.port}`]),
    ...entry(`${api.url}/proxied`, [`proxy: ${proxy.address}`]),
    ...entry(`http://localhost:${api.port}/four`, ['ipv4: true', 'limit-rate: 1000000']),
  ]);
  assert.deepEqual(
    [api.last('/resolved').headers.host, api.last('/connected').headers.host],
    [`api.test:${api.port}`, 'localhost:9'],
  );
  assert.deepEqual(proxy.seen, [`GET ${api.url}/proxied`]);
});

test('unix-socket connects through a socket file', { skip: isWindows }, async (t) => {
  const path = join(workspaceOf({}), 'api.sock');
  const server = createServer((request, response) => response.end(request.headers.host));
  await once(server.listen(path), 'listening');
  t.after(() => server.close());
  assert.equal((await hurl(entry('http://localhost/', [`unix-socket: ${path}`]))).stdout, 'localhost');
});

test('path-as-is, HTTP/1.0, Expect and a chunked body are sent as written', async (t) => {
  const api = await serve(t);
  await hurl([
    ...entry(`${api.url}/a/../b`, ['path-as-is: true', 'http1.0: true']),
    `GET ${api.url}/a/../c`,
    ...[`POST ${api.url}/d`, 'Expect: 100-continue', 'Transfer-Encoding: chunked', '`sent`', 'HTTP 200'],
  ]);
  assert.deepEqual(
    api.requests.map(({ url, httpVersion, body }) => `${url} ${httpVersion} ${body}`),
    ['/a/../b 1.0 ', '/c 1.1 ', '/d 1.1 sent'],
  );
});

test('HTTP/2 is negotiated over TLS, unless http1.1 is set', async (t) => {
  const api = await serveTls(t, {}, { allowHTTP1: true }, createSecureServer);
  const post = [
    `POST ${api.url}/a`,
    'X-Note: café',
    '{"a": 1}',
    'HTTP/2 200',
    'content-type: application/json',
  ];
  await hurl(
    [`GET ${api.url}`, 'HTTP/2 200', ...post, ...post, ...entry(api.url, ['http1.1: true'], 'HTTP/1.1 200')],
    0,
    {},
    ['-k'],
  );
  assert.deepEqual(
    [api.requests.map(({ httpVersion }) => httpVersion), api.last('/a').body],
    [['2.0', '2.0', '2.0', '1.1'], '{"a": 1}'],
  );
});

test('cacert, a client certificate with a locked key, a pinned key and the certificate query work together', async (t) => {
  const own = identity();
  const api = await serveTls(t, {}, { ...own, ca: authority, requestCert: true });
  const locked = lockKey(own.key, 'open');
  const files = { 'ca.pem': authority, 'cert.pem': own.cert, 'key.pem': locked };
  const pin = createHash('sha256')
    .update(new X509Certificate(own.cert).publicKey.export({ type: 'spki', format: 'der' }))
    .digest('base64');
  const options = ['cacert: ca.pem', 'cert: cert.pem:open', 'key: key.pem'];
  const asserts = [
    'certificate "Subject" == "CN=api.test"',
    'certificate "Issuer" == "CN=Test CA"',
    'certificate "Expire-Date" daysAfterNow == 29',
  ];
  await hurl(
    entry(api.url, [...options, `pinnedpubkey: sha256//${pin}`], 'HTTP 200', '[Asserts]', ...asserts),
    0,
    files,
  );
  const refused = [
    [...options, 'pinnedpubkey: sha256//AAAA'],
    [...options, 'cert: cert.pem:wrong'],
    ['cacert: ca.pem'],
  ];
  const { stderr } = await hurl(
    refused.flatMap((each) => entry(api.url, each)),
    3,
    files,
    ['--continue-on-error'],
  );
  assert.match(stderr, /not the pinned one.*cannot use the client certificate/s);
  assert.equal(api.requests.length, 1);
});

test('netrc gives the user, and Digest answers a challenge with qop', async (t) => {
  const md5 = (...parts) => createHash('md5').update(parts.join(':')).digest('hex');
  const api = await serve(t, {
    '/digest': (request, response) => {
      const field = (name) => new RegExp(`\\b${name}="?([^",]+)`).exec(request.headers.authorization)?.[1];
      const expected = md5(
        md5('ada', 'shop', 'secret'),
        'n0nce',
        field('nc'),
        field('cnonce'),
        'auth',
        md5('GET', request.url),
      );
      reply(field('response') === expected ? 200 : 401, '', {
        'WWW-Authenticate': 'Digest realm="shop", nonce="n0nce", qop="auth,auth-int"',
      })(request, response);
    },
  });
  const netrc =
    'machine other.test login x password y\nmachine 127.0.0.1\n  login ada\n  password "two words"\n';
  await hurl(
    [
      ...entry(`${api.url}/netrc`, ['netrc: true']),
      ...entry(`${api.url}/digest?a=1`, ['digest: true', 'user: ada:secret'], 'HTTP 200'),
    ],
    0,
    { '.netrc': netrc },
  );
  assert.equal(api.last('/netrc').headers.authorization, `Basic ${btoa('ada:two words')}`);
});

test('aws-sigv4 signs what is sent', async (t) => {
  const api = await serve(t);
  await hurl([
    `POST ${api.url}/a?b=1`,
    '[Options]',
    'aws-sigv4: aws:amz:eu-west-1:shop',
    'user: KEYID:keysecret',
    '{"a": 1}',
  ]);
  const { headers, body } = api.last('/a');
  const [, scope, signed, signature] = /Credential=KEYID\/(\S+), SignedHeaders=(\S+), Signature=(\w+)/.exec(
    headers.authorization,
  );
  const hash = (text) => createHash('sha256').update(text).digest('hex');
  const sign = (key, text) => createHmac('sha256', key).update(text).digest();
  const canonical = [
    'POST',
    '/a',
    'b=1',
    ...signed.split(';').map((name) => `${name}:${headers[name]}`),
    '',
    signed,
    hash(body),
  ].join('\n');
  const expected = sign(
    scope.split('/').reduce(sign, 'AWS4keysecret'),
    ['AWS4-HMAC-SHA256', headers['x-amz-date'], scope, hash(canonical)].join('\n'),
  );
  assert.deepEqual([signature, scope.slice(8)], [expected.toString('hex'), '/eu-west-1/shop/aws4_request']);
});

test("the curl line has NTLM and the proxy's headers", async (t) => {
  const lines = entry((await serve(t)).url, ['ntlm: true', 'user: ann:pw', 'proxy-header: X-Route: eu']);
  const run = await hurl(lines, 0, {}, ['--curl', 'curl.txt']);
  assert.match(run.read('curl.txt'), /--ntlm --proxy-header 'X-Route: eu' --user/);
});
