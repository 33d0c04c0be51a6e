import assert from 'node:assert/strict';
import { test } from 'node:test';
import { addOffset, formatDate } from '../../src/formats/http/dates.ts';
import { findGenerator } from '../../src/formats/http/fresh-values.ts';
import { parseHttp } from '../../src/formats/http/parse.ts';
import { formatOf } from '../../src/formats/registry.ts';
import { HURL } from '../../src/formats/hurl/format.ts';
import { fileContextOf } from '../../src/load/nearby-files.ts';
import { workspaceOf } from '../support/run.ts';

function parse(lines, { files = {}, ...httpFiles } = {}) {
  const folder = workspaceOf({ '.git/HEAD': '', ...files });
  const settings = {
    workingDirectory: folder,
    displayRoot: folder,
    variables: new Map(),
    fallbackVariables: new Map(),
    environment: { INPUT_TOKEN: 'x' },
    httpFiles: { requests: [], writes: false, ...httpFiles },
  };
  return parseHttp('a.http', [lines].flat().join('\n'), fileContextOf(folder, settings));
}

const messages = (sections) =>
  sections.flatMap(({ diagnostics }) =>
    diagnostics.map(({ file, line, message, hint }) => `${file}:${line} ${message}. ${hint}`),
  );

test('a request is named by @name, by the text after ###, or by its number', async () => {
  const sections = await parse([
    ...['# @name first', 'GET http://h', '### ignored', '// @name = second', 'GET http://h'],
    ...[
      '### List the orders ###',
      'http://h',
      '######## -----',
      'GET http://h',
      '### only a comment',
      '# nothing',
    ],
    ...['### twice', 'GET http://h', '### twice', 'GET http://h', '###', 'HTTP/1.1 200 OK', 'Server: sample'],
  ]);
  assert.deepEqual(messages(sections), []);
  assert.deepEqual(
    sections.map(({ section }) => section.label),
    ['first', 'second', 'List the orders', '4', 'twice #5', 'twice #6'],
  );
});

test('a mark allows only the write directly below it', async () => {
  const sections = await parse(
    [
      ...[
        '# @safe: true',
        'POST http://h/search',
        '###',
        'POST http://h/login',
        '###',
        '// @login: true',
        'POST http://h/login',
      ],
      ...[
        '###',
        'delete http://h',
        '### allowed',
        'PUT http://h',
        '###',
        'PURGE http://h',
        '###',
        '# @safe: false',
        'GET http://h',
      ],
      ...['###', 'GRAPHQL http://h', '', '{ a }', '###', 'GRAPHQL http://h', '', 'mutation { a }'],
      ...['###', '@kind = mutation', 'GRAPHQL http://h', '', '{{kind}} { a }'],
    ],
    { writes: ['allowed'] },
  );
  const sent = sections.filter(({ section }) => !section.skipReason).map(({ section }) => section.label);
  assert.deepEqual(sent, ['1', '3', 'allowed', '8']);
});

test('directives above the first ### apply to the whole file, and needs to all that follows it', async () => {
  const sections = await parse([
    '# @tags: all',
    '###',
    'GET http://h',
    '###',
    '# @tags: own',
    '# @needs: x.barb',
    'GET http://h',
    '###',
    'GET http://h',
  ]);
  assert.deepEqual(
    sections.map(({ tags }) => tags),
    [['all'], ['all', 'own'], ['all']],
  );
  assert.deepEqual(
    sections.map(({ needs }) => needs.length),
    [0, 1, 1],
  );
});

test('the names that a script sets are read from its text', async () => {
  const [{ entries }] = await parse([
    'GET http://h',
    '> {%',
    'client.global.set("a", /https?:\\/\\//.test("//")); client.global.set(\'b\', 1);',
    '// client.global.set("commented", 1)',
    'client.variables.global',
    '  .set(`c`, 1); new Map().set("map", 1); request.variables.set("own", 1);',
    'const store = client.global; store.set("d", 1); client.global.set("e" + 1, 1);',
    '%}',
  ]);
  assert.deepEqual(
    entries[0].captures.map(({ name }) => name.parts[0]),
    ['a', 'b', 'c', 'd'],
  );
});

test('a mistake is an error at its line', async () => {
  const environments = { 'http-client.env.json': '{"dev": {"loop": "{{loop}}"}, "staging": {}}' };
  const doubling = Array.from(
    { length: 40 },
    (_, index) => `@v${index} = {{v${index + 1}}}{{v${index + 1}}}`,
  );
  const cases = [
    [['GET http://h', '', '> {%', 'let a = 1;', 'let b = ;', '%}'], /^a.http:5 this script does not parse/],
    [['GET http://h', '> bad.js'], /^bad.js:2 this script does not parse/, { files: { 'bad.js': '1;\n)' } }],
    [['GET http://h', '> none.js'], /^a.http:2 cannot read none.js/],
    [['GET http://h', '> {%', '1', '###'], /^a.http:2 this script is not closed/],
    [['GET http://h', '> {% %}', 'GET http://h'], /^a.http:3 this line follows the response handler/],
    [
      ['# @name login', 'GET http://h', '###', 'GET http://h/{{logn.response.body.$.a}}'],
      /^a.http:4 this file has no request named logn. Did you mean login/,
    ],
    [['# @name me', 'GET http://h/{{me.response.body.*}}'], /^a.http:2 the request me uses its own response/],
    [['@a = x{{a}}', 'GET http://h/{{a}}'], /^a.http:1 the variable a refers to itself/],
    [
      ['@a = {{b}}', '@b = {{%a}}', 'GET http://h/{{a}}'],
      /^a.http:2 the variable a refers to itself: a → b → a/,
    ],
    [
      'GET http://h/{{loop}}',
      /^a.http:1 the variable loop refers to itself/,
      { files: environments, environment: 'dev' },
    ],
    [[...doubling, 'GET http://h/{{v0}}'], /expand to too much text/],
    [
      'GET http://h',
      /^http-client.env.json:1 there is no environment prod.* one of: dev, staging/,
      { files: environments, environment: 'prod' },
    ],
    [
      'GET http://h',
      /^http-client.env.json:2 this is not valid JSON/,
      { files: { 'http-client.env.json': '{\n"dev": {a}}' } },
    ],
    [['', 'Some notes on the API'], /^a.http:2 expected a request here/],
    [['POST http://h', '{"a": 1}'], /^a.http:2 this line is not a header.*empty line/],
    [['GET http://h', 'GET http://h'], /^a.http:2 this line is not a header.*###/],
    [
      ['POST http://h', '', '# @login: true', '###', 'POST http://h'],
      /^a.http:3 @login is below the request line/,
    ],
    [['# @safe: false', '###', 'GET http://h'], /^a.http:1 @safe has no request below it/],
    ['GET http://h/{{$randomInt 9 1}}', /^a.http:1 \$randomInt cannot take 9 1/],
    [
      ['# @each: n in 1,2', '### a', 'GET http://h', '###', 'GET http://h/{{a.response.body.*}}'],
      /^a.http:5 .* both have a table/,
    ],
  ];
  for (const [lines, pattern, options] of cases)
    assert.match(messages(await parse(lines, options)).join('\n'), pattern);
});

test('what is not supported is refused by name, for that request alone', async () => {
  const files = {
    'http-client.env.json': '{"$shared": {"key": {"provider": "AzureKeyVault", "secretName": "k"}}}',
  };
  const cases = {
    '# @prompt otp The code\nGET http://h': /prompt for otp/,
    'GET http://h\nAuthorization: {{$aadToken new}}': /cloud token \$aadToken/,
    'GET http://h\nAuthorization: Bearer {{$auth.token("a")}}': /cloud token \$auth.token/,
    'GET http://h\nAuthorization: COGNITO a b c d e': /COGNITO/,
    'GET http://h/{{key}}': /secret provider AzureKeyVault/,
    'GET http://h/{{$processEnv INPUT_TOKEN}}': /INPUT_TOKEN is not set/,
    'import other.http': /^import/,
    'run #login': /^run/,
    'GET http://h\n\n>>! out.json': />>/,
    'WEBSOCKET ws://h': /WebSocket/,
    'GRPC h/a.B/C': /gRPC/,
    'GET http://h\n?? status == 200': /\?\?/,
    '{{\n  exports.a = 1;\n}}\nGET http://h': /script block/,
    'GET http://h\n> {% import { a } from "b" %}': /^import/,
    'curl http://h \\\n  -d a=1': /curl/,
    'POST http://h\n\n<@ none.json': /cannot read none.json/,
  };
  for (const [text, pattern] of Object.entries(cases)) {
    const sections = await parse([text, '###', 'GET http://h'], { files });
    assert.deepEqual(messages(sections), []);
    assert.match(sections[0].entries[0].refusal.message, pattern);
    assert.equal(sections[1].entries[0].refusal, undefined);
  }
});

test('a null in an environment leaves the name unset', async () => {
  const [{ uses }] = await parse('DELETE http://h/{{id}}', {
    files: { 'http-client.env.json': '{"$shared": {"id": null}}' },
  });
  assert.deepEqual(
    uses.map(({ name, definition }) => [name, definition]),
    [['id', undefined]],
  );
});

test('an error in a private environment file does not quote it', async () => {
  const files = { 'http-client.private.env.json': '{"dev": {"a": "sunshine" "b": 1}}' };
  const [{ diagnostics }] = await parse('GET http://h', { files });
  assert.match(diagnostics[0].message, /not valid JSON/);
  assert.doesNotMatch(JSON.stringify(diagnostics), /sunshine/);
});

test('fresh values have the shapes that the editors give', () => {
  const cases = [
    ['$guid', '', /^[\da-f]{8}-[\da-f]{4}-4/],
    ['$randomInt', '5 6', /^5$/],
    ['$randomInt', '', /^\d{1,3}$/],
    ['$random.integer', '(-3, -2)', /^-3$/],
    ['$random.float', '(1, 2)', /^1\.\d+$/],
    ['$random.alphabetic', '(12)', /^[a-z]{12}$/i],
    ['$random.hexadecimal', '(4)', /^[\da-f]{4}$/],
    ['$random.email', '', /^\w+@example\.com$/],
    ['$timeStamp', '-3 h', /^\d{10}$/],
    ['$isoTimestamp', '', /^\d{4}-\d\d-\d\dT[\d:.]{12}Z$/],
    ['$datetime', 'iso8601 1 y', /^\d{4}-\d\d-\d\dT[\d:.]{12}Z$/],
    ['$datetime', 'rfc1123', /^\w{3}, \d\d \w{3} \d{4} [\d:]{8} GMT$/],
    ['$localDatetime', 'iso8601', /T[\d:]{8}[+-]\d\d:\d\d$/],
  ];
  for (const [name, written, pattern] of cases) assert.match(findGenerator(name, written)(), pattern);
});

test('dates take the patterns of both Day.js and .NET', () => {
  const date = new Date('2024-01-31T23:05:09.007Z');
  assert.equal(formatDate(date, 'dddd D MMMM YYYY [at] h:mm A', 0), 'Wednesday 31 January 2024 at 11:05 PM');
  assert.equal(formatDate(date, 'dd-MM-yyyy HH:mm:ss.fff zzz', 90), '01-02-2024 00:35:09.007 +01:30');
  assert.equal(addOffset(date, 1, 'M').toISOString(), '2024-02-29T23:05:09.007Z');
  assert.equal(addOffset(date, -2, 'w').toISOString(), '2024-01-17T23:05:09.007Z');
});

test('a .barb or Hurl file that happens to end in .http is read as it always was', async () => {
  const [parsed] = await formatOf('a.http').parse({ name: 'a.http', text: '#GET^http://h\n' });
  assert.deepEqual(parsed.format.extensions, ['.barb']);
  assert.equal(formatOf('a.http', HURL).format, HURL);
});
