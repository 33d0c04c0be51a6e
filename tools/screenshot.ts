// Renders the example's summaries and HTML report in Chromium. docs/summary.png is the README's picture.
// Its icons need an emoji font, such as Debian's fonts-noto-color-emoji.
import { readFileSync } from 'node:fs';
import { launchBrowser } from './browser.ts';
import { runExample } from './example-run.ts';
import { summaryPage } from './summary-page.ts';

const passing = await runExample(false);
const failing = await runExample(true, { 'report-html': 'build/demo/report.html' });
const pages = {
  'docs/summary.png': summaryPage(failing.summary),
  'build/demo/summary-passing.png': summaryPage(passing.summary),
  'build/demo/report.png': readFileSync('build/demo/report.html', 'utf8'),
};

const browser = await launchBrowser();
for (const [path, html] of Object.entries(pages)) {
  const page = await browser.newPage({ viewport: { width: 900, height: 300 } });
  await page.setContent(html);
  await page.screenshot({ path, fullPage: true });
  console.log(path);
}
await browser.close();
