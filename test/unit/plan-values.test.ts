// Which file gives a captured value to which.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { namesOf, planOf, providerOf, texts } from '../support/planning.ts';
import { assertEach } from '../support/run.ts';

const giving = (...lines) => ['#GET^{B}', '#ID$$.id', ...lines];
const via = (...needs) => ['#GET^{B}', ...needs.map((need) => `#@needs: ${need}`)];
const using = (...needs) => [...via(...needs), '#X-Id: {ID}'];
const create = (path) => [`#POST^{B}/${path}`, '#ID$$.id'];
const remove = (path) => [`#DELETE^{B}/${path}/{ID}`, '#@cleanup: true'];
const errorsOf = (files) => texts(planOf(files).nodes.flatMap(({ diagnostics }) => diagnostics));

test('the nearest dependency gives a value, and of two equally near the one that is listed last', () => {
  const planned = planOf({
    far: giving(),
    mid: via('far'),
    'via-mid': via('mid'),
    near: giving(),
    'via-near': via('near'),
    latest: giving(),
    direct: using('near', 'far', 'via-near'),
    'by-depth': using('via-near', 'via-mid'),
    'by-order': using('via-near', 'mid'),
    undeclared: using(),
  });
  assert.deepEqual(
    ['direct', 'by-depth', 'by-order', 'undeclared'].map((file) => providerOf(planned, file, 'ID')),
    ['far', 'near', 'far', 'latest'],
  );
});

test("a check above the file's own capture gets an earlier value only from a declared dependency", () => {
  const checking = (...lines) => ['#POST^{B}', '#?header "Location" == "/users/{ID}"', '#ID$$.id', ...lines];
  const planned = planOf({
    a: giving(),
    b: checking(),
    c: checking('#@needs: a'),
    d: checking('#X-Parent: {ID}'),
  });
  assert.deepEqual(
    ['b', 'c', 'd'].map((file) => providerOf(planned, file, 'ID')),
    [undefined, 'a', 'c'],
  );
});

test('a clean-up takes the capture nearest above its own place, and looks in its own folder first', () => {
  for (const names of [
    ['orders/1', 'orders/2', 'users/1', 'users/2'],
    ['1', '2', '3', '4'],
    ['orders/1', 'orders/z/2', 'users/1', 'users/z/2'],
  ]) {
    const lines = [create('orders'), remove('orders'), create('users'), remove('users')];
    const files = Object.fromEntries(names.map((name, index) => [`${name}.barb`, lines[index]]));
    const [order, orderCleanup, user, userCleanup] = Object.keys(files);
    const planned = planOf(files);
    assert.deepEqual(
      [providerOf(planned, orderCleanup, 'ID'), providerOf(planned, userCleanup, 'ID')],
      [order, user],
    );
    assert.deepEqual(errorsOf(files), []);
  }
  const listedFirst = planOf({
    'orders/cleanup': remove('orders'),
    'orders/create': create('orders'),
    'users/cleanup': remove('users'),
    'users/create': create('users'),
  });
  assert.deepEqual(
    ['orders/cleanup', 'users/cleanup'].map((file) => providerOf(listedFirst, file, 'ID')),
    ['orders/create', 'users/create'],
  );
});

test('a write whose URL fits the clean-up wins over a nearer file that reads, or that made something else', () => {
  for (const files of [
    { a: create('orders'), b: create('users'), z: remove('orders') },
    { a: create('orders'), b: ['#GET^{B}/orders', '#ID$$.id'], z: remove('orders') },
    { b: ['#GET^{B}/orders', '#ID$$.id'], z: remove('orders'), a: create('orders') },
    { z: remove('orders'), a: create('orders'), y: remove('users'), b: create('users') },
  ]) {
    assert.deepEqual(errorsOf(files), []);
    assert.equal(providerOf(planOf(files), 'z', 'ID'), 'a');
  }
});

test('two candidates for the id of a clean-up are an error that names the line to add', () => {
  for (const files of [
    { a: create('one'), b: create('other'), z: remove('orders') },
    { a: create('orders'), b: create('orders'), z: remove('orders') },
    { a: create('one'), b: giving(), z: remove('orders') },
    { b: giving(), z: remove('orders'), a: create('one') },
    { z: remove('orders'), a: create('one'), y: remove('users'), b: create('other') },
  ])
    assertEach(errorsOf(files), [/^z:1 ID could come from a or from b.*#@cleanup: FILE/]);
  assertEach(errorsOf({ 'a/x': create('one'), 'b/x': create('other'), 'c/z': remove('orders') }), [
    /a\/x or from b\/x/,
  ]);
});

test('a clean-up takes no id from a file that has nothing to do with it', () => {
  assertEach(
    errorsOf({ 'orders/z': remove('orders'), 'users/a': create('users'), 'users/z': remove('users') }),
    [/^orders\/z:1 ID would come from users\/a, whose clean-up is users\/z/],
  );
  const naming = ['#DELETE^{B}/orders/{ID}', '#@cleanup: b'];
  assertEach(errorsOf({ a: giving(), b: ['#POST^{B}/orders', '#ORDER_ID$$.id'], z: naming }), [
    /ID would come from a, because b does not capture it/,
  ]);
  assert.equal(
    providerOf(planOf({ a: giving(), b: create('orders'), z: [...naming, '#@needs: a'] }), 'z', 'ID'),
    'b',
  );
});

test('a candidate does not count if it only reads, has its own clean-up, or plainly made something else', () => {
  for (const files of [
    { a: giving(), b: create('orders'), z: remove('orders') },
    { a: create('orders'), b: ['#PUT^{B}/orders/{ID}', '#ID$$.id'], z: remove('orders') },
    {
      a: create('orders'),
      b: create('orders'),
      z: remove('orders'),
      y: ['#DELETE^{B}/orders/{ID}', '#@cleanup: a'],
    },
    { a: create('users'), b: create('orders'), z: remove('orders') },
  ]) {
    assert.deepEqual(errorsOf(files), []);
    assert.equal(providerOf(planOf(files), 'z', 'ID'), 'b');
  }
});

test('a clean-up that names its files runs once for each id that they give, and once if they give none', () => {
  const titles = (url) => {
    const planned = planOf({
      a: [...create('orders'), '#@each: N in 1, 2'],
      b: create('orders'),
      z: [`#DELETE^{B}${url}`, '#@cleanup: a', '#@cleanup: b'],
    });
    assert.deepEqual(namesOf(planned.node('z').undoes), ['a', 'b']);
    return planned.node('z').cases.map(({ title }) => title);
  };
  assert.deepEqual(titles('/orders/{ID}'), ['z [for a [1]]', 'z [for a [2]]', 'z [for b]']);
  assert.deepEqual(titles('/orders/by-name/{N}'), ['z [for a [1]]', 'z [for a [2]]']);
  assert.deepEqual(titles('/orders'), ['z']);
});

test('a file cannot need a clean-up', () => {
  assertEach(errorsOf({ a: via('tidy'), tidy: ['#DELETE^{B}', '#@cleanup: true'] }), [
    /^a:2 a clean-up file runs last/,
  ]);
});
