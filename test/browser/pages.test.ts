import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { renderHtml } from '../../src/report/html.ts';
import { renderMarkdown } from '../../src/report/markdown/render.ts';
import { launchBrowser } from '../../tools/browser.ts';
import { summaryPage } from '../../tools/summary-page.ts';
import { awkwardTests, firstOpenApiRun, runResult } from '../support/results.ts';
import { failing } from '../support/run.ts';
import { reply, serve } from '../support/server.ts';

const browser = await launchBrowser();
after(() => browser.close());

const SCREEN_HEIGHT = 800;
const HOSTILE = '</pre></table><script>document.title = "ran"</script><img src="/loaded">\n\n# Heading';
const RUNS = {
  '2 tests': runResult(awkwardTests(2)),
  '2 failures': runResult(awkwardTests(2, 2)),
  '20 tests': runResult(awkwardTests(20)),
  '20 tests with 6 failures': runResult(awkwardTests(20, 6)),
  '500 tests with 40 failures': runResult(awkwardTests(500, 40)),
  'a first OpenAPI run': firstOpenApiRun(),
};

const markdownPage = (run, bodies, maxBytes) =>
  summaryPage(renderMarkdown(run, { bodies, maxBytes, outputNames: ['TOKEN'] }));
const summaryOf = (run) => markdownPage(run, 'all', 1_000_000);
const commentOf = (run) => markdownPage(run, 'none', 61_000);

async function open(t, html, width = 900) {
  const page = await browser.newPage({ viewport: { width, height: SCREEN_HEIGHT } });
  t.after(() => page.close());
  const fetched = [];
  page.on('request', (request) => fetched.push(request.url()));
  await page.setContent(html);
  assert.deepEqual([fetched, await page.locator('img, script').count()], [[], 0]);
  return page;
}

const heightOf = (page) => page.evaluate('document.body.scrollHeight');

/** Unfolds everything, and returns the elements that scroll sideways. The waterfall clips its bars on purpose. */
function overflowing(page) {
  return page.evaluate(`
    document.querySelectorAll('details').forEach((each) => (each.open = true));
    [...document.querySelectorAll(':not(.track, .track *)')]
      .filter((each) => each.clientWidth > 0 && each.scrollWidth > each.clientWidth + 1)
      .map((each) => each.tagName + ' ' + each.textContent.slice(0, 80));
  `);
}

for (const [name, run] of Object.entries(RUNS)) {
  test(`nothing overflows for ${name}: the summary and the comment at 900 px, the HTML report on a phone`, async (t) => {
    assert.deepEqual(await overflowing(await open(t, summaryOf(run))), []);
    // A comment loses some of the page to the author's picture and its own frame.
    assert.deepEqual(await overflowing(await open(t, commentOf(run), 850)), []);
    assert.deepEqual(await overflowing(await open(t, renderHtml(run), 360)), []);
  });
}

test('sixty failures with two causes fit in three screens, and the first names both', async (t) => {
  const run = firstOpenApiRun();
  for (const html of [summaryOf(run), commentOf(run), renderHtml(run)])
    assert.ok((await heightOf(await open(t, html))) <= 3 * SCREEN_HEIGHT);
  const page = await open(t, summaryOf(run));
  for (const text of ['headers input', 'OpenAPI coverage', 'the server answered 401', 'Issue.labels'])
    assert.ok((await page.getByText(text).first().boundingBox()).y < SCREEN_HEIGHT, text);
});

test('a long list of passes is folded, and a short one is not', async (t) => {
  const visibleRows = async (count) =>
    (await open(t, summaryOf(runResult(awkwardTests(count)))))
      .locator('td:visible', { hasText: '✅' })
      .count();
  assert.deepEqual([await visibleRows(20), await visibleRows(200)], [20, 0]);
});

test("a real run's pages put the failure first, show its markup as text, and draw every try", async (t) => {
  const api = await serve(t, { '/good': { note: 'good-body' }, '/bad': reply(500, HOSTILE) });
  const run = await failing(
    { 'a.barb': `#GET^${api.url}/good`, 'b.barb': `#GET^${api.url}/bad?${'long'.repeat(60)}` },
    { 'report-html': 'report.html', retry: '2', 'retry-interval': '1ms' },
  );
  const summary = await open(t, summaryPage(run.summary));
  assert.deepEqual([await summary.locator('table').count(), await summary.locator('h1').count()], [1, 0]);
  assert.match(await summary.locator('tr').nth(1).innerText(), /❌\s500\s+b.barb.*the server answered 500/s);
  assert.equal(await summary.locator('details pre').first().textContent(), HOSTILE);
  assert.deepEqual(await overflowing(summary), []);

  const report = await open(t, run.read('report.html'));
  assert.equal(await report.title(), 'barb: 1 failed, 1 passed');
  assert.deepEqual(await report.locator('summary code').allTextContents(), ['b.barb', 'a.barb']);
  assert.ok(await report.getByText('<script>document.title').isVisible());
  assert.ok(!(await report.getByText('good-body').isVisible()));
  await report.locator('summary', { hasText: 'a.barb' }).click();
  assert.ok(await report.getByText('good-body').isVisible());
  const bars = await Promise.all((await report.locator('.bar').all()).map((bar) => bar.boundingBox()));
  assert.equal(bars.length, 4);
  assert.ok(bars.every(({ width, height }) => width > 0 && height > 0));
});
