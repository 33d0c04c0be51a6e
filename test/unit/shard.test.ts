import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { parseBarb } from '../../src/formats/barb/parse.ts';
import { plan } from '../../src/plan/plan.ts';
import { splitIntoShards } from '../../src/plan/shard.ts';
import { check } from '../support/property.ts';

/** Each file is its lines, the indexes of the files that it needs, and its method. */
function planOf(files) {
  const roots = files.map(([lines, , method = 'GET'], index) => ({
    script: parseBarb(String(index), [`#${method}^http://localhost`, ...lines].join('\n')),
    variants: [{ id: String(index) }],
    selected: true,
    diagnostics: [],
  }));
  files.forEach(([, needs = []], index) => {
    roots[index].needs = needs.map((other) => ({ draft: roots[other], span: { start: 0, end: 1 } }));
  });
  return plan({ roots }, {});
}

const names = (shards) => shards.map((shard) => shard.map(({ script }) => script.source.name).join(''));

test('independent files are dealt out evenly', () => {
  assert.deepEqual(names(splitIntoShards(planOf(Array(7).fill([[]])), 3)), ['036', '14', '25']);
});

test('a clean-up runs in each shard that ran what it undoes, and once if it undoes nothing', () => {
  for (const method of ['GET', 'POST']) {
    const files = [
      [['#ID$$.id'], [], method],
      [['#X: {ID}'], [0]],
      [['#X: {ID}'], [0]],
      [['#X: {ID}', '#@cleanup: true'], [0]],
      [['#@cleanup: true']],
    ];
    assert.deepEqual(names(splitIntoShards(planOf(files), 3)), ['013', '023', '4']);
  }
});

test('in any suite, every file runs, with its dependencies, its providers, and the clean-ups that use its values', () => {
  const variables = fc.subarray(['A', 'B', 'C', 'D'], { maxLength: 2 });
  const shape = fc.record({
    uses: variables,
    captures: variables,
    needs: fc.uniqueArray(fc.nat(20), { maxLength: 2 }),
    cleanup: fc.nat(4).map((roll) => roll === 0),
    method: fc.constantFrom('GET', 'POST'),
  });
  check(
    fc.property(fc.array(shape, { maxLength: 14 }), fc.integer({ min: 1, max: 5 }), (shapes, count) => {
      const steps = planOf(
        shapes.map(({ uses, captures, needs, cleanup, method }, index) => [
          [
            ...uses.map((name) => `#X: {${name}}`),
            ...captures.map((name) => `#${name}$$.a`),
            `#@cleanup: ${cleanup}`,
          ],
          needs.filter((other) => other < index && (cleanup || !shapes[other].cleanup)),
          method,
        ]),
      );
      const shapeOf = (step) => shapes[step.script.source.name];
      const providerIn = (list, step, name) =>
        list.slice(0, list.indexOf(step)).findLast((other) => shapeOf(other).captures.includes(name));
      const shards = splitIntoShards(steps, count);
      assert.equal(new Set(shards.flat()).size, steps.length);
      for (const shard of shards) {
        for (const step of shard) {
          assert.ok(step.needs.every((need) => shard.includes(need)));
          for (const name of step.needs.length === 0 ? shapeOf(step).uses : [])
            assert.equal(providerIn(shard, step, name), providerIn(steps, step, name));
        }
        for (const cleanup of steps.filter((step) => shapeOf(step).cleanup)) {
          const makers = cleanup.sources.filter((step) => step.writes && !shapeOf(step).cleanup);
          assert.ok(shard.includes(cleanup) || !makers.some((maker) => shard.includes(maker)));
        }
      }
    }),
    500,
  );
});
