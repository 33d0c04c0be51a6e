// Runs the action on examples/ as GitHub's runner would. With --broken, the API has the bugs of a bad deploy.
import { mkdirSync, writeFileSync } from 'node:fs';
import { decodeHTML } from 'entities';
import { HTTP_EXAMPLE, runExample } from './example-run.ts';
import { summaryPage } from './summary-page.ts';

/** A rough rendering of the summary's HTML for a terminal. */
function toPlainText(summary: string): string {
  const text = summary
    .replace(/<\/t[dh]>|<br>/g, '  ')
    .replace(/<\/(?:p|h\d|pre|summary)>/g, '\n')
    .replace(/<[^>]+>|^### /g, '');
  return decodeHTML(text).replace(/\s*\n/g, '\n');
}

const broken = process.argv.includes('--broken');
const smoke = await runExample(broken, { 'report-html': 'build/demo/report.html' });
const http = await runExample(broken, HTTP_EXAMPLE);
mkdirSync('build/demo', { recursive: true });
writeFileSync('build/demo/summary.html', summaryPage(smoke.summary));

const sections = {
  'The log of examples/smoke': smoke.log,
  Outputs: Object.entries(smoke.outputs)
    .map(([name, value]) => smoke.runner.scrub(`${name}=${value}`))
    .join('\n'),
  'A later step calls GET /me with the TOKEN output': smoke.laterStep,
  Summary: toPlainText(smoke.summary),
  'The log of examples/http/shop.http': http.log,
  'To open in a browser': 'The summary: build/demo/summary.html\nThe HTML report: build/demo/report.html',
};
for (const [title, text] of Object.entries(sections))
  console.log(`\n── ${title} ${'─'.repeat(70 - title.length)}\n${text}`);
process.exitCode = [smoke, http].every(({ exitCode }) => exitCode === Number(broken)) ? 0 : 1;
