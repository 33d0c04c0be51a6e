import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { parseBarb } from '../../src/formats/barb/parse.ts';
import { runsLast } from '../../src/model/plan.ts';
import { plan } from '../../src/plan/plan.ts';
import { describeSplit, splitIntoShards } from '../../src/plan/shard.ts';
import { check } from '../support/property.ts';

/** Each file is its lines, the indexes of the files that it needs, its method, its path and its number of rows. */
function planOf(files) {
  const roots = files.map(([lines, , method = 'GET', path = '', rows = 1], index) => ({
    parsed: parseBarb(String(index), [`#${method}^http://localhost${path}`, ...lines].join('\n')),
    variants: Array.from({ length: rows }, (_, row) => ({ id: `${index} ${row}` })),
    selected: true,
    folder: '/suite',
    diagnostics: [],
  }));
  files.forEach(([, needs = []], index) => {
    roots[index].needs = needs.map((other) => ({ testFile: roots[other], span: { start: 0, end: 1 } }));
  });
  return plan(roots, {}).nodes;
}

const names = (shards) => shards.map((shard) => shard.map(({ parsed }) => parsed.source.name).join(''));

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

test('a parent record is made in each shard, and its children are shared out with their clean-ups', () => {
  const task = [['#T$$.id'], [0], 'POST', '/projects/{P}/tasks'];
  const removal = (need, path) => [['#@cleanup: true'], [0, need], 'DELETE', `/projects/{P}${path}`];
  const files = [
    [['#P$$.id'], [], 'POST'],
    task,
    task,
    removal(1, '/tasks/{T}'),
    removal(2, '/tasks/{T}'),
    removal(0, ''),
  ];
  assert.deepEqual(names(splitIntoShards(planOf(files), 2)), ['0135', '0245']);
});

test('a clean-up follows the create, though an update captured the id again', () => {
  const files = [
    [['#ID$$.id'], [], 'POST'],
    [['#ID$$.id'], [0], 'PUT', '/{ID}'],
    [[], [0], 'GET', '/{ID}'],
    [['#@cleanup: true'], [1], 'DELETE', '/{ID}'],
  ];
  assert.deepEqual(names(splitIntoShards(planOf(files), 2)), ['013', '0123']);
});

test('every clean-up behind a hub follows any of the writes before it, however many they are', () => {
  const writes = Array(50).fill([[], [], 'PUT']);
  const cleanup = [['#@cleanup: true'], [50], 'DELETE'];
  const files = [...writes, [[], [...writes.keys()]], [[], [49]], cleanup, cleanup];
  for (const shard of splitIntoShards(planOf(files), 2))
    assert.equal(shard.filter(({ role }) => role === 'cleanup').length, 2);
});

test('the first poll runs in every shard, unless it follows a write or ends the run', () => {
  const [read, poll, write] = [[[]], [['#@retry: 3']], [[], [], 'POST']];
  for (const [files, shards] of [
    [
      [read, poll, read, read],
      ['013', '12'],
    ],
    [
      [poll, poll, poll],
      ['01', '02'],
    ],
    [
      [write, poll, read],
      ['02', '1'],
    ],
    [
      [read, poll],
      ['0', '1'],
    ],
  ])
    assert.deepEqual(names(splitIntoShards(planOf(files), 2)), shards);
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
      const nodes = planOf(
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
      const shapeOf = (node) => shapes[node.parsed.source.name];
      const providerIn = (list, node, name) =>
        list.slice(0, list.indexOf(node)).findLast((other) => shapeOf(other).captures.includes(name));
      const shards = splitIntoShards(nodes, count);
      assert.equal(new Set(shards.flat()).size, nodes.length);
      for (const shard of shards) {
        for (const node of shard) {
          assert.ok(node.needs.every((need) => shard.includes(need)));
          for (const name of node.needs.length === 0 && !runsLast(node) ? shapeOf(node).uses : [])
            assert.equal(providerIn(shard, node, name), providerIn(nodes, node, name));
        }
        for (const cleanup of nodes.filter((node) => shapeOf(node).cleanup)) {
          const providers = cleanup.bindings.flatMap((binding) => binding.providers);
          const makers = providers.filter((node) => node.writes && !shapeOf(node).cleanup);
          assert.ok(shard.includes(cleanup) || !makers.some((maker) => shard.includes(maker)));
        }
      }
    }),
    500,
  );
});

test('retry: 0 makes no poll', () => {
  assert.deepEqual(names(splitIntoShards(planOf([[['#@retry: 0']], [[]]]), 2)), ['0', '1']);
});

test("a table's rows are shared out, unless a file needs them all", () => {
  const table = [[], [], 'GET', '', 4];
  const rowsOf = (files) => splitIntoShards(planOf(files), 2).map(([first]) => first?.cases.length ?? 0);
  assert.deepEqual(rowsOf([table]), [2, 2]);
  assert.deepEqual(rowsOf([table, [[], [0]]]), [4, 0]);
});

test('plans that differ only in what a file needs are told apart', () => {
  const describe = (needs) => describeSplit(splitIntoShards(planOf([[[]], [[], needs]]), 1));
  assert.notEqual(describe([]), describe([0]));
});
