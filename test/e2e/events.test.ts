import assert from 'node:assert/strict';
import { createSecureServer } from 'node:http2';
import { test } from 'node:test';
import { createBrotliCompress, createDeflate, createDeflateRaw, createGzip, gzipSync } from 'node:zlib';
import { assertEach, failing, passing } from '../support/run.ts';
import { reply, serve } from '../support/server.ts';
import { authority, serveTls } from '../support/tls.ts';

const SSE = { 'Content-Type': 'text/event-stream' };
const LINES = { 'Content-Type': 'application/x-ndjson' };

/** Writes the pieces one by one, and never ends. */
const stream =
  (headers, ...pieces) =>
  (_, response) => {
    response.writeHead(200, headers);
    pieces.forEach((piece, index) => setTimeout(() => response.write(piece), 10 * index));
  };
const reading = (url, count) => [`#GET^${url}`, `#@events: ${count}`, '#EVENTS?body'];

async function eventsOf(t, route, count) {
  const api = await serve(t, { '/': route });
  return (await passing({ 'a.barb': reading(api.url, count) })).outputs.EVENTS;
}

test('server-sent events become an array, over HTTP/1 and HTTP/2', async (t) => {
  const euro = Buffer.from('data: 5 €\r\ndata: two\r\n\r\n');
  const route = stream(
    SSE,
    '\ufeff: a comment\n\nretry: 5\n\nevent: order\nid: 7\ndata: {"id":12345678901234567890,',
    '"price":1.50}\n\n',
    euro.subarray(0, 9),
    Buffer.concat([euro.subarray(9), Buffer.from('data: one too many\n\n')]),
  );
  const expected =
    '[{"event":"order","id":"7","data":{"id":12345678901234567890,"price":1.50}},{"event":"message","id":null,"data":"5 €\\ntwo"}]';
  assert.equal(await eventsOf(t, route, 2), expected);
  const api = await serveTls(t, { '/': route }, {}, createSecureServer);
  const run = await passing(
    { 'a.barb': [...reading(api.url, 2), '#@http2: true', '#@repeat: 2'] },
    { cacert: authority },
  );
  assert.equal(run.outputs.EVENTS, expected);
});

test('JSON lines become an array, with or without a last line feed', async (t) => {
  assert.equal(
    await eventsOf(t, stream(LINES, '{"a":1}\r\n\n{"a"', ':2.0}\nnot JSON\n'), 2),
    '[{"a":1},{"a":2.0}]',
  );
  assert.equal(await eventsOf(t, reply(200, '1\n2'), 2), '[1,2]');
});

test('events are recognised without their Content-Type', async (t) => {
  assert.match(await eventsOf(t, stream({}, 'data: 1\n\n'), 1), /"data":1/);
});

test('a compressed stream is read while it flows', async (t) => {
  const compressors = [
    ['gzip', createGzip],
    ['deflate', createDeflate],
    ['deflate', createDeflateRaw],
    ['br', createBrotliCompress],
  ];
  for (const [coding, create] of compressors) {
    const route = (_, response) => {
      const compressor = create();
      compressor.pipe(response.writeHead(200, { ...LINES, 'Content-Encoding': coding }));
      compressor.write('1\n');
      compressor.flush(() => compressor.write('2\n', () => compressor.flush()));
    };
    assert.equal(await eventsOf(t, route, 2), '[1,2]', coding);
  }
  // A frame's header, and two raw blocks of which neither is the last.
  const zstd = ['28b52ffd0000200000', '310a320a', '200000330a340a'].map((hex) => Buffer.from(hex, 'hex'));
  assert.equal(await eventsOf(t, stream({ ...LINES, 'Content-Encoding': 'zstd' }, ...zstd), 3), '[1,2,3]');
});

test('too few events fail, and those that came are shown', async (t) => {
  const api = await serve(t, {
    '/slow': stream(SSE, 'data: first-of-slow\n\n'),
    '/short': reply(200, 'data: first-of-short\n\ndata: unfinished', SSE),
    '/cut': (_, response) =>
      void response.writeHead(200, SSE).write('data: first-of-cut\n\n', () => response.destroy()),
    '/page': reply(200, '<html>\n'),
    '/huge': reply(200, gzipSync(' '.repeat(1e6)), { 'Content-Encoding': 'gzip' }),
    '/damaged': reply(200, 'not gzip', { 'Content-Encoding': 'gzip' }),
  });
  const names = ['cut', 'damaged', 'huge', 'page', 'short', 'slow'];
  const files = Object.fromEntries(names.map((name) => [`${name}.barb`, reading(`${api.url}/${name}`, 2)]));
  const run = await failing(files, { timeout: '2s', 'max-body': '100kB' });
  assertEach(run.errors, [
    /ended after 1 of 2 events: .*closed the connection/,
    /gzip body is damaged/,
    /max-body limit/,
    /neither server-sent events nor JSON lines/,
    /ended after 1 of 2 events/,
    /only 1 of 2 events came within the timeout of 2 s/,
  ]);
  for (const name of ['slow', 'short', 'cut']) assert.match(run.summary, new RegExp(`first-of-${name}`));
});

test('a redirect and an error status are ordinary responses', async (t) => {
  const api = await serve(t, {
    '/old': reply(302, 'Moved', { Location: '/new' }),
    '/new': stream(LINES, '1\n'),
    '/denied': reply(403, { reason: 'no' }),
  });
  const run = await passing({
    'a.barb': reading(`${api.url}/old`, 1),
    'b.barb': [`#GET^${api.url}/denied`, '#@events: 3', '#?status == 403', '#REASON$$.reason'],
  });
  assert.deepEqual(run.captures, { EVENTS: '[1]', REASON: 'no' });
});

test('a body that never ends shows what came, and only a stream is offered events', async (t) => {
  const api = await serve(t, {
    '/events': stream(SSE, 'data: what-came\n\n'),
    '/page': stream({}, 'half-a-page'),
  });
  const run = await failing(
    { 'a.barb': `#GET^${api.url}/events`, 'b.barb': `#GET^${api.url}/page` },
    { timeout: '2s' },
  );
  assertEach(run.errors, [/reading the body, after 17 bytes.*#@events/s, /reading the body.*raise timeout/s]);
  assert.match(run.summary, /what-came.*half-a-page/s);
});
