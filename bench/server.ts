// The benchmark's API, in a process of its own. It counts the requests that carry the right token.
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import { authority, identity } from '../test/support/tls.ts';
import { catalogue, item, ITEMS_IN_2_MB, ITEMS_IN_5_MB, listWith } from './bodies.ts';
import type { Job } from './job.ts';

const TOKEN = 'bench-token-5f3c9a71d2e84b60';
const LARGE = Buffer.from(catalogue(ITEMS_IN_2_MB));
const LARGER = Buffer.from(catalogue(ITEMS_IN_5_MB));
const BODIES: Record<Job['kind'] | 'login', (id: number) => Buffer | string> = {
  login: () => JSON.stringify({ token: TOKEN }),
  item: (id) => JSON.stringify(item(id)),
  data: (id) => JSON.stringify({ data: item(id) }),
  list: (id) => JSON.stringify([item(id)]),
  large: () => LARGE,
  larger: () => LARGER,
  secret: () => JSON.stringify({ token: crypto.randomUUID() }),
  session_id: (page) => listWith('session_id', page),
  shelf_code: (page) => listWith('shelf_code', page),
  emojis: () => JSON.stringify({ kettle: 'https://example.com/kettle.png' }),
};
let served = 0;

function answer(request: IncomingMessage, response: ServerResponse): void {
  const [, kind, id, latency] = request.url?.split('/') ?? [];
  const send = (body: Buffer | string): void => {
    response.setHeader('Content-Type', 'application/json');
    if (Number(latency) > 0) setTimeout(() => response.end(body), Number(latency));
    else response.end(body);
  };
  request.resume();
  if (kind !== 'login' && request.headers.authorization !== `Bearer ${TOKEN}`)
    return void response.writeHead(401).end();
  if (kind !== 'login') served++;
  send(BODIES[kind as keyof typeof BODIES](Number(id)));
}

const servers = [createServer(answer), createTlsServer(identity(), answer)];
await Promise.all(servers.map((server) => once(server.listen(0, '127.0.0.1'), 'listening')));
process.send?.({ ports: servers.map((server) => (server.address() as AddressInfo).port), authority });
process.on('message', () => {
  process.send?.(served);
  served = 0;
});
process.on('disconnect', () => process.exit());
