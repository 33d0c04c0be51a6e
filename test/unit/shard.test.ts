import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { parseBarb } from '../../src/formats/barb/parse.ts';
import { orderSteps } from '../../src/plan/order.ts';
import { selectShard } from '../../src/plan/shard.ts';
import { check } from '../support/property.ts';

/** Each file is its lines, and the indexes of the files that it needs. */
function plan(files) {
  const steps = files.map(([lines], index) => ({
    script: parseBarb(String(index), ['#GET^http://localhost', ...lines].join('\n')),
    selected: true,
    needs: [],
    diagnostics: [],
  }));
  files.forEach(
    ([, needs = []], index) =>
      (steps[index].needs = needs.map((other) => ({ step: steps[other], span: { start: 0, end: 1 } }))),
  );
  return orderSteps(steps);
}

const split = (steps, count) =>
  Array.from({ length: count }, (_, index) => selectShard(steps, { index: index + 1, count }));
const names = (shards) => shards.map((shard) => shard.map(({ script }) => script.source.name).join(''));

test('independent files are dealt out evenly', () => {
  assert.deepEqual(names(split(plan(Array(7).fill([[]])), 3)), ['036', '14', '25']);
});

test('a clean-up runs in each shard that ran what it undoes, and once if it undoes nothing', () => {
  const files = [
    [['#ID$$.id']],
    [['#X: {ID}'], [0]],
    [['#X: {ID}'], [0]],
    [['#X: {ID}', '#@cleanup: true'], [0]],
    [['#@cleanup: true']],
  ];
  assert.deepEqual(names(split(plan(files), 3)), ['013', '023', '4']);
});

test('in any suite, every file runs, with its dependencies and the file whose value it uses', () => {
  const variables = fc.subarray(['A', 'B', 'C', 'D'], { maxLength: 2 });
  const shape = fc.record({
    uses: variables,
    captures: variables,
    needs: fc.uniqueArray(fc.nat(20), { maxLength: 2 }),
    cleanup: fc.nat(4).map((roll) => roll === 0),
  });
  check(
    fc.property(fc.array(shape, { maxLength: 14 }), fc.integer({ min: 1, max: 5 }), (shapes, count) => {
      const steps = plan(
        shapes.map(({ uses, captures, needs, cleanup }, index) => [
          [
            ...uses.map((name) => `#X: {${name}}`),
            ...captures.map((name) => `#${name}$$.a`),
            `#@cleanup: ${cleanup}`,
          ],
          needs.filter((other) => other < index && (cleanup || !shapes[other].cleanup)),
        ]),
      );
      const shards = split(steps, count);
      assert.equal(new Set(shards.flat()).size, steps.length);
      const providerIn = (list, step, name) =>
        list.findLast((other) => other.order < step.order && other.captureNames.includes(name));
      for (const shard of shards) {
        for (const step of shard) {
          assert.ok(step.needs.every((link) => shard.includes(link.step)));
          for (const { name } of step.needs.length === 0 ? step.script.uses : [])
            assert.equal(providerIn(shard, step, name), providerIn(steps, step, name));
        }
      }
    }),
    500,
  );
});
