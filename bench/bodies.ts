// What the benchmark's API answers.
export const item = (id: number): object => ({
  id,
  name: `Item ${id}`,
  price: 1250,
  tags: ['new', 'sale'],
  stock: { count: 7 },
});

export function catalogue(count: number): string {
  return JSON.stringify({ id: 1, items: Array.from({ length: count }, (_, id) => item(id)) });
}

export const ITEMS_IN_2_MB = 23_000;
export const ITEMS_IN_5_MB = 57_000;

/** 5,000 rows, each with a value of its own under this name. */
export function listWith(field: string, page: number): string {
  const valueOf = (id: number): string => `k${(page * 5000 + id).toString(36).padStart(8, '0')}x7Qp2Lm9Zt4`;
  return JSON.stringify(Array.from({ length: 5000 }, (_, id) => ({ id, [field]: valueOf(id) })));
}

const ITEM_SCHEMA = {
  type: 'object',
  required: ['id', 'name', 'price'],
  properties: {
    id: { type: 'integer' },
    name: { type: 'string' },
    price: { type: 'number', minimum: 0 },
    tags: { type: 'array', items: { enum: ['new', 'sale'] } },
    stock: { type: 'object', properties: { count: { type: 'integer' } } },
  },
};

/** An OpenAPI spec of the login and the items, after this many other paths. */
export function openApiDocument(otherPaths: number): string {
  const answering = (schema: object): object => ({
    responses: { 200: { description: 'OK', content: { 'application/json': { schema } } } },
  });
  const get = answering({ $ref: '#/components/schemas/Item' });
  const others = Array.from({ length: otherPaths }, (_, index) => [
    `/other-${index}/{id}/{latency}`,
    { get },
  ]);
  return JSON.stringify({
    openapi: '3.0.3',
    info: { title: 'Benchmark', version: '1' },
    paths: {
      ...Object.fromEntries(others),
      '/login/{id}/{latency}': { post: answering({ type: 'object' }) },
      '/item/{id}/{latency}': { get },
    },
    components: { schemas: { Item: ITEM_SCHEMA } },
  });
}
