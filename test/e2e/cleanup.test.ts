// All that a run makes is removed, or the run says that it was not.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { action, assertEach, barb, failing, isWindows, passing } from '../support/run.ts';
import { inTurn, reply, serve } from '../support/server.ts';

const ADMIN_LOGINS = {
  'a token': { login: ['#ADMIN$$.token'], cleanup: ['#Authorization: {ADMIN}'], header: 'authorization' },
  'a cookie': { login: [], cleanup: [], header: 'cookie' },
  'a shared header': {
    login: ['#K$$.token', '#@share-header: X-Admin: {K}'],
    cleanup: [],
    header: 'x-admin',
  },
};

function shop(t, routes = {}) {
  let lastId = 0;
  return serve(t, {
    '/orders': () => ({ id: ++lastId }),
    '/admin/login': reply(200, { token: 'admin-value' }, { 'Set-Cookie': 's=admin-value; Path=/' }),
    '/bad': reply(500),
    ...routes,
  });
}

const suiteWith = (api, { login, cleanup }, between = '/bad') => ({
  '1-create.barb': [`#POST^${api.url}/orders`, '#ID$$.id'],
  '2-read.barb': `#GET^${api.url}${between}`,
  '3-other.barb': `#POST^${api.url}/other`,
  'z-admin.barb': [`#POST^${api.url}/admin/login`, ...login],
  'remove.barb': [
    `#DELETE^${api.url}/orders/{ID}`,
    '#@needs: 1-create.barb',
    '#@needs: z-admin.barb',
    '#@cleanup: true',
    ...cleanup,
  ],
});

for (const [kind, admin] of Object.entries(ADMIN_LOGINS)) {
  test(`after fail-fast, a late login that gives the clean-up ${kind} still runs`, async (t) => {
    const api = await shop(t);
    const run = await failing(suiteWith(api, admin), { 'fail-fast': true });
    assert.deepEqual(api.paths(), ['/orders', '/bad', '/admin/login', '/orders/1']);
    assert.match(api.last('/orders/1').headers[admin.header], /admin-value/);
    assert.deepEqual([run.counts, run.warnings], [[3, 1, 1], []]);
  });

  test(`in shards, a clean-up that needs ${kind} from a late login runs once for each create`, async (t) => {
    for (const count of [2, 3]) {
      const api = await shop(t);
      for (let index = 1; index <= count; index++) {
        await passing(suiteWith(api, admin, '/read'), { shard: `${index}/${count}` });
      }
      assert.deepEqual(
        api.paths().filter((path) => path.startsWith('/orders')),
        ['/orders', '/orders/1'],
      );
    }
  });
}

test(
  'after a cancellation, a late login that the clean-up needs still runs',
  { skip: isWindows },
  async (t) => {
    let child;
    const api = await shop(t, { '/bad': () => void child.kill('SIGINT') });
    const run = await failing(
      suiteWith(api, ADMIN_LOGINS['a token']),
      {},
      { onStart: (started) => (child = started) },
    );
    assert.deepEqual(api.paths(), ['/orders', '/bad', '/admin/login', '/orders/1']);
    assert.deepEqual(run.counts, [3, 0, 2]);
  },
);

test('with nothing made, fail-fast starts neither the create nor the login for the clean-up', async (t) => {
  const api = await shop(t);
  const run = await failing(
    { ...suiteWith(api, ADMIN_LOGINS['a token']), '0.barb': `#GET^${api.url}/bad` },
    { 'fail-fast': true },
  );
  assert.deepEqual([api.paths(), run.warnings], [['/bad'], []]);
});

test('after fail-fast, a look-up that gives the clean-up its id still runs', async (t) => {
  const api = await shop(t, { '/find': { id: 5 } });
  await failing(
    {
      '1.barb': `#POST^${api.url}/orders`,
      '2.barb': `#GET^${api.url}/bad`,
      '3.barb': [`#GET^${api.url}/find`, '#@needs: 1.barb', '#ID$$.id'],
      '4.barb': [`#DELETE^${api.url}/orders/{ID}`, '#@needs: 3.barb', '#@cleanup: true'],
    },
    { 'fail-fast': true },
  );
  assert.deepEqual(api.paths(), ['/orders', '/bad', '/find', '/orders/5']);
});

test('a clean-up that cannot run warns of what was made for it', async (t) => {
  const noLogin = await shop(t, { '/admin/login': reply(401) });
  const noId = await shop(t, { '/orders': reply(201, {}) });
  for (const [api, name] of [
    [noLogin, 'ADMIN'],
    [noId, 'ID'],
  ]) {
    const run = await failing(suiteWith(api, ADMIN_LOGINS['a token'], '/read'));
    assertEach(run.warnings, [
      new RegExp(`^remove.barb:1 what 1-create.barb made may be left.*${name} was never captured`, 's'),
    ]);
  }
});

test('a clean-up that gets only the last of several ids warns of the others', async (t) => {
  const api = await shop(t);
  const create = (line) => [`#POST^${api.url}/orders?n={N:-0}`, '#ID$$.id', line];
  const remove = [`#DELETE^${api.url}/orders/{ID}`, '#@needs: a.barb', '#@cleanup: true'];
  for (const files of [
    { 'a.barb': create('#@each: N in 1, 2'), 'z.barb': remove },
    { 'a.barb': create('#@repeat: 2'), 'z.barb': remove },
    { 'a.barb': create('##'), 'b.barb': create('##'), 'z.barb': [...remove, '#@needs: b.barb'] },
  ]) {
    assertEach((await passing(files)).warnings, [/what a.barb made may be left.*only the last ID/s]);
  }
});

test('a clean-up that was not selected is named if what it undoes ran', async (t) => {
  const api = await shop(t);
  const files = {
    'orders/create.barb': [`#POST^${api.url}/orders`, '#ID$$.id'],
    'orders/show.barb': [`#GET^${api.url}/orders/{ID}`, '#@needs: create.barb'],
    'orders/remove.barb': [`#DELETE^${api.url}/orders/{ID}`, '#@needs: show.barb', '#@cleanup: true'],
    'users/create.barb': [`#POST^${api.url}/orders`, '#ID$$.id'],
    'users/list.barb': `#GET^${api.url}/users`,
    'teardown/users.hurl': [
      '# @needs: ../users/create.barb',
      '# @cleanup: true',
      `DELETE ${api.url}/users/{{ID}}`,
    ],
  };
  const alone = await barb(files, ['orders/show.barb']);
  assert.match(
    alone.stderr,
    /^warning: what orders\/create.barb made is left.*orders\/remove.barb was not selected/,
  );
  assert.doesNotMatch(alone.stderr, /users/);
  assertEach((await passing(files, { files: 'users' })).warnings, [/teardown\/users.hurl was not selected/]);
  assertEach((await passing(files, { files: 'orders\n!orders/remove.barb' })).warnings, [
    /orders\/remove.barb was not/,
  ]);
  assert.deepEqual((await passing(files, { files: 'users/list.barb' })).warnings, []);
  assert.equal(
    api.requests.some(({ method }) => method === 'DELETE'),
    false,
  );
});

test('a clean-up runs in no shard that did not make its data', async (t) => {
  const api = await shop(t);
  const files = {
    'login.barb': [`#POST^${api.url}/admin/login`, '#TOKEN$$.token'],
    'a-create.barb': [`#PUT^${api.url}/fixed`, '#@needs: login.barb'],
    'b-read.barb': [`#GET^${api.url}/read`, '#@needs: login.barb'],
    'remove.barb': [
      `#DELETE^${api.url}/fixed`,
      '#@needs: login.barb',
      '#@needs: a-create.barb',
      '#@cleanup: true',
    ],
  };
  const methods = [];
  for (const shard of ['1/2', '2/2']) {
    await action(files, { shard });
    methods.push(
      api.requests
        .splice(0)
        .map(({ method }) => method)
        .join(),
    );
  }
  assert.deepEqual(methods, ['POST,PUT,DELETE', 'POST,GET']);
});

const sentBy = (api) => api.requests.splice(0).map(({ method, path }) => `${method} ${path}`);
const removal = (url, ...needs) => [
  `#DELETE^${url}`,
  '#@cleanup: true',
  ...needs.map((need) => `#@needs: ${need}`),
];

test('a create whose id has a secret name is no login', async (t) => {
  const api = await shop(t);
  const files = {
    '1.barb': `#POST^${api.url}/orders`,
    '2.barb': `#GET^${api.url}/bad`,
    '3.barb': [`#POST^${api.url}/keys`, '#API_KEY_ID$$.method'],
    '4.barb': removal(`${api.url}/keys/{API_KEY_ID}`, '3.barb'),
  };
  await failing(files, { 'fail-fast': true });
  assert.deepEqual(sentBy(api), ['POST /orders', 'GET /bad']);
  assertEach((await passing(files, { files: '3.barb' })).warnings, [/4.barb was not selected/]);
});

test('a read that captures the same id again causes no warning', async (t) => {
  const api = await shop(t, { '/orders/1': { id: 1 } });
  const run = await passing({
    '1.barb': [`#POST^${api.url}/orders`, '#ID$$.id'],
    '2.barb': [`#GET^${api.url}/orders/{ID}`, '#ID$$.id'],
    '3.barb': removal(`${api.url}/orders/{ID}`),
  });
  assert.deepEqual([run.counts, run.warnings], [[3, 0, 0], []]);
});

test('a write that was accepted without an id is warned of, though another row or try had one', async (t) => {
  for (const line of ['#@each: N in 1, 2', '#@repeat: 2']) {
    const api = await serve(t, { '/orders': inTurn(reply(201, { id: 1 }), reply(201, {})) });
    const run = await failing({
      'a.barb': [`#POST^${api.url}/orders?n={N:-0}`, '#ID$$.id', line],
      'z.barb': removal(`${api.url}/orders/{ID}`),
    });
    assertEach(run.warnings, [/what a.barb made may be left/]);
    assert.equal(sentBy(api).at(-1), 'DELETE /orders/1');
  }
});

const capturing = (method, url) => [`${method} ${url}`, 'HTTP 200', '[Captures]', 'ID: jsonpath "$.id"'];

test('a file that stops before its last capture of a name does not pass on an earlier one', async (t) => {
  const api = await shop(t, { '/me': { id: 'user' } });
  await failing(
    {
      'a.hurl': [...capturing('GET', `${api.url}/me`), ...capturing('POST', `${api.url}/bad`)],
      'z.barb': removal(`${api.url}/orders/{ID}`, 'a.hurl'),
    },
    { files: '.' },
  );
  assert.deepEqual(sentBy(api), ['GET /me', 'POST /bad']);
});

test('two creates in one file under one name are warned of, unless the file deletes the first', async (t) => {
  const api = await shop(t);
  const create = capturing('POST', `${api.url}/orders`);
  const warningsOf = async (lines) =>
    (
      await passing(
        { 'a.hurl': lines, 'z.barb': removal(`${api.url}/orders/{ID}`, 'a.hurl') },
        { files: '.' },
      )
    ).warnings;
  assertEach(await warningsOf([...create, ...create]), [/only the last ID/]);
  assertEach(await warningsOf([...create, `DELETE ${api.url}/orders/{{ID}}`, ...create]), []);
});

test('there is no fallback for a skipped file that was to tell a clean-up what to remove', async (t) => {
  const api = await shop(t);
  await passing({
    '1.barb': [`#GET^${api.url}/me`, '#ID$$.path', '#TOKEN$$.path'],
    '2.barb': `#GET^${api.url}/read`,
    '3.barb': [`#POST^${api.url}/orders`, '#ID$$.id', '#@skip: true'],
    '4.barb': [`#POST^${api.url}/users`, '#TOKEN$$.token', '#@skip: true'],
    'by-get.barb': [`#GET^${api.url}/remove?id={ID}`, '#@cleanup: true'],
    'by-token.barb': [...removal(`${api.url}/me`, '4.barb'), '#Authorization: {TOKEN}'],
  });
  assert.deepEqual(sentBy(api).sort(), ['GET /me', 'GET /read']);
});

test('with parallel-writes, the login of a clean-up outlives a failure that comes before the create has ended', async (t) => {
  const api = await shop(t, { '/orders': async () => (await sleep(300), { id: 1 }) });
  await failing(suiteWith(api, ADMIN_LOGINS['a token']), {
    'fail-fast': true,
    'parallel-writes': true,
    jobs: 2,
  });
  assert.deepEqual(sentBy(api).slice(-2), ['POST /admin/login', 'DELETE /orders/1']);
});
