import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { launchBrowser } from '../../tools/browser.ts';
import { summaryPage } from '../../tools/summary-page.ts';
import { failing } from '../support/run.ts';
import { reply, serve } from '../support/server.ts';

const browser = await launchBrowser();
after(() => browser.close());

const HOSTILE = '</pre></table><script>document.title = "ran"</script><img src="/loaded">\n\n# Heading';

async function open(t, pick, width = 1100) {
  const api = await serve(t, { '/good': { note: 'good-body' }, '/bad': reply(500, HOSTILE) });
  const run = await failing(
    { 'a.barb': `#GET^${api.url}/good`, 'b.barb': `#GET^${api.url}/bad?${'long'.repeat(60)}` },
    { 'report-html': 'report.html' },
  );
  const page = await browser.newPage({ viewport: { width, height: 800 } });
  const fetched = [];
  page.on('request', (request) => fetched.push(request.url()));
  await page.setContent(pick(run));
  assert.deepEqual([fetched, await page.locator('img, script').count()], [[], 0]);
  return page;
}

test('the HTML report opens failures first, folds the rest, and draws a bar for each request', async (t) => {
  const page = await open(t, (run) => run.read('report.html'));
  assert.equal(await page.title(), 'barb: 1 failed, 1 passed');
  assert.deepEqual(await page.locator('summary code').allTextContents(), ['b.barb', 'a.barb']);
  assert.ok(await page.getByText('<script>document.title').isVisible());
  assert.ok(!(await page.getByText('good-body').isVisible()));
  await page.locator('summary', { hasText: 'a.barb' }).click();
  assert.ok(await page.getByText('good-body').isVisible());
  const bars = await Promise.all((await page.locator('.bar').all()).map((bar) => bar.boundingBox()));
  assert.ok(bars.length === 2 && bars.every(({ width, height }) => width > 0 && height > 0));
});

test('the HTML report fits a phone', async (t) => {
  const page = await open(t, (run) => run.read('report.html'), 390);
  assert.equal(await page.evaluate('document.documentElement.scrollWidth'), 390);
});

test("the summary is one table whose first row is the failure, with the response's markup as text", async (t) => {
  const page = await open(t, (run) => summaryPage(run.summary));
  assert.deepEqual([await page.locator('table').count(), await page.locator('h1').count()], [1, 0]);
  assert.match(await page.locator('tr').nth(1).innerText(), /❌\s+b.barb.*500.*the server answered 500/s);
  assert.equal(await page.locator('details pre').first().textContent(), HOSTILE);
});
