import assert from 'node:assert/strict';
import { test } from 'node:test';
import { HttpClient } from '../../src/http/client.ts';
import { serveRaw } from '../support/server.ts';

test('a request that is cancelled before a kept connection has written it ends there', async (t) => {
  const api = await serveRaw(t, (socket) => socket.write('HTTP/1.1 204 No Content\r\n\r\n'));
  const client = new HttpClient({ userAgent: 'test', maxBodyBytes: 1000, environment: {} });
  t.after(() => client.close());
  const request = { method: 'GET', url: api.url, headers: [], originHeaders: [], cookies: [], options: {} };
  await client.send(request, { onRequest() {} });
  const cancellation = new AbortController();
  const onRequest = () => setImmediate(() => cancellation.abort());
  await assert.rejects(client.send(request, { signal: cancellation.signal, onRequest }), /cancelled/);
  const { last } = await client.send(request, { onRequest() {} });
  assert.deepEqual([last.response.status, api.received.length], [204, 2]);
});
