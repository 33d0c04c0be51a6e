import assert from 'node:assert/strict';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { readEvents } from '../../src/http/events.ts';

/** Reads the stream once for each place where it can be split. Like a live stream, it has no end. */
async function assertEvents(stream, headers, expected) {
  const bytes = Buffer.from(stream);
  const head = { headers: Object.entries(headers).map(([name, value]) => ({ name, value })) };
  for (let at = 1; at <= bytes.length; at++) {
    const body = async function* () {
      yield bytes.subarray(0, at);
      yield bytes.subarray(at);
      assert.fail(`the reader waits for more, after a split at ${at}`);
    };
    assert.deepEqual(await readEvents(body(), head, expected.length, 1000), { items: expected });
  }
}

test('server-sent events are read with any line end, with or without a Content-Type', async () => {
  const lines = [
    '\ufeff: a comment',
    '',
    'event: order',
    'id: 7',
    'data: 1',
    '',
    'data: 5 €',
    'data: two',
    '',
    '',
  ];
  const expected = [
    '{"event":"order","id":"7","data":1}',
    '{"event":"message","id":null,"data":"5 €\\ntwo"}',
  ];
  for (const end of ['\n', '\r\n', '\r']) {
    await assertEvents(lines.join(end), { 'Content-Type': 'text/event-stream' }, expected);
    await assertEvents(lines.slice(2).join(end), {}, expected);
    await assertEvents(gzipSync(lines.join(end)), { 'Content-Encoding': 'gzip' }, expected);
  }
});

test('JSON lines are read with any line end, and what follows the last one wanted is ignored', async () => {
  for (const end of ['\n', '\r\n', '\r']) {
    await assertEvents(['{"a":1}', '', '\x1e2.0', 'not JSON'].join(end), {}, ['{"a":1}', '2.0']);
    await assertEvents(`1${end}`, { 'Content-Type': 'application/x-ndjson' }, ['1']);
  }
});
