// The check language, from its text to its result.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parseBarb } from '../../src/formats/barb/parse.ts';
import { Problem } from '../../src/model/diagnostic.ts';
import { literalText } from '../../src/model/template.ts';
import { ResponseBody } from '../../src/assert/body.ts';
import { runCheck } from '../../src/assert/checks.ts';

/** "pass", "fail", or the message of a check that could not be made. */
async function resultOf(line, text, contentType = 'application/json') {
  const { entries, diagnostics } = parseBarb('a.barb', `#GET^http://localhost\n#?${line}`);
  assert.deepEqual(diagnostics, []);
  const response = {
    status: 200,
    statusText: 'OK',
    headers: [{ name: 'Content-Type', value: contentType }],
    rawBody: Buffer.from(text),
  };
  const readContent = (content) => content.bytes ?? literalText(content.template);
  const scope = {
    exchange: { last: { response } },
    body: new ResponseBody(response, 1e8),
    render: literalText,
    readContent,
  };
  try {
    return (await runCheck(entries[0].checks[0], scope)).length === 0 ? 'pass' : 'fail';
  } catch (error) {
    assert.ok(error instanceof Problem, error);
    return error.message;
  }
}

const onValue = (json, rest) =>
  resultOf(`jsonpath "$.v" ${rest}`, json === undefined ? '{}' : `{"v": ${json}}`);

// Each predicate: a value that satisfies it, and one that does not.
const PREDICATES = [
  ['== 1', '1.0', '"1"'],
  ['== null', 'null', undefined],
  ['== 12345678901234567891', '12345678901234567891', '12345678901234567890'],
  ['!= "a"', '"b"', '"a"'],
  ['equals true', 'true', '1'],
  ['> 1.5', '2', '1.5'],
  ['>= -1', '-1', '-2'],
  ['< "b"', '"a"', '"b"'],
  ['<= 9007199254740992', '9007199254740992', '9007199254740993'],
  ['startsWith "ab"', '"abc"', '"cab"'],
  ['endsWith "bc"', '"abc"', '"bca"'],
  ['contains "b"', '"abc"', '["abc"]'],
  ['contains 2', '[1, 2.0]', '["2"]'],
  ['includes null', '[null]', '[]'],
  ['matches /^\\w+\\s\\d{2}$/', '"été 12"', '"a 123"'],
  ['matches "(?i)^ADA$"', '"ada"', '"adam"'],
  ['exists', 'null', undefined],
  ['isBoolean', 'false', '"false"'],
  ['isCollection', '{}', '""'],
  ['isEmpty', '[]', '{"a": 1}'],
  ['isFloat', '1.0', '1'],
  ['isInteger', '100000000000000000000', '1e2'],
  ['isNumber', '0.5', '"0.5"'],
  ['isString', '""', 'null'],
  ['isList', '[]', '{}'],
  ['isObject', '{}', '[]'],
  ['isIpv4', '"127.0.0.1"', '"::1"'],
  ['isIpv6', '"::1"', '"127.0.0.1"'],
  ['isIsoDate', '"2024-02-29T10:00:00.5+02:00"', '"2023-02-29T10:00:00Z"'],
  ['isUuid', '"1b4e28ba-2fa1-41d2-883f-0016d3cca427"', '"1b4e28ba"'],
  ['isDate', undefined, '"2024-01-01"'],
];

for (const [predicate, good, bad] of PREDICATES) {
  test(`predicate ${predicate}`, async () => {
    if (good)
      assert.deepEqual(
        [await onValue(good, predicate), await onValue(good, `not ${predicate}`)],
        ['pass', 'fail'],
      );
    assert.deepEqual(
      [await onValue(bad, predicate), await onValue(bad, `not ${predicate}`)],
      ['fail', 'pass'],
    );
  });
}

test('a predicate on the wrong type fails, even under not', async () => {
  for (const predicate of ['> 1', 'startsWith "a"', 'contains "a"', 'matches /a/', 'isEmpty', 'isUuid']) {
    assert.deepEqual(
      [await onValue('true', predicate), await onValue('true', `not ${predicate}`)],
      ['fail', 'fail'],
      predicate,
    );
  }
});

const FILTERS = [
  ['"aGk+"', 'base64Decode == hex,68693e;'],
  ['"aGk-"', 'base64UrlSafeDecode base64Encode == "aGk+"'],
  ['"hi>?"', 'utf8Encode base64UrlSafeEncode == "aGk-Pw"'],
  ['"é€"', 'charsetEncode "windows-1252" toHex == "e980"'],
  ['"gOk="', 'base64Decode charsetDecode "latin1" == "€é"'],
  ['"w6k="', 'base64Decode utf8Decode == "é"'],
  ['"a,b,c"', 'split "," count == 3'],
  ['[1, 2, 3]', 'first == 1'],
  ['[1, 2, 3]', 'last == 3'],
  ['[1, 2, 3]', 'nth -2 == 2'],
  ['"<a & b>"', 'htmlEscape == "&lt;a &amp; b&gt;"'],
  ['"&copy; &#233;"', 'htmlUnescape == "© é"'],
  ['"{\\"a\\": 5}"', 'jsonpath "$.a" == 5'],
  ['"id=42;"', 'regex /id=(\\d+)/ == "42"'],
  ['"none"', 'regex /id=(\\d+)/ not exists'],
  ['"a.b.c"', 'replace "." "$&" == "a$&b$&c"'],
  ['"2024-03"', 'replaceRegex /(?P<year>\\d+)-(\\d+)/ "$2/$year" == "03/2024"'],
  ['"9007199254740993"', 'toInt == 9007199254740993'],
  ['-1.9', 'toInt == -1'],
  ['"2"', 'toFloat isFloat'],
  ['1.50', 'toString == "1.50"'],
  ['"a b/é"', 'urlEncode == "a%20b/%C3%A9"'],
  ['"a%20b+c"', 'urlDecode == "a b+c"'],
  ['"https://example.com/?q=a+b"', 'urlQueryParam "q" == "a b"'],
  ['"<p>one<p>two"', 'xpath "count(//p)" == 2'],
  [
    '"2024-02-29T23:30:00.25-01:00"',
    'toDate "%+" dateFormat "%a %-d %b %Y, %T%.3f %j" == "Fri 1 Mar 2024, 00:30:00.250 061"',
  ],
  ['"07/04/99 12:05 am"', 'toDate "%D %I:%M %P" format "%s" == "931046700"'],
  ['"2000-01-01"', 'toDate "%F" daysBeforeNow > 9000'],
  ['"2000-01-01"', 'toDate "%F" daysAfterNow < -9000'],
  ['"2000-01-01"', 'toDate "%F" isDate'],
];

for (const [json, rest] of FILTERS)
  test(`filter ${rest}`, async () => assert.equal(await onValue(json, rest), 'pass'));

test('a filter refuses what it cannot take', async () => {
  const cases = [
    ['"text"', 'count'],
    ['[]', 'first'],
    ['[1]', 'nth 1'],
    ['"1x"', 'toInt'],
    ['"a b"', 'base64Decode'],
    ['"2023-02-30"', 'toDate "%F"'],
    ['"中"', 'charsetEncode "latin1"'],
  ];
  for (const [json, filter] of cases)
    assert.match(await onValue(json, `${filter} exists`), /^\$\.v.*: expected .* for \w+, got /, filter);
  assert.match(await onValue(undefined, 'count == 0'), /expected a value for count, got nothing/);
});

test('a plain path finds only own members, and no index in a string', async () => {
  for (const path of ['$.v.constructor', '$.__proto__', '$.v.s[0]', '$.v.list.a']) {
    assert.equal(
      await resultOf(`jsonpath "${path}" not exists`, '{"v": {"s": "abc", "list": []}}'),
      'pass',
      path,
    );
  }
});

// Each pattern: a text that it matches, and one that it does not.
const PATTERNS = [
  ['^.{6500,10100}$', 'a'.repeat(7000), 'a'.repeat(10_101)],
  ['^(?:a{50}){50}$', 'a'.repeat(2500), 'a'.repeat(2499)],
  ['(?x) ^ \\d{2, 3} \\  [a b] $ # a comment', '12 b', '12  '],
  ['^[a-z&&[^aeiou]]+$', 'xyz', 'xaz'],
  ['^[\\w--\\d]+$', 'été', 'a1'],
  ['^[a-c~~b-d]+$', 'ad', 'b'],
  ['^[^\\W\\d]+$', 'été', 'é1'],
  ['\\bété\\b', 'un été', 'répété'],
  ['\\b{start}cat\\b{end}', 'a cat.', 'cats'],
  ['^\\p{Script=Greek}\\p{letter}\\u00e9\\U0001F600$', 'αaé😀', 'aaé😀'],
  ['^(?i:é[^b])x{1001}$', `ÉA${'x'.repeat(1001)}`, `ÉB${'x'.repeat(1001)}`],
  ['(?-u)^\\w+$', 'abc', 'é'],
  ['(?mR)^a$', 'a\r\nb', 'ab\r\n'],
  ['^\\<b\\>[^[\\]]$', '<b>x', '<b>['],
];

for (const [pattern, good, bad] of PATTERNS) {
  test(`pattern ${pattern}`, async () => {
    const on = (text) => onValue(JSON.stringify(text), `matches /${pattern}/`);
    assert.deepEqual([await on(good), await on(bad)], ['pass', 'fail']);
  });
}

test('groups are numbered and named alike in a pattern that RE2 lacks', async () => {
  const filter = 'replaceRegex /(?x) (?<y.1>\\d+) - (\\d+)/ "$2/$\\{y.1}" == "03/2024"';
  assert.equal(await onValue('"2024-03"', filter), 'pass');
});

test('a value may be a JSON array or object', async () => {
  const items = '[{"id": 9007199254740993, "tags": []}]';
  assert.equal(await onValue(items, '== [{"tags": [], "id": 9007199254740993}] # a comment'), 'pass');
  assert.equal(await onValue(items, '== [{"tags": [], "id": 9007199254740992}]'), 'fail');
  assert.equal(await onValue(items, 'contains {"id": 9007199254740993, "tags": []}'), 'pass');
  assert.equal(await onValue('{}', '!= {}'), 'fail');
});

test('jq reads JSON lines, and fails on an error in any of them', async () => {
  const lines = '{"n": 1}\r\n\r\n{"n": 2}\n';
  assert.equal(await resultOf('jq ".n" == [1, 2]', lines), 'pass');
  assert.equal(await resultOf('jq "[., inputs] | length" == 2', lines), 'pass');
  assert.match(await resultOf('jq ".n" == 2', '[1]\n{"n": 2}'), /jq failed/);
  assert.match(await resultOf('jq ".n" == 1', '{"n": 1}\n{"n":'), /the body is not JSON/);
});

test('XPath reads HTML as people write it', async () => {
  const page =
    '<!doctype html><TITLE>Shop</title><table><tr><td class=a @click="x">1<td>&euro;2</table><ul><li>a<li>b</ul><script>if (a<b) {}</script><svg><path/></svg>';
  const checks = [
    '"string(/html/head/title)" == "Shop"',
    '"//table/tr/td" count == 2',
    '"string(//td[2])" == "€2"',
    '"boolean(//li[2])" == true',
    '"//h1" not exists',
    '"//path" exists',
  ];
  for (const check of checks)
    assert.equal(await resultOf(`xpath ${check}`, page, 'text/html'), 'pass', check);
});

test('XPath reads XML with namespaces', async () => {
  const xml = '<feed xmlns="urn:a"><entry><m:id xmlns:m="urn:m">7</m:id></entry></feed>';
  assert.equal(await resultOf('xpath "number(/_:feed/_:entry/m:id)" == 7', xml, 'text/xml'), 'pass');
  assert.match(await resultOf('xpath "//x:id" not exists', xml, 'text/xml'), /no namespace for the prefix x/);
  assert.match(await resultOf('xpath "//a" not exists', '{}', 'text/xml'), /the body is not XML/);
});

test('queries cope with long lists, in document order', async () => {
  assert.equal(
    await resultOf('jsonpath "$[*]" count == 300000', JSON.stringify(Array(300_000).fill(true))),
    'pass',
  );
  const xml = `<a>${Array.from({ length: 20_000 }, (_, id) => `<b id="${id}"/>`).join('')}<c id="last"/></a>`;
  assert.equal(await resultOf('xpath "string((//c/@id | //b/@id)[2])" == "1"', xml, 'text/xml'), 'pass');
});
