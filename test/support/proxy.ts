import { createServer, request as forward } from 'node:http';
import { connect } from 'node:net';
import { listen } from './server.ts';

/** An HTTP proxy to which every host name means 127.0.0.1. */
export async function serveProxy(t, credentials) {
  const seen = [];
  const admits = (request) => {
    seen.push(`${request.method} ${request.url}`);
    return !credentials || request.headers['proxy-authorization'] === `Basic ${btoa(credentials)}`;
  };
  const server = createServer((request, response) => {
    if (!admits(request)) return void response.writeHead(407).end();
    const { port, pathname: path } = new URL(request.url);
    const { method, headers } = request;
    request.pipe(
      forward({ host: '127.0.0.1', port, path, method, headers }, (answer) =>
        answer.pipe(response.writeHead(answer.statusCode)),
      ),
    );
  });
  server.on('connect', (request, client) => {
    if (!admits(request)) return void client.end('HTTP/1.1 407 Proxy Authentication Required\r\n\r\n');
    const upstream = connect(Number(request.url.split(':')[1]), '127.0.0.1', () => {
      client.write('HTTP/1.1 200 OK\r\n\r\n');
      client.pipe(upstream).pipe(client);
    });
    upstream.on('error', () => client.destroy());
    client.on('close', () => upstream.destroy());
  });
  return { address: `127.0.0.1:${await listen(t, server)}`, seen };
}
