// The lines that both formats share, from their text to the model.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parseBarb } from '../../src/formats/barb/parse.ts';
import { parseHurl } from '../../src/formats/hurl/parse.ts';
import { barbFile as barb, diagnosticsOf as said } from '../support/check.ts';

const hurl = (...lines) => parseHurl('a.hurl', lines.join('\n'));
const REQUEST = 'POST http://localhost';
const written = (template) => template?.parts.map((part) => (part.name ? `<${part.name}>` : part)).join('');

test('both formats read the same lines', () => {
  const lines = [
    'tags: smoke, slow',
    'tags: smoke',
    'safe: true',
    'cleanup: true',
    'each: PAGE in /, "a, b", ""',
    'events: 3',
    'openapi: false',
    'schema: api.yaml#/components/schemas/Order',
  ];
  for (const parsed of [
    barb(...lines.map((line) => `#@${line}`)),
    hurl(...lines.map((line) => `# @${line}`), REQUEST),
  ]) {
    const [{ isRead, events, isExemptFromOpenApi, checks }] = parsed.entries;
    assert.equal(said(parsed), '');
    assert.deepEqual(
      [parsed.tags, parsed.cleanup, parsed.each.values],
      [['smoke', 'slow'], true, ['/', 'a, b', '']],
    );
    assert.deepEqual([isRead, events, isExemptFromOpenApi], [true, 3, true]);
    assert.equal(checks[0].path, 'api.yaml#/components/schemas/Order');
  }
});

test('a comment applies to the request below it, and is an error anywhere else', () => {
  const { entries } = hurl(REQUEST, 'HTTP 200', '# @events: 2', '', REQUEST, REQUEST);
  assert.deepEqual(
    entries.map(({ events }) => events),
    [undefined, 2, undefined],
  );
  assert.match(
    said(hurl(REQUEST, '# @expect: a.json', 'HTTP 200', REQUEST)),
    /^error 2 @expect is inside a request/,
  );
  assert.match(said(hurl(REQUEST, 'HTTP 200', '# @schema: a.json')), /^error 3 @schema has no request below/);
});

test('prose never fails a .hurl file, and a near miss is a warning', () => {
  for (const prose of [
    '@ignore this for now',
    '@schema',
    '@name: login',
    '@see: the wiki',
    'tags: none',
    '@expect a 404',
  ]) {
    assert.equal(said(hurl(`# ${prose}`, REQUEST)), '', prose);
  }
  const misses = {
    '@shema: x.json': '@schema: x.json',
    '@schema x.json': '@schema: x.json',
    'needs: login.hurl': '@needs: path',
    '@tag: smoke': '@tags: smoke',
    '@safe: yes': '@safe: true',
    '@cleanup': '@cleanup: true',
    '@clean-up: true': '@cleanup: true',
    '@ignore: flaky': '@ignore: $..updatedAt',
    '@share_header: A: b': '@share-header: A: b',
    '@retry: 3': '[Options]',
  };
  for (const [miss, advice] of Object.entries(misses)) {
    const text = said(hurl(`# ${miss}`, REQUEST));
    assert.ok(text.startsWith('warning 1 ') && text.includes(advice), `${miss}: ${text}`);
  }
});

test('a shared header takes placeholders, and single braces in .hurl get a warning', () => {
  const copied = hurl('# @share-header: Authorization: Bearer {TOKEN} {{b}}', REQUEST);
  assert.equal(written(copied.sharedHeaders[0].value), 'Bearer <TOKEN> <b>');
  assert.match(said(copied), /^warning 1 .*Write \{\{TOKEN\}\}/);
  assert.deepEqual(
    barb('#@share-header: A: {TOKEN}').uses.map(({ name }) => name),
    ['TOKEN'],
  );
});

test('form fields are read as curl reads -F', () => {
  const parsed = barb(
    '#@form: a=x;y {A}',
    '#@form: b="@x\\";type=y"',
    '#@form: c=@img\\a b.png;type=text/plain;charset=utf-8;filename="b;c"',
    '#@form: d=<{F}',
  );
  const fields = parsed.entries[0].body.fields.map(({ value, path, contentType, filename, isText }) => [
    ...[value, path, contentType, filename].map(written),
    isText,
  ]);
  assert.deepEqual(fields, [
    ['x;y <A>', undefined, undefined, undefined, undefined],
    ['@x";type=y', undefined, undefined, undefined, undefined],
    [undefined, 'img/a b.png', 'text/plain;charset=utf-8', 'b;c', false],
    [undefined, '<F>', undefined, undefined, true],
  ]);
  assert.deepEqual(
    parsed.embedded.map(({ text }) => text),
    ['img/a b.png'],
  );
});

test('a GraphQL request counts as a read only if it is certain to be a query', () => {
  const documents = {
    '{ a }': true,
    '# mutation\nquery A { a(text: "mutation { b }") { ...F } } fragment F on T { mutation }': true,
    'mutation { a }': false,
    'subscription { a }': false,
    'query A { a } mutation B { b }': false,
    'query { a': false,
    'red shoes': false,
  };
  for (const [query, isRead] of Object.entries(documents)) {
    const json = JSON.stringify({ query, variables: {} });
    const files = [
      barb('#@graphql: true', '', query),
      barb('', json),
      hurl(REQUEST, json),
      hurl(REQUEST, '```graphql', query, '```'),
    ];
    assert.deepEqual(
      files.map(({ entries }) => entries[0].isRead),
      Array(4).fill(isRead),
      query,
    );
  }
  const uncertain = [
    barb('', '{"query": "{ a }", "delete": true}'),
    barb('', '{"query": "{\\"state\\": 1}"}'),
    barb('#@template: true', '', '{"query": "{KIND} { a }"}'),
    barb('#@safe: false', '', '{"query": "{ a }"}'),
  ];
  for (const { entries, source } of uncertain) assert.equal(entries[0].isRead, false, source.text);
});

test('a mistake says what to write', () => {
  const mistakes = [
    [['#@events: 0'], /^error 2 events takes a whole number/],
    [['#@tags: !slow'], /^error 2 a tag cannot start with !/],
    [['#@each: PAGE in'], /^error 2 PAGE has no values/],
    [['#@ignore: $.a'], /^error 2 ignore has no effect/],
    [['#@form: a'], /^error 2 form takes name=value/],
    [['#@form: a=b', '', 'text'], /^error 2 .*both a body and form fields/],
    [['#@graphql: true'], /^error 2 .*no GraphQL document/],
    [['#@graphql: true', '', '{"query": "{a}"}'], /^error 4 this is JSON/],
    [['#@graphql: true', '', '{ a(id: "{ID}") {id} }'], /^warning 4 \{ID\} is not replaced/],
    [['#@retries: 3'], /Did you mean retry\?$/],
    [['#@timeout: 3s'], /Did you mean max-time\?$/],
    [['#@option: value'], /own name in place of "option", as in retry: 3$/],
    [['#@option: delay=2s'], /as in delay: 2s$/],
    [['#@retry-interval: 2'], /^warning 2 .*milliseconds. Write 2s/],
    [['#@max-time: 30'], /^warning 2 .*Write 30s/],
    [['#@retry-interval: 500', '#@delay: 2ms'], /^$/],
    [['#?duration < 2'], /^warning 2 .*write 2000/],
    [['#?duration < 500ms'], /^error 2 .*Write 500:/],
    [['#?duration < 1.5s'], /Write 1500:/],
    [['#?status == 2xx'], />= 200 and < 300/],
    [['#?jsonpath "$.a" length == 2'], /Did you mean count\?/],
    [['#N?jsonpath "$.a" size'], /Did you mean count\?/],
    [['#?jq ".missing" exists'], /^warning 2 .*!= null/],
    [['#?jq ".a[] | select(.b)" exists'], /^$/],
    [['', '{}', '#?status==201'], /^error 4 this line is in the body/],
    [['', '{}', '  #? jsonpath"$.a" exists'], /^error 4 this line is in the body/],
    [['', '{}', '#@Retry:3'], /^error 4 this line is in the body/],
    [['', '{}', '#ID$$.id'], /^warning 4 this line is part of the body/],
    [['', 'text', '#hash: tag', '#?'], /^$/],
  ];
  for (const [lines, pattern] of mistakes) assert.match(said(barb(...lines)), pattern, lines.join('\n'));
  const asserting = (line) => said(hurl(REQUEST, 'HTTP 200', '[Asserts]', line));
  assert.match(asserting('jq ".a" == 1'), /in \.barb only/);
  assert.match(asserting('jsonpath "$.a" == [1]'), /in \.barb only/);
});

test('login applies to one request, and makes it a read', () => {
  const { entries } = hurl('# @login: true', REQUEST, REQUEST, '# @login: false', REQUEST);
  assert.deepEqual(
    entries.map(({ isLogin, isRead }) => [isLogin, isRead]),
    [
      [true, true],
      [undefined, false],
      [false, false],
    ],
  );
  assert.equal(barb('#@login: true').entries[0].isRead, true);
  assert.match(said(barb('#@login: yes')), /^error 2 login takes true or false/);
  assert.match(said(hurl('# @login: as admin', REQUEST)), /^warning 1 .*@login: true/);
});

test('cleanup may name the files whose data it removes, and then depends on them', () => {
  const lines = ['cleanup: a.barb', 'cleanup: "b c.hurl"', 'needs: login.barb'];
  for (const parsed of [
    barb(...lines.map((line) => `#@${line}`)),
    hurl(...lines.map((line) => `# @${line}`), REQUEST),
  ]) {
    assert.equal(parsed.cleanup, true);
    assert.deepEqual(
      parsed.needs.map(({ path, isUndone }) => [path, isUndone]),
      [
        ['a.barb', true],
        ['b c.hurl', true],
        ['login.barb', undefined],
      ],
    );
  }
  assert.equal(barb('#@cleanup: false').cleanup, false);
  assert.match(said(barb('#@cleanup:')), /^error 2 cleanup takes the file/);
});

test('in a file of several requests, safe does not cover PUT, PATCH or DELETE', () => {
  const reads = (...methods) =>
    hurl('# @safe: true', ...methods.map((method) => `${method} http://localhost`)).entries.map(
      ({ isRead }) => isRead,
    );
  assert.deepEqual(reads('POST', 'PUT', 'PATCH', 'DELETE'), [true, false, false, false]);
  assert.deepEqual(reads('PUT'), [true]);
});

test('a second request in a .barb file is an error that shows how to write a flow', () => {
  const seconds = ['#GET^http://b', '  #post ^ {URL}', 'DELETE^http://b', '#GET http://b'];
  for (const line of seconds) {
    for (const parsed of [
      barb('', '{}', '', line),
      parseBarb('a.barb', `#GET^http://a\n\n## Next\n\n${line}`),
    ])
      assert.match(said(parsed), /^error 5 .*holds one request.*#@needs: a\.barb/, line);
  }
  assert.match(said(barb('#GET^http://b')), /^error 2 .*holds one request/);
  assert.match(said(parseBarb('a.barb', '#GET^http://a\n\nGET http://b')), /^error 3 .*holds one request/);
  assert.equal(said(barb('', '--batch', 'GET http://b HTTP/1.1', '## GET^http://b')), '');
});

test('in a .hurl file a regular expression may span lines', () => {
  const asserting = (...lines) => hurl(REQUEST, 'HTTP 200', '[Asserts]', ...lines);
  const [{ checks }] = asserting('body matches /a', 'b\\', 'c/', 'regex /(a', ')/ exists').entries;
  assert.equal(written(checks[0].predicate.operand.template), 'a\nb\\\nc');
  assert.equal(checks.length, 2);
  assert.match(said(asserting('body matches /a', 'status == 200', '')), /^error 4 .*not closed/);
});
