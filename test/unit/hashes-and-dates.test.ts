// The filters hash, hmac and dateAdd.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { barbFile, diagnosticsOf, failuresOf } from '../support/check.ts';

async function assertPasses(check, body, variables) {
  const failures = await failuresOf(barbFile(`#?${check}`), body, { variables });
  assert.deepEqual(
    failures.map(({ message }) => message),
    [],
    check,
  );
}

test('hash gives the digests of "abc" from FIPS 180 and RFC 1321', async () => {
  const digests = {
    md5: '900150983cd24fb0d6963f7d28e17f72',
    sha1: 'a9993e364706816aba3e25717850c26c9cd0d89d',
    sha256: 'ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad',
    sha512:
      'ddaf35a193617abacc417349ae20413112e6fa4e89a97ea20a9eeee64b55d39a2192992a274fc1a836ba3c23a3feebbd454d4423643ce80e2a9ac94fa54ca49f',
  };
  for (const [algorithm, digest] of Object.entries(digests)) {
    await assertPasses(`body hash "${algorithm}" toHex == "${digest}"`, 'abc');
    await assertPasses(`bytes hash "${algorithm.toUpperCase()}" == hex,${digest};`, 'abc');
  }
});

test('hmac gives the results of RFC 2202 and RFC 4231, with a key of text or of bytes', async () => {
  const jefe = {
    md5: '750c783e6ab0b503eaa86e310a5db738',
    sha1: 'effcdf6ae5eb2fa2d27416d5f184df9c259a7c79',
    sha256: '5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843',
    sha512:
      '164b7a7bfcf819e2e395fbe73b56e0a387bd64222e831fd610270cd7ea2505549758bf75c05a994a6d034f65f8f0e6fdcaeab1a34d4a6b4b636e070a38bce737',
  };
  for (const [algorithm, mac] of Object.entries(jefe))
    await assertPasses(`body hmac "${algorithm}" "Jefe" toHex == "${mac}"`, 'what do ya want for nothing?');
  await assertPasses(
    'bytes hmac "sha256" "{KEY}" toHex == "773ea91e36800e46854db8ebd09181a72959098b3ef8c122d9635514ced565fe"',
    Buffer.alloc(50, 0xdd),
    { KEY: Buffer.alloc(20, 0xaa) },
  );
  await assertPasses(
    'body hmac "sha256" "{KEY}" toHex == "60e431591ee0b67f0d8a26aacbf5b77f8e0bc6213728c5140546040f0ee37f54"',
    'Test Using Larger Than Block-Size Key - Hash Key First',
    { KEY: Buffer.alloc(131, 0xaa) },
  );
});

test('dateAdd moves a date by each unit, in both directions', async () => {
  const moved = {
    '2d': '2024-03-01 12:00:00',
    '-59d': '2023-12-31 12:00:00',
    '+12h': '2024-02-29 00:00:00',
    '1.5h': '2024-02-28 13:30:00',
    '-90m': '2024-02-28 10:30:00',
    '61s': '2024-02-28 12:01:01',
  };
  for (const [offset, date] of Object.entries(moved))
    await assertPasses(
      `body toDate "%+" dateAdd "${offset}" dateFormat "%F %T" == "${date}"`,
      '2024-02-28T12:00:00Z',
    );
});

test('a wrong argument is an error that does not quote what may be the key', async () => {
  const swapped = diagnosticsOf(barbFile('#?body hmac "my-key" "sha256" exists'));
  assert.match(swapped, /^error 2 this is not a supported hash algorithm/);
  assert.doesNotMatch(swapped, /my-key/);
  for (const offset of ['7', '1w', '500ms', '1M', 'd', ''])
    assert.match(
      diagnosticsOf(barbFile(`#@set: A = now dateAdd "${offset}"`)),
      /^error 2 dateAdd takes/,
      offset,
    );
  const failure = async (check) => (await failuresOf(barbFile(`#?${check} exists`), '0'))[0].message;
  assert.equal(await failure('body hmac "md5" ""'), 'the key of hmac is empty');
  assert.match(await failure('body toDate "%s" dateAdd "99999999999d"'), /outside the years/);
});

test('the date formats in the manual give its examples', async () => {
  const section = readFileSync('docs/computed-values.md', 'utf8').split('## Date formats')[1];
  const rows = [...section.matchAll(/^\| `(%.+?)` \| .+ \| `(.+)` \|$/gm)];
  assert.ok(rows.length > 10);
  for (const [, format, example] of rows)
    await assertPasses(`body toDate "%+" dateFormat "${format}" == "${example}"`, '2024-03-05T14:07:09.250Z');
});
