// Declared logins and clean-ups, the nearest value, and what counts as having tested something.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { action, assertEach, barb, failing, passing } from '../support/run.ts';
import { closedPort, inTurn, reply, serve } from '../support/server.ts';

const ALL = { files: '.' };
const sentBy = (api) => api.requests.splice(0).map(({ method, path }) => `${method} ${path}`);
const hurlLogin = (url) => [`POST ${url}/login`, 'HTTP 200', '[Captures]', 't: jsonpath "$.method"'];
const hurlRead = (url) => [`GET ${url}/me`, 'Authorization: Bearer {{t}}', 'HTTP 200'];

test('read-only runs a marked login, and names the line that an unmarked one lacks', async (t) => {
  const api = await serve(t);
  const run = await passing(
    {
      'a.hurl': ['# @login: true', ...hurlLogin(api.url), ...hurlRead(api.url)],
      'b.hurl': [
        '# @safe: true',
        ...hurlLogin(api.url),
        `POST ${api.url}/orders`,
        `DELETE ${api.url}/orders/1`,
      ],
      'c.barb': [`#POST^${api.url}/session`, '#TOKEN$$.method'],
      'd.barb': [`#GET^${api.url}/orders`, '#Authorization: {TOKEN}'],
    },
    { ...ALL, 'read-only': true },
  );
  assert.deepEqual(sentBy(api), ['POST /login', 'GET /me']);
  assertEach(run.warnings, [/^b.hurl:1 safe does not cover DELETE/, /^c.barb:1 .*add #@login: true/s]);
});

test('a file that logs in and then asserts is a test, and so is a checked POST to /sessions', async (t) => {
  const api = await serve(t);
  const skipped = { 'z.barb': [`#GET^${api.url}`, '#@skip: true'] };
  await passing({ 'a.hurl': [...hurlLogin(api.url), ...hurlRead(api.url)], ...skipped }, ALL);
  await passing({ 'a.barb': [`#POST^${api.url}/sessions`, '#?status == 200'], ...skipped });
});

test('a run is red if all that passed is a login, or an error status that nothing checked', async (t) => {
  const api = await serve(t, { '/down': reply(500) });
  const run = await failing(
    {
      'a.hurl': ['# @login: true', ...hurlLogin(api.url), `GET ${api.url}/me`, '[Options]', 'skip: true'],
      'b.hurl': `GET ${api.url}/down`,
    },
    ALL,
  );
  assertEach(run.errors, [/no test's own response was checked/]);
});

test("a file's own capture wins over its table's column, and the nearest cookie over one further up", async (t) => {
  const api = await serve(t, {
    '/orders': { id: 'made' },
    '/set-up': ({ headers }, response) =>
      void response.writeHead(200, { 'Set-Cookie': `${headers.cookie}-renewed; Path=/` }).end(),
    '/login': ({ query }, response) =>
      void response.writeHead(200, { 'Set-Cookie': `s=${query.as}; Path=/` }).end(),
  });
  await passing(
    {
      'a.hurl': [
        '# @each: id in row',
        ...[`POST ${api.url}/orders?ref={{id}}`, 'HTTP 200', '[Captures]', 'id: jsonpath "$.id"'],
        `DELETE ${api.url}/orders/{{id}}`,
      ],
      'admin.barb': `#POST^${api.url}/login?as=admin`,
      'user.barb': `#POST^${api.url}/login?as=user`,
      'set-up.barb': [`#GET^${api.url}/set-up`, '#@needs: admin.barb'],
      'renew.barb': [`#GET^${api.url}/set-up`, '#@needs: user.barb'],
      'renewed.barb': [`#GET^${api.url}/renewed`, '#@needs: renew.barb', '#@needs: user.barb'],
      'test.barb': [`#GET^${api.url}/test`, '#@needs: user.barb', '#@needs: set-up.barb'],
    },
    ALL,
  );
  assert.deepEqual([api.last('/orders').query.ref, api.requests[1].path], ['row', '/orders/made']);
  assert.deepEqual(
    ['/test', '/renewed'].map((path) => api.last(path).headers.cookie),
    ['s=user', 's=user-renewed'],
  );
});

test('credentials go to the origins that the user wrote, and not to one that a response chose', async (t) => {
  const bucket = await serve(t, { '/private': reply(403) });
  const api = await serve(t, {
    '/links': () => ({ upload: bucket.url, next: `${api.url}/next`, port: bucket.port }),
  });
  const auth = await serve(t, { '*': reply(200, { t: 'the-token' }, { 'Set-Cookie': 's=1; Path=/' }) });
  const using = (url, ...lines) => [`#GET^${url}`, '#@needs: links.barb', ...lines];
  const run = await failing(
    {
      'login.barb': [`#POST^${auth.url}`, '#@login: true', '#T$$.t', '#@share-header: Authorization: {T}'],
      'links.barb': [
        `#GET^${api.url}/links`,
        '#@needs: login.barb',
        '#UPLOAD$$.upload',
        '#NEXT$$.next',
        '#PORT$$.port',
      ],
      'next.barb': using('{NEXT}'),
      'upload.barb': using('{UPLOAD}/upload'),
      'port.barb': using('http://127.0.0.1:{PORT}/port'),
      'copied.barb': using('{COPY}/copied', '#@variable: COPY={UPLOAD}'),
      'own.barb': using('{UPLOAD}/own', '#Authorization: written-here'),
      'trusted.barb': using('{UPLOAD}/trusted', '#@location-trusted: true'),
      'private.hurl': ['# @needs: links.barb', 'GET {{UPLOAD}}/private', 'HTTP 200'],
    },
    { ...ALL, headers: 'X-Bypass: of-the-run' },
  );
  const credentials = ({ headers }) => [headers.authorization, headers['x-bypass'], headers.cookie];
  for (const request of [api.last('/links'), api.last('/next'), bucket.last('/trusted')])
    assert.deepEqual(credentials(request), ['the-token', 'of-the-run', 's=1']);
  for (const path of ['/upload', '/port', '/copied', '/private'])
    assert.deepEqual(credentials(bucket.last(path)), [undefined, undefined, undefined], path);
  assert.equal(bucket.last('/own').headers.authorization, 'written-here');
  assertEach(run.warnings, [/^private.hurl:2 Authorization, X-Bypass .*not sent.*location-trusted: true/s]);
});

test('a clean-up that names its file runs once for each row that was sent, and not at all otherwise', async (t) => {
  const api = await serve(t, { '/orders': inTurn(reply(201, { id: 1 }), reply(500), reply(201, { id: 3 })) });
  const run = await failing({
    'a/create.barb': [`#POST^${api.url}/orders?n={N}`, '#ID$$.id', '#@each: N in x, y, z'],
    'a/delete.barb': [`#DELETE^${api.url}/orders/{ID}/{N}`, '#@cleanup: create.barb'],
    'b/create.barb': [`#PUT^${api.url}/fixed`, '#@skip: true'],
    'b/delete.barb': [`#DELETE^${api.url}/fixed`, '#@cleanup: create.barb'],
    'c/create.barb': `#PUT^http://127.0.0.1:${await closedPort()}`,
    'c/delete.barb': [`#DELETE^${api.url}/unreached`, '#@cleanup: create.barb'],
  });
  assert.deepEqual([sentBy(api).slice(3), run.warnings], [['DELETE /orders/1/x', 'DELETE /orders/3/z'], []]);
});

test('each shard removes the user that it signed up', async (t) => {
  let count = 0;
  const api = await serve(t, { '/signup': () => ({ id: ++count, token: `token-${count}` }) });
  const files = {
    'signup.barb': [
      `#POST^${api.url}/signup`,
      '#USER_ID$$.id',
      '#T$$.token',
      '#@share-header: Authorization: {T}',
    ],
    'a.barb': [`#GET^${api.url}/a`, '#@needs: signup.barb'],
    'b.barb': [`#GET^${api.url}/b`, '#@needs: signup.barb'],
    'z.barb': [`#DELETE^${api.url}/users/{USER_ID}`, '#@cleanup: true'],
  };
  await Promise.all(['1/2', '2/2'].map((shard) => passing(files, { shard })));
  assert.deepEqual(
    sentBy(api)
      .filter((line) => line.startsWith('DELETE'))
      .sort(),
    ['DELETE /users/1', 'DELETE /users/2'],
  );
});

test('after fail-fast a payment is not started for a clean-up, and the warning names the line for a login', async (t) => {
  const api = await serve(t, { '/bad': reply(500), '/orders': { id: 1 } });
  const run = await failing(
    {
      '1.barb': [`#POST^${api.url}/orders`, '#ID$$.id'],
      '2.barb': `#GET^${api.url}/bad`,
      '3.barb': [`#POST^${api.url}/payments`, '#CLIENT_SECRET$$.method'],
      '4.barb': [
        `#DELETE^${api.url}/orders/{ID}`,
        '#X-Client-Secret: {CLIENT_SECRET}',
        '#@cleanup: true',
        '#@needs: 3.barb',
      ],
    },
    { 'fail-fast': true },
  );
  assert.deepEqual(sentBy(api), ['POST /orders', 'GET /bad']);
  assertEach(run.warnings, [/what 1.barb made may be left.*If it only signs in, add #@login: true/s]);
});

test('a tag keeps a shared clean-up from sending the payment, and data that an excluded clean-up leaves is named', async (t) => {
  const api = await serve(t, { '/orders': { id: 1 } });
  const files = {
    'order.barb': [`#POST^${api.url}/orders`, '#ID$$.id'],
    'pay.barb': [`#POST^${api.url}/charges`, '#@tags: payments'],
    'tidy.barb': [
      `#DELETE^${api.url}/orders/{ID}`,
      '#@cleanup: true',
      '#@needs: pay.barb',
      '#@tags: destructive',
    ],
  };
  await passing(files, { tags: '!payments' });
  assert.deepEqual(sentBy(api), ['POST /orders', 'DELETE /orders/1']);
  const run = await passing(files, { tags: '!payments, !destructive' });
  assert.deepEqual(sentBy(api), ['POST /orders']);
  assertEach(run.warnings, [
    /what order.barb made is left on the server: its clean-up tidy.barb is excluded by a tag/,
  ]);
});

test('a skipped file names the file that was to capture its value, and the first cause', async (t) => {
  const api = await serve(t, { '/login': reply(401) });
  const run = await action({
    '1-login.barb': `#POST^${api.url}/login`,
    '2-create.barb': [`#POST^${api.url}/orders`, '#@needs: 1-login.barb', '#ORDER_ID$$.id'],
    '3-read.barb': `#GET^${api.url}/orders/{ORDER_ID}`,
  });
  assert.match(run.log, /it uses ORDER_ID from 2-create.barb, which needs 1-login.barb, which failed/);
});

test('a dry run gives the role of each file, whether it writes, and why', async () => {
  const { stdout } = await barb(
    {
      'a.barb': ['#POST^http://127.0.0.1:9/token', '#T$$.t'],
      'b.barb': ['#POST^http://127.0.0.1:9/orders', '#Authorization: {T}'],
      'c.barb': ['#DELETE^http://127.0.0.1:9/orders', '#@cleanup: b.barb'],
    },
    ['--dry-run', '.'],
  );
  assert.match(
    stdout,
    /login \(guessed: another request sends its T as a credential\), writes \(POST\).*test, writes.*clean-up of b.barb \(declared\)/s,
  );
});

test('a clean-up is not sent for a write that never was, nor with the token of another user', async (t) => {
  const api = await serve(t, { '/admin': { t: 'admin' }, '/signup': reply(500), '/login': reply(401) });
  const sharing = ['#T$$.t', '#@share-header: Authorization: {T}'];
  await failing(
    {
      'a/admin.barb': [`#POST^${api.url}/admin`, '#@login: true', ...sharing],
      'a/signup.barb': [`#POST^${api.url}/signup`, '#@needs: admin.barb', ...sharing],
      'a/z.barb': [`#DELETE^${api.url}/me`, '#@cleanup: signup.barb'],
      'b/create.hurl': ['# @login: true', ...hurlLogin(api.url), `PUT ${api.url}/fixed`],
      'b/z.barb': [`#DELETE^${api.url}/fixed`, '#@cleanup: create.hurl'],
      'c/create.http': [`POST ${api.url}/skipped`, '###', `GET ${api.url}/read`],
      'c/z.barb': [`#DELETE^${api.url}/all`, '#@cleanup: create.http'],
    },
    { files: '.\nc/*.http' },
  );
  assert.deepEqual(sentBy(api).sort(), ['GET /read', 'POST /admin', 'POST /login', 'POST /signup']);
});

test('a clean-up that gets an error status which it does not check warns of the data', async (t) => {
  const api = await serve(t, { '/gone': reply(404), '/broken': reply(500) });
  const removing = (path) => ['# @cleanup: a.barb', `DELETE ${api.url}/${path}`];
  const run = await passing(
    { 'a.barb': `#POST^${api.url}`, 'y.hurl': removing('gone'), 'z.hurl': removing('broken') },
    ALL,
  );
  assertEach(run.warnings, [/^z.hurl:2 what a.barb made may be left.*got status 500/s]);
});
