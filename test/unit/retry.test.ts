import assert from 'node:assert/strict';
import { test } from 'node:test';
import { retryDelay } from '../../src/runner/retry.ts';

test('Retry-After is obeyed up to a minute, as seconds or as a date', () => {
  const delayFor = (value) => {
    const exchange = { last: { response: { headers: [{ name: 'Retry-After', value }] } } };
    const entry = { isRead: true, options: [] };
    return retryDelay({ entry, options: { retry: 1 }, errors: [{}], retry: 'sent', exchange }, 1, {});
  };
  assert.deepEqual(
    ['5', '86400', 'Fri, 01 Jan 2100 00:00:00 GMT', 'soon'].map(delayFor),
    [5000, 60_000, 60_000, 1000],
  );
});
