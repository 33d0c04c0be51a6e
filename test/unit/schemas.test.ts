import { test } from 'node:test';
import { specOf, object, ref } from '../support/openapi.ts';
import { workspaceOf } from '../support/run.ts';
import { assertResult, draft, fileOf } from '../support/schemas.ts';

/** Each example is a schema's path, the bodies that it accepts, and those that it refuses. */
async function assertResults(files, examples) {
  const folder = workspaceOf(files);
  for (const [path, ...bodies] of examples) await assertResult(`${folder}/${path}`, ...bodies);
}

async function assertInlineResults(examples) {
  for (const [schema, ...bodies] of examples) await assertResult(fileOf(schema), ...bodies);
}

test('each draft is read by its own rules', () =>
  assertInlineResults([
    [{ ...draft(4), minimum: 1, exclusiveMinimum: true }, [2], [1]],
    [
      { ...draft(4), definitions: { a: { id: '#word', type: 'string' } }, items: { $ref: '#word' } },
      [['a']],
      [[1]],
    ],
    [{ ...draft(6), items: [{ const: 1 }], additionalItems: false }, [[1]], [[1, 2], [2]]],
    [
      { ...draft(7), $ref: '#/definitions/a', maxLength: 2, definitions: { a: { type: 'string' } } },
      ['ab'],
      ['abc', 1],
    ],
    [{ ...draft(7), unevaluatedProperties: false, dependencies: { a: ['b'] } }, [{ c: 1 }], [{ a: 1 }]],
    [{ allOf: [{ properties: { a: true } }], unevaluatedProperties: false }, [{ a: 1 }], [{ b: 1 }]],
    [
      {
        $ref: 'list',
        $defs: {
          word: { $dynamicAnchor: 'item', type: 'string' },
          list: { $id: 'list', items: { $dynamicRef: '#item' }, $defs: { any: { $dynamicAnchor: 'item' } } },
        },
      },
      [['a']],
      [[1]],
    ],
    [
      { $ref: 'http://json-schema.org/draft-07/schema#' },
      [{ type: 'string' }],
      [{ items: { type: 'text' } }],
    ],
    [false, [], [1]],
  ]));

test('prices, nullable and formats mean what their authors meant', () =>
  assertInlineResults([
    [{ multipleOf: 0.01 }, [4.35, 19.99, 0.07], [4.351]],
    [{ nullable: true, allOf: [{ type: 'string' }] }, [null, 'a'], [1]],
    [{ nullable: true, type: 'string', enum: ['a'] }, [null], ['b']],
    [
      { format: 'date-time' },
      ['2024-02-29T10:00:00Z', '2024-02-29T10:00:00.123+0100'],
      ['2023-02-29T10:00:00Z', '2024-02-29'],
    ],
    [{ format: 'duration' }, ['P1Y2D', 'PT0.5S'], ['P', 'PT']],
    [{ format: 'url' }, ['http://localhost:3000/a'], ['nowhere']],
    [{ format: 'byte' }, ['aGk='], ['a b']],
    [{ format: 'int32' }, [2147483647, 'text'], [2147483648, 1.5]],
    [{ format: 'constructor' }, ['anything'], []],
    [{ required: ['toString'] }, [{ toString: 1 }], [{}]],
  ]));

test('patterns written for other languages keep their meaning', () =>
  assertInlineResults(
    [
      [String.raw`^\d{3}\-\_\:$`, ['123-_:'], ['123']],
      [String.raw`^[\w-.]+$`, ['a-b.c'], ['a,b']],
      [String.raw`\A[a-z]+\z`, ['abc'], ['Aabcz']],
      ['(?i)^[a-f-]+x$', ['aB-X'], ['gx']],
      ['(?s)^a.b$', ['a\nb'], ['ab']],
      [String.raw`^(?P<year>\d++)(?>-\d{2})$`, ['2024-01'], ['2024']],
      ['^[[:alpha:]_]+$', ['a_B'], ['a:']],
      [String.raw`^\p{Alnum}\p{IsGreek}\pL$`, ['1αé'], ['1aé']],
      [String.raw`^\Qa.b\E{x}$`, ['a.b{x}'], ['a-b{x}']],
      ['/^ab$/i', ['AB'], ['/ab/']],
    ].map(([pattern, ...bodies]) => [{ pattern }, ...bodies]),
  ));

test('a schema may be YAML, span files, and be circular', () =>
  assertResults(
    {
      'tree.yaml': [
        '$id: https://example.com/schemas/tree',
        '$defs: { base: &base { type: object } }',
        '<<: *base',
        'properties:',
        '  day: { enum: [2024-01-01, no] }',
        '  note: { type: [string, null] }',
        '  children: { $ref: "parts/list.yml#/children" }',
      ],
      'parts/list.yml': ['children: { type: array, items: { $ref: ../tree.yaml } }'],
    },
    [
      [
        'tree.yaml',
        [{ day: '2024-01-01', note: null, children: [{ day: 'no' }] }],
        [[], { children: [{ day: false }] }],
      ],
    ],
  ));

test('a fragment of an OpenAPI spec follows its rules', () => {
  const kind = { kind: { type: 'string' } };
  const schemas = {
    Name: { type: 'string' },
    Secret: { type: 'string', writeOnly: true },
    Beside: { ...ref('Name'), nullable: true, maxLength: 1 },
    Noted: { allOf: [ref('Name'), { nullable: true }] },
    Login: object({ name: ref('Name'), password: ref('Secret') }),
    Needs: { required: ['name', 'pin'] },
    Joined: { allOf: [ref('Needs'), { properties: { pin: ref('Secret') } }] },
    Pet: { ...object(kind), discriminator: { propertyName: 'kind' } },
    Cat: { allOf: [ref('Pet'), object({ lives: { type: 'integer' } }, [])] },
    Dog: { allOf: [ref('Pet'), object({ tricks: { type: 'array' } }, [])] },
    Listed: { oneOf: [ref('Cat'), ref('Dog')] },
    Payment: {
      oneOf: [ref('Card'), ref('Cash')],
      discriminator: { propertyName: 'kind', mapping: { card: ref('Card').$ref, cash: 'Cash' } },
    },
    Card: { allOf: [ref('Payment'), object({ last4: ref('Name') })] },
    Cash: object(kind),
    Animal: {
      oneOf: [ref('Fish'), ref('Other')],
      discriminator: { propertyName: 'kind', mapping: { fish: 'Fish' }, defaultMapping: 'Other' },
    },
    Fish: object({ fins: {} }),
    Other: object({ name: {} }),
    Wrapped: { allOf: [ref('Payment')], nullable: true },
  };
  const examples = {
    Beside: [[null, 'long'], [1]],
    Noted: [[null], [1]],
    Login: [[{ name: 'a' }], [{ password: 'a' }]],
    Joined: [[{ name: 'a' }], [{}]],
    Pet: [[{ kind: 'Cat', tricks: 1 }, { kind: 'Pet' }], [{ kind: 'Cat', lives: 'nine' }]],
    Listed: [[{ kind: 'Cat' }], [{ kind: 'Dog', tricks: 1 }]],
    Payment: [
      [{ kind: 'card', last4: '4242' }, { kind: 'cash' }],
      [{ kind: 'card' }, { kind: 'gold' }, {}, 1],
    ],
    Animal: [
      [{ name: 'a' }, { kind: 'newt', name: 'a' }, { kind: 'fish', fins: 2 }],
      [{}, { kind: 'fish', name: 'a' }],
    ],
    Wrapped: [[null], [{ kind: 'card' }]],
  };
  return assertResults(
    { 'api.json': specOf({}, schemas) },
    Object.entries(examples).map(([name, bodies]) => [`api.json#/components/schemas/${name}`, ...bodies]),
  );
});

test('keywords that hold schemas work together', () =>
  assertInlineResults([
    [
      { prefixItems: [{ const: 1 }], contains: { type: 'string' }, unevaluatedItems: false },
      [[1, 'a']],
      [[1, 'a', 2], [1]],
    ],
    [{ contains: { const: 1 }, minContains: 2, maxContains: 3 }, [[1, 1]], [[1], [1, 1, 1, 1]]],
    [
      { patternProperties: { '^x-': { type: 'string' } }, additionalProperties: false },
      [{ 'x-a': '' }],
      [{ 'x-a': 1 }, { b: 1 }],
    ],
    [
      { anyOf: [{ properties: { a: true } }, object({ b: true })], unevaluatedProperties: false },
      [{ a: 1, b: 1 }],
      [{ c: 1 }],
    ],
    [
      { if: object({ a: true }), then: object({ b: true }), else: { maxProperties: 0 } },
      [{ a: 1, b: 1 }, {}],
      [{ a: 1 }, { b: 1 }],
    ],
    [
      { propertyNames: { maxLength: 1 }, dependentSchemas: { a: object({ b: true }) } },
      [{ b: 1 }],
      [{ ab: 1 }, { a: 1 }],
    ],
    [{ oneOf: [{ minimum: 1 }, { maximum: 2 }], not: { const: 5 } }, [0, 3], [1, 5]],
    [
      { uniqueItems: true },
      [[1, '1', [1], { a: 1 }]],
      [
        [
          { a: 1, b: 2 },
          { b: 2, a: 1 },
        ],
      ],
    ],
  ]));
