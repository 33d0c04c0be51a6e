import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { assertEach, failing, isWindows, passing, workspaceOf } from '../support/run.ts';
import { reply, serve } from '../support/server.ts';

const ALL = { files: '.' };
const FENCE = '```';

test('sections build the request', async (t) => {
  const api = await serve(t);
  await passing(
    {
      'note.txt': 'file text',
      'a.hurl': [
        ...[
          `PURGE ${api.url}/query?a=1`,
          'X-Note: one \\#1  # a comment',
          '[Query]',
          'b: x y&z',
          '[Cookies]',
          'theme: dark',
          '[BasicAuth]',
          'ada: s3cret!',
        ],
        ...[`POST ${api.url}/form`, '[Form]', 'a: 1+1', 'list[0]: é'],
        ...[
          `POST ${api.url}/multipart`,
          '[Multipart]',
          'name: ada',
          'upload: file,note.txt;',
          'typed: file,note.txt; text/csv',
        ],
      ],
    },
    ALL,
  );
  const { method, query, headers } = api.last('/query');
  assert.deepEqual(
    [method, query, headers['x-note'], headers.cookie],
    ['PURGE', { a: '1', b: 'x y&z' }, 'one #1', 'theme=dark'],
  );
  assert.equal(headers.authorization, `Basic ${btoa('ada:s3cret!')}`);
  assert.equal(api.last('/form').body, 'a=1%2B1&list[0]=%C3%A9');
  const form = await new Response(api.last('/multipart').bytes, {
    headers: api.last('/multipart').headers,
  }).formData();
  assert.deepEqual(
    [form.get('name'), await form.get('upload').text(), form.get('upload').type, form.get('typed').type],
    ['ada', 'file text', 'text/plain', 'text/csv'],
  );
});

test('every kind of body', async (t) => {
  const api = await serve(t);
  const bodies = [
    ['{"n": {{n}}, "s": "{{s}}"}', '{"n": 5, "s": "a\\"b"}', 'application/json'],
    [
      '<?xml version="1.0"?>\n<a b=">"><c/></a>',
      '<?xml version="1.0"?>\n<a b=">"><c/></a>',
      'application/xml',
    ],
    [`${FENCE}\nline {{n}}\\n\n${FENCE}`, 'line 5\\n\n', undefined],
    [`${FENCE}raw\n{{n}}\n${FENCE}`, '{{n}}\n', undefined],
    [
      `${FENCE}graphql\n{ a }\nvariables {\n "n": {{n}}\n}\n${FENCE}`,
      '{"query":"{ a }","variables":{"n":5}}',
      'application/json',
    ],
    ['`one\\t\\u{e9} {{n}}`', 'one\té 5', undefined],
    ['base64,aGk=;', 'hi', undefined],
    ['hex,6869;', 'hi', undefined],
    ['file,my\\ data.txt;', 'from a file', undefined],
  ];
  await passing(
    { 'my data.txt': 'from a file', 'a.hurl': bodies.map(([body]) => `POST ${api.url}\n${body}`) },
    { ...ALL, variables: 'n=5\ns=a"b' },
  );
  assert.deepEqual(
    api.requests.map(({ body, headers }) => [body, headers['content-type']]),
    bodies.map(([, ...sent]) => sent),
  );
});

test('newUuid and newDate', async (t) => {
  const api = await serve(t);
  await passing(
    {
      'a.hurl': [
        `GET ${api.url}/a?id={{newUuid}}&at={{newDate}}`,
        'HTTP/* 200',
        '[Asserts]',
        'jsonpath "$.query.id" isUuid',
        'jsonpath "$.query.at" isIsoDate',
      ],
    },
    ALL,
  );
  assert.ok(Math.abs(Date.parse(api.last('/a').query.at) - Date.now()) < 600_000);
});

test("Hurl's defaults: no redirects, no status check, and variables and cookies private to a file", async (t) => {
  const api = await serve(t, {
    '/moved': reply(302, '', { Location: '/x', 'Set-Cookie': ['a=1', 'b=2; Path=/other', 'c=3; Max-Age=0'] }),
    '/bad': reply(500),
  });
  const run = await failing(
    {
      '.env': 'stage=test',
      'a.hurl': [
        `GET ${api.url}/moved`,
        'HTTP 302',
        '[Captures]',
        'next: header "Location"',
        `GET ${api.url}/bad?v={{next}}{{stage}}`,
      ],
      'b.hurl': [`GET ${api.url}/b`, `GET ${api.url}/never{{next}}`],
      'c.barb': `#GET^${api.url}/c?v={next:-private}`,
    },
    ALL,
  );
  assert.deepEqual(
    [api.last('/bad').query.v, api.last('/bad').headers.cookie, api.last('/b').headers.cookie],
    ['/xtest', 'a=1', undefined],
  );
  assert.deepEqual(
    [api.last('/c').query.v, run.captures, run.counts],
    ['private', { next: '/x' }, [2, 1, 0]],
  );
  assertEach(run.errors, [/^b.hurl:2 the variable next is not set/]);
});

test('each failed assert is annotated at its line, and later entries do not run', async (t) => {
  const api = await serve(t, { '/': reply(200, 'one\ntwo\n', { 'X-A': 'b' }) });
  const lines = [
    `GET ${api.url}`,
    'HTTP 200',
    'X-A: c',
    'X-None: 1',
    '[Asserts]',
    'bytes count == 1',
    FENCE,
    'one',
    'three',
    FENCE,
    `GET ${api.url}/later`,
  ];
  const run = await failing({ 'a.hurl': lines, 'b.hurl': [`GET ${api.url}`, 'HTTP/2 201'] }, ALL);
  assertEach(run.errors, [
    /^a.hurl:3 /,
    /^a.hurl:4 /,
    /^a.hurl:9 .*"three\\n".*"two\\n"/s,
    /^a.hurl:6 /,
    /^b.hurl:2 version: expected HTTP\/2, got HTTP\/1.1/,
    /^b.hurl:2 status: expected 201, got 200 OK/,
  ]);
  assert.equal(api.last('/later'), undefined);
});

test('every query', async (t) => {
  const packed = gzipSync('<p>id=42</p>');
  const headers = {
    'Content-Type': 'text/html',
    'Content-Encoding': 'gzip',
    Vary: ['A', 'B'],
    'Set-Cookie': 'k=v; Max-Age=5; Secure; Expires=Wed, 01 Jan 2070 00:00:00 GMT',
  };
  const api = await serve(t, {
    '/start': reply(301, '', { Location: '/end' }),
    '/end': reply(200, packed, headers),
  });
  const asserts = [
    ...[
      'status == 200',
      'version == "1.1"',
      `url == "${api.url}/end"`,
      'redirects count == 1',
      'redirects first location endsWith "/end"',
      'ip == "127.0.0.1"',
    ],
    ...[
      'header "vary" count == 2',
      'cookie "k" == "v"',
      'cookie "k[Max-Age]" == 5',
      'cookie "k[Secure]" exists',
      'cookie "k[HttpOnly]" not exists',
    ],
    ...[
      'cookie "k[Expires]" dateFormat "%Y" == "2070"',
      'body == "<p>id=42</p>"',
      'bytes count == 12',
      `rawbytes count == ${packed.length}`,
      'duration >= 0',
    ],
    ...[
      'sha256 count == 32',
      'md5 count == 16',
      'regex /id=(\\d+)/ == "42"',
      'xpath "string(//p)" == "id=42"',
      'variable "id" == 42',
      'certificate "Subject" not exists',
    ],
  ];
  const entry = [
    `GET ${api.url}/start`,
    '[Options]',
    'location: true',
    'HTTP/1.1 200',
    '[Captures]',
    'id: regex "=(\\\\d+)" toInt',
    '[Asserts]',
    ...asserts,
  ];
  assert.deepEqual((await passing({ 'a.hurl': entry }, ALL)).captures, { id: '42' });
});

test('redact makes a capture secret whatever its name', async (t) => {
  const api = await serve(t, { '/': { code: 'plain-looking-value' } });
  const run = await passing(
    { 'a.hurl': [`GET ${api.url}`, 'HTTP 200', '[Captures]', 'code: jsonpath "$.code" redact'] },
    ALL,
  );
  assert.deepEqual([run.runner.masks, run.outputs.code], [['plain-looking-value'], 'plain-looking-value']);
  assert.doesNotMatch(run.rawSummary, /plain-looking/);
});

test('file bodies and outputs stay inside the file root, and a response cannot name a file', async (t) => {
  const api = await serve(t, { '/name': { name: 'private.txt' } });
  const workspace = workspaceOf({
    'outside.txt': 'outside',
    's/private.txt': 'private',
    's/a.hurl': [`POST ${api.url}/a`, 'file,../outside.txt;'],
    's/b.hurl': [`GET ${api.url}/name`, '[Options]', 'output: ../written.txt'],
    's/c.hurl': [
      `GET ${api.url}/name`,
      '[Options]',
      'output: saved.json',
      'HTTP 200',
      '[Captures]',
      'name: jsonpath "$.name"',
      `POST ${api.url}/c`,
      'file,{{name}};',
    ],
    's/d.hurl': [`POST ${api.url}/d`, isWindows ? 'file,../outside.txt;' : 'file,link.txt;'],
  });
  if (!isWindows) symlinkSync('../outside.txt', join(workspace, 's/link.txt'));
  const run = await failing(workspace, ALL);
  assertEach(run.errors, [
    /a.hurl:2 .*outside the file root/,
    /b.hurl:3 .*outside the file root/,
    /c.hurl:8 .*cannot name a file/,
    /d.hurl:2 .*outside the file root/,
  ]);
  assert.deepEqual([api.paths(), run.read('s/saved.json')], [['/name', '/name'], '{"name":"private.txt"}']);
});

test('XML parsing loads no external entity', async (t) => {
  const workspace = workspaceOf({ 'private.txt': 'private-text' });
  const api = await serve(t, {
    '/xml': (...exchange) =>
      reply(
        200,
        `<!DOCTYPE a SYSTEM "${api.url}/dtd" [<!ENTITY f SYSTEM "file://${workspace}/private.txt"><!ENTITY w SYSTEM "${api.url}/web">]><a>&f;&w;</a>`,
      )(...exchange),
  });
  const run = await passing(
    { 'a.hurl': [`GET ${api.url}/xml`, 'HTTP 200', '[Captures]', 'text: xpath "string(/a)"'] },
    ALL,
  );
  assert.deepEqual([run.captures.text, api.paths()], ['&f;&w;', ['/xml']]);
});

test('a GraphQL string in an assert stands for its JSON', async (t) => {
  const api = await serve(t, { '/': { query: '{ a }' } });
  const graphql = `${FENCE}graphql\n{ a }\n${FENCE}`;
  const run = await passing(
    { 'a.hurl': [`GET ${api.url}`, 'HTTP 200', '[Asserts]', `body == ${graphql}`, graphql] },
    ALL,
  );
  assert.deepEqual(run.counts, [1, 0, 0]);
});
