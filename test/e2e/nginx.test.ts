import assert from 'node:assert/strict';
import { test } from 'node:test';
import { needsNginx, serveNginx } from '../support/nginx.ts';
import { assertEach, failing, passing } from '../support/run.ts';
import { serve } from '../support/server.ts';
import { asPfx, authority, identity } from '../support/tls.ts';

/** A .barb file for each way of reaching nginx. Each checks the version that it expects. */
function inEveryVersion(nginx, method, path, lines) {
  const ways = {
    plain: [nginx.http, '1.1'],
    old: [nginx.http, '1.1', '#@http1.0: true'],
    tls: [nginx.https, '1.1', '#@http1.1: true'],
    h2: [nginx.https, '2', '#@http2: true'],
    h2c: [nginx.h2c, '2', '#@http2-prior-knowledge: true'],
  };
  return Object.fromEntries(
    Object.entries(ways).map(([name, [origin, version, ...options]]) => [
      `${name}.barb`,
      [`#${method}^${origin}${path}`, ...options, `#?version == "${version}"`, ...lines],
    ]),
  );
}

test('nginx: a compressed body in every version', needsNginx, async (t) => {
  const list = JSON.stringify(Array.from({ length: 50_000 }, (_, id) => ({ id })));
  const nginx = await serveNginx(t, 'gzip on; gzip_http_version 1.0; gzip_types *;', { 'list.json': list });
  const checks = ['#?header "Content-Encoding" == "gzip"', '#?jsonpath "$[49999].id" == 49999'];
  const files = inEveryVersion(nginx, 'GET', '/list.json', ['#@compressed: true', ...checks]);
  assert.deepEqual((await passing(files, { cacert: authority })).counts, [5, 0, 0]);
});

test('nginx: its body limit answers 413 in every version', needsNginx, async (t) => {
  const nginx = await serveNginx(t, 'client_max_body_size 1m; location / { return 204; }');
  const files = inEveryVersion(nginx, 'POST', '/', [
    '#@body-file: big.bin',
    '#@repeat: 2',
    '#?status == 413',
  ]);
  const run = await passing({ ...files, 'big.bin': Buffer.alloc(20e6) }, { cacert: authority });
  assert.deepEqual(run.counts, [5, 0, 0]);
});

test('nginx: a large upload arrives whole in every version', needsNginx, async (t) => {
  const api = await serve(t, { '/': ({ body }) => ({ length: body.length }) });
  const nginx = await serveNginx(t, `client_max_body_size 9m; location / { proxy_pass ${api.url}; }`);
  const files = inEveryVersion(nginx, 'PUT', '/', [
    '#@body-file: big.txt',
    '#?jsonpath "$.length" == 3000000',
  ]);
  const run = await passing({ ...files, 'big.txt': 'x'.repeat(3e6) }, { cacert: authority });
  assert.deepEqual(run.counts, [5, 0, 0]);
});

test('nginx: no request is lost when it retires connections', needsNginx, async (t) => {
  const nginx = await serveNginx(t, 'keepalive_requests 3; location / { return 200 ok; }');
  for (const method of ['GET', 'POST']) {
    const files = inEveryVersion(nginx, method, '/', ['#@repeat: 20', '#?body == "ok"']);
    assert.deepEqual((await passing(files, { cacert: authority })).counts, [5, 0, 0]);
  }
});

test('nginx: events pass through it in every version', needsNginx, async (t) => {
  const api = await serve(t, {
    '/': (_, response) =>
      void response.writeHead(200, { 'Content-Type': 'text/event-stream' }).write('data: 1\n\ndata: 2\n\n'),
  });
  const proxy = `location / { proxy_pass ${api.url}; proxy_buffering off; }`;
  const nginx = await serveNginx(t, `gzip on; gzip_types *; ${proxy}`);
  const files = inEveryVersion(nginx, 'GET', '/', [
    '#@compressed: true',
    '#@events: 2',
    '#?jsonpath "$[1].data" == 2',
  ]);
  assert.deepEqual((await passing(files, { cacert: authority })).counts, [5, 0, 0]);
});

test('nginx: a client certificate', needsNginx, async (t) => {
  const nginx = await serveNginx(t, 'ssl_verify_client on; location / { return 200 $ssl_client_s_dn; }');
  const files = {
    'a.barb': [`#GET^${nginx.https}`, '#NAME?body'],
    'me.pfx': asPfx(identity(['me']), 'open-sesame'),
  };
  assert.equal(
    (await passing(files, { cacert: authority, cert: 'me.pfx:open-sesame' })).outputs.NAME,
    'CN=me',
  );
  assertEach((await failing(files, { cacert: authority })).errors, [/answered 400/]);
});
