import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { test } from 'node:test';
import { action, assertEach, failing, isWindows, passing, workspaceOf } from '../support/run.ts';
import { reply, serve } from '../support/server.ts';

test('sends the method, repeated headers and the body as written', async (t) => {
  const api = await serve(t);
  await passing({
    'a.barb': [
      '## A comment',
      '# Another one',
      `#POST^${api.url}/a`,
      '#X-Price: $5',
      '#X-Tag: one',
      '#X-Tag: two',
      '',
      '{"a": 1}',
      '',
      '',
    ],
    'b.barb': `#PUT^${api.url}/b\r\n\r\nline 1\r\nline 2\r\n`,
    'c.barb': [
      `#PATCH^${api.url}/c`,
      '#Content-Type: multipart/form-data; boundary=x',
      '',
      '--x',
      '',
      'v',
      '--x--',
    ],
    'd.barb': `#HEAD^${api.url}/d`,
    'e.barb': `#OPTIONS^${api.url}/e`,
  });
  const { headers, body } = api.last('/a');
  assert.deepEqual(
    [headers['x-price'], headers['x-tag'], headers['content-type'], body],
    ['$5', 'one, two', 'application/json', '{"a": 1}'],
  );
  assert.deepEqual(
    [api.last('/b').body, api.last('/b').headers['content-type']],
    ['line 1\nline 2', undefined],
  );
  assert.equal(api.last('/c').body, '--x\r\n\r\nv\r\n--x--');
  assert.deepEqual([api.last('/d').method, api.last('/e').method], ['HEAD', 'OPTIONS']);
});

test('named filters become outputs, each from the original body', async (t) => {
  const api = await serve(t, {
    '/': {
      a: { b: 'text' },
      list: [1, 2, 3],
      'content-type': 'x',
      items: [{ n: 0.25 }, { n: 2 }],
      no: false,
    },
  });
  const filters = [
    'BARE$$.a.b',
    'SHORT$.a.b',
    'OBJECT$$.a',
    'MANY$$.list[*]',
    'JQ|{b: .a.b}',
    'STREAM|.list[]',
    'NO|.no',
    'SMALL$$.items[?@.n < 0.5].n',
  ];
  const older = [
    'LAST$$.list[(@.length-1)]',
    'STRICT$$.items[?(@.n === 2)].n',
    'HYPHEN$$.content-type',
    'LENGTH$$.list.length',
  ];
  const run = await passing({
    'a.barb': [`#GET^${api.url}`, ...[...filters, ...older, '|.list | add'].map((line) => `#${line}`)],
  });
  assert.deepEqual(run.captures, {
    ...{
      BARE: 'text',
      SHORT: 'text',
      OBJECT: '{"b":"text"}',
      MANY: '[1,2,3]',
      JQ: '{"b":"text"}',
      STREAM: '[1,2,3]',
      NO: 'false',
      SMALL: '0.25',
    },
    ...{ LAST: '3', STRICT: '2', HYPHEN: 'x', LENGTH: '3' },
  });
  assert.equal(run.outputs.BARE, 'text');
  assert.match(run.summary, /<td><code>6<\/code><\/td>/);
});

test('a named filter that finds nothing or null fails at its line, and the others are still exported', async (t) => {
  const api = await serve(t, { '/': { a: null, b: 1 } });
  const run = await failing({
    'a.barb': [`#GET^${api.url}`, '#A$$.a', '#B$$.b', '#C|.c', '#D$$.d', '#$$.unnamed'],
  });
  assertEach(run.errors, [/^a.barb:2 nothing was found for A/, /^a.barb:4 .* for C/, /^a.barb:5 .* for D/]);
  assert.deepEqual(run.captures, { B: '1' });
});

test('variables come from dependencies, earlier files, inputs, the environment, the env file, then the default', async (t) => {
  const api = await serve(t, { '/v': ({ query }) => query });
  await passing(
    {
      '.env': ['A=file', 'B=file', 'C=file', 'D=file', 'E=file'],
      '1-dependency.barb': [`#GET^${api.url}/v?v=dependency`, '#A$$.v'],
      '2-early.barb': [`#GET^${api.url}/v?v=early`, '#A$$.v', '#B$$.v'],
      '3-later.barb': [`#GET^${api.url}/v?v=later`, '#A$$.v', '#B$$.v'],
      '4-use.barb': [
        `#GET^${api.url}/use?v={A},{B},{C},{D},{E:-x},{F:-default},{EMPTY:-filled}`,
        '#X-Literal: \\{A}',
        '#>1-dependency.barb',
      ],
    },
    { variables: 'A=input\nB=input\nC=input\nEMPTY=' },
    { env: { A: 'env', B: 'env', C: 'env', D: 'env' } },
  );
  assert.equal(api.last('/use').query.v, 'dependency,later,input,env,file,default,filled');
  assert.equal(api.last('/use').headers['x-literal'], '{A}');
});

test('an unset variable fails its file before anything is sent, but is left alone in jq', async (t) => {
  const api = await serve(t, { '/jq': { id: 7, other: 1 } });
  const run = await failing(
    {
      'a.barb': [`#GET^${api.url}/a`, '#X: {BASE_ULR}'],
      'b.barb': [`#POST^${api.url}/b`, '#?jsonpath "$.a" == {MISSING}'],
      'c.barb': [`#GET^${api.url}/jq`, '#PICKED|{id}'],
      'd.barb': `#GET^${api.url}/d?t={INPUT_GITHUB-TOKEN}`,
      'e.barb': `#GET^${api.url}/e?t={ACTIONS_RUNTIME_TOKEN}`,
    },
    { variables: 'BASE_URL=x' },
  );
  assertEach(run.errors, [
    /^a.barb:2 the variable BASE_ULR is not set\nDid you mean BASE_URL/,
    /^b.barb:2 /,
    /job's credentials/,
    /job's credentials/,
  ]);
  assert.deepEqual([api.paths(), run.captures], [['/jq'], { PICKED: '{"id":7}' }]);
});

test("barb's four limits are kept, and each warning names the line that lifts it", async (t) => {
  const api = await serve(t);
  const run = await passing(
    {
      'lib/first.barb': `#GET^${api.url}/first`,
      'lib/deep.barb': `#GET^${api.url}/deep`,
      'lib/second.barb': [`#GET^${api.url}/second`, '#>deep.barb'],
      'a.barb': [`#POST^${api.url}/a`, '#>lib/first.barb', '#>lib/second.barb', '', '{"name": "{NAME}"}'],
      'b.barb': [`#DELETE^${api.url}/b`, '', 'gone'],
    },
    { files: '*.barb', variables: 'NAME=x' },
  );
  assert.deepEqual(
    api.requests.map(({ path, body }) => path + body),
    ['/second', '/a{"name": "{NAME}"}', '/b'],
  );
  assertEach(run.warnings, [
    /^lib\/second.barb:2 .*#@needs: deep.barb/s,
    /^a.barb:2 .*#@needs: lib\/first.barb/s,
    /^a.barb:5 .*#@template: true/s,
    /^b.barb:3 .*#@body-file/s,
  ]);
});

test("a dependency's own #> counts when that file is selected too", async (t) => {
  const api = await serve(t);
  const files = {
    'a.barb': [`#GET^${api.url}/a`, '#>b.barb'],
    'b.barb': [`#GET^${api.url}/b`, '#>lib/c.barb'],
    'lib/c.barb': `#GET^${api.url}/c`,
  };
  const run = await passing(files, { files: '*.barb' });
  assert.deepEqual([api.paths(), run.warnings], [['/c', '/b', '/a'], []]);
});

test('a dependency runs once, by whatever spelling it is named', async (t) => {
  const api = await serve(t, { '/login': { token: 'abcdef123456' } });
  const shared = workspaceOf({ 'login.barb': [`#POST^${api.url}/login`, '#TOKEN$$.token'] });
  const user = (path) => [`#GET^${api.url}/me`, '#Authorization: Bearer {TOKEN}', `#>${path}`];
  const run = await passing({
    'a.barb': user(join(shared, 'login.barb')),
    'b/c.barb': user(`${shared}/./none/../login.barb`),
  });
  assert.deepEqual(
    [api.paths(), run.counts],
    [
      ['/login', '/me', '/me'],
      [3, 0, 0],
    ],
  );
  assert.equal(api.last('/me').headers.authorization, 'Bearer abcdef123456');
});

test('a status of 400 or more fails, unless the file or fail-on-status allows it', async (t) => {
  const api = await serve(t, { '*': reply(404) });
  const files = { 'plain.barb': `#GET^${api.url}`, 'checked.barb': [`#GET^${api.url}`, '#?status == 404'] };
  assertEach((await failing(files)).errors, [/^plain.barb:1 the server answered 404 Not Found/]);
  assert.deepEqual((await passing(files, { 'fail-on-status': false })).counts, [2, 0, 0]);
});

test("what a server sent is data in a filter, and the author's own text is source", async (t) => {
  const tricky = `a"b'c\\(env)]`;
  const api = await serve(t, {
    '/first': { name: tricky, code: '1; env', index: 1 },
    '/list': [
      { name: 'x', n: 1 },
      { name: tricky, n: 2 },
    ],
  });
  const run = await failing(
    {
      'a.barb': [`#GET^${api.url}/first`, '#NAME$$.name', '#CODE$$.code', '#INDEX$$.index'],
      'b.barb': [
        `#GET^${api.url}/list`,
        '#JQ|.[] | select(.name == "{NAME}") | .n',
        `#PATH$$[?@.name == '{NAME}'].n`,
        '#WORD|.[{INDEX}].n',
        '#OWN|{PROGRAM}',
        '#BAD|.[{CODE}]',
      ],
    },
    { variables: 'PROGRAM=map(.n) | add' },
  );
  assert.deepEqual(
    [run.outputs.JQ, run.outputs.PATH, run.outputs.WORD, run.outputs.OWN],
    ['2', '2', '2', '3'],
  );
  assertEach(run.errors, [/^b.barb:6 CODE came from a response and is not a plain word or number/]);
});

test('a captured path or URL can be followed, but cannot change the host or add a header', async (t) => {
  const api = await serve(t, {
    '/first': () => ({
      path: '/next?page=2',
      whole: `${api.url}/whole`,
      host: '@other.invalid/',
      lines: 'a\r\nX-Added: 1',
    }),
  });
  const run = await failing({
    'a.barb': [`#GET^${api.url}/first`, '#NEXT$$.path', '#WHOLE$$.whole', '#HOST$$.host', '#LINES$$.lines'],
    'b.barb': `#GET^${api.url}{NEXT}`,
    'c.barb': '#GET^{WHOLE}',
    'd.barb': `#GET^${api.url}{HOST}`,
    'e.barb': [`#GET^${api.url}/e`, '#X-Note: {LINES}'],
  });
  assert.deepEqual(api.requests.map(({ url }) => url).sort(), ['/first', '/next?page=2', '/whole']);
  assertEach(run.errors, [
    /^d.barb:1 HOST .* would change the URL's host/,
    /^e.barb:2 the value of X-Note holds a line break/,
  ]);
});

test('a captured id cannot move a request to another path', async (t) => {
  const ids = ['..', '.', '../admin', 'a/%2E%2e/%2e%2e', '..?a=1', 'v1..2/.hidden?back=/../'];
  const api = await serve(t, { '/ids': ids });
  const files = ids.map((_, index) => [`b${index}.barb`, `#DELETE^${api.url}/orders/{ID${index}}`]);
  const run = await failing({
    'a.barb': [`#GET^${api.url}/ids`, ...ids.map((_, index) => `#ID${index}$$[${index}]`)],
    ...Object.fromEntries(files),
  });
  assert.deepEqual(
    api.requests.map(({ url }) => url),
    ['/ids', '/orders/v1..2/.hidden?back=/../'],
  );
  assertEach(
    run.errors,
    Array(5).fill(/^b\d.barb:1 ID\d came from a response and would change the URL's path/),
  );
});

const systemJq = () => execFileSync('sh', ['-c', 'command -v jq || true'], { encoding: 'utf8' }).trim();

test('jq-path runs that program, with no environment', { skip: isWindows || !systemJq() }, async (t) => {
  const api = await serve(t, { '/': { a: [1, 2] } });
  const files = {
    'a.barb': [`#GET^${api.url}`, '#SUM|.a | add', '#ENV|[env, $ENV]', '#FILE|input_filename // "none"'],
  };
  const { captures } = await passing(files, { 'jq-path': systemJq() });
  assert.deepEqual([captures.SUM, captures.ENV], ['3', '[{},{}]']);
  assert.notEqual(captures.FILE, (await action(files)).captures.FILE, 'it is not the bundled jq');
});

test('a jq-path that does not exist is reported before any request', async (t) => {
  const api = await serve(t);
  const run = await failing({ 'a.barb': [`#GET^${api.url}`, '#|.'] }, { 'jq-path': './no-jq' });
  assertEach(run.errors, [/cannot run .*no-jq: no such file/]);
  assert.deepEqual(api.requests, []);
});
