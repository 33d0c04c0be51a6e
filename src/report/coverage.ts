// OpenAPI coverage, for the summary, the HTML report and the log. Names and tags may be a server's text.
import { countCovered, coveragePercent, type Coverage, type OperationCoverage } from '../model/coverage.ts';
import { cached } from '../support/lazy.ts';
import { counted, escapeMarkup, excerpt, grouped } from '../support/text.ts';
import { oneLine, visible } from './plain-text.ts';

const LONGEST_TEXT = 200;
const BAR_CELLS = 10;
/** Room for the markup around the rows, and for the lines that say how many were left out. */
const FRAME_BYTES = 500;

const code = (text: string): string =>
  `<code>${escapeMarkup(visible(oneLine(excerpt(text, LONGEST_TEXT))))}</code>`;

/** "OpenAPI coverage: 75%, 3 of 4 operations" */
export function coveragePhrase(coverage: Coverage): string {
  const { operations } = coverage;
  const share = `${grouped(countCovered(operations))} of ${counted(operations.length, 'operation')}`;
  return `OpenAPI coverage: ${coveragePercent(coverage)}%, ${share}`;
}

function tagRow(label: string, operations: OperationCoverage[]): string {
  const percent = coveragePercent({ operations });
  const filled = Math.floor((percent * BAR_CELLS) / 100);
  const bar = '█'.repeat(filled) + '░'.repeat(BAR_CELLS - filled);
  const share = `${grouped(countCovered(operations))} of ${grouped(operations.length)}`;
  return `<tr><td>${label}</td><td align="right">${share}</td><td><code>${bar}</code> ${percent}%</td></tr>\n`;
}

/** None if the document has no tags, since one row would only repeat the total. */
function tagRows({ operations }: Coverage): string[] {
  const byTag = new Map<string, OperationCoverage[]>();
  for (const operation of operations) {
    for (const tag of new Set(operation.tags)) cached(byTag, tag, () => []).push(operation);
  }
  const rows = [...byTag].map(([tag, members]) => tagRow(code(tag), members));
  const untagged = operations.filter((operation) => operation.tags.length === 0);
  return rows.length > 0 && untagged.length > 0 ? [...rows, tagRow('No tag', untagged)] : rows;
}

function untestedItems({ operations }: Coverage): string[] {
  return operations
    .filter((operation) => !operation.covered)
    .map(
      ({ name, untestedReason }) =>
        `<li>${code(name)}${untestedReason ? `: ${code(untestedReason)}` : ''}</li>\n`,
    );
}

function firstThatFit(lines: string[], maxBytes: number): string[] {
  let room = maxBytes;
  const end = lines.findIndex((line) => {
    room -= Buffer.byteLength(line);
    return room < 0;
  });
  return end < 0 ? lines : lines.slice(0, end);
}

function tagTable(rows: string[], maxBytes: number): string {
  const shown = firstThatFit(rows, maxBytes);
  if (shown.length === 0) return '';
  const left = rows.length - shown.length;
  const more = left > 0 ? `<tr><td colspan="3">And ${counted(left, 'more tag')}.</td></tr>\n` : '';
  const head = '<tr><th align="left">Tag</th><th align="right">Tested</th><th align="left">Share</th></tr>\n';
  return `<table cellpadding="4">\n${head}${shown.join('')}${more}</table>\n`;
}

function untestedList(items: string[], maxBytes: number): string {
  if (items.length === 0) return '';
  const shown = firstThatFit(items, maxBytes);
  const left = items.length - shown.length;
  const more = left > 0 ? `<li>And ${grouped(left)} more, which the JSON report lists.</li>\n` : '';
  const title = counted(items.length, 'untested operation');
  return `<details><summary>${title}</summary><ul>\n${shown.join('')}${more}</ul></details>\n`;
}

function tagsAndUntested(coverage: Coverage, maxBytes: number): string {
  const table = tagTable(tagRows(coverage), maxBytes / 2);
  return table + untestedList(untestedItems(coverage), maxBytes - Buffer.byteLength(table));
}

/** One HTML block with no empty line, so GitHub reads none of its text as Markdown. */
export function coverageMarkdown(coverage: Coverage, maxBytes: number): string {
  if (maxBytes < FRAME_BYTES) return '';
  const details = tagsAndUntested(coverage, maxBytes - FRAME_BYTES);
  return `<div><h4>${coveragePhrase(coverage)}</h4>\n${details}</div>\n\n`;
}

export function coverageHtml(coverage: Coverage): string {
  const details = tagsAndUntested(coverage, Infinity);
  return `<section class="coverage"><h2>${coveragePhrase(coverage)}</h2>\n${details}</section>\n`;
}
