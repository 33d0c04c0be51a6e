import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { convertCurl } from '../../src/curl-import/convert.ts';
import { curl } from '../support/curl.ts';
import { check } from '../support/property.ts';
import { barb, workspaceOf } from '../support/run.ts';
import { reply, serve } from '../support/server.ts';

const imported = (input) => barb({}, ['import'], { input });

test('an imported file sends the credentials that it is given, and never held them', async (t) => {
  const server = await serve(t);
  const { stdout, stderr, exitCode } = await imported(
    `$ curl '${server.url}/orders?api_key=first-secret&page=2' \\\r\n -H 'Authorization: Bearer second-secret' \\\r\n` +
      ` -b 'sid=third-secret' --json '{"user":"ann","password":"fourth-secret"}' --ciphers AES`,
  );
  assert.equal(exitCode, 0, stderr);
  assert.doesNotMatch(stdout + stderr, /-secret/);
  assert.match(stderr, /^note: --ciphers is not carried over\.$/m);
  const env = { API_KEY: 'k1', TOKEN: 't1', COOKIE: 'sid=c1', PASSWORD: 'p"1' };
  assert.deepEqual(stderr.match(/(?<=^note: Set )\w+/gm), Object.keys(env));

  const run = await barb({ 'a.barb': stdout }, ['a.barb'], { env });
  assert.equal(run.exitCode, 0, run.stderr);
  const [{ method, url, headers, body }] = server.requests;
  assert.deepEqual(
    [method, url, headers.authorization, headers.cookie, JSON.parse(body)],
    ['POST', '/orders?api_key=k1&page=2', 'Bearer t1', 'sid=c1', { user: 'ann', password: 'p"1' }],
  );
});

test('a command that cannot be imported is refused at its line, which is not shown', async () => {
  const { stdout, stderr, exitCode } = await imported('curl localhost \\\n  -u ann:hunter2 | jq .\n');
  assert.deepEqual([exitCode, stdout], [2, '']);
  assert.match(stderr, /^error: a pipe cannot be imported\n --> standard input:2:18\n/);
  assert.doesNotMatch(stderr, /hunter2/);
});

test('the command explains itself, and does not repeat its arguments', async () => {
  assert.match((await barb({}, ['import', '--help'])).stdout, /^Usage: barb import/);
  const { stderr, exitCode } = await barb({}, ['import', 'curl', '-u', 'ann:hunter2']);
  assert.equal(exitCode, 1);
  assert.match(stderr, /takes no arguments/);
  assert.doesNotMatch(stderr, /hunter2/);
});

const SAME_AS_CURL = [
  ['-d', 'a=1', '-d', '', '--data-urlencode', 'b=é &'],

  ['-G', '-d', 'a=1', '--data-urlencode', 'b=c d'],
  ['--url-query', 'a=b c', '--url-query', '+d=%20'],
  ['--json', '{"a":', '--json', '1}'],
  ['-X', 'PUT', '-H', 'Content-Type:', '-d', '{"a":1}'],
  ['-I', '-A', '', '-e', 'http://from.test/', '-r', '5'],
  ['-H', 'Accept:', '-H', 'X-Empty;', '-H', 'X-A: 1', '-H', 'X-A: 2'],
  ['-H', 'Transfer-Encoding: chunked', '--data-binary', '@n.txt'],
  ['-T', 'n.txt', '-H', 'Expect:'],
  ['--http1.1', '-0', '--parallel'],
  ['--retry', '2', '-d', 'refuse'],
  ['-F', 'a="x;y"', '--form-string', 'b=@{no} "file" ', '-F', 'c=@n.txt;type=text/csv', '-F', 'd=<n.txt'],
];

test('an imported file sends what curl sends', async (t) => {
  const server = await serve(t, {
    '*': (request, response) => reply(request.body === 'refuse' ? 400 : 200)(request, response),
  });
  const withoutBoundary = (request) => {
    const boundary = /boundary=(.*)/.exec(request.headers['content-type'])?.[1];
    if (!boundary) return request;
    const headers = { ...request.headers, 'content-type': undefined, 'content-length': undefined };
    return { ...request, headers, body: request.body.replaceAll(boundary, '') };
  };
  const seen = () =>
    server.requests
      .splice(0)
      .map(withoutBoundary)
      .map(asSeen)
      .sort((one, other) => one.url.localeCompare(other.url));
  const commands = SAME_AS_CURL.map((flags, index) => [...flags, `${server.url}/${index}`]);
  const files = commands.map((words, index) => [
    `${index}.barb`,
    convertCurl(`curl '${words.join("' '")}'`).file,
  ]);
  const workspace = workspaceOf({ ...Object.fromEntries(files), 'n.txt': '1,2' });
  await barb(workspace, ['.']);
  const ours = seen();
  await Promise.all(commands.map((words) => curl(words, {}, workspace)));
  assert.deepEqual(ours, seen());
});

const textOf = (...units) => fc.string({ unit: fc.constantFrom(...units), maxLength: 12 });
const AWKWARD = [...' aZ9\'"`$!#@&=;%^|<é', '{ID}', '{{id}}', '${A:-b}', '{', '}', '\\\\', '\\n'];
const bodyOf = (contentType, text) => fc.record({ contentType: fc.constant(contentType), text });
const requests = fc.record({
  method: fc.constantFrom('GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS', 'HEAD'),
  target: textOf(..."/a?&=+,;$'[]", '%20', '{ID}', '{', '}'),
  headers: fc.array(
    fc.tuple(fc.constantFrom('X-A', 'x-b', 'X$C', 'Accept'), textOf(...AWKWARD, '\\{', '\\')),
    {
      maxLength: 3,
    },
  ),
  body: fc.oneof(
    fc.constant(undefined),
    bodyOf('application/json', fc.json({ maxDepth: 2 })),
    bodyOf(undefined, fc.json({ maxDepth: 1 })),
    bodyOf('text/plain', textOf(...AWKWARD, '\n', '\t', '#?status ', '#@retry: ', '#>', '😀')),
    bodyOf('application/x-www-form-urlencoded', textOf(...AWKWARD)),
    bodyOf('multipart/mixed; boundary=b', textOf('--b', '\r\n', 'a: b', '{ID}')),
  ),
});

function hurlEntry(base, { method, target, headers, body }, index) {
  const escaped = (text) => text.replace(/[^\w/:.-]/gu, (sign) => `\\u{${sign.codePointAt(0).toString(16)}}`);
  const sent = method.startsWith('P') && body?.text ? body : undefined;
  const typed = sent?.contentType ? [...headers, ['Content-Type', sent.contentType]] : headers;
  return [
    `${method} ${base}/${index}/${escaped(target)}`,
    ...typed.map(([name, value]) => `${name}: ${escaped(value.trim())}`),
    ...(sent ? [`base64,${Buffer.from(sent.text).toString('base64')};`] : []),
  ].join('\n');
}

function asSeen({ method, url, httpVersion, headers, body }) {
  return { method, url, httpVersion, body, headers: { ...headers, 'user-agent': undefined } };
}

test('a request that goes to our curl line and back is the same to the server', async (t) => {
  const server = await serve(t);
  const seen = () => Object.fromEntries(server.requests.splice(0).map((each) => [each.url, asSeen(each)]));
  const property = fc.asyncProperty(fc.array(requests, { minLength: 150, maxLength: 150 }), async (list) => {
    const file = list.map((request, index) => hurlEntry(server.url, request, index));
    const there = await barb({ 'all.hurl': file }, ['hurl', '--curl', 'curl.txt', 'all.hurl']);
    assert.equal(there.exitCode, 0, there.stderr);
    const expected = seen();

    const commands = there.read('curl.txt').trimEnd().split('\n');
    const files = commands.map((command, index) => [`${index}.barb`, convertCurl(command).file]);
    const back = await barb(Object.fromEntries(files), ['.']);
    assert.equal(back.exitCode, 0, back.stderr);
    assert.doesNotMatch(back.stderr, /^warning/m);
    assert.equal(server.requests.length, list.length);
    for (const [url, request] of Object.entries(seen())) assert.deepEqual(request, expected[url]);
  });
  await check(property, 1);
});
