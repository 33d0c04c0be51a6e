import assert from 'node:assert/strict';
import { createHmac } from 'node:crypto';
import { test } from 'node:test';
import { ALL_REPORTS, assertEach, everythingWritten, failing, passing } from '../support/run.ts';
import { reply, serve } from '../support/server.ts';

const TOKEN = 'q7Zk2mVx9RtB4nLw8YcD';
const JSON_TYPE = { 'Content-Type': 'application/json; charset=UTF-8' };
const inputsFor = (server, more) => ({
  files: '*.http',
  variables: `host=${server.url}`,
  ...ALL_REPORTS,
  ...more,
});

test('scripts read the exchange, sign a request, and pass values on as outputs', async (t) => {
  const body = `{"token": "${TOKEN}", "id": 1234567890123456789, "user": {"roles": ["admin"]}}`;
  const server = await serve(t, {
    '/login': reply(200, body, { ...JSON_TYPE, 'Set-Cookie': ['a=1; Path=/; HttpOnly', 'b=2'] }),
    '/missing': reply(404, 'gone'),
  });
  const files = {
    'http-client.private.env.json': '{"$shared": {"secret": "signing-key"}}',
    'sign.js': [
      'const hmac = crypto.hmac.sha256().withTextSecret(request.environment.get("secret"));',
      'request.variables.set("signature", hmac.updateWithText(request.body.tryGetSubstituted()).digest().toHex());',
      'request.variables.set("raw", request.url.getRaw() + " " + request.headers.findByName("x-signature").getRawValue());',
      'request.variables.set("outside", [request.variables.get("$env.STAGE"), client.global.get("STAGE"), $random.uuid.length].join());',
    ],
    'a.http': [
      ...['# @login: true', 'POST {{host}}/login', '', '> {%'],
      'client.global.set("TOKEN", response.body.token); client.log("signed in with", response.body.token);',
      'client.global.set("ID", response.body.id); client.global.set("user", response.body.user); client.global.set("page", 1);',
      'client.global.headers.set("X-Tenant", "blue");',
      'const { status, contentType, headers } = response;',
      'client.global.set("SEEN", [status, contentType.mimeType, contentType.charset, headers.valuesOf("set-cookie").length,',
      '  headers.valueOf("none"), response.cookiesByName("a")[0].httpOnly, request.method, request.url().endsWith("/login")]);',
      ...[
        '%}',
        '###',
        '< sign.js',
        '# @safe: true',
        'POST {{host}}/signed/{{ID}}/{{user.roles[0]}}',
        'X-Signature: {{signature}}',
        'X-Raw: {{raw}}',
        'X-Outside: {{outside}}',
        '',
      ],
      ...['{"nonce": "{{$uuid}}"}', '> {% if (response.body.next) client.global.set("page", 2); %}'],
      ...[
        '###',
        'GET {{host}}/missing?page={{page}}',
        '> {% client.test("is gone", () => client.assert(response.body === "gone" && client.global.get("page") === 1)) %}',
      ],
    ],
    'b.http': ['GET {{host}}/other', 'Authorization: Bearer {{TOKEN}}'],
  };
  const run = await passing(files, inputsFor(server), { env: { STAGE: 'blue' } });
  const signed = server.last('/signed/1234567890123456789/admin');
  assert.equal(
    signed.headers['x-signature'],
    createHmac('sha256', 'signing-key').update(signed.body).digest('hex'),
  );
  assert.equal(signed.headers['x-raw'], '{{host}}/signed/{{ID}}/{{user.roles[0]}} {{signature}}');
  assert.deepEqual([signed.headers['x-tenant'], signed.headers['x-outside']], ['blue', ',,36']);
  assert.equal(server.last('/missing').query.page, '1');
  assert.equal(server.last('/other').headers.authorization, `Bearer ${TOKEN}`);
  assert.deepEqual(Object.keys(run.captures).sort(), ['ID', 'SEEN', 'TOKEN', 'page', 'user']);
  assert.equal(run.outputs.TOKEN, TOKEN);
  assert.deepEqual(JSON.parse(run.outputs.SEEN), [
    200,
    'application/json',
    'UTF-8',
    2,
    null,
    true,
    'POST',
    true,
  ]);
  assert.match(run.log, /signed in with \*\*\*/);
  assert.ok(!everythingWritten(run).includes(TOKEN));
});

test('a failing script fails its own request, at its line', async (t) => {
  const server = await serve(t, { '/error': reply(500, '{"id": 9}', JSON_TYPE) });
  const files = {
    'check.js': ['// A comment.', 'client.test("in a file", () => client.assert(false));'],
    'a.http': [
      ...[
        'GET {{host}}/1',
        '> {%',
        'client.test("passes", () => {});',
        'client.test("total", () => {',
        '  client.assert(1 === 2, "is wrong");',
        '});',
        '%}',
      ],
      ...['###', 'GET {{host}}/2', '> check.js'],
      ...['###', '< {% throw new Error("not now") %}', 'GET {{host}}/unsent'],
      ...[
        '###',
        'GET {{host}}/error',
        '> {% client.global.set("ID", response.body.id); response.body.a.b %}',
      ],
      ...['###', 'GET {{host}}/5', '> {% const all = []; for (;;) all.push(new ArrayBuffer(2 ** 24)); %}'],
      ...[
        '###',
        'GET {{host}}/6',
        '> {% for (const name of ["x"]) client.global.set(name, 1); client.global.set("none", response.body.none) %}',
      ],
      ...['###', 'GET {{host}}/unsent/{{none}}', '###', 'GET {{host}}/last'],
    ],
  };
  const run = await failing(files, inputsFor(server));
  assert.deepEqual(server.paths(), ['/1', '/2', '/error', '/5', '/6', '/last']);
  assertEach(run.errors, [
    /^a.http:4 .*total: is wrong.*line 5/s,
    /^check.js:2 .*in a file/s,
    /^a.http:12 .*not now/s,
    /^a.http:15 .*500/s,
    /^a.http:19 .*limit of 128 MiB of memory/s,
    /^a.http:24 .*none is not set.*script of \[6\]/s,
  ]);
  assertEach(run.warnings, [/later requests cannot use x/, /found no value for none/]);
  assert.deepEqual([run.counts, run.outputs.ID], [[2, 6, 0], undefined]);
});
