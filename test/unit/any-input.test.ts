// Any input gives a model or an error with a place: never a crash, and never a hang.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { parseAssignments, parseEnvFile } from '../../src/settings/assignments.ts';
import { BARB } from '../../src/formats/barb/format.ts';
import { parseBarb } from '../../src/formats/barb/parse.ts';
import { templatesIn } from '../../src/model/template.ts';
import { parseHurl } from '../../src/formats/hurl/parse.ts';
import { HttpClient } from '../../src/http/client.ts';
import { Problem } from '../../src/model/diagnostic.ts';
import { toText } from '../../src/model/value.ts';
import { JsonDocument } from '../../src/model/json-document.ts';
import { selectJson } from '../../src/assert/jsonpath/select.ts';
import { runJq } from '../../src/assert/jq/run.ts';
import { renderDiagnostic } from '../../src/report/diagnostics.ts';
import { Redactor } from '../../src/report/redact.ts';
import { Variables } from '../../src/runner/variables/variables.ts';
import { SecretStore } from '../../src/secrets/store.ts';
import { decodeFile } from '../../src/support/charset.ts';
import { check } from '../support/property.ts';
import { serveRaw } from '../support/server.ts';

const FENCE = '```';
const BARB = [
  '## note',
  '#POST^{BASE:-http://localhost}/a?b={C}',
  '#X-A: {D} \\{e}',
  '#>a.barb',
  '#@retry: 2',
  '#@template: true',
  '#@set: S = "{T}.{requestBody}" hmac "sha256" "{K}" toHex',
  '#@set: T = now dateAdd "-7d"',
  '#A$$.a[?@.b == "{F}"]',
  '#|{a: "\\(.b) {G}"}',
  '#B?header "a" regex /a\\/(b)/ redact',
  '#?jsonpath "$.a" nth {H} not == hex,00;',
  '',
  '{"a": "{I}", "b": {J}}',
].join('\n');
const HURL = [
  ...[
    '# @needs: a.hurl',
    '# @set: s = "{{requestBody}}" hash "md5"',
    'POST {{base}}/a # note',
    'X-A: \\u{e9} {{b}}',
    '[Options]',
    'variable: a="b"',
    'delay: 1s',
    '[Multipart]',
    'f: file,a\\ b.txt; text/plain',
  ],
  ...[
    '{"a": [1.5e3, {{c}}, "\\u00e9{{d}}"]}',
    'HTTP/1.1 200',
    'A: b',
    '[Captures]',
    'e: xpath "//a" count redact',
    '[Asserts]',
    'cookie "a[Path]" == `b`',
    'bytes == base64,aGk=;',
  ],
  ...[
    '<a b="c"><!-- d --><e/></a>',
    'GET x',
    `${FENCE}graphql`,
    '{ a }',
    'variables {"b": 1}',
    FENCE,
    'HTTP *',
    FENCE,
    'text {{f}}',
    FENCE,
  ],
].join('\n');
const ENV =
  'export A=1 # note\nB="a\\n${A}\nb"\nC=\'c\'\nD={\n "a": 1\n}\nE=-----BEGIN A-----\nAA\n-----END A-----\n';
const PIECES = [
  ...'#{}[]()"\'`\\/:;,$|?@^<>=-*. \t\n\r\0\ufeff\ud800é',
  '{{',
  '}}',
  ':-',
  FENCE,
  'constructor',
  '__proto__',
  'toString',
  'HTTP',
  'file,',
  '\\u{',
  '99999999999999999999',
];

/** The sample with a few pieces replaced, or any bytes at all. */
function damaged(sample) {
  const edit = fc.tuple(
    fc.nat(sample.length),
    fc.nat(12),
    fc.oneof(fc.constantFrom('', ...PIECES), fc.string({ maxLength: 3 })),
  );
  const edited = fc
    .array(edit, { maxLength: 4 })
    .map((edits) =>
      edits.reduce(
        (text, [at, length, piece]) => text.slice(0, at) + piece + text.slice(at + (length % 2 ? length : 0)),
        sample,
      ),
    );
  const cut = fc.nat(sample.length).map((length) => sample.slice(0, length));
  return fc.oneof(
    { arbitrary: edited, weight: 8 },
    cut,
    fc.string({ unit: fc.constantFrom(...PIECES) }),
    fc.uint8Array().map((bytes) => decodeFile(Buffer.from(bytes))),
  );
}

const newStore = () => new SecretStore({ mask: new Set(), unmask: new Set(), detects: true });
// A store allocates its search tables when it is made, so all templates share one.
const sharedStore = newStore();
const variablesWith = (variable, format = BARB) =>
  Object.assign(new Variables({ secrets: sharedStore }, format), { get: () => variable });

for (const [format, parse, sample] of [
  ['.barb', parseBarb, BARB],
  ['.hurl', parseHurl, HURL],
]) {
  test(`any ${format} text gives requests or errors with a position, and its templates render or fail clearly`, () => {
    assert.deepEqual(parse('sample', sample).diagnostics, []);
    check(
      fc.property(damaged(sample), fc.jsonValue({ maxDepth: 2 }), fc.boolean(), (text, value, fromServer) => {
        const { diagnostics, entries, source, format } = parse('file', text);
        for (const diagnostic of diagnostics) {
          assert.ok(
            diagnostic.line >= 1 &&
              diagnostic.line <= source.text.split('\n').length &&
              diagnostic.column >= 1,
            diagnostic.message,
          );
          assert.doesNotMatch(renderDiagnostic(diagnostic), /undefined|\[object /);
        }
        for (const template of templatesIn(entries)) {
          try {
            assert.equal(
              typeof variablesWith({ value, fromServer }, format).render(template, 'json'),
              'string',
            );
          } catch (error) {
            assert.ok(error instanceof Problem && error.details.span, error);
          }
        }
      }),
      3000,
    );
  });
}

test('any env file or input gives assignments or numbered errors', () => {
  check(
    fc.property(damaged(ENV), (text) => {
      for (const { assignments, errors } of [parseEnvFile(text, () => undefined), parseAssignments(text)]) {
        assert.ok(assignments.every(({ name, value }) => name !== '' && typeof value === 'string'));
        assert.ok(errors.every(({ line }) => line >= 1 && line <= text.split(/\r\n|\r|\n/).length));
      }
    }),
    3000,
  );
});

test('whatever a server sent arrives unchanged through a URL, a body or a filter', async () => {
  const lines = [
    '#POST^http://localhost/?v={V}&w=1',
    '#@template: true',
    `#$$[?@ == '{V}']`,
    '#|.[] | select(. == "{V}")',
    '',
    '{"in": "{V}", "bare": {V}}',
  ];
  const [{ url, body, captures }] = parseBarb('file', lines.join('\n')).entries;
  const text = fc.oneof(
    fc.string({ unit: 'grapheme' }),
    fc.string({ unit: fc.constantFrom(...PIECES.filter((piece) => piece !== '\ud800' && piece !== '\0')) }),
  );
  await check(
    fc.asyncProperty(text, async (value) => {
      const render = (template, format) =>
        variablesWith({ value, fromServer: true }).render(template, format);
      assert.deepEqual(
        [...new URL(render(url)).searchParams],
        [
          ['v', value],
          ['w', '1'],
        ],
      );
      assert.deepEqual(JSON.parse(render(body.template, 'json')), { in: value, bare: value });
      const [path, program] = captures.map(({ extraction }) => render(extraction.query.arguments[0]));
      const json = JSON.stringify([value, `${value}x`]);
      assert.deepEqual((await selectJson(JsonDocument.parse(json), path, true)).map(toText), [value]);
      assert.deepEqual(await runJq(program, json), [value]);
    }),
    300,
    // Found by search: json-p3 refuses the \u form of a control character.
    [['\r\n\t']],
  );
});

// At these sizes, work that grew with the square of the length would not end, and a recursive pattern would overflow.
test('long runs of any one character are read, redacted and shown', () => {
  const secrets = newStore();
  secrets.scan({ kind: 'declared', value: 'some-secret' });
  for (const piece of [
    ...PIECES,
    'a',
    'a ',
    '{a',
    '{a:-',
    '{now(',
    'eyJ',
    'eyJaaaaaaa.',
    '"token":',
    '"token":[',
    '<token>',
    '<a name="token" ',
    'token:\n ',
    'token: {',
    '$.token: ',
    'a://a:@',
    '"name":"token",',
    '%25',
    '&amp;',
    '\\"',
    'a.',
  ]) {
    const run = piece.repeat(150_000 / piece.length);
    const starts = {
      barb: [
        '',
        '#GET^',
        '#POST^a\n\n',
        '#GET^a\n#A: ',
        '#GET^a\n#|',
        '#GET^a\n#@set: ',
        '#GET^a\n#?body == "',
        '#POST^a\n#@template: true\n\n',
      ],
      hurl: ['', '# @', 'GET ', 'GET a\n', 'GET a\n"', 'GET a\n<a>', `GET a\n${FENCE}graphql\n`],
    };
    const files = [
      ...starts.barb.map((start) => parseBarb('file', start + run)),
      ...starts.hurl.map((start) => parseHurl('file', start + run)),
    ];
    assert.ok(
      files
        .flatMap(({ diagnostics }) => diagnostics)
        .every((diagnostic) => renderDiagnostic(diagnostic).length < 20_000),
    );
    for (const start of ['', 'A=', 'A="', 'A=-----BEGIN A-----'])
      assert.ok(parseEnvFile(start + run, () => undefined).errors.length <= 20);
    secrets.scan({ kind: 'request', body: `token ${run}` });
    assert.ok(new Redactor(secrets).text(`token ${run.slice(0, 20_000)} some-secret`).endsWith('***'), piece);
  }
});

test('any bytes from a server give a response or a problem', async (t) => {
  const samples = [
    'HTTP/1.1 200 OK\r\nContent-Length: 5\r\nKeep-Alive: timeout=5\r\n\r\nhello',
    'HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 200 OK\r\nConnection: close\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nhe\r\n3\r\nllo\r\n0\r\n\r\n',
    'HTTP/1.0 200 OK\r\n\r\nhello',
    'HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: 5\r\n\r\nhello',
    'HTTP/1.1 101 Switching\r\nConnection: upgrade\r\nUpgrade: x\r\n\r\nhello',
  ];
  let answer;
  const api = await serveRaw(t, (socket) => socket.writable && socket.end(answer));
  const limits = fc.record({
    maxBodyBytes: fc.constantFrom(3, 1000),
    rate: fc.constantFrom(undefined, 2000),
    method: fc.constantFrom('GET', 'HEAD', 'POST'),
  });
  await check(
    fc.asyncProperty(
      fc.oneof(...samples.map(damaged)),
      limits,
      async (text, { maxBodyBytes, rate, method }) => {
        answer = text;
        const client = new HttpClient({ userAgent: 'test', maxBodyBytes, environment: {} });
        const request = {
          method,
          url: api.url,
          headers: [],
          originHeaders: [],
          cookies: [],
          options: { 'limit-rate': rate, 'max-time': 5000 },
        };
        const outcome = await client.send(request, { onRequest() {} }).catch((error) => error);
        client.close();
        assert.ok(
          outcome instanceof Problem ? !/timeout/.test(outcome.message) : outcome.last.response.status >= 101,
          outcome,
        );
      },
    ),
    500,
  );
});
