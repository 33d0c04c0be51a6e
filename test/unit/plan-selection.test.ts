// What tags and read-only let through.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { splitIntoShards } from '../../src/plan/shard.ts';
import { namesOf, planOf, sentBy, tags, texts } from '../support/planning.ts';
import { assertEach } from '../support/run.ts';

const SHOP = {
  login: ['#POST^{B}/login', '#T$$.t', '#@tags: auth'],
  order: ['#POST^{B}/orders', '#ID$$.id', '#@tags: orders'],
  pay: ['#POST^{B}/payments', '#@tags: payments'],
  health: ['#GET^{B}/health', '#@tags: smoke'],
  tidy: [
    '#DELETE^{B}/orders/{ID}',
    '#Authorization: {T}',
    '#@cleanup: true',
    '#@needs: order',
    '#@needs: pay',
  ],
};

test('a clean-up brings its login, but no write that the tags left out', () => {
  assert.deepEqual(sentBy(planOf(SHOP, tags('!payments'))), ['login', 'order', 'health', 'tidy']);
  assert.deepEqual(sentBy(planOf(SHOP, tags('orders'))), ['login', 'order', 'tidy']);
  assert.deepEqual(sentBy(planOf(SHOP, tags('smoke'))), ['health']);
  assert.deepEqual(sentBy(planOf(SHOP, tags('orders, !auth'))), ['order', 'tidy']);
  const tagged = { ...SHOP, tidy: [...SHOP.tidy, '#@tags: smoke'] };
  assert.deepEqual(sentBy(planOf(tagged, tags('smoke'))), ['login', 'health', 'tidy']);
});

test('no shard brings back what the tags left out', () => {
  const shards = splitIntoShards(planOf(SHOP, tags('!payments')).nodes, 2);
  assert.ok(!namesOf(shards.flat()).includes('pay'));
});

test('an excluded dependency runs only if it writes nothing, and otherwise gets a warning', () => {
  const withDependency = (...lines) =>
    planOf({ a: [...lines, '#@tags: slow'], b: ['#GET^{B}', '#@needs: a'] }, tags('!slow'));
  assert.deepEqual(sentBy(withDependency('#GET^{B}')), ['a', 'b']);
  assert.deepEqual(sentBy(withDependency('#POST^{B}/x', '#@login: true')), ['a', 'b']);
  for (const [path, advice] of [
    ['/orders', /Give those tests the same tag/],
    ['/login', /add #@login: true/],
  ]) {
    const planned = withDependency(`#POST^{B}${path}`);
    assert.equal(planned.node('a').skipReason, 'the tag !slow excludes it');
    assertEach(texts(planned.warnings), [advice]);
  }
});

test('an excluded clean-up is not sent, and is remembered for a warning', () => {
  const planned = planOf({ ...SHOP, tidy: [...SHOP.tidy, '#@tags: destructive'] }, tags('!destructive'));
  assert.ok(!sentBy(planned).includes('tidy'));
  assert.deepEqual(
    planned.unselectedCleanups.map(({ undoes }) => undoes.map(({ file }) => file)),
    [['order', 'pay']],
  );
});

test('an excluded tag that no file has gets a warning', () => {
  assertEach(texts(planOf(SHOP, tags('!paymnets')).warnings), [
    /no file has the tag paymnets.*Did you mean payments/,
  ]);
});

test('a clean-up that undoes nothing in particular is not dropped in silence', () => {
  const files = { health: SHOP.health, wipe: ['#DELETE^{B}/all', '#@cleanup: true'] };
  assertEach(texts(planOf(files, tags('smoke')).warnings), [
    /^wipe:1 the tags leave this clean-up out.*#@cleanup: create.barb/,
  ]);
  assert.deepEqual(sentBy(planOf({ ...files, pay: SHOP.pay }, tags('!payments'))), ['health', 'wipe']);
});

test('a clean-up brings the file that it names only if nothing but clean-ups is selected', () => {
  const files = { _order: SHOP.order, tidy: ['#DELETE^{B}/orders/{ID}', '#@cleanup: _order'] };
  assert.deepEqual(sentBy(planOf(files)), ['_order', 'tidy']);
  assert.deepEqual(sentBy(planOf({ ...files, health: SHOP.health })), ['health', 'tidy']);
});

test('after fail-fast, a clean-up may start its reads and plain logins, but no other write', () => {
  const isSpared = (name, ...lines) =>
    planOf({
      order: SHOP.order,
      [name]: [...lines, '#CLIENT_SECRET$$.s'],
      tidy: ['#DELETE^{B}/orders/{ID}', '#X-Secret: {CLIENT_SECRET}', '#@cleanup: order', `#@needs: ${name}`],
    }).node(name).isCleanupDependency;
  assert.deepEqual(
    [
      isSpared('a', '#GET^{B}/find'),
      isSpared('a', '#POST^{B}/x', '#@login: true'),
      isSpared('a', '#POST^{B}/admin/login'),
    ],
    [true, true, true],
  );
  assert.deepEqual(
    [
      isSpared('a', '#POST^{B}/payments'),
      isSpared('a', '#POST^{B}/sessions'),
      isSpared('_a', '#POST^{B}/payments'),
    ],
    [false, false, false],
  );
});
