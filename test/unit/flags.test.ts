import assert from 'node:assert/strict';
import { test } from 'node:test';
import { describeFlags, FlagValues, parseFlags } from '../../src/cli/flags.ts';

const TABLE = {
  'parallel-writes': { choices: ['folders'], help: 'Run writes in parallel' },
  test: {},
  jobs: { value: 'COUNT' },
};

function parse(line) {
  const values = new FlagValues(TABLE);
  const paths = parseFlags(line.split(' '), TABLE, values);
  return [values.get('parallel-writes'), ...paths];
}

test('a switch with choices takes one of them as its value, and leaves any other word as a path', () => {
  const expected = {
    '--parallel-writes': ['true'],
    '--parallel-writes=false a': ['false', 'a'],
    '--parallel-writes=folders a': ['folders', 'a'],
    '--parallel-writes folders a': ['folders', 'a'],
    '--parallel-writes folders folders': ['folders', 'folders'],
    '--parallel-writes smoke/': ['true', 'smoke/'],
    '--parallel-writes folders/': ['true', 'folders/'],
    '--parallel-writes -- folders': ['true', 'folders'],
    '--parallel-writes=true folders': ['true', 'folders'],
    '--parallel-writes --test folders': ['true', 'folders'],
    '--jobs --parallel-writes folders': [undefined, 'folders'],
  };
  for (const [line, result] of Object.entries(expected)) assert.deepEqual(parse(line), result, line);
});

test('a value that a flag does not take, or a missing one, is an error', () => {
  assert.throws(() => parse('--parallel-writes=folder'), /--parallel-writes takes folders, or no value/);
  assert.throws(() => parse('--test=folders'), /--test takes no value/);
  assert.throws(() => parse('--jobs'), /--jobs needs a value: COUNT/);
});

test("the help shows a switch's choices, and leaves out flags that have no description", () => {
  assert.match(describeFlags(TABLE), /^ +--parallel-writes \[folders\] +Run writes in parallel$/);
});
