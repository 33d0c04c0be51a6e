import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parseAssignments, parseEnvFile } from '../../src/formats/assignments.ts';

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
