// A value arrives as it was sent, in both formats.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { both } from '../support/both-formats.ts';
import { assertEach, failing, passing } from '../support/run.ts';
import { reply, serve } from '../support/server.ts';

const ALL = { files: '.' };

test('numbers keep their digits', async (t) => {
  const api = await serve(t, {
    '/': reply(
      200,
      '{"id":9007199254740993,"price":1.50,"all":[{"id":9007199254740992},{"id":9007199254740993,"n":1}]}',
    ),
  });
  const lines = [
    `#GET^${api.url}`,
    '#JQ|.id',
    '#PRICE$$.price',
    '#FOUND$$.all[?@.id == {JQ}]',
    '#OLDER$$.all[(@.length-1)].id',
    '#?jsonpath "$.id" != 9007199254740992',
  ];
  const files = {
    ...both(api.url, { capture: 'jsonpath "$.id"', check: 'jsonpath "$.id" == 9007199254740993' }),
    'c.barb': lines,
    'd.barb': `#GET^${api.url}/{A}`,
  };
  const run = await passing(files, ALL);
  const id = '9007199254740993';
  assert.deepEqual(run.captures, {
    A: id,
    B: id,
    JQ: id,
    PRICE: '1.50',
    FOUND: `{"id":${id},"n":1}`,
    OLDER: id,
  });
  assert.ok(run.summary.includes(`: ${id},`) && api.last(`/${id}`));
});

test('a value does not break the body', async (t) => {
  const api = await serve(t);
  const files = {
    'a.barb': [`#POST^${api.url}`, '#@template: true', '', '{"p": "{JSON}"}'],
    'b.hurl': [`POST ${api.url}`, '{"p": "{{JSON}}"}', `POST ${api.url}`, '[Form]', 'p: {{FORM}}'],
    'c.barb': [
      `#POST^${api.url}`,
      '#Content-Type: application/x-www-form-urlencoded',
      '#@template: true',
      '',
      'p={FORM}',
    ],
  };
  await passing(files, { ...ALL, secrets: 'JSON=a"b\\c\nFORM=a+b&c' });
  const read = api.requests.map(({ body }) =>
    body.startsWith('{') ? JSON.parse(body).p : new URLSearchParams(body).get('p'),
  );
  assert.deepEqual(read, ['a"b\\c', 'a"b\\c', 'a+b&c', 'a+b&c']);
});

test('a URL is encoded once', async (t) => {
  const api = await serve(t, { '/first': { cursor: 'a+b/c=' } });
  const files = {
    ...both(`${api.url}/as-written?a=%23&b=é x`),
    'c.barb': [`#GET^${api.url}/first`, '#CURSOR$$.cursor'],
    'd.barb': `#GET^${api.url}/barb?after={CURSOR}`,
    'e.hurl': ['# @needs: c.barb', `GET ${api.url}/hurl`, '[Query]', 'after: {{CURSOR}}'],
  };
  await passing(files, ALL);
  assert.deepEqual(
    api.requests.filter(({ path }) => path === '/as-written').map(({ url }) => url),
    Array(2).fill('/as-written?a=%23&b=%C3%A9%20x'),
  );
  assert.deepEqual([api.last('/barb').query.after, api.last('/hurl').query.after], ['a+b/c=', 'a+b/c=']);
});

test('response text is decoded, and a page where JSON was expected is quoted', async (t) => {
  const json = '{"a":"é"}';
  const api = await serve(t, {
    '/mark': reply(200, `\ufeff${json}`),
    '/latin': reply(200, Buffer.from(json, 'latin1'), {
      'Content-Type': 'application/json; charset=ISO-8859-1',
    }),
    '/plain': reply(200, json, { 'Content-Type': 'text/plain' }),
    '/page': reply(200, '<html><title>Maintenance</title>', { 'Content-Type': 'text/html' }),
  });
  for (const path of ['/mark', '/latin', '/plain']) {
    const files = {
      ...both(api.url + path, { capture: 'jsonpath "$.a"' }),
      'c.barb': [`#GET^${api.url}${path}`, '#C|.a'],
    };
    assert.deepEqual((await passing(files, ALL)).captures, { A: 'é', B: 'é', C: 'é' });
  }
  const run = await failing(both(`${api.url}/page`, { capture: 'jsonpath "$.a"' }), ALL);
  assertEach(
    run.errors,
    Array(2).fill(/the body is not JSON.*200 OK, text\/html: <html><title>Maintenance/s),
  );
});
