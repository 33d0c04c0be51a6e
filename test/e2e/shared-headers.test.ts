// What a request gets without its file writing it: shared headers, a boundary, and cookies while waiting.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ALL_REPORTS, assertEach, everythingWritten, failing, passing } from '../support/run.ts';
import { closedPort, inTurn, reply, serve } from '../support/server.ts';

test('a shared header reaches every file that needs its login, unless that has its own, and no other origin', async (t) => {
  const other = await serve(t);
  const api = await serve(t, {
    '/login': ({ query }) => ({ v: `key-of-${query.as}` }),
    '/away': reply(302, '', { Location: `${other.url}/there` }),
  });
  const needing = (path, ...lines) => [`#GET^${api.url}/${path}`, '#@needs: user.barb', ...lines];
  const run = await passing(
    {
      'user.barb': [`#POST^${api.url}/login?as=user`, '#@share-header: X-Api-Key: {V}', '#V$$.v'],
      'admin.hurl': [
        '# @share-header: X-Api-Key: {{v}}',
        `POST ${api.url}/login?as=admin`,
        'HTTP 200',
        '[Captures]',
        'v: jsonpath "$.v"',
      ],
      'direct.barb': needing('direct'),
      'deep.hurl': ['# @needs: direct.barb', `GET ${api.url}/deep`],
      'nearer.barb': [`#GET^${api.url}/nearer`, '#@needs: admin.hurl', '#@needs: direct.barb'],
      'own.barb': needing('own', '#x-api-key: own'),
      'redirected.barb': needing('away'),
      'z-unrelated.barb': `#GET^${api.url}/unrelated`,
    },
    { files: '.', headers: 'X-Api-Key: of-the-run', ...ALL_REPORTS },
  );
  assert.deepEqual(
    ['/direct', '/deep', '/nearer', '/own', '/unrelated'].map((path) => api.last(path).headers['x-api-key']),
    ['key-of-user', 'key-of-user', 'key-of-admin', 'own', 'of-the-run'],
  );
  assert.equal(other.last('/there').headers['x-api-key'], undefined);
  assert.doesNotMatch(everythingWritten(run), /key-of-/);
});

test('a shared header that cannot be filled in fails its own file', async (t) => {
  const api = await serve(t);
  const run = await failing({
    'a.hurl': ['# @share-header: X-Key: {{nope}}', `POST ${api.url}/login`],
    'b.barb': [`#GET^${api.url}/b`, '#@needs: a.hurl'],
  });
  assertEach(run.errors, [/^a.hurl:1 the variable nope is not set/]);
  assert.equal(api.last('/b'), undefined);
});

test('the retry input repeats a safe POST and a GraphQL query, but not a mutation', async (t) => {
  const flaky = () => inTurn(reply(503), reply(200, '{"data":{}}'));
  const api = await serve(t, { '/safe': flaky(), '/query': flaky(), '/mutation': flaky() });
  const run = await failing(
    {
      'a.barb': [`#POST^${api.url}/safe`, '#@safe: true'],
      'b.barb': [`#POST^${api.url}/query`, '#@graphql: true', '', '{ me }'],
      'c.barb': [`#POST^${api.url}/mutation`, '#@graphql: true', '', 'mutation { pay }'],
    },
    { retry: 1, 'retry-interval': '1ms', jobs: 1 },
  );
  assert.deepEqual(
    [api.paths(), run.counts],
    [
      ['/safe', '/safe', '/query', '/query', '/mutation'],
      [2, 1, 0],
    ],
  );
});

test('a written multipart Content-Type gets the boundary, and a written boundary is the one that is used', async (t) => {
  const api = await serve(t);
  for (const type of [
    'multipart/form-data',
    'multipart/form-data; boundary=mine',
    'multipart/mixed; charset=utf-8',
  ]) {
    await passing(
      { 'a.hurl': [`POST ${api.url}`, `Content-Type: ${type}`, '[Multipart]', 'a: 1'] },
      { files: '.' },
    );
    const { headers, body } = api.last('/');
    assert.ok(headers['content-type'].startsWith(type));
    assert.ok(body.startsWith(`--${headers['content-type'].split('boundary=')[1]}\r\n`), type);
  }
});

test('wait-for keeps cookies, and says why there is no answer', async (t) => {
  const api = await serve(t, {
    '/health': (request, response) =>
      request.headers.cookie
        ? {}
        : reply(302, '', { Location: '/health', 'Set-Cookie': 'seen=1' })(request, response),
  });
  const files = { 'a.barb': `#GET^${api.url}/a` };
  await passing(files, { 'wait-for': `${api.url}/health` });
  const refused = await failing(files, {
    'wait-for': `http://127.0.0.1:${await closedPort()}`,
    'wait-timeout': '300ms',
  });
  assert.match(refused.log, /Not ready after .*connection refused/);
});
