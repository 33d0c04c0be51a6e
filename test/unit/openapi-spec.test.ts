import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { requiredParameters } from '../../src/openapi/parameters.ts';
import { buildEntry } from '../../src/openapi/request.ts';
import { acceptOf } from '../../src/openapi/responses.ts';
import { reasonToPassOver } from '../../src/openapi/smoke-safety.ts';
import { Spec } from '../../src/openapi/spec.ts';
import { typedValue } from '../../src/openapi/styles.ts';
import { specOf, lineOf, ref, returning } from '../support/openapi.ts';
import { workspaceOf } from '../support/run.ts';

const ORIGIN = 'http://api.test';

function specWith(text, { base = ORIGIN, servedAt, exclude = [], files = {} } = {}) {
  const source = servedAt
    ? { kind: 'url', name: servedAt, url: new URL(servedAt), bytes: Buffer.from(text) }
    : { kind: 'file', name: 'api.yaml', path: join(workspaceOf({ 'api.yaml': text, ...files }), 'api.yaml') };
  return new Spec(source, base, { exclude, include: [] });
}

/** The request for the first operation. */
async function requestOf(spec, ...values) {
  const [operation] = spec.operations;
  const parameters = requiredParameters(operation, spec.references);
  const args = await Promise.all(
    values.map(async (value, index) => ({ value: await typedValue(parameters[index], value) })),
  );
  const { url, headers, cookies } = buildEntry({ operation, parameters, sources: [] }, args, spec.base);
  const texts = (fields) => fields.map(({ name, value }) => `${name.parts}=${value.parts}`).join('; ');
  return [url.parts.join('').slice(ORIGIN.length), texts(headers), texts(cookies)].filter(Boolean).join(' ');
}

const needing = (parameter, path = '/a') =>
  specWith(
    specOf({
      [path]: {
        get: returning(
          {},
          { parameters: [{ name: 'c', in: 'query', required: true, schema: {}, ...parameter }] },
        ),
      },
    }),
  );

const DANGLING = specOf(
  { '/a': { get: returning() }, '/b': { get: returning(ref('List')) } },
  { List: { items: ref('Gone') } },
);
const laughs = Array.from(
  { length: 30 },
  (_, level) => `x-${level + 1}: &a${level + 1} [*a${level}, *a${level}, *a${level}]`,
);

const BAD_SPECS = {
  'is HTML': ['<!doctype html><title>Docs</title>', /api\.yaml: it is HTML/],
  'is empty': ['', /api\.yaml: it is empty/],
  'is not OpenAPI': ['{"name": "shop"}', /api\.yaml is not an OpenAPI spec/],
  'is of another version': ['swagger: "1.2"', /api\.yaml is of an unsupported version, 1\.2/],
  'has no operations': [specOf({}), /api\.yaml has no operations/],
  'is broken YAML': ['openapi: 3.0.0\npaths:\n  a: b: c\n', /api\.yaml: it is not valid YAML at line 3/],
  'has a $ref that leads nowhere': [
    DANGLING,
    new RegExp(`schemas/Gone at api.yaml:${lineOf(DANGLING, 'Gone')} leads nowhere`),
  ],
  'has references in a circle': [
    'openapi: 3.0.0\npaths:\n  /a: { $ref: "#/paths/~1a" }',
    /api\.yaml:3 leads in a circle/,
  ],
  'has aliases that multiply': [
    ['openapi: 3.0.0', 'x-0: &a0 lol', ...laughs].join('\n'),
    /aliases expand too far/,
  ],
  'has an alias that holds itself': ['openapi: 3.0.0\npaths: &all { /a: *all }', /aliases expand too far/],
  'is millions of empty lists': [`a: [${'[],'.repeat(3_000_000)}]`, /api\.yaml: it has more than 5,000,000/],
  'has an unquoted placeholder': [
    ['openapi: 3.0.0', 'info:', '  title: a', '  version: b', 'paths: {}', 'x-owner: {{team}}'].join('\n'),
    /not valid YAML at line 6: .*in quotes/,
  ],
  'is broken JSON on one line': ['{"openapi": "3.0.0",, }', /not valid YAML at line 1/],
  'is one line with a broken $ref': [
    JSON.stringify(JSON.parse(DANGLING)),
    /at api\.yaml#\/components\/schemas\/List\/items\/\$ref leads nowhere/,
  ],
  'is nested without end': [`a: ${'['.repeat(100_000)}`, /api\.yaml: it is not valid YAML/],
};

for (const [name, [text, message]] of Object.entries(BAD_SPECS)) {
  test(`a spec that ${name} is refused`, () => assert.throws(() => specWith(text), message));
}

test('a broken $ref that only an excluded operation uses does no harm', () => {
  assert.equal(specWith(DANGLING, { exclude: ['/b'] }).operations.length, 1);
});

test("operations beside a path's $ref and under additionalOperations are found", async () => {
  const parameters = [{ name: 'q', in: 'query', required: true, example: 1 }];
  const paths = {
    '/a': {
      $ref: '#/x-item',
      post: returning(),
      query: returning(),
      additionalOperations: { COPY: returning() },
    },
  };
  const spec = specWith(
    specOf(paths, {}, { 'x-item': { $ref: '#/x-inner', parameters }, 'x-inner': { get: returning() } }),
  );
  assert.deepEqual(
    spec.operations.map(({ name }) => name),
    ['GET /a', 'POST /a', 'QUERY /a', 'COPY /a'],
  );
  assert.equal(spec.operationAt('COPY', new URL(`${ORIGIN}/a`)).name, 'COPY /a');
  assert.equal(await requestOf(spec), '/a?q=1');
});

test('$self names the spec in references, and other files are still found beside it', () => {
  for (const [$self, own] of [
    ['https://example.com/specs/shop', 'https://example.com/specs/shop'],
    ['/specs/shop', 'shop'],
  ]) {
    const paths = { '/a': { $ref: `${own}#/x-item` }, '/b': { $ref: 'b.json' } };
    const text = specOf(paths, {}, { openapi: '3.2.0', $self, 'x-item': { get: returning() } });
    assert.equal(
      specWith(text, { files: { 'b.json': JSON.stringify({ get: returning() }) } }).operations.length,
      2,
    );
  }
});

test("a server's URL is joined with the base", async () => {
  const version = (more) => ({ url: '/{version}', variables: { version: { default: 'v1', ...more } } });
  for (const [server, base, expected, servedAt] of [
    [version(), '/v2', '/v2/pets'],
    [version(), '', '/v1/pets'],
    [version(), '/gateway', '/gateway/v1/pets'],
    [version({ enum: ['v1', 'beta'] }), '/beta', '/beta/pets'],
    [
      { url: 'https://{host}/api/v{n}', variables: { host: { default: 'a.test' }, n: { default: 1 } } },
      '/api/v3',
      '/api/v3/pets',
    ],
    [{ url: '/{tenant}/api', variables: { tenant: { default: 'demo' } } }, '/acme', '/acme/api/pets'],
    [{ url: './v1' }, '', '/shop/v1/pets', `${ORIGIN}/shop/openapi.json`],
    [{ url: '../v1' }, '/shop', '/shop/v1/pets', `${ORIGIN}/shop/docs/openapi.json`],
    [{ url: '.' }, '', '/shop/pets', `${ORIGIN}/shop/openapi.json`],
    [{ url: './v1' }, '', '/v1/pets', 'http://cdn.test/specs/openapi.json'],
  ]) {
    const text = specOf({ '/pets': { get: returning() } }, {}, { servers: [server] });
    assert.equal(
      await requestOf(specWith(text, { base: ORIGIN + base, servedAt })),
      expected,
      `${server.url} ${base}`,
    );
  }
});

test('lists and objects are written in the style of their parameter', async () => {
  const [list, map] = [['a b', 'x,y'], { R: 1, G: 2 }];
  const form = { 'application/x-www-form-urlencoded': { example: map } };
  for (const [parameter, expected] of [
    [{ example: list }, '/a?c=a%20b&c=x%2Cy'],
    [{ example: list, explode: false }, '/a?c=a%20b,x%2Cy'],
    [{ example: map }, '/a?R=1&G=2'],
    [{ example: map, explode: false }, '/a?c=R,1,G,2'],
    [{ example: [1, 2], style: 'spaceDelimited' }, '/a?c=1%202'],
    [{ example: map, style: 'pipeDelimited' }, '/a?c=R%7C1%7CG%7C2'],
    [{ example: map, style: 'deepObject' }, '/a?c%5BR%5D=1&c%5BG%5D=2'],
    [{ example: 'a/b&c#', allowReserved: true }, '/a?c=a/b%26c%23'],
    [{ schema: { properties: { n: { default: 1 } } } }, '/a?n=1'],
    [{ content: { 'application/json': { example: { a: 1 } } } }, '/a?c=%7B%22a%22%3A1%7D'],
    [{ examples: { one: { dataValue: [1, 2] } } }, '/a?c=1&c=2'],
    [{ examples: { one: { serializedValue: 'c=1%2B1' } } }, '/a?c=1%2B1'],
    [{ in: 'querystring', content: form }, '/a?R=1&G=2'],
    [{ in: 'header', example: map, explode: true }, '/a c=R=1,G=2'],
    [{ in: 'header', example: list }, '/a c=a b,x,y'],
    [{ in: 'cookie', example: map, style: 'cookie' }, '/a R=1; G=2'],
  ])
    assert.equal(await requestOf(needing(parameter)), expected);
});

test('a variable is written in the style of its parameter too', async () => {
  const [array, object] = [{ type: 'array' }, { type: 'object' }];
  assert.equal(await requestOf(needing({ schema: array, explode: false }), '1,2'), '/a?c=1,2');
  assert.equal(
    await requestOf(needing({ schema: object }), '{"id": 9007199254740993}'),
    '/a?id=9007199254740993',
  );
  assert.equal(
    await requestOf(needing({ in: 'path', style: 'matrix', explode: true }, '/a/{c}'), [1, 2]),
    '/a/;c=1;c=2',
  );
  assert.equal(await requestOf(needing({ in: 'path', style: 'label' }, '/a/x{c}'), [1, 2]), '/a/x.1,2');
});

test('an example keeps every digit, in JSON and in YAML', async () => {
  const parameter = '{"name": "id", "in": "query", "required": true, "example": 1234567890123456789}';
  const paths = `{"/a": {"get": {"parameters": [${parameter}]}}}`;
  for (const text of [`{"openapi": "3.1.0", "paths": ${paths}}`, `openapi: 3.1.0\npaths: ${paths}`])
    assert.equal(await requestOf(specWith(text)), '/a?id=1234567890123456789');
});

test('a request asks for the documented type, and for JSON if it has a choice', () => {
  const accept = (content) => {
    const { operations, references } = specWith(
      specOf({ '/a': { get: { responses: { 200: { content } } } } }),
    );
    return acceptOf(operations[0], references);
  };
  assert.equal(accept({ 'text/html': {}, 'application/vnd.a+json': {} }), 'application/vnd.a+json');
  assert.equal(accept({ 'text/csv': {}, 'a\r\nb': {} }), 'text/csv');
  assert.equal(accept({}), undefined);
});

test('a path that hands out credentials is passed over, and one that only describes them is not', () => {
  const risky = [
    '/runners/registration-token',
    '/oauth/token',
    '/users/{id}/apiKey',
    '/secrets/{name}',
    '/token/refresh',
    '/me/recovery_codes',
  ];
  const harmless = [
    '/token/info',
    '/password-policy',
    '/tokenizers',
    '/user/keys',
    '/pulls/{index}.{kind}',
    '/diff/{a}..{b}',
  ];
  const { operations, references } = specWith(
    specOf(Object.fromEntries([...risky, ...harmless].map((path) => [path, { get: returning() }]))),
  );
  const passedOver = (isIncluded) =>
    operations.filter((each) => reasonToPassOver(each, references, isIncluded)).map(({ path }) => path);
  assert.deepEqual([passedOver(false), passedOver(true)], [risky, []]);
});
