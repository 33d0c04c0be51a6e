// Both directions on realistic bodies: what must be hidden, and what must stay readable.
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { test } from 'node:test';
import { namesASecret } from '../../src/secrets/names.ts';
import { looksSecret } from '../../src/secrets/values.ts';
import { excerpt } from '../../src/support/text.ts';
import { header, output, redactorOf, response, scanned, variable } from '../support/secrets.ts';

const RANDOM = 'Zk3v9QpX7mTb2LwR8sYd';
const HEX = '9f86d081884c7d659a2feaa0c55ad015a3bf4f1b2b0b822cd15d6c15b0f00a08';
const UUID = '72f988bf-86f1-41af-91ab-2d7cd011db47';

const asText = (body) => (typeof body === 'string' ? body : JSON.stringify(body));

/** Each text has `§` where the secret goes. Everything else must stay as it is. */
function assertHidden(bodies, secret = RANDOM) {
  for (const text of bodies.map(asText))
    assert.equal(redactorOf().text(text.replaceAll('§', secret)), text.replaceAll('§', '***'));
}

function assertReadable(bodies) {
  for (const text of bodies.map(asText)) {
    const { redactor, masks } = scanned([response(text, text), variable('BODY', text), output('BODY', text)]);
    assert.deepEqual([redactor.text(text), redactor.containsSecret(text), masks], [text, false, []]);
  }
}

test('some names hold a credential, and others only describe one', () => {
  const secret = `TOKEN accessToken ADMIN_API_KEY x-api-key apikey PGPASSWORD csrftoken JSESSIONID SESSION_ID Cookie
    Set-Cookie Authorization X-Auth X-Session auth client_secret TOKEN_2 TOKEN_USER1 CSRF privateKey`;
  const plain = `AUTHOR authority TOKEN_URL token_type session_count tokenExpiresAt hasPassword max_tokens key
    PROJECT_KEY monkey passenger PWD SSH_AUTH_SOCK SIGNATURE code`;
  assert.deepEqual(
    secret.split(/\s+/).filter((name) => !namesASecret(name)),
    [],
  );
  assert.deepEqual(plain.split(/\s+/).filter(namesASecret), []);
});

test('random values look secret in any alphabet, and identifiers, times and addresses do not', () => {
  const digests = Array.from({ length: 1000 }, (_, seed) => createHash('sha256').update(`${seed}`).digest());
  const random = digests.flatMap((bytes) =>
    ['hex', 'base64', 'base64url'].map((encoding) => bytes.toString(encoding).slice(0, 32)),
  );
  assert.deepEqual(
    [...random, UUID, 'k3j4h5g6f7d8', 'Xk9#mP2$vL7q', 'XK7P-9QM2-4TRW-H8ZC', `${HEX}.node1`].filter(
      (value) => !looksSecret(value),
    ),
    [],
  );
  const readable = `eu-west-1 ECONNREFUSED OAuth2AuthenticationException SSLHandshakeException newCheckoutFlowV2
    authenticationservice PROJ-1234 1700000000000 2024-01-31T12:00:00.123Z 20240131T120000Z Europe/Amsterdam
    en-US,en;q=0.9 10.0.0.5:5432 v1.2.3-rc1 RS256,ES256,HS256 urn:ietf:params:oauth:grant-type:jwt-bearer
    uploads/${UUID}/photo.jpg dev-a1b2c3d4.us.auth0.com pk_live_${RANDOM} https://login.example.com/${UUID}/v2.0`;
  assert.deepEqual(readable.split(/\s+/).filter(looksSecret), []);
});

test('OAuth: tokens and codes are hidden, and metadata and errors are readable', () => {
  assertHidden([
    { access_token: '§', token_type: 'Bearer', expires_in: 3600, refresh_token: '§', scope: 'read write' },
    { device_code: '§', user_code: 'WDJB-MJHT', verification_uri: 'https://example.com/device' },
    { auth: { clientId: 'shop', clientSecret: '§', client: '§' }, session: { id: '§', userId: UUID } },
    { headers: { authorization: 'Bearer §', cookie: 'theme=dark; §' } },
    'https://app.example.com/callback?code=§&state=checkout',
    'grant_type=authorization_code&code=§&client_id=shop&client_secret=§',
  ]);
  assertReadable([
    { error: 'invalid_grant', error_description: 'The authorization code has expired', code: 'E4012' },
    {
      authorization_endpoint: 'https://id.example.com/oauth2/v1/authorize',
      token_endpoint_auth_methods_supported: ['client_secret_basic', 'private_key_jwt'],
      id_token_signing_alg_values_supported: ['RS256'],
    },
    { keys: [{ kty: 'RSA', use: 'sig', kid: RANDOM, n: HEX, e: 'AQAB' }] },
    { session: { expiresAt: '2024-01-31T12:00:00Z', renewed: '2024-01-31T11:00:00Z', role: 'shop-admin' } },
    '/shop?code=SUMMER2024&country_code=NL',
  ]);
});

test("health checks: a failure's reason is readable, except for a secret inside it", () => {
  const reasons = [
    'connect ECONNREFUSED 10.0.3.7:8443',
    'org.springframework.ldap.CommunicationException: ldap.internal:389',
    'Timed out after 5000ms (pool HikariPool-1)',
    'upstream_timeout_504',
  ];
  for (const name of ['authService', 'auth', 'sessionStore', 'keyVault', 'tokenService', 'secretsManager']) {
    assertReadable(reasons.map((details) => ({ status: 'DOWN', [name]: { status: 'DOWN', details } })));
    assertReadable(reasons.map((reason) => `<${name}><details>${reason}</details></${name}>`));
    assertReadable(reasons.map((reason) => `${name}:\n  details: ${reason}`));
  }
  assertReadable(reasons.map((reason) => ({ checks: { auth: reason, session: reason } })));
  const padding = 'the directory did not answer in time. '.repeat(5);
  assertHidden(
    [
      { authService: { details: 'bind failed with password=§ for ada' } },
      { authService: { details: `${padding}postgres://app:§@db/shop` } },
      { auth: { padding, callbackUrl: 'https://example.com/?token=§' } },
    ],
    'hunter2',
  );
  assertHidden([
    { authService: { details: 'the server refused §.' } },
    { auth: { padding, url: 'https://example.com/?sig=§' } },
  ]);
});

test('feature flags: their keys and variants are readable, and the key of the SDK is hidden', () => {
  assertReadable([
    { flags: [{ key: 'new-checkout-2024', value: 'variant_b' }, { key: 'useNewNavBarForAll' }] },
    { newAuthFlow: 'control-group-2', session_replay: { sampling: '10-percent' }, auth_v2: 'rollout_25' },
    { passwordReset: { variant: 'blue-button' }, sortKey: 'created_at', key: 'PROJ-1234' },
  ]);
  assertHidden([
    { sdkKey: '§', environment: 'production' },
    { flags: [{ key: 'api_key', value: '§' }] },
    { flags: [{ key: 'session', value: '§' }] },
    '<entry key="password">§</entry>',
    '<Tag><Key>password</Key><Value>§</Value></Tag>',
  ]);
});

test('signed URLs: the signature is hidden, however the URL is escaped', () => {
  const s3 = 'https://b.s3.amazonaws.com/a.png?X-Amz-Expires=900&X-Amz-Signature=§&X-Amz-SignedHeaders=host';
  const azure =
    'https://a.blob.core.windows.net/c/a.png?sv=2022-11-02&se=2024-01-31T12%3A00%3A00Z&sig=§&sp=r';
  const others = [
    'https://storage.googleapis.com/b/a.png?X-Goog-Signature=§',
    'https://d1.cloudfront.net/a.png?Expires=1700000000&Signature=§&Key-Pair-Id=K2JCJMDEHXQW5F',
    'https://cdn.example.com/a.png?hmac=§',
    'https://maps.example.com/api?key=§&zoom=3',
    'https://hooks.slack.com/services/T0123/B0456/§',
  ];
  for (const url of [s3, azure, ...others]) {
    const inGo = JSON.stringify({ url }).replaceAll('&', '\\u0026');
    const inJava = inGo.replaceAll('=', '\\u003d');
    const inQuery = `/next?to=${url.replace(/[%?&=]/g, encodeURIComponent)}`;
    assertHidden([url, { url }, inGo, inJava, inQuery, `<a href="${url.replaceAll('&', '&amp;')}">`], HEX);
  }
  assertHidden([azure], 'Rcp6gQRfV7WDlURd%2BTqCa%2FqEArnfJxDgE%3D');
  assertHidden([{ fields: { key: 'uploads/a.png', 'x-amz-signature': '§' } }], HEX);
  assertReadable(['/a?sig=none&design=flat&sort_key=name&key=blue', { signature: 'Kind regards, Ada' }]);
});

test('public configuration is readable', () => {
  assertReadable([
    { auth: { clientId: 'shop-web-client', realm: 'customers-eu', flow: 'authorization_code' } },
    { auth: { clientId: RANDOM, domain: 'dev-a1b2c3d4.us.auth0.com', audience: 'https://api.example.com' } },
    { auth: { clientId: UUID, authority: `https://login.microsoftonline.com/${UUID}`, tenant_id: UUID } },
    { oauth: { google: { client_id: `1234567890-${HEX}.apps.googleusercontent.com` } } },
    { stripeKey: `pk_live_${RANDOM}`, vapidPublicKey: RANDOM, idempotency_key: UUID, keyId: RANDOM },
    { keys: [{ id: UUID, title: 'laptop' }], session: { storage: 'redis-cluster', cookie: '__Host-app' } },
  ]);
});

test('a variable, a header or a parameter with a weak name is secret only if its value is random', () => {
  for (const [value, masks] of [
    [RANDOM, [RANDOM]],
    ['eu-west-1', []],
  ]) {
    for (const target of [
      variable('FUNCTION_KEY', value),
      variable('SESSION', value),
      header('x-functions-key', value),
      header('X-Auth', value),
      header('x-vercel-protection-bypass', value),
      header('Cookie', `region=${value}`),
      { kind: 'request', url: `http://host/?key=${value}` },
    ]) {
      const run = scanned([target, output('COPY', value)]);
      assert.deepEqual(run.masks, masks, JSON.stringify(target));
      assert.equal(run.redactor.text(`it is ${value}`), `it is ${masks.length > 0 ? '***' : value}`);
    }
  }
});

test('a session id is hidden even if it does not look random', () => {
  const id = 'visitor-1234';
  assertHidden([{ session_id: '§' }, '/cart;jsessionid=§'], id);
  for (const name of ['sid', 'connect.sid', '_shop_session'])
    assert.deepEqual(scanned([header('Cookie', `${name}=${id}`)]).masks, [id]);
});

test('a random value in an env file is hidden under a weak name, and in a private file under any name', () => {
  const shown = (kind, name, value) => scanned([{ kind, name, value }]).redactor.text(value);
  assert.deepEqual(
    [
      shown('unused', 'FUNCTION_KEY', RANDOM),
      shown('unused', 'BUILD', RANDOM),
      shown('private', 'build', RANDOM),
      shown('private', 'region', 'eu-west-1'),
    ],
    ['***', RANDOM, '***', 'eu-west-1'],
  );
});

test("a webhook's signature stays in the curl command, and the key of hmac is hidden", () => {
  const { redactor } = scanned([variable('SIGNATURE', HEX), header('X-Signature', `t=1,v1=${HEX}`)]);
  assert.match(redactor.curl(['--header', `X-Signature: t=1,v1=${HEX}`]), new RegExp(HEX));
  assertHidden(['#@set: SIGNATURE = "{requestBody}" hmac "sha256" "§" toHex'], 'hunter2');
  assertHidden(['hmac "§" toHex', 'hmac "§" "sha256"', 'hmac sha256 "§"', 'hmac "sha256" § toHex']);
  assertReadable(['#@set: SIGNATURE = "{requestBody}" hmac "sha256" "{WEBHOOK_SECRET}" toHex']);
});

test('a text that was cut is hidden only if it really is the start of a secret', () => {
  const keyFile = JSON.stringify({ type: 'service_account', private_key: HEX, client_x509: HEX.repeat(20) });
  const redactor = redactorOf(keyFile, `https://${RANDOM}${HEX}`);
  for (const start of ['{"type":"about:blank","title":"', '{"tyres":"', 'https://example.com/']) {
    for (const length of [start.length, 200]) {
      const text = excerpt(`${start}${'Not Found. '.repeat(100)}`, length);
      assert.equal(redactor.text(text), text);
    }
  }
  assert.equal(redactor.text(excerpt(`got ${keyFile}`, 70)), 'got ***…');
  const many = Array.from({ length: 200 }, (_, index) => `key-${index}-${HEX}`);
  assert.equal(redactorOf(...many).text('key-77-9f86… key-77-0000…'), '***… key-77-0000…');
});

test('a password in GraphQL inside a JSON string is hidden', () => {
  assertHidden([{ query: 'mutation { login(user: "ada", password: "§") }' }], 'hunter2');
});

test("a failure's message and its cause show no secret, whatever the subject", () => {
  const body = { password: 'sunshine', credentials: { pin: 4821 }, session: RANDOM };
  for (const [subject, actual] of [
    ['$.password', '"sunshine"'],
    ['jq ".password"', '"sunshine"'],
    ['header "X-Api-Token"', '"hunter2"'],
    ['$..pin nth 0', '4821'],
    ['variable "copy"', `"${RANDOM}"`],
  ]) {
    const message = `${subject}: expected null, got ${actual}`;
    const { redactor } = scanned([response(JSON.stringify(body), message, actual)]);
    assert.equal(redactor.data({ message }).message, message.replace(actual.replaceAll('"', ''), '***'));
  }
  assertHidden([
    '$.secret: expected the format "uuid", got "§"',
    '$.token: expected a match for "^x", got "§"',
  ]);
  const cause = 'header "X-Token": expected "sunshine"';
  const diagnostic = { cause, source: '#?header "X-Token" == "sunshine"', expected: '"sunshine"' };
  assert.equal(redactorOf().data(diagnostic).cause, 'header "X-Token": expected "***"');
});

test('every text of a result is redacted, and the result itself is not changed', () => {
  const run = {
    diagnostics: [{ cause: RANDOM, runHint: RANDOM }],
    baseline: { file: 'known.txt', accepted: [RANDOM], newLines: [RANDOM] },
    coverage: { operations: [{ name: RANDOM, untestedReason: RANDOM, unsetVariables: [RANDOM] }] },
  };
  const before = JSON.stringify(run);
  assert.equal(JSON.stringify(redactorOf(RANDOM).data(run)), before.replaceAll(RANDOM, '***'));
  assert.equal(JSON.stringify(run), before);
});

test('weak names that nest or repeat many times are each read once', () => {
  for (const piece of ['{"key":', '<auth>', 'key=', '{"session":[', 'auth: ', 'key="']) {
    assert.match(redactorOf().text(`${piece.repeat(20_000)}\n?password=${RANDOM}`), /\*\*\*$/, piece);
  }
});
