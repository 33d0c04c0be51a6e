// What may run in parallel, and what waits for what.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { schedule } from '../../src/plan/schedule.ts';
import { adviseOnSpeed } from '../../src/runner/results/speed-advice.ts';
import { namesOf, planOf } from '../support/planning.ts';

const FOLDERS = { parallelWrites: 'folders', jobs: 8 };
const [read, write] = ['#GET^{B}', '#POST^{B}/things'];
const create = [write, '#ID$$.id'];

/** Each stage as its lanes, with `file<earlier` for a file that waits for an earlier one. */
function outline(files, settings) {
  const show = ({ node, waitsFor }) => [node.testFile.file, ...new Set(namesOf(waitsFor))].join('<');
  return schedule(planOf(files).nodes, settings)
    .filter((lanes) => lanes.length > 0)
    .map((lanes) => lanes.map((lane) => lane.map(show).join(' ')));
}

test('a write waits for all before it and holds back all after it, and a poll holds back all after it', () => {
  const files = { a: read, b: read, c: write, d: read, e: [read, '#@retry: 2'], f: read, g: write };
  assert.deepEqual(outline(files, {}), [['a b c<a<b d<c e<c f<e g<e<d<f']]);
  assert.deepEqual(outline(files, { parallelWrites: true }), [['a b c d e f<e g<e']]);
});

test('files that only log in and read run in parallel', () => {
  const file = ['# @login: true', 'POST {{B}}/x', 'GET {{B}}/me'];
  assert.deepEqual(outline({ 'a.hurl': file, 'b.hurl': file }, {}), [['a.hurl b.hurl']]);
});

const TWO_FLOWS = {
  poll: [read, '#@retry: 2'],
  'a/1': create,
  'a/2': read,
  'a/3': ['#DELETE^{B}/things/{ID}', '#@cleanup: 1'],
  'b/1': create,
  'b/2': write,
  'b/3': ['#DELETE^{B}/things/{ID}', '#@cleanup: 1'],
};

test('folders run in parallel after the opening poll, each in order, and so do their clean-ups', () => {
  assert.deepEqual(outline(TWO_FLOWS, FOLDERS), [['poll'], ['a/1 a/2<a/1', 'b/1 b/2<b/1'], ['a/3', 'b/3']]);
});

test('with fail-fast only the clean-ups of different folders run in parallel, and with one job nothing does', () => {
  assert.deepEqual(outline(TWO_FLOWS, { ...FOLDERS, failFast: true }), [
    outline(TWO_FLOWS, {})[0],
    ['a/3', 'b/3'],
  ]);
  assert.deepEqual(outline(TWO_FLOWS, { ...FOLDERS, jobs: 1 }), outline(TWO_FLOWS, {}));
});

test("a file that uses another folder's data takes its turn there too", () => {
  const files = {
    'a/1': create,
    'a/2': '#PUT^{B}/things/{ID}',
    'b/1': '#GET^{B}/things/{ID}',
    'c/1': '#DELETE^{B}/things/{ID}',
  };
  assert.deepEqual(outline(files, FOLDERS), [['a/1 a/2<a/1', 'b/1<a/2', 'c/1<a/2<b/1']]);
});

test('a parent record is removed after the children that other folders made in it', () => {
  const task = (folder) => ({
    [`${folder}/1`]: ['#POST^{B}/projects/{P}/tasks', '#T$$.id'],
    [`${folder}/2`]: ['#DELETE^{B}/tasks/{T}', '#@cleanup: 1'],
  });
  const files = {
    '0/1': [write, '#P$$.id'],
    ...task('a'),
    ...task('b'),
    'z/1': ['#DELETE^{B}/projects/{P}', '#@cleanup: ../0/1'],
  };
  assert.deepEqual(outline(files, FOLDERS), [
    ['0/1', 'a/1<0/1', 'b/1<0/1'],
    ['a/2', 'b/2', 'z/1<a/2<b/2'],
  ]);
});

test('a long run that was mostly writes gets advice that fits the suite', () => {
  const advice = (files, runMs, settings = {}) => {
    const { nodes } = planOf(files);
    const results = nodes.map((_, order) => ({ order, durationMs: 2000, requests: [{}] }));
    return adviseOnSpeed(nodes, results, runMs, { parallelWrites: false, jobs: 8, ...settings });
  };
  const folders = { 'a/1': write, 'b/1': write };
  const login = ['POST {{B}}/login', 'GET {{B}}/me'];
  assert.match(
    advice(folders, 6000),
    /^Writes ran one at a time and took 4.* of 6.*parallel-writes: folders/,
  );
  assert.match(advice({ 'a.hurl': login, 'b.hurl': login }, 6000), /# @login: true/);
  assert.match(advice({ a: write, b: write }, 6000), /parallel-writes: true/);
  assert.deepEqual(
    [advice(folders, 5000), advice(folders, 9000), advice(folders, 6000, FOLDERS)],
    Array(3).fill(undefined),
  );
});
