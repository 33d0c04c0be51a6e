import assert from 'node:assert/strict';
import { X509Certificate } from 'node:crypto';
import { join } from 'node:path';
import { test } from 'node:test';
import { clientFor } from '../support/client.ts';
import { assertEach, failing, isWindows, passing, workspaceOf } from '../support/run.ts';
import { reply, serve } from '../support/server.ts';
import { asPfx, authority, chainedIdentity, identity, lockKey, serveTls } from '../support/tls.ts';

const assertFails = (response, pattern) =>
  assert.rejects(
    response,
    ({ message, details }) => (assert.match(`${message} ${details.hint}`, pattern), true),
  );

const store = workspaceOf({ 'certs/ca.pem': authority, 'certs/README': 'Not a certificate' });

test("curl's variables name CAs, and cacert replaces them", async (t) => {
  const api = await serveTls(t);
  const file = join(store, 'certs/ca.pem');
  await passing(
    { 'a.barb': `#POST^${api.url}`, 'b.barb': `#GET^${api.url}` },
    {},
    { env: { SSL_CERT_FILE: file } },
  );
  assert.equal(api.requests.length, 2);
  for (const env of [{ CURL_CA_BUNDLE: file }, { SSL_CERT_DIR: join(store, 'certs') }]) {
    const send = clientFor(t, env);
    assert.equal((await send(api.url)).status, 200);
    await assertFails(
      send(api.url, { options: { cacert: identity(['other']).cert } }),
      /not trusted.*cacert holds/,
    );
  }
});

test('a CA from a variable does not excuse a wrong name', async (t) => {
  const api = await serveTls(t, {}, identity(['other.test']));
  await assertFails(clientFor(t, { SSL_CERT_DIR: join(store, 'certs') })(api.url), /is for another host/);
});

test('a variable that names no file is mentioned when a certificate is not trusted', async (t) => {
  const send = clientFor(t, { CURL_CA_BUNDLE: 'none.pem' });
  await assertFails(
    send((await serveTls(t)).url),
    /not trusted.*CURL_CA_BUNDLE cannot be read: no such file/,
  );
});

test('a chain without its intermediate is named as the likely cause', async (t) => {
  const { key, cert, intermediate } = chainedIdentity();
  const short = await serveTls(t, {}, { key, cert });
  const whole = await serveTls(t, {}, { key, cert: cert + intermediate });
  const run = await failing(
    { 'a.barb': `#GET^${short.url}`, 'b.barb': `#GET^${whole.url}` },
    { cacert: authority },
  );
  assertEach(run.errors, [/^a.barb.*intermediate certificate.*full chain/s]);
  assert.doesNotMatch(run.errors[0], /Set cacert to/);
});

test('a client certificate may be PKCS #12, and a CA certificate DER', async (t) => {
  const api = await serveTls(t, {}, { ca: authority, requestCert: true });
  const files = {
    'a.barb': `#GET^${api.url}`,
    'ca.cer': new X509Certificate(authority).raw,
    'me.pfx': asPfx(identity(['me']), 'open-sesame'),
    'notes.txt': 'Not a certificate',
  };
  await passing(files, { cacert: 'ca.cer', cert: 'me.pfx:open-sesame' });
  assert.equal(api.requests.length, 1);
  const folder = workspaceOf(files);
  for (const [name, certPassword, hint] of [
    ['me.pfx', undefined, /file.pfx:password/],
    ['me.pfx', 'a-bad-guess', /file.pfx:password/],
    ['notes.txt', undefined, /PEM or PKCS #12/],
  ]) {
    await assertFails(clientFor(t)(api.url, { options: { cert: join(folder, name) }, certPassword }), hint);
  }
});

test('an expired or misnamed certificate is named as the cause, and insecure accepts it', async (t) => {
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
