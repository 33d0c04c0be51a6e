// Runs the examples in docs/checks.md against the response that the page shows.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { FILTER_ARGUMENTS, PREDICATE_OPERANDS, QUERY_ARGUMENTS } from '../../src/model/check.ts';
import { passing } from '../support/run.ts';
import { reply } from '../support/server.ts';
import { authority, serveTls } from '../support/tls.ts';

const page = readFileSync('docs/checks.md', 'utf8');

/** The name in the first cell of each row of the section's tables, and the examples in the last. */
function rowsOf(heading) {
  const section = page.split(/^## /m).find((text) => text.startsWith(`${heading}\n`));
  return [...section.matchAll(/^\| (.+?) \| .+ \| (`.+`).* \|$/gm)].map(([, name, examples]) => ({
    name: /^`(.+)`$/.exec(name)?.[1],
    examples: examples.match(/(?<=^`|, `)[^`]+/g).map((example) => example.replaceAll('\\|', '|')),
  }));
}

const SECTIONS = { Queries: QUERY_ARGUMENTS, Filters: FILTER_ARGUMENTS, Predicates: PREDICATE_OPERANDS };

test('every query, filter and predicate has an example that uses it', () => {
  for (const [heading, table] of Object.entries(SECTIONS)) {
    const rows = rowsOf(heading).filter(({ name }) => name);
    assert.deepEqual(rows.map(({ name }) => name).sort(), Object.keys(table).sort());
    for (const { name, examples } of rows) assert.ok(examples[0].split(' ').includes(name), name);
  }
});

test('every example passes', async (t) => {
  const [, head, body] = /```text\nHTTP\/1.1 200 OK\n(.+?)\n\n(.+?)```/s.exec(page);
  const headers = Object.fromEntries(head.split('\n').map((line) => line.split(': ')));
  const api = await serveTls(t, {
    '/latest': reply(302, '', { Location: '/orders/7' }),
    '/orders/7': reply(200, body, headers),
    '/page': reply(200, '<title>Order 7</title>', { 'Content-Type': 'text/html' }),
  });
  const checks = Object.keys(SECTIONS)
    .flatMap(rowsOf)
    .flatMap(({ examples }) => examples.map((example) => `#?${example}`));
  const isForPage = (check) => check.startsWith('#?xpath');
  const files = {
    'ca.pem': authority,
    'order.barb': [
      `#GET^${api.url}/latest`,
      '#@cacert: ca.pem',
      ...checks.filter((check) => !isForPage(check)),
    ],
    'page.barb': [`#GET^${api.url}/page`, '#@cacert: ca.pem', ...checks.filter(isForPage)],
  };
  const run = await passing(files, { variables: 'ORDER_ID=7' });
  assert.deepEqual([run.counts, run.warnings], [[2, 0, 0], []]);
});
