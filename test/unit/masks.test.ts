// The masks for act. test/e2e/act.test.ts tries them on act itself.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { createActMask } from '../../src/action/masks.ts';

function masksOf(secrets) {
  const masks = [];
  secrets.forEach(createActMask((mask) => masks.push(mask)));
  return masks;
}

test('an ordinary secret gets one mask, and one with a quote also gets its JSON form', () => {
  assert.deepEqual(masksOf(['open-sesame', 'say "friend"']), [
    'open-sesame',
    'say "friend"',
    'say \\"friend\\"',
  ]);
});

test('a short piece of a secret is not masked alone', () => {
  assert.deepEqual(masksOf(['v1::Zq81kd92']), ['Zq81kd92']);
});

test('no mask is one that act misreads, and at most three characters of a secret are left', () => {
  const secret = fc.string({
    unit: fc.constantFrom(...'abc:*" \\', '::', '%0A', '%0D'),
    minLength: 4,
    maxLength: 30,
  });
  fc.assert(
    fc.property(fc.array(secret, { maxLength: 4 }), (secrets) => {
      const masks = masksOf(secrets);
      for (const mask of masks) assert.doesNotMatch(mask, /^:|::|%0[AD]|^$/);
      for (const form of secrets.flatMap((value) => [value, JSON.stringify(value).slice(1, -1)])) {
        const logged = masks.reduce((text, mask) => text.replaceAll(mask, '***'), form);
        assert.ok(logged.replace(/[*:]/g, '').length < 4, logged);
      }
    }),
    { seed: 1, numRuns: 500 },
  );
});
