import assert from 'node:assert/strict';
import { test } from 'node:test';
import { BARB_FLAGS } from '../../src/cli/barb/flags.ts';
import { FlagValues, parseFlags } from '../../src/cli/flags.ts';

test('a mistyped flag, or that of another tool, gets a suggestion', () => {
  for (const [flag, advice] of [
    ['--tag', /Did you mean --tags\?/],
    ['--env', /Did you mean .*--env-file/],
    ['-k', /Did you mean --insecure\?/],
    ['--retries', /Did you mean --retry\?/],
    ['--tset', /Did you mean --test\?/],
  ]) {
    assert.throws(
      () => parseFlags([flag, 'x'], BARB_FLAGS, new FlagValues()),
      ({ details }) => advice.test(details.hint),
    );
  }
});
