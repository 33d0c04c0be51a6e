// The clock that times requests stands still while our own work blocks the thread.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { networkNow, now, offTheClock, sleep, startTimer } from '../../src/support/clock.ts';

function block(milliseconds) {
  for (const end = now() + milliseconds; now() < end;);
}

/** How much of the work's time the network clock left out. */
async function timeLeftOut(work) {
  await nextTurn();
  const [start, networkStart] = [now(), networkNow()];
  await offTheClock(work);
  const onNetworkClock = networkNow() - networkStart;
  return { onNetworkClock, leftOut: now() - start - onNetworkClock };
}

test('work that blocks the thread is left out', async () => {
  assert.ok((await timeLeftOut(() => block(30))).leftOut >= 30);
});

test('the time that work spends waiting still counts, so a slow response is not hidden', async () => {
  let waited;
  const { onNetworkClock } = await timeLeftOut(async () => {
    const before = performance.nodeTiming.idleTime;
    await sleep(30);
    waited = performance.nodeTiming.idleTime - before;
  });
  assert.ok(onNetworkClock >= waited - 0.001);
});

test('a timeout expires only when its time has passed on the network clock', async () => {
  const start = networkNow();
  const expired = new Promise((resolve) => startTimer(20, () => resolve(networkNow())));
  await offTheClock(() => block(40));
  assert.ok((await expired) - start >= 19);
});
