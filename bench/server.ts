// The benchmark's API, in a process of its own. It counts the requests that carry the right token.
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';

const TOKEN = 'bench-token-5f3c9a71d2e84b60';
const item = (id: number): object => ({
  id,
  name: `Item ${id}`,
  price: 1250,
  tags: ['new', 'sale'],
  stock: { count: 7 },
});
const LARGE = Buffer.from(
  JSON.stringify({ id: 1, items: Array.from({ length: 23_000 }, (_, id) => item(id)) }),
);
let served = 0;

const server = createServer((request, response) => {
  const [, kind, id, latency] = request.url?.split('/') ?? [];
  const send = (body: Buffer | string): void => {
    response.setHeader('Content-Type', 'application/json');
    if (Number(latency) > 0) setTimeout(() => response.end(body), Number(latency));
    else response.end(body);
  };
  request.resume();
  if (kind !== 'login' && request.headers.authorization !== `Bearer ${TOKEN}`)
    return void response.writeHead(401).end();
  served++;
  if (kind === 'login') send(JSON.stringify({ token: TOKEN }));
  else if (kind === 'large') send(LARGE);
  else if (kind === 'secret') send(JSON.stringify({ token: crypto.randomUUID() }));
  else send(JSON.stringify(item(Number(id))));
});

server.listen(0, '127.0.0.1', () => process.send?.((server.address() as AddressInfo).port));
process.on('message', () => {
  process.send?.(served);
  served = 0;
});
process.on('disconnect', () => process.exit());
