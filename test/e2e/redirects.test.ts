// What a redirect keeps and drops, in both formats.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { both } from '../support/both-formats.ts';
import { assertEach, passing } from '../support/run.ts';
import { reply, serve } from '../support/server.ts';

const ALL = { files: '.' };

test('a sign-in wall gets a warning with the final URL', async (t) => {
  const wall = await serve(t, { '*': reply(200, '<h1>Sign in</h1>') });
  const api = await serve(t, { '*': reply(302, '', { Location: `${wall.url}/sign-in` }) });
  const run = await passing(both(api.url), { ...ALL, 'wait-for': api.url });
  assertEach(run.warnings, Array(3).fill(new RegExp(`another origin: ${wall.url}/sign-in`)));
  assert.match(run.summary, /⚠️.*sign-in/s);
});

test('credentials do not follow a redirect to another origin', async (t) => {
  const other = await serve(t);
  const api = await serve(t, {
    '*': reply(302, '', { Location: `${other.url}/there`, 'Set-Cookie': 'sid=from-the-first' }),
  });
  const files = {
    ...both(api.url, { headers: ['Authorization: Bearer abcdefgh', 'Cookie: a=b', 'X-Own: kept'] }),
    'c.hurl': [
      `GET ${api.url}`,
      'X-Own: kept',
      '[Options]',
      'location: true',
      'user: a:bcde',
      '[Cookies]',
      'a: b',
    ],
  };
  await passing(files, { ...ALL, headers: 'X-Bypass: value' });
  const arrived = other.requests.map(({ headers }) => [
    headers.authorization,
    headers.cookie,
    headers['x-bypass'],
    headers['x-own'],
  ]);
  assert.deepEqual(arrived, Array(3).fill([undefined, undefined, undefined, 'kept']));
});

test('a same-origin 307 keeps method, body and headers, and a 303 makes a GET', async (t) => {
  const api = await serve(t, {
    '/307': reply(307, '', { Location: '/kept' }),
    '/303': reply(303, '', { Location: '/got' }),
  });
  const request = { method: 'POST', headers: ['Authorization: Bearer abcdefgh'], body: '{"a": 1}' };
  for (const path of ['/307', '/303'])
    await passing(both(api.url + path, request), { ...ALL, headers: 'X-A: b' });
  const arrived = (path) =>
    api.requests
      .filter((each) => each.path === path)
      .map(({ method, body, headers }) => [method, body, headers.authorization, headers['x-a']]);
  assert.deepEqual(arrived('/kept'), Array(2).fill(['POST', '{"a": 1}', 'Bearer abcdefgh', 'b']));
  assert.deepEqual(arrived('/got'), Array(2).fill(['GET', '', 'Bearer abcdefgh', 'b']));
});
