import assert from 'node:assert/strict';
import { createHash, createHmac } from 'node:crypto';
import { createSecureServer } from 'node:http2';
import { test } from 'node:test';
import { serveProxy } from '../support/proxy.ts';
import { assertEach, barb, failing, passing } from '../support/run.ts';
import { reply, serve } from '../support/server.ts';
import { authority, serveTls } from '../support/tls.ts';

/** MD4 of "Password" in UTF-16, which is all that a Windows server stores. */
const PASSWORD_HASH = Buffer.from('a4f49c406510bdcab6824ee7c30fd852', 'hex');
const NONCE = Buffer.from('01234567');
const hmac = (key, ...parts) => createHmac('md5', key).update(Buffer.concat(parts)).digest();

function ntlmChallenge() {
  const message = Buffer.alloc(52);
  message.write('NTLMSSP\0\x02');
  message.writeUInt32LE(48, 16);
  // Unicode, NTLM, extended security and target information, which here is an empty list.
  message.writeUInt32LE(0x880201, 20);
  NONCE.copy(message, 24);
  message.set([4, 0, 4, 0, 48], 40);
  return `NTLM ${message.toString('base64')}`;
}

/** The account that a last message proves by NTLMv2, if it proves one. */
function provenAccount(message) {
  const field = (at) => message.subarray(message.readUInt32LE(at + 4)).subarray(0, message.readUInt16LE(at));
  const [domain, name] = [28, 36].map((at) => field(at).toString('utf16le'));
  const key = hmac(PASSWORD_HASH, Buffer.from(name.toUpperCase() + domain, 'utf16le'));
  const proof = field(20);
  return hmac(key, NONCE, proof.subarray(16)).equals(proof.subarray(0, 16)) ? `${domain}/${name}` : undefined;
}

/** As IIS does, signs in the connection. */
function ntlm(request, response) {
  const { socket } = response;
  const message = Buffer.from(request.headers.authorization?.slice(5) ?? '', 'base64');
  if (message[8] === 1) {
    socket.wasChallenged = true;
    return reply(401, '', { 'WWW-Authenticate': ntlmChallenge(), 'Set-Cookie': 'node=b' })(request, response);
  }
  if (message[8] === 3 && socket.wasChallenged) socket.account = provenAccount(message);
  if (!socket.account) return reply(401, '', { 'WWW-Authenticate': 'Negotiate, NTLM' })(request, response);
  return { account: socket.account, length: request.body.length, cookie: request.headers.cookie };
}

test('NTLM signs in on one connection, which no other request uses', async (t) => {
  const plain = await serve(t, { '/': ntlm });
  const secure = await serveTls(t, { '/': ntlm }, { allowHTTP1: true }, createSecureServer);
  for (const { url } of [plain, secure]) {
    const as = (method, user) => [`#${method}^${url}/`, '#@http2: true', '#@ntlm: true', `#@user: ${user}`];
    const run = await passing(
      {
        '1.barb': [...as('POST', 'SHOP\\ada:Password'), '#@body-file: big.txt', '#SEEN?body'],
        '2.barb': [`#GET^${url}/`, '#?status == 401'],
        '3.barb': [...as('GET', 'SHOP/ada:a-bad-guess'), '#?status == 401'],
        '4.barb': as('HEAD', 'ada:Password'),
        'big.txt': 'x'.repeat(1e6),
      },
      { cacert: authority, jobs: 1 },
    );
    assert.deepEqual(JSON.parse(run.outputs.SEEN), { account: 'SHOP/ada', length: 1e6, cookie: 'node=b' });
  }
});

test('NTLM is not offered to another origin, and a damaged challenge is named', async (t) => {
  const other = await serve(t);
  const api = await serve(t, {
    '/away': reply(302, '', { Location: other.url }),
    '/damaged': reply(401, '', { 'WWW-Authenticate': 'NTLM AAAA' }),
  });
  const file = (path) => [`#GET^${api.url}${path}`, '#@ntlm: true', '#@user: ada:Password'];
  const run = await failing({ 'a.barb': file('/away'), 'b.barb': file('/damaged') });
  assertEach(run.errors, [/^b.barb.*NTLM challenge is not valid/]);
  assert.equal(other.requests[0].headers.authorization, undefined);
});

test("a Digest answer has the challenge's cookie, the request's version and its path as written", async (t) => {
  const offers = [
    'Basic realm="other"',
    'Digest realm="new", nonce="1", algorithm=SHA-3',
    'Digest realm="caf\xe9", nonce="2"',
  ];
  const api = await serve(t, {
    '*': (request, response) =>
      request.headers.authorization
        ? request
        : reply(401, Buffer.alloc(0), { 'WWW-Authenticate': offers, 'Set-Cookie': 'node=b' })(
            request,
            response,
          ),
  });
  await passing({
    'a.barb': [`#GET^${api.url}/a?q='x'`, '#@digest: true', '#@user: ada:Password', '#@http1.0: true'],
  });
  const { headers, httpVersion } = api.requests[1];
  const md5 = (text) => createHash('md5').update(text, 'latin1').digest('hex');
  const expected = md5(`${md5('ada:caf\xe9:Password')}:2:${md5("GET:/a?q='x'")}`);
  assert.deepEqual([headers.cookie, httpVersion], ['node=b', '1.0']);
  assert.ok(headers.authorization.includes(`uri="/a?q='x'", response="${expected}"`), headers.authorization);
});

test('a proxy header goes to the proxy, and never through a tunnel or without one', async (t) => {
  const plain = await serve(t);
  const secure = await serveTls(t);
  const proxy = await serveProxy(t, 'ada:gate');
  const files = {
    'a.hurl': [`GET ${plain.url}`, 'HTTP 200', `GET ${secure.url}`, 'HTTP 200'],
    'ca.pem': authority,
  };
  const hurl = (...args) => barb(files, ['hurl', '--cacert', 'ca.pem', ...args, 'a.hurl']);
  const header = ['--proxy-header', `Proxy-Authorization: Basic ${btoa('ada:gate')}`];
  assert.equal((await hurl('--proxy', proxy.address, ...header)).exitCode, 0);
  assert.equal(proxy.seen.length, 2);
  assert.equal((await hurl(...header)).exitCode, 0);
  for (const { headers } of [...secure.requests, plain.requests[1]])
    assert.equal(headers['proxy-authorization'], undefined);
  assert.match((await hurl('--proxy-header', 'no colon')).stderr, /proxy-header takes Name: value/);
});
