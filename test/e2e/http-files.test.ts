import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import {
  action,
  ALL_REPORTS,
  assertEach,
  barb,
  everythingWritten,
  failing,
  passing,
} from '../support/run.ts';
import { reply, serve } from '../support/server.ts';

const TOKEN = 'q7Zk2mVx9RtB4nLw8YcD';
const inputsFor = (server, more) => ({
  files: '**/*.http',
  variables: `host=${server.url}`,
  'report-json': 'run.json',
  ...more,
});
const results = (run) =>
  JSON.parse(run.read('run.json')).files.map(({ title, file, verdict }) => `${title ?? file} ${verdict}`);
const lines = ({ requests }) => requests.map(({ method, url }) => `${method} ${url}`);

test('requests are sent as the editors send them', async (t) => {
  const server = await serve(t, {
    '/query': { data: {} },
    '/graphql': { data: {} },
    '/moved': reply(302, '', { Location: '/target' }),
    '/digest': (request, response) =>
      request.headers.authorization
        ? {}
        : reply(401, '', { 'WWW-Authenticate': 'Digest realm="r", nonce="n", qop="auth"' })(
            request,
            response,
          ),
  });
  const image = Buffer.from([0x89, 0x50, 0xff, 0x0d, 0x0a, 0x00]);
  const file = [
    ...[
      '@name = Strunk & White',
      '@auth = Authorization: Basic ada:open sesame',
      `localhost:${server.port}/bare`.replace('localhost', '127.0.0.1'),
    ],
    ...[
      '###',
      'GET {{host}}',
      '  /long',
      '  ?a={{%name}}',
      '  # &left=out',
      '&b=x y HTTP/1.1',
      '{{auth}}',
      '// X-Left: out',
    ],
    ...[
      '###',
      'post /by-host HTTP/1.1',
      `Host: 127.0.0.1:${server.port}`,
      'Content-Length: 999',
      'Authorization: Basic ada open',
      '',
      '',
      'a',
      '  # comment',
      '',
      'b',
      '',
      '@later = 1',
      '',
    ],
    ...[
      '###',
      'POST {{host}}/form',
      'Content-Type: application/x-www-form-urlencoded',
      'Authorization: Basic YTpi',
      '',
      'a=é b',
      '&p={{password}}',
      '&c = 1%+1 &',
      'd=%41',
    ],
    ...[
      '###',
      'POST {{host}}/json',
      'Content-Type: application/json',
      '',
      '{"p": "{{password}}", "n":{{later}}, "t": "{{#each x}}"}',
    ],
    ...['###', 'POST {{host}}/raw', '', '< ./body.txt', '###', 'POST {{host}}/filled', '', '<@ body.txt'],
    ...[
      '###',
      'POST {{host}}/parts',
      'Content-Type: multipart/form-data; boundary=B',
      '',
      '--B',
      'Content-Disposition: form-data; name="f"',
      '',
      '< ./a.png',
      '--B--',
    ],
    ...[
      '###',
      'POST {{host}}/query',
      'X-REQUEST-TYPE: GraphQL',
      '',
      'query ($n: Int) {',
      '',
      '  a(n: $n)',
      '}',
      '',
      '{',
      '  "n": {{later}}',
      '}',
    ],
    ...[
      '###',
      'GRAPHQL {{host}}/graphql',
      '',
      '{ a }',
      '###',
      'GET {{host}}/digest',
      'Authorization: Digest ada open',
    ],
    ...[
      '###',
      '# @no-redirect',
      '# @timeout 30',
      'GET {{host}}/moved',
      '<> 2024-01-01T101010.200.json',
      '###',
      '# @disabled',
      'GET {{host}}/disabled',
    ],
  ];
  const files = { 'a.http': file, 'body.txt': 'to {{name}}', 'a.png': image };
  const run = await passing(files, inputsFor(server, { 'http-writes': 'true', secrets: 'password=p"&+1' }));
  const sent = (path) => server.last(path);
  assert.deepEqual(run.warnings, []);
  assert.equal(sent('/bare').method, 'GET');
  assert.equal(sent('/long').url, '/long?a=Strunk%20%26%20White&b=x%20y');
  assert.equal(sent('/long').headers.authorization, `Basic ${btoa('ada:open sesame')}`);
  assert.equal(sent('/long').headers['x-left'], undefined);
  assert.deepEqual([sent('/by-host').method, sent('/by-host').body], ['POST', 'a\n\nb']);
  assert.equal(sent('/by-host').headers.authorization, `Basic ${btoa('ada:open')}`);
  assert.equal(sent('/form').body, 'a=%C3%A9%20b&p=p%22%26%2B1&c=1%2B1&d=%41');
  assert.equal(sent('/form').headers.authorization, 'Basic YTpi');
  assert.deepEqual(JSON.parse(sent('/json').body), { p: 'p"&+1', n: 1, t: '{{#each x}}' });
  assert.deepEqual([sent('/raw').body, sent('/filled').body], ['to {{name}}', 'to Strunk & White']);
  assert.equal(
    sent('/parts').bytes.toString('latin1'),
    `--B\r\nContent-Disposition: form-data; name="f"\r\n\r\n${image.toString('latin1')}\r\n--B--\r\n`,
  );
  assert.deepEqual(JSON.parse(sent('/query').body), {
    query: 'query ($n: Int) {\n\n  a(n: $n)\n}',
    variables: { n: 1 },
  });
  assert.equal(sent('/query').headers['x-request-type'], undefined);
  assert.deepEqual([sent('/graphql').method, sent('/graphql').body], ['POST', '{"query":"{ a }"}']);
  assert.match(sent('/digest').headers.authorization, /^Digest username="ada"/);
  assert.deepEqual([sent('/target'), sent('/disabled')], [undefined, undefined]);
});

test('each request is a test, and a failure skips only those that use its response', async (t) => {
  const server = await serve(t, {
    '/login': reply(
      200,
      { token: TOKEN, note: 'a "b" {{host}}&c', ids: [7, 8] },
      { 'Set-Cookie': 'sid=1', 'X-Next': 'p2' },
    ),
    '/xml': reply(200, '<list><item id="4">four</item></list>'),
    '/broken': reply(500),
  });
  const file = [
    ...[
      '@token = {{login.response.body.$.token}}',
      '# @name login',
      '# @login: true',
      'POST {{host}}/login',
      '',
      '{"user": "ada"}',
    ],
    ...[
      '### xml',
      'GET {{host}}/xml',
      '### broken',
      'GET {{host}}/broken',
      '### user',
      'GET {{host}}/a/{{broken.response.body.*}}',
    ],
    ...[
      '### chained',
      '# @safe: true',
      'POST {{host}}/b/{{login.response.body.ids[1]}}/{{xml.response.body.//item/@id}}?n={{login.response.body.$.note}}',
    ],
    ...[
      'Authorization: Bearer {{token}}',
      'X-Page: {{login.response.headers.x-next}}',
      'Content-Type: application/json',
      '',
    ],
    '{"note": "{{login.response.body.$.note}}", "user": "{{login.request.body.$.user}}", "all": {{login.response.body.*}}}',
    ...[
      '### absent',
      'GET {{host}}/c/{{login.response.body.$.none}}',
      '### unset',
      'GET {{host}}/d/{{nothing}}',
    ],
    ...[
      '### prompt',
      '# @prompt otp',
      'GET {{host}}/e',
      '###',
      '# @no-cookie-jar',
      'GET {{host}}/no-jar',
      '###',
      'GET {{host}}/last',
    ],
  ];
  const run = await failing(
    { 'a.http': file },
    inputsFor(server, { ...ALL_REPORTS, 'report-json': ALL_REPORTS['report-json'] }),
  );
  assert.deepEqual(
    results({ read: () => run.read(ALL_REPORTS['report-json']) }).map((text) => text.replace('a.http ', '')),
    [
      '[login] passed',
      '[xml] passed',
      '[broken] failed',
      '[user] skipped',
      '[chained] passed',
      '[absent] failed',
      '[unset] failed',
      '[prompt] failed',
      '[9] passed',
      '[10] passed',
    ],
  );
  assert.deepEqual(server.paths(), ['/login', '/xml', '/broken', '/b/8/4', '/no-jar', '/last']);
  const { headers, query, body } = server.last('/b/8/4');
  assert.deepEqual(
    [headers.authorization, headers['x-page'], query.n],
    [`Bearer ${TOKEN}`, 'p2', 'a "b" {{host}}&c'],
  );
  assert.deepEqual(
    { ...JSON.parse(body), all: JSON.parse(body).all.ids },
    { note: query.n, user: 'ada', all: [7, 8] },
  );
  assert.deepEqual(
    [server.last('/no-jar').headers.cookie, server.last('/last').headers.cookie],
    [undefined, 'sid=1'],
  );
  assertEach(run.errors, [
    /^a.http:10 .*500/s,
    /^a.http:22 .*nothing at \$.none/s,
    /^a.http:24 .*nothing is not set/s,
    /^a.http:26 .*prompt for otp/s,
  ]);
  assert.deepEqual(run.captures, {});
  assert.ok(!everythingWritten(run).includes(TOKEN));
});

test('a write is sent only if it is marked or allowed, and read-only wins', async (t) => {
  const server = await serve(t, { '/orders': { id: 5 } });
  const files = {
    'api/a.http': [
      ...[
        '### create',
        'POST {{host}}/orders',
        '### read',
        'GET {{host}}/orders/{{create.response.body.$.id}}',
      ],
      ...['### wipe', 'DELETE {{host}}/all', '### health', 'GET {{host}}/health'],
    ],
    'api/b.barb': '#GET^{host}/barb',
  };
  const sent = async (inputs) => {
    server.requests.length = 0;
    return { ...(await action(files, inputsFor(server, inputs))), paths: server.paths() };
  };
  const careful = await sent({});
  assert.deepEqual([careful.paths, careful.counts], [['/health'], [1, 0, 3]]);
  assert.equal(careful.log.match(/Skipped 2 writes in \.http files.*http-writes/g).length, 1);
  const named = await sent({ 'http-writes': 'create\nwipee' });
  assert.deepEqual(named.paths, ['/orders', '/orders/5', '/health']);
  assertEach(named.warnings, [/http-writes names wipee.*Did you mean wipe/s]);
  assert.deepEqual((await sent({ 'http-writes': 'true', 'read-only': 'true' })).paths, ['/health']);
  assert.deepEqual((await sent({ 'http-writes': 'true', 'http-requests': 'read' })).paths, [
    '/orders',
    '/orders/5',
  ]);
  const untested = await sent({ 'http-requests': 'read' });
  assert.deepEqual([untested.paths, untested.exitCode], [[], 1]);
  const unknown = await sent({ 'http-requests': 'helth' });
  assert.deepEqual(unknown.paths, []);
  assertEach(unknown.errors, [/http-requests names helth.*Did you mean health/s]);
  assert.deepEqual((await sent({ files: 'api\napi/*' })).paths, ['/barb']);
  assert.match(
    (await barb({ 'api/a.http': 'GET http://h' }, ['api/'])).stderr,
    /names its extension, as in api\/\*\*\/\*\.http/,
  );
});

test('a name comes from the inputs, then a handler, the file and the environment', async (t) => {
  const server = await serve(t);
  const files = {
    '.env': 'file=found\nFROM_DOTENV=root',
    'http-client.env.json': `{
      // The editors allow comments.
      "$shared": { "shared": "s", "env": "shared", "base": "b" },
      "dev": { "env": "e-{{$shared base}}", "file": "env", "private": "public", "client": { "id": 12345678901234567890 }, },
      "other": { "env": "other" }
    }`,
    'http-client.private.env.json': JSON.stringify({ dev: { private: TOKEN } }),
    'http-client.env.json.user': JSON.stringify({ dev: { mine: 'm' } }),
    'deep/.env': 'FROM_DOTENV=near',
    'deep/a.http': [
      ...[
        '@host = http://localhost:1',
        '@handler = file',
        '@file = f',
        '@twice = 1',
        '@id = {{$uuid}}',
        '@input = {{$aadToken}}',
      ],
      ...[
        'GET {{host}}/first?{{twice}}&{{below}}&{{handler}}',
        '> {% client.global.set("handler", "h"); client.global.set("input", "h") %}',
      ],
      ...[
        '###',
        '@twice = 2',
        '@below = x',
        'GET {{host}}/second?{{twice}}&{{input}}&{{handler}}&{{file}}&{{env}}&{{shared}}&{{mine}}&{{client.id}}',
      ],
      ...[
        'X-Private: {{private}}',
        'X-Outside: {{$dotenv FROM_DOTENV}} {{$processEnv STAGE}} {{$env.STAGE}}',
        'X-Ids: {{id}} {{id}} {{$uuid}}',
      ],
      ...['###', '@below = last'],
    ],
    'vscode/.git/HEAD': '',
    'vscode/.vscode/settings.json':
      '{"editor.tabSize": 2, "rest-client.environmentVariables": {"dev": {"env": "settings"}}}',
    'vscode/b.http': 'GET {{host}}/{{env}}',
  };
  const inputs = {
    files: '**/*.http',
    variables: `host=${server.url}\ninput=i`,
    'http-environment': 'dev',
    jobs: '1',
    ...ALL_REPORTS,
  };
  const run = await passing(files, inputs, { env: { STAGE: 'blue' } });
  assert.deepEqual(lines(server), [
    'GET /first?1&last&file',
    'GET /second?2&i&h&f&e-b&s&m&12345678901234567890',
    'GET /settings',
  ]);
  const { headers } = server.last('/second');
  assert.deepEqual([headers['x-private'], headers['x-outside']], [TOKEN, 'near blue blue']);
  assert.match(headers['x-ids'], /^(\S{36}) \1 (?!\1)\S{36}$/);
  assertEach(run.warnings, [/^deep\/a.http:3\b.*file has another value in http-client.env.json/s]);
  assert.ok(!everythingWritten(run).includes(TOKEN));

  const unchosen = await barb(files, ['vscode/b.http', '--dry-run', '--variables', 'host=http://h']);
  assert.match(unchosen.stderr, /env is not set[^]*an environment that has it: dev/);
  const nowhere = await failing(
    { '.git/HEAD': '', 'a.http': 'GET {{host}}' },
    inputsFor(server, { 'http-environment': 'dev' }),
  );
  assertEach(nowhere.errors, [/no environment dev, because no http-client.env.json was found/]);
});

test('directives work as comments, and the formats depend on each other', async (t) => {
  const server = await serve(t, {
    '/login': { token: TOKEN },
    '/orders': { id: 5 },
    '/orders/5': reply(500),
  });
  const files = {
    'login.barb': [
      '#POST^{host}/login',
      '#@login: true',
      '#TOKEN$$.token',
      '#@share-header: Authorization: Bearer {TOKEN}',
    ],
    'a.http': [
      ...[
        '# @needs: login.barb',
        '# @tags: smoke',
        '### create',
        '# @set: SIGNATURE = "{{requestBody}}" hash "md5" toHex',
        'POST {{host}}/orders',
        'X-Signature: {{SIGNATURE}}',
        '',
        'abc',
      ],
      ...[
        '> {% client.global.set("ID", response.body.id) %}',
        '### remove',
        '# @cleanup: true',
        'DELETE {{host}}/gone/{{ID}}',
      ],
      ...[
        '### read',
        '# @retry: 1',
        '# @retry-interval: 0ms',
        'GET {{host}}/orders/{{ID}}?{{SIGNATURE}}',
        '### rows',
        '# @each: n in 1,2',
        'GET {{host}}/rows/{{n}}',
      ],
      ...['### slow', '# @tags: slow', 'GET {{host}}/slow'],
    ],
    'b.http': [
      '# @needs: login.barb',
      '# @tags: smoke',
      'GET {{host}}/name',
      '> {% client.global.set("NAME", "ada") %}',
    ],
    'c.hurl': ['# @needs: b.http', '# @tags: smoke', 'GET {{host}}/users/{{NAME}}', 'HTTP 200'],
  };
  const inputs = inputsFor(server, {
    files: '*.http\n*.hurl',
    'http-writes': 'true',
    tags: 'smoke, !slow',
    jobs: '1',
  });
  const run = await failing(files, inputs);
  const md5 = '900150983cd24fb0d6963f7d28e17f72';
  const expected = [
    'POST /login',
    'POST /orders',
    `GET /orders/5?${md5}`,
    `GET /orders/5?${md5}`,
    'GET /rows/1',
    'GET /rows/2',
    'GET /name',
    'GET /users/ada',
    'DELETE /gone/5',
  ];
  assert.deepEqual(lines(server), expected);
  assert.equal(server.last('/orders').headers['x-signature'], md5);
  assert.equal(server.last('/rows/2').headers.authorization, `Bearer ${TOKEN}`);
  assert.deepEqual([run.outputs.ID, run.outputs.SIGNATURE], ['5', md5]);

  server.requests.length = 0;
  for (const shard of ['1/2', '2/2']) await action(files, { ...inputs, shard });
  const withoutLogin = (all) => all.filter((line) => line !== 'POST /login').sort();
  assert.deepEqual(withoutLogin(lines(server)), withoutLogin(expected));
});

test('a host that a response chose gets no credentials, even through a variable', async (t) => {
  const other = await serve(t);
  const server = await serve(t, { '/first': { next: `${other.url}/next`, id: 3 } });
  const file = [
    ...['@next = {{first.response.body.$.next}}', '@own = {{host}}/own/{{first.response.body.$.id}}'],
    ...['### first', 'GET {{host}}/first', '###', 'GET {{next}}', '###', 'GET {{own}}'],
  ];
  await passing({ 'a.http': file }, inputsFor(server, { headers: `X-Api-Key: ${TOKEN}` }));
  assert.deepEqual(
    [other.last('/next').headers['x-api-key'], server.last('/own/3').headers['x-api-key']],
    [undefined, TOKEN],
  );
});

test('CRLF, a byte-order mark and UTF-16 give the same requests', async (t) => {
  const server = await serve(t);
  const text =
    '@a = é\n### one\nPOST {{host}}/{{a}}\nX-A: 1\n\n{\n"a": "{{a}}"\n}\n\n> {%\nclient.assert(true)\n%}\n';
  const windows = `\ufeff${text.replaceAll('\n', '\r\n')}`;
  const utf16 = Buffer.from(windows, 'utf16le');
  const files = { 'a.http': text, 'b.http': windows, 'c.http': utf16, 'd.REST': Buffer.from(utf16).swap16() };
  await passing(files, inputsFor(server, { files: '*.http\n*.REST', 'http-writes': 'one' }));
  const sent = server.requests.map(({ url, headers, body }) => [url, headers['x-a'], body]);
  assert.deepEqual(sent, Array(4).fill(['/%C3%A9', '1', '{\n"a": "é"\n}']));
});

test('the manual prints the example as it is', () => {
  const example = readFileSync('examples/http/shop.http', 'utf8').replace(/^(?:#(?!##).*\n|\n)+/, '');
  assert.ok(readFileSync('docs/http-files.md', 'utf8').includes(example));
});

test('a write gets the id that was made or none, and not that of an input or of the file', async (t) => {
  const server = await serve(t, { '/orders': { id: 7 } });
  const run = await passing(
    {
      'a.http': [
        'POST {{host}}/orders',
        '',
        '> {% client.global.set("ID", response.body.id) %}',
        '###',
        '# @cleanup: true',
        'DELETE {{host}}/orders/{{ID}}',
      ],
      'b.http': [
        '@user = 1',
        'POST {{host}}/users',
        '',
        '> {% client.global.set("user", response.body.nope) %}',
        '###',
        'DELETE {{host}}/users/{{user}}',
      ],
    },
    inputsFor(server, { variables: `host=${server.url}\nID=real`, 'http-writes': true }),
  );
  assert.deepEqual(lines(server), ['POST /orders', 'POST /users', 'DELETE /orders/7']);
  assertEach(run.warnings, [/^b.http:2 the script found no value for user/]);
});

test('a token is hidden though the request that was to send it is skipped, and stays at its origin', async (t) => {
  const bucket = await serve(t);
  const server = await serve(t, { '/plain': reply(200, 'plain-token-value'), '/link': { url: bucket.url } });
  const run = await passing(
    {
      'a.http': [
        '# @name p',
        'GET {{host}}/plain',
        '###',
        'POST {{host}}/orders',
        'Authorization: Bearer {{p.response.body.*}}',
      ],
      'b.http': [
        '# @name link',
        'GET {{host}}/link',
        '',
        `> {% client.global.headers.set("Authorization", "${TOKEN}") %}`,
        '###',
        'GET {{link.response.body.$.url}}',
        '###',
        'GET {{host}}/me',
      ],
    },
    inputsFor(server, ALL_REPORTS),
  );
  assert.doesNotMatch(everythingWritten(run), /plain-token-value/);
  assert.deepEqual(
    [bucket.last('/').headers.authorization, server.last('/me').headers.authorization],
    [undefined, TOKEN],
  );
});

test('a request that lacks its ### line, and GraphQL errors, do not pass in silence', async (t) => {
  const server = await serve(t, { '/graphql': { errors: [{ message: 'no such field' }] } });
  const query = ['GRAPHQL {{host}}/graphql', '', 'query { a }'];
  const run = await failing(
    {
      'a.http': ['GET {{host}}/a', '', 'GET {{host}}/b'],
      'b.http': [...query, '###', '# @graphql: false', ...query],
    },
    inputsFor(server),
  );
  assertEach(run.errors, [/^a.http:3 this line is in the body.*### line/s, /^b.http:1 .*no such field/s]);
  assertEach(
    (await failing({ 'a.http': ['### Payments', '# @tags: pay', '###', 'GET {{host}}'] }, inputsFor(server)))
      .errors,
    [/^a.http:2 @tags has no request below it/],
  );
});

test('a chosen request gets the cookies of the login above it, and the clean-up of a dependency is named', async (t) => {
  const server = await serve(t, { '/login': reply(200, '', { 'Set-Cookie': 's=1' }) });
  const files = {
    'a.http': [
      '# @login: true',
      'POST {{host}}/login',
      '### other',
      'GET {{host}}/other',
      '### me',
      '# @needs: lib/order.http',
      'GET {{host}}/me',
    ],
    'lib/order.http': [
      '# @name order',
      'POST {{host}}/orders',
      '###',
      '# @cleanup: true',
      'DELETE {{host}}/orders/{{order.response.body.$.method}}',
    ],
  };
  const run = await passing(
    files,
    inputsFor(server, { files: 'a.http', 'http-requests': 'me', 'http-writes': true }),
  );
  assert.deepEqual(
    [lines(server), server.last('/me').headers.cookie],
    [['POST /login', 'POST /orders', 'GET /me'], 's=1'],
  );
  assertEach(run.warnings, [/what lib\/order.http \[order\] made is left on the server/]);
});
