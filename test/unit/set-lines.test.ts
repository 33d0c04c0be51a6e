// Parses set lines, and recognises other tools' ways to write a date or a random value.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parseBarb } from '../../src/formats/barb/parse.ts';
import { parseHurl } from '../../src/formats/hurl/parse.ts';
import { barbFile, diagnosticsOf } from '../support/check.ts';

const hurlFile = (...lines) => parseHurl('a.hurl', lines.join('\n'));
const names = (list) => list.map(({ name }) => name);
const REQUEST = 'POST http://localhost';

test('each value is computed after those that it or the body uses', () => {
  const parsed = barbFile(
    '#@template: true',
    '#@set: SIGNATURE = "{AT}.{requestBody}" hmac "sha256" "{KEY}" toHex',
    '#@set: ID="{newUuid}" redact',
    '#@set: AT = now dateFormat "%s" # The Unix time.',
    '#X-Signature: {SIGNATURE}',
    '',
    '{"id": "{ID}", "shop": "{SHOP}"}',
  );
  assert.equal(diagnosticsOf(parsed), '');
  assert.deepEqual(names(parsed.entries[0].computed), ['AT', 'ID', 'SIGNATURE']);
  assert.deepEqual(names(parsed.uses), ['KEY', 'SHOP']);
});

test('in a .hurl file, only a use above the set line needs a value from outside', () => {
  const parsed = hurlFile(`${REQUEST}/{{A}}`, '# @set: A = "{B}"', `${REQUEST}/{{A}}`, `${REQUEST}/{{A}}`);
  assert.deepEqual(names(parsed.uses), ['A', 'B']);
  assert.match(diagnosticsOf(parsed), /^warning 2 .*Write \{\{B\}\}/);
});

test('a cycle is an error that names its steps', () => {
  const signed = '#@set: S = "{requestBody}" hash "md5" toHex';
  const cycles = [
    [['#@set: A = "{A}!"'], 'A uses A'],
    [['#@set: A = "{B}"', '#@set: B = "x" hmac "md5" "{A}"'], 'A uses B, which uses A'],
    [[signed, '#@template: true', '', '{"s": "{S}"}'], 'S uses the body, which uses S'],
    [[signed, '#@set: T = "{S}"', '#@form: a={T}'], 'S uses the body, which uses T, which uses S'],
    [[signed, '#Content-Type: a/b; s={S}', '', 'text'], 'S uses the body, which uses S'],
    [[signed, '#@graphql: true', '', '{ a }', 'variables {"s": "{S}"}'], 'S uses the body, which uses S'],
  ];
  for (const [lines, steps] of cycles)
    assert.ok(
      diagnosticsOf(barbFile(...lines)).startsWith(`error 2 these values form a cycle: ${steps}. `),
      steps,
    );
  assert.match(
    diagnosticsOf(hurlFile('# @set: S = "{{requestBody}}"', REQUEST, '{"s": "{{S}}"}')),
    /^error 1 .*cycle/,
  );
});

test('a mistake in a set line says what to write', () => {
  const mistakes = [
    ['now', /set takes NAME = VALUE/],
    ['12 = "a"', /set takes NAME = VALUE/],
    ['A =', /expected now, or text in double quotes/],
    ['A = {B}', /placeholders in straight double quotes/],
    ['A = now()', /write now dateFormat/],
    ['A = "a', /not closed/],
    ['A = "{{B}}"', /Write \{B\}/],
    ['A = "a" sha256', /Did you mean hash\?/],
    ['A = "a" hash "md5" hex', /Did you mean toHex\?/],
    ['A = now dateFormat "YYYY-MM-DD"', /^warning 2 .*no % specifier.*"%Y-%m-%d"/],
    ['newUuid = "a"', /built-in/],
    ['requestBody = "a"', /built-in/],
  ];
  for (const [value, pattern] of mistakes)
    assert.match(diagnosticsOf(barbFile(`#@set: ${value}`)), pattern, value);
  assert.match(diagnosticsOf(barbFile('#@set: A = now', '#@set: A = now')), /^error 3 .*already sets A/);
  assert.match(diagnosticsOf(barbFile('#@set: A = now', '#@variable: B={A}')), /^error 3 .*as a set line/);
  assert.match(diagnosticsOf(barbFile('', '{}', '#@set: A = now')), /^error 4 this line is in the body/);
  assert.match(diagnosticsOf(hurlFile('# @set A = now', REQUEST)), /^warning 1 .*# @set: A = now/);
});

test("a guess at today's date or a random value gets a warning that offers set", () => {
  const guesses = [
    '{newDate:%Y-%m-%d}',
    '{newDate:-1d}',
    '{newDate+7d}',
    '{newDate | format "%F"}',
    "{newDate('YYYY')}",
    '{newUuid:8}',
    '{now()}',
    '{now:%F}',
    '{today+1}',
    '{date:YYYY-MM-DD}',
    '{Date.now()}',
    '{$timestamp}',
    '{{$isoTimestamp}}',
    '{{$guid}}',
    '{{$random.uuid}}',
    '$(date +%F)',
    '`date +%s`',
    '${new Date().toISOString()}',
  ];
  for (const guess of guesses) {
    const files = [
      parseBarb('a.barb', `#GET^http://localhost/?day=${guess}`),
      barbFile(`#X-Day: ${guess}`),
      barbFile('', `day=${guess}`),
      barbFile('#@template: true', '', `day=${guess}`),
    ];
    for (const parsed of files)
      assert.match(diagnosticsOf(parsed), /^warning .*#@set: /m, parsed.source.text);
  }
  for (const guess of ['{{newDate:%F}}', '{{$timestamp}}', '{newDate}', '$(date)'])
    assert.match(diagnosticsOf(hurlFile(`${REQUEST}/${guess}`)), /# @set: TODAY = now.*\{\{TODAY\}\}/, guess);
  assert.match(diagnosticsOf(barbFile('', '[{newUuid}]')), /^warning 3 .*#@template: true/);
});

test('valid placeholders, comments, queries and ordinary braces get no such warning', () => {
  const parsed = barbFile(
    '## Not {newDate:%F}',
    '#X-A: {newDate} {newUuid} {DATE:-2024} {newDateOfBirth} \\{newDate:%F}',
    '#|{date:.created}',
    '',
    '{"date":"x", "code": "f({date: 1})", "query": "{ now(zone: 1) }", "$date": {"$numberLong": "1"}}',
  );
  assert.equal(diagnosticsOf(parsed), '');
  assert.equal(diagnosticsOf(barbFile('#@graphql: true', '', '{date(format:"x")}')), '');
  assert.equal(diagnosticsOf(hurlFile(`${REQUEST}/{{newDate}}/{{ newUuid }}`)), '');
});
