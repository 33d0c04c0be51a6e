import assert from 'node:assert/strict';
import { test } from 'node:test';
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { ResponseBody } from '../../src/assert/body.ts';

function bodyOf(rawBody, headers = {}, strict = false) {
  const list = Object.entries(headers).map(([name, value]) => ({ name, value }));
  return new ResponseBody({ status: 200, statusText: 'OK', headers: list, rawBody }, 2 ** 20, strict);
}
const encoded = (bytes, name, strict?) => bodyOf(bytes, { 'Content-Encoding': name }, strict);

// What the zstd command makes of "hello " twenty times, and of 2 MB of zeros.
const HELLOS = Buffer.from('KLUv/QRYbQAAMGhlbGxvIAEAL2kpAno+fCg=', 'base64');
const ZEROS = Buffer.from(
  'KLUv/QRYVAAAEAAAAQD7/znAAgIAEAACABAAAgAQAAIAEAACABAAAgAQAAIAEAACABAAAgAQAAIAEAACABAAAgAQAAIAEAACABAAAwAQANsjjvg=',
  'base64',
);

test('a Content-Encoding that names no compression is passed through', () => {
  for (const name of ['UTF-8', 'binary', 'text/plain', 'aws-chunked']) {
    assert.equal(encoded(Buffer.from('plain'), name).text(), 'plain');
  }
  assert.equal(encoded(gzipSync('plain'), 'gzip, utf-8').text(), 'plain');
  assert.throws(() => encoded(Buffer.from('x'), 'compress').text(), /compress, which cannot be decoded/);
  assert.throws(() => encoded(Buffer.from('x'), 'binary', true).text(), /cannot be decoded/);
});

test('zstd is decoded, in any number of frames', () => {
  const skippable = Buffer.from('502a4d1801000000ff', 'hex');
  assert.equal(encoded(Buffer.concat([HELLOS, skippable, HELLOS]), 'zstd').text(), 'hello '.repeat(40));
});

test('zstd that is damaged, too large or greedy for memory is refused', () => {
  assert.throws(() => encoded(Buffer.from('plain text'), 'zstd').bytes(), /zstd body is damaged/);
  for (let length = 1; length < HELLOS.length; length++) {
    assert.throws(() => encoded(HELLOS.subarray(0, length), 'zstd').bytes(), /zstd body is damaged/);
  }
  assert.throws(() => encoded(ZEROS, 'zstd').bytes(), /past the max-body limit/);
  const hugeWindow = Buffer.from('28b52ffd00a009000061', 'hex');
  assert.throws(() => encoded(Buffer.concat([HELLOS, hugeWindow]), 'zstd').bytes(), /needs a window/);
});

test('the preview shows what there is of a compressed body that was cut short', () => {
  const text = Array.from({ length: 2000 }, (_, index) => `line ${index}`).join('\n');
  const packed = { gzip: gzipSync(text), deflate: deflateSync(text), br: brotliCompressSync(text) };
  for (const [name, bytes] of Object.entries(packed)) {
    const body = encoded(bytes.subarray(0, bytes.length - 100), name);
    assert.match(body.preview(10 ** 6), /^line 0\nline 1\n[^]*…$/);
    assert.throws(() => body.text(), /damaged/);
  }
  const cut = Buffer.concat([HELLOS, HELLOS.subarray(0, 12)]);
  assert.equal(encoded(cut, 'zstd').preview(1000), `${'hello '.repeat(20)}…`);
});

test('a document may declare its own charset', () => {
  for (const [text, charset] of [
    ['<!doctype html><!-- <meta charset=koi8-r> --><META CHARSET=ISO-8859-1>café', 'latin1'],
    ['<meta http-equiv="Content-Type" content="text/html; charset=Shift_JIS">日本', 'shift_jis'],
    ["<?xml version='1.0' encoding='windows-1251'?><a>да</a>", 'windows-1251'],
    ['<?xml version="1.0" encoding="UTF-16"?><a>é</a>', 'utf-16le'],
    ['<meta charset="iso-8859-1">café', 'utf-8'],
  ]) {
    const body = bodyOf(iconv.encode(text, charset));
    assert.equal(body.text(), text);
    assert.equal(body.preview(1000), text);
  }
});

test("the header's charset wins, and is the only one for Hurl", () => {
  const page = Buffer.from('<meta charset="windows-1251">é', 'latin1');
  assert.match(bodyOf(page, { 'Content-Type': "text/html; charset='latin1'" }).text(), /é$/);
  assert.throws(() => bodyOf(page, {}, true).text(), /not utf-8 text/);
});
