import assert from 'node:assert/strict';
import { test } from 'node:test';
import { SCRIPT_LIMITS } from '../../src/model/scripts.ts';
import { findSyntaxError } from '../../src/scripting/engine.ts';
import { runScript } from '../../src/scripting/run.ts';

async function run(code, { limits = {}, signal = new AbortController().signal } = {}) {
  const log = [];
  const functions = { response: () => undefined, log: (text) => void log.push(text) };
  return { ...(await runScript(code, functions, signal, { ...SCRIPT_LIMITS, ...limits })), log };
}

const valueOf = async (expression) => JSON.parse((await run(`client.log([${expression}])`)).log[0])[0];

test('tests run after the script, and each fails by itself at its line', async () => {
  const { tests, errors, log } = await run(`client.test('a', () => client.log('in a'));
    client.test('b', async () => {
      await sleep(1);
      client.assert(false, 'no');
    });
    client.log('script');
    client.exit();
    client.log('unreached');`);
  assert.deepEqual(log, ['script', 'in a']);
  assert.deepEqual(errors, []);
  assert.deepEqual(tests, [
    { name: 'a', line: 1, isDone: true, error: undefined },
    { name: 'b', line: 2, isDone: true, error: { message: 'no', line: 4 } },
  ]);
});

test('a throw, an unhandled rejection and a promise that never settles are failures', async () => {
  const cases = [
    ['\nnull.x', /^TypeError: cannot read property 'x' of null/, 2],
    ['throw "text"', /^text$/],
    ['\n\nPromise.reject(new Error("lost"))', /^lost$/, 3],
    ['setTimeout(() => { throw new Error("late") }, 1)', /^late$/, 1],
    ['await new Promise(() => {})', /the script never ends/],
    ['(function recur() { recur() })()', /stack size/, 1],
    ['JSON.parse("[".repeat(1e6))', /stack/],
    ['crypto.subtle', /crypto.subtle is not supported/, 1],
  ];
  for (const [code, message, line] of cases) {
    const { errors } = await run(code);
    assert.match(errors[0].message, message);
    if (line) assert.equal(errors[0].line, line, code);
  }
  const { tests } = await run('client.test("waits", () => new Promise(() => {}))');
  assert.match(tests[0].error.message, /the test never ends/);
  assert.deepEqual((await run('const p = Promise.reject(1); await 0; p.catch(() => {})')).errors, []);
});

test('a script cannot catch its way past the limits', async () => {
  const endless = [
    'for (;;) try { for (;;); } catch {}',
    'client.test("t", async () => { for (;;) await 0; })',
    'const again = () => setTimeout(again, 0); again()',
    '/(a+)+$/.test("a".repeat(60) + "b")',
    'Array.prototype.reverse.call({ length: 2 ** 50 })',
  ];
  for (const code of endless) {
    const { errors } = await run(code, { limits: { workMs: 20 } });
    assert.match(errors[0].message, /stopped at the limit of 20 ms/, code);
  }
  const hog = await run('const all = []; for (;;) try { all.push(new ArrayBuffer(2 ** 20)); } catch {}', {
    limits: { memoryBytes: 2 ** 23, workMs: 60_000 },
  });
  assert.match(hog.errors[0].message, /limit of 8 MiB of memory/);
  assert.match((await run('await sleep(61000)')).errors[0].message, /would wait past the limit/);
  assert.match(
    (await run('await sleep(50000)', { signal: AbortSignal.abort() })).errors[0].message,
    /cancelled/,
  );
});

test('a script has no files, network or environment, and leaves nothing for the next', async () => {
  for (const code of [
    'require("fs")',
    'fetch("http://127.0.0.1")',
    'process.env',
    'await import("os")',
    'std.open("x")',
  ])
    assert.equal((await run(code)).errors.length, 1, code);
  assert.equal(await valueOf('client.log.constructor("return typeof process")()'), 'undefined');
  await run('globalThis.left = 1; Array.prototype.left = 1');
  assert.deepEqual(await valueOf('[typeof left, typeof [].left]'), ['undefined', 'undefined']);
  assert.notEqual(await valueOf('Math.random()'), await valueOf('Math.random()'));
});

test('crypto gives the published digests', async () => {
  // FIPS 180 and RFC 4231, test case 2.
  const abc = 'ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad';
  const jefe = '5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843';
  const text = '.updateWithText("what do ya want for nothing?").digest()';
  assert.equal(
    await valueOf(
      'crypto.sha256().updateWithText("a").updateWithHex("62").updateWithBase64("Yw==").digest().toHex()',
    ),
    abc,
  );
  assert.equal(await valueOf(`crypto.hmac.sha256().withTextSecret("Jefe")${text}.toHex()`), jefe);
  assert.equal(
    await valueOf(`crypto.hmac.sha256().withHexSecret("4a656665")${text}.toBase64()`),
    Buffer.from(jefe, 'hex').toString('base64'),
  );
  assert.equal(
    await valueOf('crypto.sha256().updateWithText("abc").digest().toBase64(true)'),
    `${Buffer.from(abc, 'hex').toString('base64url')}=`,
  );
});

test('jsonPath gives one value for a definite path, and a list for any other', async () => {
  const data = '{ items: [{ id: 1 }, { id: 2 }], "first-name": "Ada" }';
  const cases = {
    '$.items[1].id': 2,
    '$.items[*].id': [1, 2],
    '$..id': [1, 2],
    '$.items[?(@.id > 1)].id': [2],
    '$.first-name': 'Ada',
    '$.items.length()': 2,
    '$.none': null,
  };
  for (const [path, expected] of Object.entries(cases))
    assert.deepEqual(await valueOf(`jsonPath(${data}, "${path}")`), expected, path);
});

test('a syntax error is found at its line, without running the script', async () => {
  assert.equal((await findSyntaxError('\n\nlet x = ;')).line, 3);
  assert.equal(await findSyntaxError('for (;;); await 1; return'), undefined);
});
