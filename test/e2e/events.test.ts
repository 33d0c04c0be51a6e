import assert from 'node:assert/strict';
import { createSecureServer } from 'node:http2';
import { test } from 'node:test';
import { createBrotliCompress, createDeflate, createDeflateRaw, createGzip, gzipSync } from 'node:zlib';
import { assertEach, failing, passing } from '../support/run.ts';
import { reply, serve } from '../support/server.ts';
import { authority, serveTls } from '../support/tls.ts';

const SSE = { 'Content-Type': 'text/event-stream' };
const LINES = { 'Content-Type': 'application/x-ndjson' };

/** Writes the body, and never ends it. */
const stream = (headers, body) => (_, response) => void response.writeHead(200, headers).write(body);

const compressed = (encoding, create) => (_, response) => {
  const compressor = create();
  compressor.pipe(response.writeHead(200, { ...LINES, 'Content-Encoding': encoding }));
  compressor.write('1\n');
  compressor.flush(() => compressor.write('2\n', () => compressor.flush()));
};

const accepting = (pattern, route) => (request, response) =>
  (pattern.test(request.headers.accept) ? route : reply(406))(request, response);

const reading = (url, name, ...lines) => [`#GET^${url}`, '#@events: 2', `#${name}?body`, ...lines];

const ORDERS = stream(
  SSE,
  'retry: 5\n\nevent: order\nid: 7\ndata: {"id":12345678901234567890,"price":1.50}\n\ndata: 5 €\r\rdata: one too many\n\n',
);
const ORDER_EVENTS =
  '[{"event":"order","id":"7","data":{"id":12345678901234567890,"price":1.50}},{"event":"message","id":null,"data":"5 €"}]';
/** A frame's header, and two raw blocks of which neither is the last. */
const ZSTD = Buffer.from('28b52ffd0000200000310a320a200000330a340a', 'hex');

test('events and JSON lines become an array while the stream still flows', async (t) => {
  const streams = {
    SSE: [accepting(/text\/event-stream/, ORDERS), ORDER_EVENTS],
    EXACT_ACCEPT: [accepting(/^text\/event-stream$/, ORDERS), ORDER_EVENTS],
    LINES: [accepting(/\*\/\*/, stream(LINES, '1\n2\n'))],
    NO_LAST_LINE_FEED: [reply(200, '1\n2')],
    GZIP: [compressed('gzip', createGzip)],
    DEFLATE: [compressed('deflate', createDeflate)],
    RAW_DEFLATE: [compressed('deflate', createDeflateRaw)],
    BROTLI: [compressed('br', createBrotliCompress)],
    ZSTD: [stream({ ...LINES, 'Content-Encoding': 'zstd' }, ZSTD)],
    REDIRECTED: [reply(302, 'Moved', { Location: '/LINES' })],
  };
  const each = (make) => Object.fromEntries(Object.entries(streams).map(([name, row]) => make(name, ...row)));
  const api = await serve(t, { ...each((name, route) => [`/${name}`, route]), '/denied': reply(403, 'no') });
  const http2 = await serveTls(t, { '/': ORDERS }, {}, createSecureServer);
  const run = await passing(
    {
      ...each((name) => [`${name}.barb`, reading(`${api.url}/${name}`, name)]),
      'http2.barb': reading(http2.url, 'HTTP2', '#@http2: true', '#@repeat: 2'),
      'denied.barb': reading(`${api.url}/denied`, 'DENIED', '#Accept: text/plain', '#?status == 403'),
    },
    { cacert: authority },
  );
  const expected = each((name, _, events = '[1,2]') => [name, events]);
  assert.deepEqual(run.captures, { ...expected, HTTP2: ORDER_EVENTS, DENIED: 'no' });
  assert.equal(api.last('/denied').headers.accept, 'text/plain');
});

test('too few events fail, and those that came are shown', async (t) => {
  const routes = {
    '/cut': (_, response) =>
      void response.writeHead(200, SSE).write('data: first-of-cut\n\n', () => response.destroy()),
    '/damaged': reply(200, 'not gzip', { 'Content-Encoding': 'gzip' }),
    '/huge': reply(200, gzipSync(' '.repeat(1e6)), { 'Content-Encoding': 'gzip' }),
    '/page': reply(200, '<html>\n'),
    '/short': reply(200, 'data: first-of-short\n\ndata: unfinished', SSE),
    '/write': reply(406),
  };
  const api = await serve(t, routes);
  const files = Object.keys(routes).map((path) => [
    `${path.slice(1)}.barb`,
    reading(api.url + path, 'EVENTS'),
  ]);
  const write = [`#POST^${api.url}/write`, '#@events: 1'];
  const run = await failing({ ...Object.fromEntries(files), 'write.barb': write }, { 'max-body': '100kB' });
  assertEach(run.errors, [
    /ended after 1 of 2 events: .*closed the connection/,
    /gzip body is damaged/,
    /max-body limit/,
    /neither server-sent events nor JSON lines/,
    /ended after 1 of 2 events/,
    /406/,
  ]);
  assert.match(run.summary, /first-of-cut.*first-of-short/s);
  assert.equal(api.paths().filter((path) => path === '/write').length, 1);
});
