// Faults that users of similar tools have met. Each runs through both formats where it applies.
import assert from 'node:assert/strict';
import { createServer } from 'node:http';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { marked } from 'marked';
import { serveProxy } from '../support/proxy.ts';
import { ALL_REPORTS, assertEach, everythingWritten, failing, passing } from '../support/run.ts';
import { closedPort, inTurn, reply, serve } from '../support/server.ts';
import { authority, serveTls } from '../support/tls.ts';
import { parseXml } from '../support/xml.ts';

const ALL = { files: '.' };

/** The same request in both formats. `check` and `capture` are in the language that they share. */
function both(url, { method = 'GET', headers = [], check, capture, body } = {}) {
  const optional = (value, ...lines) => (value === undefined ? [] : lines);
  return {
    'a.barb': [
      `#${method}^${url}`,
      ...headers.map((header) => `#${header}`),
      ...optional(check, `#?${check}`),
      ...optional(capture, `#A?${capture}`),
      ...optional(body, '', body),
    ],
    'b.hurl': [
      ...[
        `${method} ${url}`,
        ...headers,
        '[Options]',
        'location: true',
        ...optional(body, body),
        'HTTP 200',
      ].map((line) => line.replace(/\{[A-Z_]+\}/g, '{$&}')),
      ...optional(capture, '[Captures]', `B: ${capture}`),
      ...optional(check, '[Asserts]', check),
    ],
  };
}

test('green though nothing was tested', async (t) => {
  const api = await serve(t, { '/login': reply(401) });
  assertEach((await failing(both(`http://127.0.0.1:${await closedPort()}`), ALL)).errors, [
    /connection refused/,
    /connection refused/,
  ]);
  assertEach((await failing(both(`${api.url}/login`, { method: 'POST' }), ALL)).errors, [/401/, /401/]);
  assertEach((await failing(both(api.url), { 'env-file': 'staging.env' })).errors, [
    /env file staging.env: no such file/,
  ]);
  assertEach((await failing(both(api.url), { files: '*.barb\nsmoke/*.barb' })).errors, [
    /no file matches smoke\/\*.barb/,
  ]);
  assertEach((await failing(both(api.url), { files: '*.barb\n!a.barb' })).errors, [
    /the patterns leave no file/,
  ]);
  assertEach(
    (await failing({ 'a.barb': [`#GET^${api.url}`, '#@skip: true'], 'b.hurl': '# empty' }, ALL)).errors,
    [/nothing was tested/],
  );
  assertEach((await failing({ 'a.barb': [`#GET^${api.url}`, '', '#?status == 201'] })).errors, [
    /^a.barb:3 this line is in the body/,
  ]);
});

test('a sign-in wall gets a warning with the final URL', async (t) => {
  const wall = await serve(t, { '*': reply(200, '<h1>Sign in</h1>') });
  const api = await serve(t, { '*': reply(302, '', { Location: `${wall.url}/sign-in` }) });
  const run = await passing(both(api.url), { ...ALL, 'wait-for': api.url });
  assertEach(run.warnings, Array(3).fill(new RegExp(`another origin: ${wall.url}/sign-in`)));
  assert.match(run.summary, /⚠️.*sign-in/s);
});

test('readiness goes on through refused, 404 and 503', async (t) => {
  const port = await closedPort();
  const answer = inTurn(reply(404), reply(503), reply(200));
  const server = createServer(answer);
  t.after(() => server.close());
  const onStart = (child) =>
    child.stdout.on(
      'data',
      (data) => /connection refused/.test(data) && !server.listening && server.listen(port, '127.0.0.1'),
    );
  const run = await passing(
    both(`http://127.0.0.1:${port}`),
    { ...ALL, 'wait-for': `http://127.0.0.1:${port}` },
    { onStart },
  );
  assert.match(run.log, /connection refused.*status 404.*status 503.*Ready after/s);
});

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

const crlf = (text) => text.replaceAll('\n', '\r\n');
const SAVED = {
  'a byte-order mark': (text) => `\ufeff${text}`,
  CRLF: crlf,
  'CR alone': (text) => text.replaceAll('\n', '\r'),
  'UTF-16 from PowerShell': (text) => Buffer.from(`\ufeff${crlf(text)}`, 'utf16le'),
  'big-endian UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  'Windows-1252': (text) => Buffer.from(text.replaceAll('€', '\x80'), 'latin1'),
  'blank lines above': (text) => `\n  \n${text}`,
  'trailing spaces': (text) => text.replace(/^(?!\{| "|\}).*$/gm, '$& \t'),
  'lower case and backslashes': (text) => text.replace('#POST^', '#post^').replace('../auth/', '..\\auth\\'),
};

for (const [how, save] of Object.entries(SAVED)) {
  test(`files saved with ${how} give the same requests`, async (t) => {
    const api = await serve(t, { '/login': { id: 7 } });
    const body = '{\n "a": "é€"\n}';
    const files = {
      '.env': `# Settings\nBASE=${api.url}\nNOTE="café €"\n`,
      'auth/login.barb': '#POST^{BASE}/login\n#ID$$.id\n',
      's/a.barb': `#POST^{BASE}/{ID}?note={NOTE}\n#X-A: b\n#>../auth/login.barb\n\n${body}\n`,
      's/b.hurl': `# @needs: ../auth/login.barb\nPOST {{BASE}}/{{ID}}?note={{NOTE}}\nX-A: b\n${body}\nHTTP 200\n`,
    };
    const run = await passing(
      Object.fromEntries(Object.entries(files).map(([name, text]) => [name, save(text)])),
      { files: 's' },
    );
    const sent = api.requests
      .slice(1)
      .map((request) => [request.path, request.query.note, request.headers['x-a'], request.body]);
    assert.deepEqual([sent, run.warnings], [Array(2).fill(['/7', 'café €', 'b', body]), []]);
  });
}

test('habits from other tools get the right spelling', async () => {
  const run = await failing({
    'a.barb': '#GET^{{BASE}}/a',
    'b.barb': '#GET^${BASE}/a',
    'c.barb': ['#POST^{BASE}', '{"a": 1}'],
    'd.barb': 'GET {BASE}/a',
    'e.barb': ['#GET^{BASE}', '# Accept: text/plain', 'X-A: b'],
  });
  const spellings = [
    /Write \{BASE\}/,
    /Write \{BASE\}/,
    /put an empty line above it/,
    /Write #GET\^\{BASE\}\/a/,
    /"#Accept: text\/plain".*"## Accept/,
    /write #X-A: b/,
  ];
  assertEach(run.errors, spellings);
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

test("localhost connects to either address, or names each address's error", async (t) => {
  const onSix = await serve(t, {}, { host: '::1' }).catch(() => t.diagnostic('this machine has no ::1'));
  for (const api of [await serve(t), onSix].filter(Boolean)) {
    assert.deepEqual((await passing(both(`http://localhost:${api.port}`), ALL)).counts, [2, 0, 0]);
  }
  assertEach(
    (await failing(both(`http://localhost:${await closedPort()}`), ALL)).errors,
    Array(2).fill(/127.0.0.1: connection refused; ::1: \w+/),
  );
});

test('https_proxy and no_proxy are honoured, and TLS settings apply through the tunnel', async (t) => {
  const [api, plain, proxy] = [await serveTls(t), await serve(t), await serveProxy(t, 'ada:p@ss-word')];
  const files = {
    ...both(`https://api.test:${api.port}`),
    'ca.pem': authority,
    'c.barb': [
      `#GET^https://api.test:${api.port}/direct`,
      `#@connect-to: ::127.0.0.1:${api.port}`,
      '#@proxy:',
    ],
    'd.barb': [
      `#GET^http://db.inside.test:${plain.port}`,
      `#@resolve: db.inside.test:${plain.port}:127.0.0.1`,
    ],
    'e.barb': `#GET^${plain.url}/loopback`,
    'f.barb': `#GET^http://api.test:${plain.port}/plain`,
  };
  const address = `http://ada:p%40ss-word@${proxy.address}`;
  const env = { https_proxy: address, HTTP_PROXY: address, no_proxy: 'other.test, inside.test' };
  await passing(files, { ...ALL, cacert: 'ca.pem' }, { env });
  assert.deepEqual(proxy.seen.sort(), [
    `CONNECT api.test:${api.port}`,
    `CONNECT api.test:${api.port}`,
    `GET http://api.test:${plain.port}/plain`,
  ]);
  assertEach((await failing(files, { files: 'a.barb' }, { env })).errors, [/is not trusted.*cacert/s]);
  assertEach((await failing(files, { files: 'a.barb' }, { env: { https_proxy: proxy.address } })).errors, [
    /refused a tunnel.*407/,
  ]);
});

test('a body that never ends, or expands without bound, stops at its limit', async (t) => {
  const api = await serve(t, {
    '/drip': (request, response) => {
      const timer = setInterval(() => response.write('x'), 50);
      response.on('close', () => clearInterval(timer));
    },
    '/bomb': reply(200, gzipSync(Buffer.alloc(70 * 2 ** 20)), { 'Content-Encoding': 'gzip' }),
  });
  assertEach(
    (await failing(both(`${api.url}/drip`), { ...ALL, timeout: '700ms' })).errors,
    Array(2).fill(/timeout of 700 ms while reading the body/),
  );
  assertEach(
    (await failing(both(`${api.url}/bomb`, { check: 'bytes count > 0' }), ALL)).errors,
    Array(2).fill(/max-body limit of 64 MiB/),
  );
});

test('the step does not linger on an open connection', async (t) => {
  const api = await serve(
    t,
    {},
    { create: (handler) => createServer({ keepAliveTimeout: 600_000 }, handler) },
  );
  assert.deepEqual((await passing(both(api.url), ALL)).counts, [2, 0, 0]);
});

test('masks do not overshoot', async (t) => {
  const api = await serve(t, { '*': ({ query }) => ({ pin: query.pin, echo: 'very-private-key-material' }) });
  const secrets = 'PIN=1\nACCOUNT={\n  "id": 1,\n  "private_key": "very-private-key-material"\n}';
  const run = await passing(both(`${api.url}/?pin={PIN}`), { ...ALL, ...ALL_REPORTS, secrets });
  assert.ok(
    run.runner.masks.every((mask) => mask.length > 8 && !mask.includes('\n')),
    run.runner.masks.join(),
  );
  assert.ok(run.summary.includes('GET /?pin=***'));
  assert.doesNotMatch(everythingWritten(run), /very-private|pin=1|pin\W+1/);
});

test('a secret is absent from reports, however it is echoed or cut', async (t) => {
  const secret = 'zq+"x%y/é-7Kp';
  const forms = [
    secret,
    encodeURIComponent(secret),
    JSON.stringify(secret).slice(1, -1),
    Buffer.from(`ada:${secret}`).toString('base64'),
    Buffer.from(secret).toString('hex'),
  ];
  const api = await serve(t, {
    '/echo': reply(500, forms.join('\n')),
    '/cut': reply(500, `${' '.repeat(16_384 - 9)}${secret}`),
    '/fold': reply(500, `${'.'.repeat(6000 - 9)}${secret}`),
  });
  const files = {
    ...both(`${api.url}/echo`),
    'c.barb': `#GET^${api.url}/cut`,
    'd.barb': `#GET^${api.url}/fold`,
  };
  const written = everythingWritten(await failing(files, { ...ALL, ...ALL_REPORTS, secrets: `S=${secret}` }));
  for (const piece of ['zq+', 'zq%2B', '7Kp', forms[3].slice(8, 16), forms[4].slice(0, 8)])
    assert.ok(!written.includes(piece), piece);
});

test('a report survives a 2 MB body, a control byte and 5,000 files', async (t) => {
  const api = await serve(t, {
    '/bad': reply(500, `\x01${'<é>'.repeat(500_000)}`),
    '*': { text: 'fine '.repeat(100) },
  });
  const many = Object.fromEntries(
    Array.from({ length: 5000 }, (_, index) => [`${index}.barb`, `#GET^${api.url}/${index}`]),
  );
  const run = await failing(
    { ...many, ...both(`${api.url}/bad`, { check: 'body == "\\u{1}"' }) },
    { ...ALL, ...ALL_REPORTS },
  );
  assert.match(
    run.summary,
    /2 failed, 5,000 passed.*more tests did not fit.*a.barb.*\\x01&lt;é&gt;.*b.hurl/s,
  );
  assert.equal(parseXml(run.read('out/junit.xml')).getElementsByTagName('testcase').length, 5002);
});

test('a response does not act on the job', async (t) => {
  const hostile =
    '::error::x\n  ::add-mask::pass\r::stop-commands::t\u2028::warning::y ##[error]z </table></pre><img src=x> [a](b)\n\n# title @team \x1b[2J';
  const api = await serve(t, {
    '/bad': (request, response) => void response.writeHead(200, '##[error]s <img src=x> @team').end(hostile),
  });
  const files = {
    ...both(`${api.url}/bad`, { check: 'body == "x"', capture: 'jsonpath "$.a"' }),
    'c.barb': `#GET^${api.url}/bad`,
  };
  const run = await failing(files, { ...ALL, ...ALL_REPORTS });
  assert.deepEqual(run.runner.commands, Array(4).fill('error'));
  assert.ok(!everythingWritten(run).includes('\x1b'));
  const page = marked.parse(run.summary);
  assert.doesNotMatch(page + run.read('out/report.html'), /<img|href="b"|<h1>title/);
  assert.doesNotMatch(page.replace(/<(pre|code)>.*?<\/\1>/gs, ''), /@team/);
  assert.equal(page.match(/<\/table>/g).length, 1);
});

test('a file in another code page gets a warning that names the cause', async (t) => {
  const api = await serve(t);
  const cyrillic = (start) =>
    Buffer.concat([Buffer.from(start), Buffer.from([0xcf, 0xf0, 0xe8, 0xe2, 0xe5, 0xf2])]);
  const run = await passing({ '.env': cyrillic('A=1\nB='), 'a.barb': cyrillic(`#POST^${api.url}\n\n`) });
  assertEach(run.warnings, [/^.env:2 this file is not UTF-8/, /^a.barb:3 this file is not UTF-8/]);
});
