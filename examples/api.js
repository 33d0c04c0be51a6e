// The small shop API that the example suite tests. To run it by hand: node examples/api.js
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';

const PRODUCTS = [
  { sku: 'A-1', name: 'Kettle', price: 24.5 },
  { sku: 'B-2', name: 'Teapot', price: 18 },
];

/** With `broken`, it has the faults of a bad deploy. */
export async function startApi({ port = 0, password = 'open-sesame', broken = false } = {}) {
  const tokens = new Set();
  const orders = new Map();
  let [healthChecks, lastId] = [0, 1000];

  async function answer(request) {
    const route = `${request.method} ${request.url}`;
    if (route === 'GET /health')
      return ++healthChecks < 3 ? [503, { status: 'starting' }] : [200, { status: 'ok' }];
    if (route === 'GET /products')
      return broken ? [502, { error: 'the catalogue did not answer' }] : [200, PRODUCTS];
    if (route === 'POST /login') {
      if ((await json(request)).password !== password) return [401, { error: 'wrong password' }];
      const token = randomBytes(16).toString('hex');
      tokens.add(token);
      return [200, { token, expires_in: 3600 }];
    }
    if (!tokens.has(request.headers.authorization?.replace('Bearer ', '')))
      return [401, { error: 'log in first' }];
    if (route === 'GET /me') return [200, { user: 'smoke', orders: orders.size }];
    if (route === 'POST /orders') {
      const { sku, quantity } = await json(request);
      const price = PRODUCTS.find((product) => product.sku === sku).price;
      const order = { id: ++lastId, sku, quantity, total: price * (broken ? 1 : quantity), state: 'pending' };
      orders.set(`/orders/${order.id}`, order);
      return [201, { order }];
    }
    const order = orders.get(request.url);
    if (!order) return [404, { error: 'not found' }];
    if (request.method === 'DELETE') return [orders.delete(request.url) && 204];
    // An order is confirmed a little after it is made: here, once it has been read.
    orders.set(request.url, { ...order, state: 'confirmed' });
    return [200, { order }];
  }

  const server = createServer(async (request, response) => {
    const [status, body] = await answer(request).catch(() => [400, { error: 'bad request' }]);
    response.writeHead(status, { 'Content-Type': 'application/json' }).end(JSON.stringify(body));
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    orders,
    close: () => server.close().closeAllConnections(),
  };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) console.log((await startApi({ port: 3000 })).url);
