import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { HttpClient } from '../../src/http/client.ts';
import { setOption } from '../../src/model/options.ts';

/** Returns a function that sends requests through one client in this process, which saves starting the bundle. */
export function clientFor(t, environment = {}) {
  const client = new HttpClient({ userAgent: 'test', maxBodyBytes: 2 ** 20, environment });
  t.after(() => client.close());
  return async (url, { options: written = {}, certPassword, signal, onRequest = () => {}, ...more } = {}) => {
    const options = { certPassword };
    for (const [name, values] of Object.entries(written))
      for (const value of [values].flat()) setOption(options, name, String(value));
    const request = { method: 'GET', url, headers: [], originHeaders: [], cookies: [], options, ...more };
    return (await client.send(request, { signal, onRequest })).last.response;
  };
}

/** Stops the timers. The returned function moves them and the clock on by so many milliseconds. */
export function stopClock(t) {
  const realNow = performance.now.bind(performance);
  let skipped = 0;
  t.mock.timers.enable({ apis: ['setTimeout'] });
  t.mock.method(performance, 'now', () => realNow() + skipped);
  return (milliseconds) => {
    skipped += milliseconds;
    t.mock.timers.tick(milliseconds);
  };
}

/** Resolves once the client has read a piece of an HTTP/1 body. */
export function nextBodyChunk() {
  return new Promise((resolve) => {
    const listener = () => {
      unsubscribe('undici:request:bodyChunkReceived', listener);
      setImmediate(resolve);
    };
    subscribe('undici:request:bodyChunkReceived', listener);
  });
}
