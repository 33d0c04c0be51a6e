import assert from 'node:assert/strict';
import { X509Certificate } from 'node:crypto';
import { join } from 'node:path';
import { test } from 'node:test';
import { assertEach, failing, passing, workspaceOf } from '../support/run.ts';
import { asPfx, authority, chainedIdentity, identity, serveTls } from '../support/tls.ts';

const store = workspaceOf({ 'certs/ca.pem': authority, 'certs/README': 'Not a certificate' });

test("curl's variables name authorities, and cacert overrules them", async (t) => {
  const api = await serveTls(t);
  const files = { 'a.barb': `#POST^${api.url}`, 'b.barb': `#GET^${api.url}` };
  const file = join(store, 'certs/ca.pem');
  for (const env of [
    { SSL_CERT_FILE: file },
    { CURL_CA_BUNDLE: file },
    { SSL_CERT_DIR: join(store, 'certs') },
  ])
    await passing(files, {}, { env });
  assert.equal(api.requests.length, 6);
  const run = await failing(files, { cacert: identity(['other']).cert }, { env: { CURL_CA_BUNDLE: file } });
  assertEach(run.errors, [/not trusted.*cacert holds/s, /not trusted/]);
});

test('an authority from a variable does not excuse a wrong name', async (t) => {
  const api = await serveTls(t, {}, identity(['other.test']));
  const run = await failing(
    { 'a.barb': `#GET^${api.url}` },
    {},
    { env: { SSL_CERT_DIR: join(store, 'certs') } },
  );
  assertEach(run.errors, [/is for another host/]);
});

test('a variable that names no file is mentioned when trust fails', async (t) => {
  const api = await serveTls(t);
  const run = await failing({ 'a.barb': `#GET^${api.url}` }, {}, { env: { CURL_CA_BUNDLE: 'none.pem' } });
  assertEach(run.errors, [/not trusted.*CURL_CA_BUNDLE cannot be read: no such file/s]);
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
  assert.doesNotMatch(run.errors[0], /name its authority/i);
});

test('a client certificate may be PKCS #12, and an authority DER', async (t) => {
  const api = await serveTls(t, {}, { ca: authority, requestCert: true });
  const files = {
    'a.barb': `#GET^${api.url}`,
    'ca.cer': new X509Certificate(authority).raw,
    'me.pfx': asPfx(identity(['me']), 'open-sesame'),
    'notes.txt': 'Not a certificate',
  };
  await passing(files, { cacert: 'ca.cer', cert: 'me.pfx:open-sesame' });
  assert.equal(api.requests.length, 1);
  const hints = {
    'me.pfx': /file.pfx:password/,
    'me.pfx:a-bad-guess': /file.pfx:password/,
    'notes.txt': /PEM or PKCS #12/,
  };
  for (const [cert, hint] of Object.entries(hints))
    assertEach((await failing(files, { cacert: 'ca.cer', cert })).errors, [hint]);
});
