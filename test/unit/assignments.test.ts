import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parseAssignments, parseEnvFile } from '../../src/settings/assignments.ts';

const valuesOf = ({ assignments, errors }) => (
  assert.deepEqual(errors, []),
  Object.fromEntries(assignments.map(({ name, value }) => [name, value]))
);
const envFile = (...lines) => parseEnvFile(lines.join('\n'), (name) => ({ HOST: 'from-env' })[name]);
const PEM = '-----BEGIN PRIVATE KEY-----\nAAAA\nBB==\n-----END PRIVATE KEY-----';

test('an env file has export, spaces, quotes, comments and escapes', () => {
  const lines = [
    '# note',
    'export A = 1 # note',
    'B=a#b',
    `C='a \\n "b"'`,
    'D="a\\n\\"b\\" # c" # note',
    'E=',
    'F= # note',
    'G="one',
    'two"',
    'H=a=b',
    'É=é',
    'I="C:\\Users"',
  ];
  assert.deepEqual(valuesOf(envFile(...lines)), {
    A: '1',
    B: 'a#b',
    C: 'a \\n "b"',
    D: 'a\n"b" # c',
    E: '',
    F: '',
    G: 'one\ntwo',
    H: 'a=b',
    É: 'é',
    I: 'C:\\Users',
  });
});

test('an env file expands ${NAME} and nothing else', () => {
  const values = valuesOf(
    envFile('PORT=80', 'A=${HOST}:${PORT}', 'B="${PORT} \\${PORT}"', "C='${PORT}'", 'D=pa$PORT${UNSET}'),
  );
  assert.deepEqual(values, {
    PORT: '80',
    A: 'from-env:80',
    B: '80 ${PORT}',
    C: '${PORT}',
    D: 'pa$PORT${UNSET}',
  });
});

test('lines that double each other stay small', () => {
  const { A } = valuesOf(envFile('A=xx', ...Array(200).fill('A=${A}${A}')));
  assert.ok(A.length < 100_000);
});

test('a bad line is reported by number, and the rest are read', () => {
  const { assignments, errors } = envFile('A=1', '', 'B: 2', 'C="open', 'just words', 'D=4');
  assert.deepEqual(
    [assignments.map(({ name }) => name), errors.map(({ line }) => line)],
    [
      ['A', 'D'],
      [3, 4, 5],
    ],
  );
  assert.match(errors[0].message, /in place of the colon/);
});

test("an input's value is taken as it is, but for the quotes around it", () => {
  const text = ['  A = "quoted"  ', 'B=pa #ss\\n${X}', 'C="open', 'D=close"', 'E={"a": 1}', 'F=[x'].join(
    '\r\n',
  );
  assert.deepEqual(valuesOf(parseAssignments(text)), {
    A: 'quoted',
    B: 'pa #ss\\n${X}',
    C: '"open',
    D: 'close"',
    E: '{"a": 1}',
    F: '[x',
  });
});

test('a PEM key and formatted JSON need no quotes', () => {
  const json = '{\n  "a": "b=c"\n}';
  assert.deepEqual(valuesOf(parseAssignments(`KEY=${PEM}\nJSON=${json}\nNEXT=1`)), {
    KEY: PEM,
    JSON: json,
    NEXT: '1',
  });
});

const afterEmpty = (value) => envFile('EMPTY=', `A=${value}`);

test('an env file has the defaults and alternatives of a shell', () => {
  for (const [written, value] of [
    ['${UNSET:-north}', 'north'],
    ['"${HOST:-north}/${UNSET:-a b}"', 'from-env/a b'],
    ['${EMPTY:-x}|${EMPTY-x}|${UNSET-x}|${UNSET:=x}|${UNSET:-}', 'x||x|x|'],
    ['${HOST:+x}|${EMPTY:+x}|${EMPTY+x}|${UNSET+x}', 'x||x|'],
    ['${HOST:?set it}${EMPTY?}', 'from-env'],
    ['${UNSET:-${OTHER:-http://${HOST}:80}}/a', 'http://from-env:80/a'],
    ['${HOST:-${UNSET}}', 'from-env'],
    ['${UNSET:-"a b"}', 'a b'],
    ['${UNSET:-{"a":1}}', '{"a":1}'],
    ['\\${HOST}', '${HOST}'],
    ['C:\\${HOST}\\$x', 'C:\\from-env\\$x'],
  ]) {
    assert.equal(valuesOf(afterEmpty(written)).A, value);
    assert.deepEqual(afterEmpty(written).warnings, [], written);
  }
});

test("an env file has other dialects' quotes and a shell's lines", () => {
  for (const [written, value] of [
    ['`it\'s "so" # much` # note', 'it\'s "so" # much'],
    ['`one\ntwo`', 'one\ntwo'],
    ["'it\\'s'", "it's"],
    ["'it'\\''s'", "it's"],
    ["'it'\"'\"'s'", "it's"],
    ["'C:\\dir\\'", 'C:\\dir\\'],
    ["$'a\\tb'", 'a\tb'],
    ['"{"a": "b\\n"}"', '{"a": "b\\n"}'],
    ['"\\`"', '`'],
  ]) {
    assert.equal(valuesOf(afterEmpty(written)).A, value);
    assert.deepEqual(afterEmpty(written).warnings, [], written);
  }
  const lines = ['set -a', 'declare -x A="1"', 'export A', 'B=`x', 'C=y`', 'set +a'];
  assert.deepEqual(valuesOf(envFile(...lines)), { A: '1', B: '`x', C: 'y`' });
});

test('a password keeps its dollar signs, with no warning', () => {
  for (const password of ['pa$$word', '$2b$10$ABCDEF', 'a$', 'x${y', '$ecret', 'a$(b', '{id}', 'a`b`']) {
    assert.equal(valuesOf(afterEmpty(password)).A, password);
    assert.deepEqual(afterEmpty(password).warnings, [], password);
  }
});

test('what is not expanded is kept, with a warning that single quotes end', () => {
  for (const [written, message] of [
    ['${UNSET}', /^the value of A needs UNSET, which is not set$/],
    ['${EMPTY:?why}', /needs EMPTY, which is empty/],
    ['${HOST%/}', /cannot be expanded/],
    ['${{ secrets.X }}', /cannot be expanded/],
    ['http://$HOST/a', /without braces/],
    ['$BASE_URL/a', /without braces/],
    ['$(cat token)', /a command/],
    ['pa\\$word', /the backslash is kept/],
    ['api/{VERSION}', /a placeholder/],
  ]) {
    const { warnings } = afterEmpty(written);
    assert.equal(valuesOf(afterEmpty(written)).A, written);
    assert.deepEqual(
      warnings.map(({ name, line }) => [name, line]),
      [['A', 2]],
    );
    assert.match(warnings[0].message, message);
    assert.deepEqual(afterEmpty(`'${written}'`).warnings, []);
  }
  assert.match(afterEmpty('`git rev-parse HEAD`').warnings[0].message, /a command/);
});

test('a warning follows its value into other variables, and ends with it', () => {
  const { warnings } = envFile('A=${UNSET}', 'B=${A}/b', 'A=1');
  assert.deepEqual(
    warnings.map(({ message }) => message),
    ['the value of B needs UNSET, which is not set'],
  );
});

test("a placeholder in an input's value gets a warning", () => {
  const { warnings } = parseAssignments("A=api/{VERSION}\nB=${HOME}\nC={{v}}\nD={id}\nE='{VERSION}'\nv=2");
  assert.deepEqual(
    warnings.map(({ name }) => name),
    ['A', 'B', 'C'],
  );
});
