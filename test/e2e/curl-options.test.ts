import assert from 'node:assert/strict';
import { createServer } from 'node:http2';
import { test } from 'node:test';
import { barb } from '../support/run.ts';
import { serve } from '../support/server.ts';

async function curlLineOf(url, ...options) {
  const files = { 'a.hurl': [`GET ${url}`, '[Options]', ...options] };
  const run = await barb(files, ['hurl', '--curl', 'curl.txt', 'a.hurl']);
  assert.equal(run.exitCode, 0, run.stderr);
  return run.read('curl.txt');
}

test("the curl line has NTLM and the proxy's headers", async (t) => {
  const { url } = await serve(t);
  const line = await curlLineOf(url, 'ntlm: true', 'user: ann:pw', 'proxy-header: X-Route: eu');
  assert.match(line, /--ntlm --proxy-header 'X-Route: eu' --user/);
});

test('the curl line has HTTP/2 without an upgrade', async (t) => {
  const { url } = await serve(t, {}, { create: createServer });
  assert.match(await curlLineOf(url, 'http2-prior-knowledge: true'), /^curl --http2-prior-knowledge '/);
});
