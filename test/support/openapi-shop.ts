// A Fastify app that serves the spec which @fastify/swagger makes of its routes.
import swagger from '@fastify/swagger';
import Fastify from 'fastify';
import { object } from './openapi.ts';

export const ORDER = { id: 7, total: 4.35, state: 'open', note: null, createdAt: '2024-05-01T10:00:00.000Z' };
export const GENERATORS = {
  'OpenAPI 3.0': { openapi: { openapi: '3.0.3' } },
  'OpenAPI 3.1': { openapi: { openapi: '3.1.0' } },
  'Swagger 2': { swagger: { produces: ['application/json'] } },
};

/** Sends a body past Fastify's own serializer, which would correct it. */
export const sending = (body) => (reply) => reply.type('application/json').send(JSON.stringify(body));

/** `drift` answers for one order. A test may put other answers into `answers`, by path. */
export async function startShop(t, { generator = GENERATORS['OpenAPI 3.0'], drift } = {}) {
  const app = Fastify({ forceCloseConnections: true });
  t.after(() => app.close());
  await app.register(swagger, generator);
  app.addSchema({
    $id: 'Order',
    ...object({
      id: { type: 'integer' },
      total: { type: 'number', multipleOf: 0.01 },
      state: { type: 'string', enum: ['open', 'paid'] },
      note: { type: 'string', nullable: true },
      createdAt: { type: 'string', format: 'date-time' },
    }),
  });
  const answers = { '/orders/7': drift };
  const answering = (usual) => (request, reply) => answers[request.url]?.(reply) ?? usual;
  const order = { $ref: 'Order#' };
  const route = (response, more) => ({ schema: { tags: ['orders'], response, ...more } });
  const byId = { params: object({ id: { type: 'integer' } }) };
  app.get('/health', answering({ ok: true }));
  app.get('/orders', route({ 200: { type: 'array', items: order } }), answering([ORDER]));
  app.post('/orders', route({ 201: order }), (request, reply) => reply.code(201).send(ORDER));
  app.get('/orders/:id', route({ 200: order }, byId), answering(ORDER));
  app.get('/openapi.json', { schema: { hide: true } }, () => JSON.stringify(app.swagger(), null, 2));
  app.get('/openapi.yaml', { schema: { hide: true } }, () => app.swagger({ yaml: true }));
  const url = await app.listen({ host: '127.0.0.1', port: 0 });
  const inputs = {
    variables: `BASE_URL=${url}\nID=7`,
    openapi: '{BASE_URL}/openapi.json',
    'openapi-smoke': 'true',
  };
  return { app, url, inputs, answers };
}
