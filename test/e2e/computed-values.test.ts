// Set lines, through the bundle.
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { createHash, createHmac } from 'node:crypto';
import { test } from 'node:test';
import { promisify } from 'node:util';
import {
  ALL_REPORTS,
  assertEach,
  barb,
  everythingWritten,
  failing,
  isWindows,
  passing,
} from '../support/run.ts';
import { inTurn, reply, serve } from '../support/server.ts';

const KEY = 'plain words';
const sign = (bytes, key = KEY) => createHmac('sha256', key).update(bytes).digest('hex');
const SIGN = ['#@set: SIG = "v1:{requestBody}" hmac "sha256" "{K}" toHex', '#X-Sig: {SIG}'];
const isSigned = ({ bytes, headers }) =>
  headers['x-sig'] === sign(Buffer.concat([Buffer.from('v1:'), bytes]));

test('a signature covers the bytes that are sent, for every kind of body and on every retry', async (t) => {
  const api = await serve(t, { '/retry': inTurn(reply(503), reply(200)), '/graphql': { data: {} } });
  const post = (path, ...lines) => [`#POST^${api.url}/${path}`, ...SIGN, ...lines];
  const hurl = (path, ...lines) => [
    '# @set: SIG = "v1:{{requestBody}}" hmac "sha256" "{{K}}" toHex',
    `POST ${api.url}/${path}`,
    'X-Sig: {{SIG}}',
    ...lines,
  ];
  const files = {
    'empty.barb': post('empty'),
    'retry.barb': post(
      'retry',
      '#@retry: 1',
      '#@retry-interval: 1ms',
      '#@template: true',
      '',
      '{"é": "{newUuid}"}',
    ),
    'form.barb': post(
      'form',
      '#Content-Type: application/x-www-form-urlencoded',
      '#@template: true',
      '',
      'a={K}',
    ),
    'multipart.barb': post('multipart', '#@form: a={newUuid}', '#@form: b=@data.bin'),
    'binary.barb': post('binary', '#@body-file: data.bin'),
    'graphql.barb': post('graphql', '#@graphql: B', '', 'query A { a } query B { b }'),
    'flow.hurl': [
      ...hurl('json', '{"id": "{{newUuid}}"}'),
      ...hurl('fields', '[Multipart]', 'a: {{newUuid}}'),
    ],
    'option.barb': [`#POST^${api.url}/option`, '#@header: X-Sig: {SIG}', SIGN[0], '', 'text'],
    'data.bin': Buffer.from([0xff, 0xfe, 0, 1]),
  };
  await passing(files, { files: '*.barb\n*.hurl', variables: `K=${KEY}` });
  assert.equal(api.requests.length, 10);
  assert.equal(JSON.parse(api.last('/graphql').body).operationName, 'B');
  for (const request of api.requests) assert.ok(isSigned(request), request.path);
  assert.equal(new Set(api.requests.filter(({ path }) => path === '/retry').map(({ body }) => body)).size, 1);
  assert.equal(api.last('/form').body, 'a=plain%20words');
  assert.equal(api.last('/retry').headers['content-type'], 'application/json');
  const { bytes, headers } = api.last('/multipart');
  const form = await new Response(bytes, { headers: { 'content-type': headers['content-type'] } }).formData();
  assert.equal(form.get('b').size, 4);
});

test('the result is a capture: an output, and a value for dependants and for the clean-up of each row', async (t) => {
  const api = await serve(t);
  const files = {
    'create.barb': [
      `#POST^${api.url}/users`,
      '#@each: ROLE in admin, guest',
      '#@set: EMAIL = "{ROLE}+{newUuid}@example.com"',
      '#@template: true',
      '#@share-header: X-User: {EMAIL}',
      '',
      '{"email": "{EMAIL}"}',
    ],
    'read.hurl': ['# @needs: create.barb', `GET ${api.url}/find?email={{EMAIL}}`, 'HTTP 200'],
    'read.barb': [`#GET^${api.url}/get?email={EMAIL}`, '#?jsonpath "$.query.email" matches "^{EMAIL}$"'],
    'remove.barb': [`#DELETE^${api.url}/users?email={EMAIL}`, '#@cleanup: create.barb'],
  };
  const run = await passing(files, { files: '*.barb\n*.hurl' });
  const sent = (wanted) => api.requests.filter(({ method }) => method === wanted);
  const emails = sent('POST').map(({ body }) => JSON.parse(body).email);
  assertEach(emails, [/^admin\+[\da-f-]{36}@/, /^guest\+[\da-f-]{36}@/]);
  assert.deepEqual(
    sent('DELETE')
      .map(({ query }) => query.email)
      .sort(),
    emails,
  );
  assert.deepEqual(
    [run.outputs.EMAIL, api.last('/get').query.email, api.last('/find').headers['x-user']],
    Array(3).fill(emails[1]),
  );
});

test('values keep their types, share one now, and are percent-encoded once', async (t) => {
  const api = await serve(t);
  const before = Date.now();
  const lines = [
    '#POST^{URL}?at={ISO}&q={QUERY}',
    '#@set: URL = "{BASE}/typed"',
    '#@set: T = now',
    '#@set: ISO = "{T}" dateFormat "%+"',
    '#@set: TEXT = now dateFormat "%s%3f"',
    '#@set: LATER = now dateAdd "7d" dateFormat "%s%3f" toInt',
    '#@set: QUERY = "a b&c" urlEncode',
    '#@set: BYTES = "/wA=" base64Decode',
    '#@set: MAC = "{BYTES}" hmac "sha256" "{BYTES}" toHex',
    '#@template: true',
    '',
    '[{TEXT}, {LATER}, {MAC}]',
  ];
  const inputs = { variables: `BASE=${api.url}\nQUERY=unused`, headers: 'X-Tenant: a' };
  await passing({ 'a.barb': lines }, inputs);
  const { query, body, headers } = api.last('/typed');
  const now = Date.parse(query.at);
  const bytes = Buffer.from([0xff, 0]);
  assert.ok(now >= before && now <= Date.now());
  assert.deepEqual(JSON.parse(body), [String(now), now + 7 * 86_400_000, sign(bytes, bytes)]);
  assert.deepEqual([query.q, headers['x-tenant']], ['a b&c', 'a']);
});

test('keys and values made from secrets are never shown, and curl repeats a signed request', async (t) => {
  const api = await serve(t, {
    '*': (seen, response) => reply(400, { ...seen, keys: [KEY, 'written here'] })(seen, response),
  });
  const secret = 'correct-horse-battery';
  const files = {
    'a.barb': [`#POST^${api.url}/json`, ...SIGN, '#@template: true', '', '{"id": "{newUuid}"}'],
    'b.barb': [`#POST^${api.url}/multipart`, ...SIGN, '#@form: a=b'],
    'c.barb': [`#GET^${api.url}`, '#?body hmac "md5" "written here" toHex == "0"'],
    'd.barb': [
      `#GET^${api.url}`,
      '#@set: A = "{PASSWORD}" hash "md5" toHex',
      '#@set: B = "{PASSWORD}" replace "-" "."',
      '#X-A: {A} {B}',
    ],
    'e.barb': [`#GET^${api.url}`, '#@set: A = "{PASSWORD}" split "-" last toInt'],
  };
  const run = await failing(files, { variables: `K=${KEY}`, secrets: `PASSWORD=${secret}`, ...ALL_REPORTS });
  const hidden = [KEY, 'written here', 'battery', createHash('md5').update(secret).digest('hex')];
  for (const text of hidden) assert.ok(!everythingWritten(run).includes(text), text);
  if (isWindows) return;
  for (const [index, path] of ['/json', '/multipart'].entries()) {
    const first = api.last(path);
    await promisify(execFile)('bash', [
      '-c',
      JSON.parse(run.read(ALL_REPORTS['report-json'])).files[index].requests[0].curl,
    ]);
    assert.notEqual(api.last(path), first);
    assert.deepEqual([api.last(path).body, isSigned(api.last(path))], [first.body, true]);
  }
});

test('a cycle stops the run before any request, and a dry run computes and shows nothing', async (t) => {
  const api = await serve(t);
  const cycle = [`#POST^${api.url}`, ...SIGN, '#@template: true', '', '{"sig": "{SIG}"}'];
  const failed = await failing({ 'a.barb': [`#GET^${api.url}`], 'b.barb': cycle }, { variables: `K=${KEY}` });
  assertEach(failed.errors, [/^b.barb:2 these values form a cycle/]);

  const files = {
    'a.barb': [`#POST^${api.url}/{SIG}/{K}`, ...SIGN],
    'b.barb': [`#GET^${api.url}/{SIG}`, '#@needs: a.barb'],
    'c.barb': [`#GET^${api.url}/{today}`, '#@set: A = "{MISSING}"', '#X-A: {requestBody}'],
  };
  const run = await barb(files, ['--dry-run', '*.barb'], { env: { K: 'hunter', SIG: 'stale' } });
  const output = run.stdout + run.stderr;
  assert.doesNotMatch(output, /hunter|stale|SIG is not set/);
  assert.match(output, /today is not set.*#@set: TODAY.*MISSING is not set.*works only in a #@set line/s);
  assert.deepEqual(api.requests, []);
});

test('each shard that needs a value computes its own', async (t) => {
  const api = await serve(t);
  const reader = (path) => [`#GET^${api.url}/${path}?id={ID}`, '#@needs: ../set.barb'];
  const files = {
    'set.barb': [`#GET^${api.url}/set?id={ID}`, '#@set: ID = "{newUuid}"'],
    'tests/a.barb': reader('a'),
    'tests/b.barb': reader('b'),
  };
  for (const shard of ['1/2', '2/2']) {
    await passing(files, { files: 'tests', shard });
  }
  const [first, a, second, b] = api.requests.map(({ query }) => query.id);
  assert.deepEqual([a, b, first === second], [first, second, false]);
});
