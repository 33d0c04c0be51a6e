import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertEach, failing, passing } from '../support/run.ts';
import { reply, serve, serveRaw } from '../support/server.ts';

const graphql = (url, ...checks) => [`#POST^${url}`, '#@graphql: true', ...checks, '', '{ a {id} }'];

test('a GraphQL document is sent as JSON, with placeholders in its variables alone', async (t) => {
  const api = await serve(t, { '/': { data: {}, errors: [] } });
  const lines = [...graphql(api.url), 'variables {"name": "{NAME}", "id": {id}}'];
  await passing({ 'a.barb': lines }, { variables: 'NAME=a"b\nid=5' });
  assert.deepEqual(JSON.parse(api.last('/').body), {
    query: '{ a {id} }',
    variables: { name: 'a"b', id: 5 },
  });
  assert.equal(api.last('/').headers['content-type'], 'application/json');
});

test('GraphQL errors fail a file, unless a check reads them', async (t) => {
  const api = await serve(t, {
    '/': { data: { errors: [] }, errors: [{ message: 'denied' }] },
    '/page': reply(200, '<!doctype html><title>Sign in</title>'),
  });
  const files = {
    'a.barb': graphql(api.url, '#?jsonpath "$.data.errors" isEmpty', '#?jq ".data.errors" isEmpty'),
    'b.barb': graphql(api.url, '#?jsonpath "$.errors[0].message" == "denied"'),
    'c.barb': graphql(api.url, '#?jq ".errors | length" == 1'),
    'd.barb': graphql(`${api.url}/page`),
    'e.hurl': [`POST ${api.url}`, '```graphql', '{ a }', '```'],
    'f.hurl': ['# @graphql: true', `POST ${api.url}`, '```graphql', '{ a }', '```'],
  };
  assertEach((await failing(files, { files: '*.barb\n*.hurl' })).errors, [
    /^a.barb:2 the GraphQL response has errors.*denied/s,
    /^d.barb:2 the body is not JSON/,
    /^f.hurl:1 the GraphQL response has errors/,
  ]);
});

test('form lines send a multipart body, whose files must exist before any request', async (t) => {
  const api = await serve(t);
  const lines = [`#POST^${api.url}`, '#@form: title=For {SHOP}', '#@form: photo=@logo.png;type=image/x-logo'];
  assertEach((await failing({ 'a.barb': lines }, { variables: 'SHOP=us' })).errors, [
    /^a.barb:3 cannot read/,
  ]);
  assert.deepEqual(api.requests, []);
  await passing({ 'a.barb': lines, 'logo.png': 'PNG' }, { variables: 'SHOP=us' });
  const { bytes, headers } = api.last('/');
  const form = await new Response(bytes, { headers: { 'content-type': headers['content-type'] } }).formData();
  const photo = form.get('photo');
  assert.deepEqual(
    [form.get('title'), photo.name, photo.type, await photo.text()],
    ['For us', 'logo.png', 'image/x-logo', 'PNG'],
  );
});

test('JSON lines keep their last line feed', async (t) => {
  const api = await serve(t);
  await passing({
    'a.barb': [`#POST^${api.url}`, '#Content-Type: application/x-ndjson', '', '{"a":1}', '{"a":2}', ''],
  });
  assert.equal(api.last('/').body, '{"a":1}\n{"a":2}\n');
});

test('a Content-Length that differs from the body is obeyed, with a warning', async (t) => {
  const api = await serveRaw(t, (socket) => socket.write('HTTP/1.1 204 No Content\r\n\r\n'));
  const run = await passing(
    {
      'a.barb': [`#POST^${api.url}`, '#Content-Length: 2', '', 'hello'],
      'b.barb': [`#POST^${api.url}`, '#Content-Length: 5', '', 'hello'],
      'c.hurl': [`POST ${api.url}`, 'Content-Length: 9', '`hello`'],
    },
    { files: '.' },
  );
  assert.deepEqual(
    api.received.map((text) => text.split('\r\n\r\n')[1]),
    ['he', 'hello', 'hello'],
  );
  assertEach(run.warnings, [
    /^a.barb:1 Content-Length is 2, but the body has 5 bytes: the rest is not sent/,
    /^c.hurl:1 Content-Length is 9, but the body has 5 bytes: the server may wait for more/,
  ]);
});
