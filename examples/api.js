// The small shop API that the examples, the tutorial and the recipes test. To start it: node examples/api.js
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { recipeRoutes } from './recipe-routes.js';

const SPEC = readFileSync(new URL('openapi.json', import.meta.url));
const PRODUCTS = [
  { sku: 'A-1', name: 'Kettle', price: 24.5 },
  { sku: 'B-2', name: 'Teapot', price: 18 },
];

const base64 = (data) => Buffer.from(JSON.stringify(data)).toString('base64url');

/** With `broken`, it has the bugs of a bad deploy. */
export async function startApi({ port = 0, password = 'open-sesame', broken = false, commit } = {}) {
  const users = new Map();
  const orders = new Map();
  const subscribers = new Set();
  const recipes = recipeRoutes({ commit, password, issueToken, subscribers });
  let healthChecks = 0;
  let lastId = 1000;

  function issueToken(user) {
    const token = `${base64({ alg: 'HS256' })}.${base64({ sub: user })}.${randomUUID()}`;
    users.set(token, user);
    return token;
  }

  function logIn({ user, password: given }) {
    if (given !== password) return [401, { error: 'wrong password' }];
    return [200, { token: issueToken(user), expires_in: 3600 }];
  }

  function listProducts(query) {
    if (broken) return [200, [{ sku: 'A-1', name: 'Kettle', price: '24.50' }]];
    return [200, query.get('sort') === 'price' ? PRODUCTS.toSorted((a, b) => a.price - b.price) : PRODUCTS];
  }

  function placeOrder({ sku, quantity = 1 }) {
    const { price } = PRODUCTS.find((product) => product.sku === sku);
    const order = { id: ++lastId, sku, quantity, total: price * (broken ? 1 : quantity), state: 'pending' };
    orders.set(`/orders/${order.id}`, order);
    return [201, { order }];
  }

  async function answer(request, response) {
    const { pathname, searchParams: query } = new URL(request.url, 'http://localhost');
    const route = `${request.method} ${pathname}`;
    const user = users.get(request.headers.authorization?.replace('Bearer ', ''));
    if (route in recipes) return recipes[route]({ request, response, user, query });
    if (route === 'GET /openapi.json') return [200, SPEC];
    // The first two health checks fail, as they do while a server starts.
    if (route === 'GET /health')
      return ++healthChecks < 3 ? [503, { status: 'starting' }] : [200, { status: 'ok' }];
    if (route === 'GET /products') return listProducts(query);
    if (route === 'POST /login') return logIn(await json(request));
    if (!user) return [401, { error: 'log in first' }];
    if (route === 'GET /me') return [200, { user, orders: orders.size }];
    if (route === 'POST /orders') return placeOrder(await json(request));
    const order = orders.get(pathname);
    if (!order) return [404, { error: 'not found' }];
    if (request.method === 'DELETE') return [orders.delete(pathname) && 204];
    // An order is confirmed a little after it is made: here, once it has been read.
    orders.set(pathname, { ...order, state: 'confirmed' });
    return [200, { order }];
  }

  const server = createServer(async (request, response) => {
    const [status, body] = await answer(request, response).catch(() => [400, { error: 'bad request' }]);
    const bytes = body === SPEC ? body : JSON.stringify(body);
    if (status) response.writeHead(status, { 'Content-Type': 'application/json' }).end(bytes);
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    orders,
    subscribers,
    close: () => server.close().closeAllConnections(),
  };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) console.log((await startApi({ port: 3000 })).url);
