// The first line of a failed check is its reason.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parseHurl } from '../../src/formats/hurl/parse.ts';
import { barbFile, failuresOf } from '../support/check.ts';

const BODY = JSON.stringify({
  order: { total: 24.5, tags: ['a', 'b'], note: 'one\ntwo' },
  long: 'x'.repeat(300),
  rows: Array(60).fill(1),
});
const failure = async (check, body = BODY, options = {}) =>
  (await failuresOf(barbFile(`#?${check}`), body, options))[0];

test('a failed check names its subject, what was expected and what came', async () => {
  const reasons = {
    'jsonpath "$.order.total" == 49': '$.order.total: expected 49, got 24.5',
    'jsonpath "$.order.total" == "24.5"': '$.order.total: expected "24.5", got 24.5',
    'jsonpath "$.order.total" != 24.5': '$.order.total: expected anything but 24.5, got 24.5',
    'jsonpath "$.order.total" not > 1': '$.order.total: expected at most 1, got 24.5',
    'jsonpath "$.order.total" not isFloat': '$.order.total: expected anything but a float, got 24.5',
    'jsonpath "$.order.id" exists': '$.order.id: expected a value, got nothing',
    'jsonpath "$.order.total" not exists': '$.order.total: expected nothing, got 24.5',
    'jsonpath "$.order.tags" count > 2': '$.order.tags count: expected more than 2, got 2',
    'jsonpath "$.order.tags" nth 0 matches /z/': '$.order.tags nth 0: expected to match /z/, got "a"',
    'jsonpath "$.order.tags" contains "c"': '$.order.tags: expected to contain "c", got ["a","b"]',
    'jsonpath "$.order.tags" == ["a", "c"]': '$.order.tags[1]: expected "c", got "b"',
    'jsonpath "$.order.tags" == ["x", "y"]': '$.order.tags[0]: expected "x", got "a" (and more differences)',
    'jsonpath "$.order.note" == "one\\n2"': '$.order.note, line 2: expected "2", got "two"',
    'jsonpath "$.long" isEmpty': '$.long: expected to be empty, got a string of 300 characters',
    'jsonpath "$.rows" isObject': '$.rows: expected an object, got a list of 60 items',
    'jsonpath "$.order.tags" first toInt == 1':
      '$.order.tags first: expected a number or the digits of an integer for toInt, got "a"',
    'jsonpath "$.none" count == 0': '$.none: expected a value for count, got nothing',
    'jq ".order.total" < 1': 'jq ".order.total": expected less than 1, got 24.5',
    'header "Content-Type" startsWith "text/"':
      'header "Content-Type": expected to start with "text/", got "application/json"',
    'status == 201': 'status: expected 201, got 200',
    'bytes startsWith hex,00;': `bytes: expected to start with hex,00;, got ${BODY.length} bytes`,
    'body hmac "md5" "my-key" count == 1': 'body hmac count: expected 1, got 16',
  };
  for (const [check, reason] of Object.entries(reasons)) assert.equal((await failure(check)).message, reason);
});

test("a .hurl response's version, status, headers and body give their reasons too", async () => {
  const reasonsOf = async (lines, body) =>
    (await failuresOf(parseHurl('a.hurl', ['GET http://localhost', ...lines].join('\n')), body)).map(
      ({ message }) => message,
    );
  assert.deepEqual(
    await reasonsOf(['HTTP/2 201', 'Content-Type: text/html', 'ETag: a', '{"a": 1}'], '{"a": 2}'),
    [
      'version: expected HTTP/2, got HTTP/1.1',
      'status: expected 201, got 200 OK',
      'header "Content-Type": expected "text/html", got "application/json"',
      'header "ETag": expected "a", got nothing',
      '$.a: expected 1, got 2',
    ],
  );
  assert.deepEqual(await reasonsOf(['HTTP 200', '```', 'a', 'b', '```'], 'a\nc\n'), [
    'body, line 2: expected "b\\n", got "c\\n"',
  ]);
});

test('failures with different messages share a cause if they have one', async () => {
  const causes = async (...failures) => [
    ...new Set((await Promise.all(failures)).map(({ details }) => details.cause)),
  ];
  const denied = { status: 401 };
  assert.deepEqual(await causes(failure('status == 200', '', denied), failure('status < 300', '', denied)), [
    'the server answered 401 Other',
  ]);
  const row = (N, body) => failure('jsonpath "$.n" == {N}', body, { variables: { N } });
  assert.deepEqual(await causes(row(1, '{"n": 5}'), row(2, '{"n": 6}')), ['$.n: expected {N}']);
});
