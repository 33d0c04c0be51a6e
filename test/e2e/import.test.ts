import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { convertCurl } from '../../src/curl-import/convert.ts';
import { check } from '../support/property.ts';
import { barb } from '../support/run.ts';
import { serve } from '../support/server.ts';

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

test('an imported form has the fields that curl would send', async (t) => {
  const server = await serve(t);
  const { stdout } = await imported(
    `curl ${server.url} -F 'a="x;y"' --form-string 'b=@{no} "file" ' -F 'c=@n.txt;type=text/csv'`,
  );
  const run = await barb({ 'a.barb': stdout, 'n.txt': '1,2' }, ['a.barb']);
  assert.equal(run.exitCode, 0, run.stderr);
  const [{ bytes, headers }] = server.requests;
  const form = await new Response(bytes, { headers }).formData();
  assert.deepEqual(
    [form.get('a'), form.get('b'), form.get('c').name, form.get('c').type],
    ['x;y', '@{no} "file" ', 'n.txt', 'text/csv'],
  );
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

function asSeen({ method, url, headers, body }) {
  return { method, url, body, headers: { ...headers, 'user-agent': undefined } };
}

test('a request that goes to our curl line and back is the same to the server', async (t) => {
  const server = await serve(t);
  const seen = () => Object.fromEntries(server.requests.splice(0).map((each) => [each.url, asSeen(each)]));
  const property = fc.asyncProperty(
    fc.array(requests, { minLength: 1, maxLength: 80, size: 'max' }),
    async (list) => {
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
    },
  );
  await check(property, 5);
});
