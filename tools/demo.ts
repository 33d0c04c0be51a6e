// Runs dist/index.js on examples/smoke as the runner would. With --broken, against a bad deploy.
import { mkdirSync, writeFileSync } from 'node:fs';
import { runExample } from './example-run.ts';
import { summaryPage } from './summary-page.ts';

const broken = process.argv.includes('--broken');
const { runner, log, outputs, summary, laterStep, exitCode } = await runExample(broken, {
  'report-html': 'build/demo/report.html',
});
mkdirSync('build/demo', { recursive: true });
writeFileSync('build/demo/summary.html', summaryPage(summary));

const ENTITIES: Record<string, string> = {
  '&quot;': '"',
  '&lt;': '<',
  '&gt;': '>',
  '&amp;': '&',
  '&nbsp;': ' ',
  '&#10;': '\n   ',
};
const summaryText = summary
  .replace(/<\/t[dh]>|<br>|<\/summary>/g, '  ')
  .replace(/<details>|<p>Response/g, '\n   $&')
  .replace(/<[^>]+>|^### /g, '')
  .replace(/&#?\w+;/g, (entity) => ENTITIES[entity] ?? '')
  .replace(/\n{2,}/g, '\n');

const sections = {
  Log: log,
  Outputs: Object.entries(outputs)
    .map(([name, value]) => runner.scrub(`${name}=${value}`))
    .join('\n'),
  'A later step calls GET /me with the TOKEN output': laterStep,
  Summary: `${summaryText}\nRendered: build/demo/summary.html. The HTML report: build/demo/report.html`,
};
for (const [title, text] of Object.entries(sections))
  console.log(`\n── ${title} ${'─'.repeat(70 - title.length)}\n${text}`);
process.exitCode = exitCode === Number(broken) ? 0 : 1;
