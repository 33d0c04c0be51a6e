// GraphQL operations, and what counts as a result.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parseHurl } from '../../src/formats/hurl/parse.ts';
import { barbFile, diagnosticsOf, failuresOf } from '../support/check.ts';

const TWO = 'query First { a } mutation Second { b }';
const hurlFile = (comment, document, ...rest) =>
  parseHurl('a.hurl', [comment, 'POST http://localhost', '```graphql', document, '```', ...rest].join('\n'));

test('the named operation decides whether the request is a read', () => {
  for (const [name, isRead] of [
    ['First', true],
    ['Second', false],
  ]) {
    for (const parsed of [barbFile(`#@graphql: ${name}`, '', TWO), hurlFile(`# @graphql: ${name}`, TWO)]) {
      assert.equal(diagnosticsOf(parsed), '');
      assert.deepEqual([parsed.entries[0].body.operationName, parsed.entries[0].isRead], [name, isRead]);
    }
  }
  assert.equal(barbFile('#@graphql: A', '', 'query A { a } mutation A { b }').entries[0].isRead, false);
  assert.equal(barbFile('#@graphql: A', '', 'query A { a').entries[0].isRead, false);
});

test('several operations need a name, and the name must be one of them', () => {
  assert.match(
    diagnosticsOf(barbFile('#@graphql: true', '', TWO)),
    /^warning 4 .*2 operations.*#@graphql: First/,
  );
  assert.match(diagnosticsOf(hurlFile('', TWO)), /^warning 4 .*# @graphql: First/);
  assert.equal(diagnosticsOf(barbFile('#@graphql: true', '', '{ ...F } fragment F on T { a }')), '');
  assert.match(
    diagnosticsOf(barbFile('#@graphql: Secnd', '', TWO)),
    /^error 2 .*named Secnd. Did you mean Second/,
  );
  assert.match(diagnosticsOf(barbFile('#@graphql: First', '', '{ a }')), /^error 2 .*so write true/);
  assert.match(diagnosticsOf(barbFile('#@graphql: a b', '', TWO)), /^error 2 graphql takes true, false or/);
  assert.match(diagnosticsOf(hurlFile('# @graphql: yes', '{ a }')), /^warning 1 .*@graphql: true/);
});

const reasons = async (body, checks = [], options = {}) =>
  (await failuresOf(barbFile('#@graphql: true', ...checks, '', '{ a }'), body, options))
    .map(({ message }) => message)
    .join();

test('a response with neither data nor errors fails', async () => {
  const bodies = [
    '{}',
    '{"message": "Forbidden"}',
    '{"data": null}',
    '{"errors": []}',
    '{"data": "x"}',
    '[]',
    'null',
  ];
  for (const body of bodies) {
    assert.match(await reasons(body), /neither data nor errors/, body);
    assert.match(
      await reasons(body, ['#?jsonpath "$.errors[0]" not exists']),
      /neither data nor errors/,
      body,
    );
  }
  for (const body of ['', 'OK', '<html>']) assert.match(await reasons(body), /not JSON/, body);
  assert.match(
    (await failuresOf(hurlFile('# @graphql: true', '{ a }'), '{}', { status: 502 }))[0].message,
    /neither/,
  );
});

test('data, expected errors, an expected status and a stream of results pass', async () => {
  assert.equal(await reasons('{"data": {"a": null}}'), '');
  assert.equal(await reasons('{"errors": [{"message": "no"}]}', ['#?jsonpath "$.errors" count == 1']), '');
  assert.equal(await reasons('{"message": "Sign in"}', ['#?status == 401'], { status: 401 }), '');
  assert.equal(
    await reasons('[{"event": "next", "data": {"data": {}}}, {"event": "complete", "data": ""}]'),
    '',
  );
  assert.equal(await reasons('--a\r\n', [], { type: 'multipart/mixed; boundary=a' }), '');
});

test('errors fail with the first message', async () => {
  assert.match(await reasons('{"data": {}, "errors": [{"message": "denied"}]}'), /has errors.*got "denied"$/);
});
