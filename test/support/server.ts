import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createTcpServer } from 'node:net';
import { buffer } from 'node:stream/consumers';

export async function listen(t, server, host = '127.0.0.1') {
  const sockets = new Set();
  server.on('connection', (socket) => sockets.add(socket.on('error', () => {})));
  await once(server.listen(0, host), 'listening');
  t.after(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return server.address().port;
}

/** A response with a status, headers or a body that is not JSON. */
export const reply =
  (status, body = '', headers = {}) =>
  (request, response) =>
    void response
      .writeHead(status, headers)
      .end(typeof body === 'string' || Buffer.isBuffer(body) ? body : JSON.stringify(body));

/** Gives each answer in turn, and then the last one for ever. */
export function inTurn(...answers) {
  let count = 0;
  return (...exchange) => answers[Math.min(count++, answers.length - 1)](...exchange);
}

export const silence = () => {};

/**
 * A real server on a free port. A route is data to send as JSON, or a handler that may return some.
 * A path with no route answers 200 with a description of the request.
 */
export async function serve(
  t,
  routes = {},
  { host = '127.0.0.1', create = createServer, scheme = 'http' } = {},
) {
  const requests = [];
  const server = create(async (request, response) => {
    const bytes = await buffer(request).catch(() => Buffer.alloc(0));
    const { pathname: path, searchParams } = new URL(request.url, 'http://server');
    const { method, url, headers, httpVersion } = request;
    const seen = {
      method,
      url,
      path,
      query: Object.fromEntries(searchParams),
      headers,
      httpVersion,
      body: bytes.toString(),
    };
    requests.push({ ...seen, bytes, socket: request.socket });
    const route = routes[path] ?? routes['*'] ?? seen;
    const data = typeof route === 'function' ? await route(seen, response) : route;
    if (data !== undefined)
      response.writeHead(200, { 'Content-Type': 'application/json' }).end(JSON.stringify(data));
  });
  const port = await listen(t, server, host);
  return {
    port,
    url: `${scheme}://${host.includes(':') ? `[${host}]` : host}:${port}`,
    requests,
    paths: () => requests.map(({ path }) => path),
    last: (path) => requests.findLast((request) => request.path === path),
  };
}

/** A server below HTTP. `answer` gets the socket, and the text that arrived on it. */
export async function serveRaw(t, answer) {
  const received = [];
  const server = createTcpServer((socket) =>
    socket.on('data', (data) => {
      received.push(data.toString('latin1'));
      answer(socket, received.at(-1));
    }),
  );
  const port = await listen(t, server);
  return { url: `http://127.0.0.1:${port}`, port, received };
}

export async function closedPort() {
  const server = createTcpServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}
