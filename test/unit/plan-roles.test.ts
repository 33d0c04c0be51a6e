// What the planner takes for a login, a test, a read and a write.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { explain } from '../../src/plan/explain.ts';
import { schedule } from '../../src/plan/schedule.ts';
import { splitIntoShards } from '../../src/plan/shard.ts';
import { planOf, tags, texts } from '../support/planning.ts';
import { check } from '../support/property.ts';
import { anySuite, filesOf, textsOf } from '../support/random-suite.ts';
import { assertEach } from '../support/run.ts';

const first = (files) => explain(planOf(files).node(Object.keys(files)[0]));
const user = (...lines) => ['#GET^{B}/me', '#@needs: a.barb', ...lines];
const hurlLogin = (path) => [`POST {{B}}${path}`, 'HTTP 200', '[Captures]', 't: jsonpath "$.t"'];
const hurlRead = ['GET {{B}}/me', 'Authorization: Bearer {{t}}', 'HTTP 200'];

test('a declared login reads, and login: false overrules every sign', () => {
  assert.equal(
    first({ 'a.barb': ['#POST^{B}/x', '#@login: true'] }),
    'login (declared), reads (marked login)',
  );
  assert.equal(
    first({
      'a.barb': ['#POST^{B}/login', '#@login: false', '#T$$.t'],
      'b.barb': user('#Authorization: {T}'),
    }),
    'test, writes (POST)',
  );
  assert.equal(
    first({ 'a.hurl': ['# @login: true', ...hurlLogin('/x'), ...hurlRead] }),
    'test with a login (declared), reads (marked login, GET)',
  );
  assert.match(
    first({ 'a.hurl': ['# @login: true', ...hurlLogin('/x'), 'POST {{B}}/orders'] }),
    /writes \(POST\)$/,
  );
});

test('a login is guessed from one request whose result another uses, and still counts as a write', () => {
  for (const [login, others, sign] of [
    [['#POST^{B}/login'], [], /its path/],
    [['#POST^{B}/oauth/token?x=1'], [], /its path/],
    [['#POST^{B}/sessions'], [], /its path/],
    [['#POST^{B}/v1/x', '#J$$.jwt'], ['#Authorization: Bearer {J}'], /sends its J as a credential/],
    [['#POST^{B}/v1/x', '#J$$.jwt', '#@share-header: X-Api-Key: {J}'], [], /sends its J/],
  ]) {
    assert.match(first({ 'a.barb': login, 'b.barb': user(...others) }), sign);
    assert.match(first({ 'a.barb': login, 'b.barb': user(...others) }), /^login \(guessed.*writes \(POST\)$/);
    assert.equal(first({ 'a.barb': login }), 'test, writes (POST)');
  }
  assert.match(first({ 'a.hurl': [...hurlLogin('/x'), ...hurlRead] }), /^test with a login \(guessed/);
  assert.match(
    first({ 'auth.barb': '#POST^{B}/j_check', 'b.barb': ['#GET^{B}', '#>auth.barb'] }),
    /file is named/,
  );
});

test('the request that fetches a form token belongs to the login below it', () => {
  const form = ['GET {{B}}/form', 'HTTP 200', '[Captures]', 'c: xpath "string(//input/@value)"'];
  const files = {
    'a.hurl': [...form, 'POST {{B}}/login', '[Form]', 'c: {{c}}'],
    'b.barb': ['#GET^{B}', '#@needs: a.hurl'],
  };
  assert.match(first(files), /^login/);
});

test('a request that makes or acts on a record is never guessed to be a login', () => {
  const cleanup = (url, ...lines) => [`#DELETE^{B}${url}`, '#@cleanup: true', '#@needs: a.barb', ...lines];
  for (const files of [
    { 'a.barb': ['#POST^{B}/sessions', '#ID$$.id'], 'b.barb': '#GET^{B}/sessions/{ID}' },
    { 'a.barb': ['#POST^{B}/payments', '#CLIENT_SECRET$$.s'], 'b.barb': cleanup('/all?s={CLIENT_SECRET}') },
    {
      'a.barb': ['#POST^{B}/login', '#U$$.id', '#T$$.t'],
      'b.barb': cleanup('/users/{U}', '#Authorization: {T}'),
    },
    { 'a.barb': ['#POST^{B}/login'], 'b.barb': ['#DELETE^{B}/me', '#@cleanup: a.barb'] },
    {
      'a.barb': ['#POST^{B}/carts/{ID}/token', '#@needs: c.barb'],
      'b.barb': user(),
      'c.barb': ['#POST^{B}', '#ID$$.id'],
    },
    { 'a.barb': ['#POST^{B}/tenants', '#ID$$.id', '#@share-header: X-Tenant: {ID}'], 'b.barb': user() },
  ])
    assert.equal(first(files), 'test, writes (POST)', JSON.stringify(files));
});

test('read-only names the line to add to a login that it skips', () => {
  const files = {
    'a.barb': ['#POST^{B}/login', '#T$$.t'],
    'b.barb': user('#Authorization: {T}'),
    'c.hurl': [...hurlLogin('/login'), ...hurlRead],
    'd.hurl': [...hurlLogin('/login'), 'DELETE {{B}}/all'],
  };
  assertEach(texts(planOf(files, { readOnly: true }).warnings), [
    /^a.barb:1 this request looks like a login.*add #@login: true/,
    /^c.hurl:1 .*add # @login: true/,
  ]);
  assert.deepEqual(planOf(files).warnings, []);
});

test('in a file of several requests, safe covers no PUT, PATCH or DELETE, and warns where it covers a login and more', () => {
  const safe = (...lines) =>
    planOf({ 'a.hurl': ['# @safe: true', ...hurlLogin('/login'), ...lines] }, { readOnly: true });
  for (const method of ['PUT', 'PATCH', 'DELETE']) {
    const { nodes, warnings } = safe('POST {{B}}/orders', `${method} {{B}}/orders/1`);
    assert.match(nodes[0].skipReason, /read-only/);
    assertEach(texts(warnings), [new RegExp(`^a.hurl:1 safe does not cover ${method}.*# @login: true`)]);
  }
  assertEach(texts(safe('POST {{B}}/search').warnings), [
    /the POST on line 6 counts as a read too.*# @login: true/,
  ]);
  assert.deepEqual(safe(...hurlRead).warnings, []);
  assert.equal(first({ 'a.barb': ['#PUT^{B}', '#@safe: true'] }), 'test, reads (marked safe)');
});

test('with roles declared, renaming files, paths and captures changes nothing else in the plan', () => {
  const outline = (suite, naming) => {
    const files = filesOf({ ...suite, isDeclared: true }, naming);
    const settings = { ...suite, ...(suite.tags ? tags(suite.tags) : { tags: undefined }) };
    const indexOf = ({ testFile }) => files.findIndex(({ name }) => name === testFile.file);
    try {
      const { nodes, warnings } = planOf(textsOf(files), settings);
      return {
        nodes: nodes.map((node) => [
          [indexOf(node), node.role, node.writes, node.makesData, node.isCleanupDependency, node.skipReason],
          [node.sources.map(indexOf), node.undoes.map(indexOf), node.cases.length, node.diagnostics.length],
        ]),
        warnings: warnings.length,
        shards: splitIntoShards(nodes, suite.shards).map((shard) => shard.map(indexOf)),
        waits: schedule(nodes, settings)
          .flat(2)
          .map(({ waitsFor }) => waitsFor.map(indexOf)),
      };
    } catch (error) {
      assert.match(error.message, /tag/);
      return error.message;
    }
  };
  const naming = fc.record({
    file: fc.constantFrom('login', 'auth', 'orders'),
    path: fc.constantFrom('login', 'sessions', 'oauth/token', 'talks'),
    prefix: fc.constantFrom('', 'SECRET_', 'SESSION_KEY_'),
    token: fc.constantFrom('TOKEN', 'THING'),
  });
  check(
    fc.property(anySuite, naming, (suite, names) => assert.deepEqual(outline(suite, names), outline(suite))),
    300,
  );
});
