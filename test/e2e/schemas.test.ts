import assert from 'node:assert/strict';
import { test } from 'node:test';
import { documentOf, json, object, ref } from '../support/openapi.ts';
import { action, assertEach, failing } from '../support/run.ts';
import { serve } from '../support/server.ts';

const draft = (name) => ({ $schema: `http://json-schema.org/draft-0${name}/schema#` });

/** Each case is a schema's path, the bodies that it accepts, and those that it refuses. All go in one run. */
async function assertVerdicts(t, files, cases) {
  const api = await serve(t, {
    '*': (request, response) => json(200, JSON.parse(request.body))(request, response),
  });
  const requests = {};
  const expected = {};
  for (const [index, [path, accepted, refused]] of cases.entries()) {
    for (const [place, body] of [...accepted, ...refused].entries()) {
      const name = `${index}-${place}.barb`;
      requests[name] = [`#POST^${api.url}`, `#@schema: ${path}`, '', JSON.stringify(body)];
      expected[name] = `${path} ${JSON.stringify(body)} ${place < accepted.length ? 'passed' : 'failed'}`;
    }
  }
  const run = await action({ ...files, ...requests }, { 'report-json': 'report.json' });
  const results = JSON.parse(run.read('report.json')).files;
  assert.equal(results.length, Object.keys(expected).length, run.log);
  for (const { file, verdict, diagnostics } of results) {
    assert.ok(expected[file].endsWith(verdict), `${expected[file]}: ${JSON.stringify(diagnostics)}`);
    for (const { message } of diagnostics) assert.match(message, /does not match the schema/);
  }
}

function assertInlineVerdicts(t, cases) {
  const files = Object.fromEntries(cases.map(([schema], index) => [`${index}.json`, JSON.stringify(schema)]));
  return assertVerdicts(
    t,
    files,
    cases.map(([, ...bodies], index) => [`${index}.json`, ...bodies]),
  );
}

test('each draft is read by its own rules', (t) =>
  assertInlineVerdicts(t, [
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

test('prices, nullable and formats mean what their authors meant', (t) =>
  assertInlineVerdicts(t, [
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

test('patterns written for other languages keep their meaning', (t) =>
  assertInlineVerdicts(
    t,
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

test('a schema may be YAML, span files, and be circular', (t) =>
  assertVerdicts(
    t,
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

test('a fragment of an OpenAPI spec follows its rules', (t) => {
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
    Wrapped: { allOf: [ref('Payment')], nullable: true },
  };
  const cases = {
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
    Wrapped: [[null], [{ kind: 'card' }]],
  };
  return assertVerdicts(
    t,
    { 'api.json': documentOf({}, schemas) },
    Object.entries(cases).map(([name, bodies]) => [`api.json#/components/schemas/${name}`, ...bodies]),
  );
});

test('a fault names the rule, and only the alternative that was meant', async (t) => {
  const api = await serve(t, { '/': { pay: { kind: 'card', last4: 4242 }, id: true, 'a/b': 1 } });
  const run = await failing({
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
    'a.barb': [`#GET^${api.url}`, '#@schema: order.yaml'],
  });
  assertEach(run.errors, [
    /\$\.id .*must be string or integer.*order\.yaml:3/s,
    /\$\.pay\.last4 .*must be string\nactual: 4242.*order\.yaml:9/s,
    /\$\["a\/b"\] .*must not be there.*order\.yaml:1/s,
  ]);
});

test('a body with very many faults shows the first ones', async (t) => {
  const api = await serve(t, { '/some': Array(25).fill('a'), '/many': Array(200_000).fill('a') });
  const run = await failing(
    {
      'numbers.json': '{"properties": {}, "allOf": [{"items": {"type": "number"}}]}',
      'many.barb': [`#GET^${api.url}/many`, '#@schema: numbers.json'],
      'some.barb': [`#GET^${api.url}/some`, '#@schema: numbers.json'],
    },
    { 'report-json': 'report.json' },
  );
  const [many, some] = JSON.parse(run.read('report.json')).files;
  assert.match(many.diagnostics[0].message, /^\$\[0\] does not match/);
  assert.equal(some.diagnostics.at(-1).message, 'the body has 15 more schema faults');
});

test('a pattern that is slow without any nesting is stopped too', async (t) => {
  const api = await serve(t, { '/': ['a'.repeat(200)] });
  const run = await failing({
    'slow.json': JSON.stringify({ items: { pattern: `^${'a*'.repeat(12)}b` } }),
    'a.barb': [`#GET^${api.url}`, '#@schema: slow.json'],
  });
  assertEach(run.errors, [/the schema was stopped at the limit of 10 s/]);
});

test('what would accept anything, or cannot be read, is refused before any request', async (t) => {
  const api = await serve(t);
  const refusals = {
    'api.json': /whole OpenAPI spec.*api\.json#\/components\/schemas\/Order/s,
    'api.json#/components/schemas': /is not a schema/,
    'api.json#/components/schemas/Ordre': /has nothing at #\/components\/schemas\/Ordre/,
    'dangling.yaml': /#\/\$defs\/gone at dangling\.yaml:2 leads nowhere/,
    'pattern.yaml': /not valid at pattern\.yaml:2: the pattern is not/,
    'comma.json': /comma\.json: it is not valid JSON at line 3/,
    'three.json': /unsupported draft/,
    'prose.yaml': /not valid at prose\.yaml:1: it must be a schema/,
  };
  const run = await failing({
    'api.json': documentOf({}, { Order: {} }),
    'dangling.yaml': ['items:', '  $ref: "#/$defs/gone"'],
    'pattern.yaml': ['type: string', 'pattern: "("'],
    'comma.json': ['{', '"type": "string",', '}'],
    'three.json': JSON.stringify(draft(3)),
    'prose.yaml': 'Not found',
    'a.barb': [`#GET^${api.url}`, ...Object.keys(refusals).map((path) => `#@schema: ${path}`)],
  });
  assertEach(run.errors, Object.values(refusals));
  assert.deepEqual(api.requests, []);
});
