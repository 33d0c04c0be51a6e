import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { loadSchema } from '../../src/assert/schema.ts';
import { Evaluation, OutOfSteps } from '../../src/schema/evaluation.ts';
import { specOf } from '../support/openapi.ts';
import { assertEach, workspaceOf } from '../support/run.ts';
import { assertResult, draft, errorsOf, fileOf } from '../support/schemas.ts';

test('a mismatch names the rule, and only the alternative that was meant', async () => {
  const folder = workspaceOf({
    'order.yaml': [
      'additionalProperties: false',
      'properties:',
      '  id: { anyOf: [{ type: string }, { type: integer }] }',
      '  pay:',
      '    oneOf:',
      '      - { required: [iban], properties: { kind: { const: bank } } }',
      '      - properties:',
      '          kind: { const: card }',
      '          last4: { type: string }',
    ],
  });
  assertEach(
    await errorsOf(join(folder, 'order.yaml'), { pay: { kind: 'card', last4: 4242 }, id: true, 'a/b': 1 }),
    [
      /^\$\.id: expected a string or an integer, got true\n.*order\.yaml:3/,
      /^\$\.pay\.last4: expected a string, got 4242\n.*order\.yaml:9/,
      /^\$\["a\/b"\]: expected nothing, got 1\n.*order\.yaml:1/,
    ],
  );
});

test('each broken rule is reported once with a count, however many values break it', async () => {
  const list = fileOf({ items: { type: 'number', maximum: 1 } });
  assertEach(await errorsOf(list, [...Array(200_000).fill('a'), 2]), [
    /^\$\[0\]: expected a number, got "a", and 199,999 more like it\nThe rule is at schema\.json#\/items\/type\.$/,
    /^\$\[200000\]: expected at most 1, got 2\n/,
  ]);
  const map = Object.fromEntries(Array.from({ length: 150_000 }, (_, index) => [`k${index}`, 'a']));
  const mapOf = (type) => ({ additionalProperties: { type } });
  assertEach(await errorsOf(fileOf(mapOf('number')), map), [/^\$\.k0: .*149,999 more/]);
  assert.deepEqual(await errorsOf(fileOf({ anyOf: [mapOf('number'), mapOf('string')] }), map), []);
});

test('a body that breaks very many rules shows the first ones', async () => {
  const errors = await errorsOf(
    fileOf({ required: Array.from({ length: 25 }, (_, index) => `p${index}`) }),
    {},
  );
  assert.deepEqual([errors.length, errors.at(-1)], [21, 'the body breaks 5 more rules']);
});

test('a long list of distinct objects is unique', async () => {
  const items = Array.from({ length: 30_000 }, (_, id) => ({ id }));
  await assertResult(fileOf({ uniqueItems: true }), [items], [[...items, { id: 7 }]]);
});

test('a body that cannot be validated is an error', async () => {
  await assert.rejects(errorsOf(fileOf({ allOf: [{ $ref: '#' }] }), {}), /refers to itself without end/);
});

test('a schema that may take for ever is left to the time limit', async () => {
  const doubling = Array.from({ length: 60 }, (_, level) => [
    level,
    { allOf: Array(2).fill({ $ref: `#/$defs/${level + 1}` }) },
  ]);
  for (const schema of [
    { $ref: '#/$defs/0', $defs: { ...Object.fromEntries(doubling), 60: {} } },
    { pattern: `^${'a*'.repeat(12)}b` },
  ]) {
    const { compiler, node } = await loadSchema(fileOf(schema));
    assert.throws(
      () => new Evaluation(compiler, 1e7).run({ $ref: compiler.idOf(node) }, 'a'.repeat(200)),
      OutOfSteps,
    );
  }
});

test('a schema that would accept anything, or cannot be read, is refused', async () => {
  const folder = workspaceOf({
    'api.json': specOf({}, { Order: {} }),
    'dangling.yaml': ['items:', '  $ref: "#/$defs/gone"'],
    'pattern.yaml': ['type: string', 'pattern: "("'],
    'comma.json': ['{', '"type": "string",', '}'],
    'three.json': JSON.stringify(draft(3)),
    'prose.yaml': 'Not found',
  });
  const refusals = {
    'api.json': /whole OpenAPI spec/,
    'api.json#/components/schemas': /is not a schema/,
    'api.json#/components/schemas/Ordre': /has nothing at #\/components\/schemas\/Ordre/,
    'dangling.yaml': /#\/\$defs\/gone at dangling\.yaml:2 leads nowhere/,
    'pattern.yaml': /not valid at pattern\.yaml:2: the pattern is not/,
    'comma.json': /comma\.json: it is not valid JSON at line 3/,
    'three.json': /unsupported draft/,
    'prose.yaml': /not valid at prose\.yaml:1: it must be a schema/,
  };
  for (const [path, message] of Object.entries(refusals))
    await assert.rejects(loadSchema(`${folder}/${path}`), message);
});
