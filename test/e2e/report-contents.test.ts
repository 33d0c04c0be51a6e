// Which requests and bodies the summary and the reports show.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ALL_REPORTS, failing } from '../support/run.ts';
import { reply, serve } from '../support/server.ts';

test('the summary shows each request of a file, folded if all passed, and those that were not reached', async (t) => {
  const api = await serve(t, { '/bad': reply(500) });
  const file = (...paths) => paths.flatMap((path) => [`GET ${api.url}/${path}`, 'HTTP 200']);
  const run = await failing(
    { 'a.hurl': file('one', 'two'), 'b.hurl': file('three', 'bad', 'never') },
    { files: '.', ...ALL_REPORTS },
  );
  assert.match(
    run.summary,
    /<details open><summary>3 requests, 1 not reached.*✅.*\/three.*❌.*\/bad.*500.*b.hurl#L5.*\/never.* not reached/,
  );
  assert.match(run.summary, /<details><summary>2 requests<.*\/one.*\/two/);
  assert.match(run.read('out/report.html'), /Not reached: <code>GET .*\/never/);
  assert.equal(run.read('out/junit.xml').match(/<testcase /g).length, 2);
  assert.equal(JSON.parse(run.read('out/report.json')).files[1].diagnostics[0].request, 1);
});

test('a report that cannot be written is a failure in those that can', async (t) => {
  const api = await serve(t);
  const run = await failing({ 'a.barb': `#GET^${api.url}`, 'out/report.html/x': '' }, ALL_REPORTS);
  assert.equal(JSON.parse(run.read('out/report.json')).result, 'failure');
  assert.match(run.read('out/junit.xml'), /errors="1"/);
  assert.match(run.read('out/report.tap'), /not ok 1 - barb/);
});

test("a server's words in a message are neither a reference, an emoji, a formula nor a mention", async (t) => {
  const words = 'GH-26 :x: $a$ @team #1 c0ffee1';
  const api = await serve(t, { '*': (_, response) => void response.writeHead(500, words).end() });
  const { summary } = await failing({ 'a.barb': `#GET^${api.url}` });
  assert.ok(summary.includes(`the server answered 500 <code>${words}</code>`), summary);
});

test('once a run has kept 16 MiB of bodies, it keeps only the start of each further one', async (t) => {
  const api = await serve(t, { '*': reply(500, 'x'.repeat(20_000)) });
  const rows = Array.from({ length: 1100 }, (_, index) => index);
  const run = await failing(
    { 'a.barb': [`#GET^${api.url}/{N}`, '#@each: n.csv'], 'n.csv': ['n', ...rows] },
    { 'report-json': 'r.json' },
  );
  const kept = JSON.parse(run.read('r.json')).files.map(({ requests }) => requests[0].response.body.length);
  assert.deepEqual([kept[0], kept[1000], kept.at(-1)], [16_385, 16_385, 201]);
});
