import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { test } from 'node:test';
import fc from 'fast-check';
import { curlCommandWith, variablesIn } from '../../src/report/shell.ts';
import { excerpt } from '../../src/support/text.ts';
import {
  ENCODINGS,
  format,
  FORMATS,
  nesting,
  ordinaryWord,
  secretName,
  secretShape,
  secretValue,
} from '../support/planted.ts';
import { check } from '../support/property.ts';
import { header, output, redactorOf, response, scanned, variable } from '../support/secrets.ts';

test('overlapping secrets are hidden as one, and a short one only where it stands alone', () => {
  assert.equal(redactorOf('abcdef', 'defghi').text('<abcdefghi>'), '<***>');
  assert.equal(redactorOf('1').text('127.0.0.1 page=1 of 10'), '127.0.0.1 page=*** of 10');
});

test('a header keeps its scheme and its cookie names', () => {
  const headers = [
    ['Authorization', 'Bearer abc'],
    ['Cookie', 'a=1; b=2'],
    ['Set-Cookie', 'a=1; Path=/'],
    ['X-Api-Key', 'abc'],
    ['Accept', '*/*'],
  ];
  const redacted = redactorOf().data(headers.map(([name, value]) => ({ name, value })));
  assert.deepEqual(
    redacted.map(({ value }) => value),
    ['Bearer ***', 'a=***; b=***', 'a=***; Path=/', '***', '*/*'],
  );
});

test('carets stay under their text when a secret before them is hidden', () => {
  const { source, column, length } = redactorOf('long-secret').data({
    source: 'a long-secret here',
    column: 15,
    length: 4,
  });
  assert.equal(source.substr(column - 1, length), 'here');
});

test('wherever a text is cut, at most three characters of a secret are left', () => {
  const secret = fc.stringMatching(/^[A-Z]{4}[A-Z+/"é ]{0,12}[A-Z]{4}$/);
  const encoding = fc.constantFrom(
    (text) => text,
    encodeURIComponent,
    (text) => JSON.stringify(text).slice(1, -1),
  );
  check(
    fc.property(secret, encoding, fc.nat(60), (value, encode, length) => {
      assert.match(
        redactorOf(value).text(excerpt(`.....${encode(value)}.....`, length)),
        /^\.*(?:[A-Z]{0,3}|\*\*\*(?:%\w?|\\|%C3(?:%\w?)?)?\.*)…?$/,
      );
    }),
    2000,
  );
});

test('a secret is hidden in every encoding, whichever way it became known', () => {
  const targets = (value) => [
    { kind: 'declared', value },
    { kind: 'unused', name: 'DB_PASSWORD', value },
    variable('SESSION', value),
    header('X-Api-Key', value),
    { kind: 'request', url: `http://ada:${encodeURIComponent(value)}@host/` },
    { kind: 'request', url: `http://host/?api_key=${encodeURIComponent(value)}` },
  ];
  check(
    fc.property(secretShape, fc.nat(5), (parts, index) => {
      const value = parts.join('');
      const { redactor } = scanned([targets(value)[index]]);
      for (const encode of ENCODINGS) assert.doesNotMatch(redactor.text(encode(value)), /\w{7}/);
    }),
    300,
  );
});

test('a placeholder under a secret name is not itself a secret', () => {
  const line = '/a?token={TOKEN} {"password": "{PASSWORD}", "secret": "{{ secret }}", "api_key": {KEY}}';
  assert.equal(redactorOf().text(line), line);
});

test('a secret in any format, at any depth, is hidden there, when a check quotes it, and as an output', () => {
  const padding = fc.constantFrom(0, 30_000);
  check(
    fc.property(format, secretName, nesting, secretValue, padding, (kind, name, path, secret, length) => {
      const body = FORMATS[kind]([name, ...path], secret, 'order-20417');
      const shown = redactorOf().data(body);
      assert.ok(!shown.includes(secret) && shown.includes('order-20417'), shown);
      assert.ok(redactorOf().containsSecret(body));

      const bare = kind === 'address' ? `p@${secret}` : secret;
      const { masks, redactor } = scanned([
        response(`${'\n'.repeat(length)}${body}`, bare),
        output('A', bare),
        output('B', 'order-20417'),
      ]);
      assert.deepEqual([redactor.text(`got ${bare}`), masks], ['got ***', [bare]]);
    }),
    400,
  );
});

test('wherever a body is cut, a secret in it is not shown', () => {
  check(
    fc.property(format, secretName, nesting, secretValue, fc.nat(200), (kind, name, path, secret, length) => {
      // There the name comes after the value.
      fc.pre(kind !== 'input');
      const shown = redactorOf().data(excerpt(FORMATS[kind]([name, ...path], secret, 'x'), length));
      assert.ok(!shown.includes(secret.slice(0, 8)), shown);
    }),
    400,
  );
});

test('an ordinary word under a secret name is neither hidden nor masked, wherever it comes from', () => {
  check(
    fc.property(format, secretName, nesting, ordinaryWord, (kind, name, path, word) => {
      fc.pre(kind !== 'address');
      const body = FORMATS[kind]([name, ...path], word, `email is ${word}`);
      const { masks, redactor } = scanned([
        response(body, word),
        variable(name, word),
        header(`x-${name}`, word),
        header('Cookie', `${name}=${word}`),
        { kind: 'request', url: `http://host/?${name}=${word}` },
        output(name, word),
      ]);
      assert.deepEqual([redactor.text(body), masks, redactor.containsSecret(body)], [body, [], false]);
    }),
    400,
  );
});

test('a password that is a word is hidden in its field and when quoted, but not in a sentence', () => {
  const body = '{"password":"sunshine","credentials":{"db":{"pin":4821}},"weather":"some sunshine"}';
  const { redactor } = scanned([response(body, 'sunshine', '[4821]')]);
  assert.deepEqual(redactor.data([body, 'sunshine', '"sunshine"', '[4821]']), [
    '{"password":"***","credentials":{"db":{"pin":***}},"weather":"some sunshine"}',
    '***',
    '"***"',
    '[***]',
  ]);
});

test('a declared value is always masked, and a detected one only if it is no everyday text', () => {
  const { masks } = scanned(
    [
      { kind: 'declared', name: 'A', value: 'true' },
      variable('STAGE', 'production'),
      variable('PASSWORD', 'sunshine'),
      variable('DB_PASSWORD', 'postgres'),
      variable('SESSION_STORE', 'database'),
      header('Cookie', 'zone=Europe/Amsterdam; theme=midnight; app=k3j4h5g6f7d8'),
      { kind: 'request', url: 'https://ada:p@ss@w0rd@host/' },
    ],
    { mask: new Set(['stage']) },
  );
  assert.deepEqual(masks, ['true', 'production', 'sunshine', 'k3j4h5g6f7d8', 'p@ss@w0rd']);
});

test('a large value causes few masks, and a part is masked only for its own name or shape', () => {
  const strings = Array.from({ length: 5000 }, (_, index) => [`item${index}`, `label-of-${index}`]);
  const value = JSON.stringify({
    stage: 'production',
    ...Object.fromEntries(strings),
    api_key: 'the-last-one',
  });
  assert.deepEqual(scanned([variable('SECRETS', value), output('SECRETS', value)]).masks, [
    value,
    'the-last-one',
  ]);
  assert.deepEqual(scanned([variable('ALL', value), output('ALL', value)]).masks, ['the-last-one']);

  const rows = JSON.stringify(strings.map(([, id]) => ({ session_id: id })));
  const { masks } = scanned([variable('ROWS', rows), output('ROWS', rows)]);
  assert.ok(masks.length < 10 && masks.includes(rows), String(masks.length));
});

test('any row of a long list is hidden when a check quotes it', () => {
  const ids = Array.from({ length: 30_000 }, (_, index) => `sess.${index}x7k2m9`);
  const body = JSON.stringify(ids.map((id) => ({ session_id: id })));
  const { redactor } = scanned([response(body, `"${ids[29_000]}"`)]);
  assert.equal(redactor.text(`"${ids[29_000]}"`), '"***"');
});

test('unmask keeps an output, and what is in it, from being masked, but not what was declared', () => {
  const values = { A: 'value-one', B: '{"token":"value-two"}', C: 'value-three' };
  const { masks } = scanned(
    [
      { kind: 'declared', value: values.C },
      ...Object.entries(values).map(([name, value]) => variable(name, value)),
      response('{"access_token":"value-one"}'),
      header('Authorization', 'Bearer value-one'),
      ...Object.entries(values).map(([name, value]) => output(name, value)),
      output('barb-captures', JSON.stringify(values)),
    ],
    { unmask: new Set(['a', 'b', 'c']) },
  );
  assert.deepEqual(masks, ['value-three']);
});

test('both sides of a comparison, and the lines of a verbose log, are redacted', () => {
  const pairs = [
    ['$.auth.token: expected "a", got "b"', '$.auth.token: expected "***", got "***"'],
    ['$.tax.NL: expected 21, got 9'],
    [
      '> Authorization: Basic YTpi\n< Set-Cookie: s=abc; Path=/',
      '> Authorization: Basic ***\n< Set-Cookie: s=***; Path=/',
    ],
    ['< X-Token: abc-12345\n\nbad abc-12345', '< X-Token: ***\n\nbad ***'],
    ['< Access-Control-Allow-Credentials: true'],
    ['token: jsonpath "$.token"'],
    ['#?header "Set-Cookie" contains "HttpOnly"'],
    ['http://localhost:8080/users/@me'],
  ];
  for (const [text, shown = text] of pairs) assert.equal(redactorOf().text(text), shown);
  const { source, expected } = redactorOf().data({
    source: '#?jsonpath "$.token" == "abc"',
    expected: '"abc"',
  });
  assert.deepEqual([source, expected], ['#?jsonpath "$.token" == "***"', '"***"']);
});

test('no field escapes by its name, and what a merge needs survives any secret', () => {
  const redactor = redactorOf('failed', 'error', 'check', 'test', 'login', 'abcd', 'TOKEN', 'leak');
  const own = {
    shard: { plan: 'abcd0123abcd' },
    files: [{ id: 'login.barb', file: 'login.barb', verdict: 'failed', role: 'test' }, { id: '0123abcd' }],
    diagnostics: [{ severity: 'error', stage: 'check', file: 'login.barb' }],
    curl: `curl --header 'Authorization: Bearer '"$TOKEN" --data '{"password":"'"$A"'"}'`,
  };
  assert.deepEqual(redactor.data(own), own);
  const keys = [
    'verdict',
    'severity',
    'stage',
    'role',
    'plan',
    'id',
    'file',
    'method',
    'curl',
    'title',
    '/leak',
  ];
  assert.doesNotMatch(
    JSON.stringify(redactor.data(Object.fromEntries(keys.map((key) => [key, 'a leak'])))),
    /leak/,
  );
});

test("a curl command uses the file's own variables, and one for each secret", () => {
  const { redactor } = scanned([variable('FORM', 'value-one')]);
  const command = redactor.curl([
    ...['--data', 'csrfmiddlewaretoken=value-one&password=value-two', '--form-string', 'password=two words'],
    ...['--header', 'X-Price: "$HOME"'],
  ]);
  assert.deepEqual(variablesIn(command), ['FORM', 'password', 'password_3']);
  assert.doesNotMatch(command, /value-|words/);
});

test(
  'the shell reads back any argument, and an apostrophe is not escaped',
  { skip: process.platform === 'win32' },
  () => {
    assert.match(
      curlCommandWith(['--data', `{"a":"it's me","b":"pa$$!"}`], (text) => [text]),
      /it's me.*pa\$\$!/,
    );
    const texts = fc.sample(fc.string({ unit: fc.constantFrom(...`a'"\\$\`!,&= \n\té`) }), {
      seed: 1,
      numRuns: 500,
    });
    const parsed = `curl() { printf '%s\\0' "$@"; }; ${curlCommandWith(texts, (text) => [text])}`;
    assert.deepEqual(
      execFileSync('bash', ['-c', parsed], { encoding: 'utf8' }).split('\0').slice(0, -1),
      texts,
    );
    assert.deepEqual(variablesIn(curlCommandWith(texts, (text) => [text])), []);
  },
);

test('without detection, only what was declared is hidden', () => {
  const targets = [{ kind: 'declared', value: 'value-one' }, variable('TOKEN', 'value-two')];
  const { redactor } = scanned(targets, { detects: false });
  assert.equal(redactor.text('value-one token=value-two //a:b@c'), '*** token=value-two //a:b@c');
});

test('unmask does not reveal a declared secret that its variable happens to hold', () => {
  const { redactor } = scanned(
    [{ kind: 'declared', name: 'KEY', value: 'Dc12vBn34mQw' }, variable('COPY', 'Dc12vBn34mQw')],
    { unmask: new Set(['copy']) },
  );
  assert.equal(redactor.text('it is Dc12vBn34mQw'), 'it is ***');
});

test("a client certificate's password is a secret", () => {
  const { redactor } = scanned([{ kind: 'request', options: { certPassword: 'Cp90oIu87yTr' } }]);
  assert.equal(redactor.text('--cert a.pfx:Cp90oIu87yTr'), '--cert a.pfx:***');
});
