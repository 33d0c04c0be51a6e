import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ALL_REPORTS, assertEach, everythingWritten, failing, passing } from '../support/run.ts';
import { reply, serve } from '../support/server.ts';

test('checks and captures use any query, and jq', async (t) => {
  const api = await serve(t, {
    '/': reply(201, { id: 5, items: ['a', 'b'], code: 'x123' }, { Location: '/orders/5' }),
  });
  const checks = [
    'status == 201',
    'jsonpath "$.items" count > 0',
    'duration < 60000',
    'jq ".items | length" == 2 # a comment',
    'jsonpath "$.id" == {ID}',
  ];
  const more = [
    'jsonpath "$.id" == {WANTED}',
    'header "Location" == "/orders/{ID}"',
    'jsonpath "$.code" matches "^\\\\p{L}\\\\d{3}$"',
    'variable "NEXT" endsWith "5"',
  ];
  const lines = [
    `#GET^${api.url}`,
    '#NEXT?header "Location"',
    '#ID?jq ".id"',
    ...[...checks, ...more].map((line) => `#?${line}`),
  ];
  assert.deepEqual((await passing({ 'a.barb': lines }, { variables: 'WANTED=5' })).captures, {
    NEXT: '/orders/5',
    ID: '5',
  });
});

test('every failed check is reported, with expected and actual', async (t) => {
  const api = await serve(t, { '/': { id: '5', items: [] } });
  const run = await failing({
    'a.barb': [
      `#GET^${api.url}`,
      '#?status == 201',
      '#?jsonpath "$.items" count > 0',
      '#?status < 300',
      '#?jsonpath "$.id" == 5',
      '#?header "X" exists',
    ],
  });
  assertEach(run.errors, [
    /^a.barb:2 status: expected 201, got 200\nexpected: 201\nactual: 200/,
    /^a.barb:3 .*\nexpected: > 0\nactual: 0/,
    /^a.barb:5 .*"5"\nThe types differ/s,
    /^a.barb:6 .*actual: nothing/s,
  ]);
});

test('a mistyped option, query or predicate is an error before any request, with a suggestion', async (t) => {
  const api = await serve(t);
  const run = await failing({
    'a.barb': [
      `#GET^${api.url}`,
      '#@retyr: 3',
      '#@need: b.barb',
      '#?jsonpth "$.a" exists',
      '#?status = 200',
      '#?body contians "x"',
      '#@retry: often',
      '#?body matches "("',
    ],
  });
  assertEach(run.errors, [
    /mean retry\?/,
    /mean needs\?/,
    /mean jsonpath\?/,
    /mean ==\?/,
    /mean contains\?/,
    /retry takes a whole number/,
    /not a valid regular expression/,
  ]);
  assert.deepEqual(api.requests, []);
});

test('needs go to any depth and across formats, and pass on captures and cookies', async (t) => {
  const api = await serve(t, {
    '/login': reply(200, { user: 'ada' }, { 'Set-Cookie': 'sid=cookie-value-1; Path=/' }),
    '/team': { team: 9 },
    '/tag': { tag: 'x' },
  });
  await passing(
    {
      'login.hurl': [`POST ${api.url}/login`, 'HTTP 200', '[Captures]', 'USER_NAME: jsonpath "$.user"'],
      'team.barb': [`#GET^${api.url}/team`, '#@needs: login.hurl', '#TEAM$$.team'],
      'tag.barb': [`#GET^${api.url}/tag`, '#TAG$$.tag'],
      'use/a.barb': [
        `#GET^${api.url}/a?v={USER_NAME}{TEAM}{TAG}`,
        '#@needs: ../team.barb',
        '#@needs: ../tag.barb',
      ],
      'use/b.hurl': ['# @needs: ../team.barb', `GET ${api.url}/b?v={{USER_NAME}}{{TEAM}}`],
      'use/c.barb': `#GET^${api.url}/c`,
    },
    { files: 'use' },
  );
  const sent = (path) => [api.last(path).query.v, api.last(path).headers.cookie];
  assert.deepEqual(['/a', '/b', '/c'].map(sent), [
    ['ada9x', 'sid=cookie-value-1'],
    ['ada9', 'sid=cookie-value-1'],
    [undefined, undefined],
  ]);
  assert.equal(api.requests.length, 6);
});

test("two logins that both capture TOKEN do not disturb each other's dependants", async (t) => {
  const api = await serve(t, { '/login': ({ query }) => ({ token: `token-of-${query.as}` }) });
  const login = (name) => [`#POST^${api.url}/login?as=${name}`, '#TOKEN$$.token'];
  const user = (path, name) => [
    `#GET^${api.url}/${path}`,
    '#Authorization: {TOKEN}',
    `#@needs: lib/${name}.barb`,
  ];
  await passing({
    'lib/admin.barb': login('admin'),
    'lib/guest.barb': login('guest'),
    'a.barb': user('a', 'admin'),
    'b.barb': user('b', 'guest'),
    'c.barb': user('c', 'admin'),
  });
  assert.deepEqual(
    ['/a', '/b', '/c'].map((path) => api.last(path).headers.authorization),
    ['token-of-admin', 'token-of-guest', 'token-of-admin'],
  );
});

test('a template keeps the type of a captured value, and escapes for XML', async (t) => {
  const api = await serve(t, { '/first': { n: 5, text: 'a<"b">', object: { x: [1] } } });
  await passing({
    'a.barb': [`#GET^${api.url}/first`, '#N$$.n', '#TEXT$$.text', '#OBJECT$$.object'],
    'b.barb': [
      `#POST^${api.url}/json`,
      '#@template: true',
      '',
      '{"n": {N}, "text": {TEXT}, "o": {OBJECT}, "in": "{OBJECT}", "literal": "\\{N}"}',
    ],
    'c.barb': [`#POST^${api.url}/xml`, '#Content-Type: text/xml', '#@template: true', '', '<a>{TEXT}</a>'],
  });
  assert.deepEqual(JSON.parse(api.last('/json').body), {
    n: 5,
    text: 'a<"b">',
    o: { x: [1] },
    in: '{"x":[1]}',
    literal: '{N}',
  });
  assert.equal(api.last('/xml').body, '<a>a&lt;&quot;b&quot;&gt;</a>');
});

test('body-file sends exact bytes with any method', async (t) => {
  const api = await serve(t);
  const bytes = Buffer.from([0, 255, 13, 10, 123, 65, 125, 10]);
  await passing({ 'data/x.bin': bytes, 's/a.barb': [`#DELETE^${api.url}/a`, '#@body-file: ../data/x.bin'] });
  assert.deepEqual(api.last('/a').bytes, bytes);
});

test('a schema of either draft, with a local $ref, names the path of each mismatch', async (t) => {
  const api = await serve(t, { '/': { items: [{ id: 1 }, { id: 'two' }], mail: 'nobody', pair: [1, 2] } });
  const run = await failing({
    'item.json': JSON.stringify({ required: ['id'], properties: { id: { type: 'integer' } } }),
    'seven.json': JSON.stringify({
      $schema: 'http://json-schema.org/draft-07/schema#',
      properties: { items: { items: { $ref: 'item.json' } }, mail: { format: 'email' } },
    }),
    'twenty.json': JSON.stringify({
      properties: { pair: { prefixItems: [true, { $ref: '#/$defs/word' }] } },
      $defs: { word: { type: 'string' } },
    }),
    'a.barb': [`#GET^${api.url}`, '#@schema: seven.json', '#@schema: twenty.json'],
  });
  assertEach(run.errors, [
    /^a.barb:2 \$.items\[1\].id: expected an integer, got "two"/,
    /^a.barb:2 \$.mail: /,
    /^a.barb:3 \$.pair\[1\]: /,
  ]);
});

test('a schema that refers to the web, or is broken, is refused before any request', async (t) => {
  const api = await serve(t);
  const run = await failing({
    'web.json': JSON.stringify({ $ref: `${api.url}/schema.json` }),
    'broken.json': '{"type": "text"}',
    'a.barb': [`#GET^${api.url}`, '#@schema: web.json', '#@schema: broken.json', '#@schema: none.json'],
  });
  assertEach(run.errors, [/only local \$ref/, /the schema is not valid/, /none.json: no such file/]);
  assert.deepEqual(api.requests, []);
});

test("Hurl's per-request options apply to a .barb file", async (t) => {
  const api = await serve(t, { '/moved': reply(302, '', { Location: '/elsewhere' }) });
  const run = await passing(
    {
      'a.barb': [`#GET^${api.url}/moved`, '#@location: false', '#@user: ada:{PASSWORD}', '#?status == 302'],
      'b.barb': [`#GET^${api.url}/skipped`, '#@skip: {SKIP:-true}'],
      'c.barb': [`#POST^${api.url}/twice`, '#@repeat: 2', '#@delay: 5ms'],
    },
    { secrets: 'PASSWORD=pass:word' },
  );
  assert.deepEqual(
    [api.paths(), run.counts],
    [
      ['/moved', '/twice', '/twice'],
      [2, 0, 1],
    ],
  );
  assert.equal(api.last('/moved').headers.authorization, `Basic ${btoa('ada:pass:word')}`);
});

test('an older JSONPath filter skips null items, but not its own mistakes', async (t) => {
  const api = await serve(t, { '/': { list: [null, { k: 'v', n: 1 }] } });
  const run = await failing({
    'a.barb': [`#GET^${api.url}`, "#N$$.list[?(@.k==='v')].n"],
    'b.barb': [`#GET^${api.url}`, '#M$$.list[?(v===@.k)].n'],
  });
  assert.deepEqual(run.captures, { N: '1' });
  assertEach(run.errors, [/^b.barb:2 .*v is not defined/]);
});

test('count on one match or none says what to write instead', async (t) => {
  const api = await serve(t, { '/': [{ n: 1 }] });
  const checks = ['#?jsonpath "$[?@.n==1]" count == 1', '#?jsonpath "$[?@.n==2]" count == 0'];
  const run = await failing({ 'a.barb': [`#GET^${api.url}`, ...checks] });
  assertEach(run.errors, [/no-jsonpath-coercion: true/, /not exists/]);
});

test("a bad pattern in JSONPath's match() is an error in .hurl, and matches nothing in .barb", async (t) => {
  const api = await serve(t, { '/': ['a1'] });
  const check = `jsonpath "$[?match(@, '[]')]" not exists`;
  const files = {
    'a.barb': [`#GET^${api.url}`, `#?${check}`],
    'b.hurl': [
      `GET ${api.url}`,
      'HTTP 200',
      '[Asserts]',
      check,
      `jsonpath "$[?match(@, '(?i)A[0-9]')]" == "a1"`,
    ],
  };
  assertEach((await failing(files, { files: 'a.barb\nb.hurl' })).errors, [
    /^b.hurl:4 .*not a valid regular expression/,
  ]);
});

test('a secret is hidden in the reason of a failure, however long the value around it is', async (t) => {
  const secret = 'Zq8-declared-Value-77';
  const around = (length) => `${'x'.repeat(length)} ${secret}`;
  const api = await serve(t, {
    '/': {
      password: 'hunter2',
      pin: { password: 482913 },
      short: around(70),
      list: [around(108)],
      long: around(590),
    },
  });
  const checks = [
    'jsonpath "$.password" == "letmein99"',
    'jq ".pin.password" < 5',
    'jsonpath "$.short" isEmpty',
    'jsonpath "$.list" == ["a"]',
    'jsonpath "$.long" toInt == 1',
    'status == "{S}"',
  ];
  const lines = [`#GET^${api.url}`, ...checks.map((check) => `#?${check}`), '#ID?jsonpath "$.id"'];
  const run = await failing({ 'a.barb': lines }, { secrets: `S=${secret}`, ...ALL_REPORTS });
  assert.doesNotMatch(everythingWritten(run), /hunter2|letmein99|482913|Zq8-/);
  assert.match(run.log, /\$\.password: expected "\*\*\*", got "\*\*\*"/);
  assert.match(run.log, /jq "\.pin\.password": expected less than .+, got \*\*\*/);
});
