// The job summary and the pull-request comment.
import { isError, type Diagnostic } from '../../model/diagnostic.ts';
import { succeeded, type RunResult, type TestResult } from '../../model/result.ts';
import { counted, excerpt, grouped } from '../../support/text.ts';
import { formatDuration } from '../../support/units.ts';
import { groupIfMany, groupTests } from '../causes.ts';
import { coverageDetails, coveragePhrase, variablesAdvice } from '../coverage.ts';
import { bytesOf, renderWhileFits } from '../fit.ts';
import type { RedactedRun } from '../redact.ts';
import { runHint } from '../run-hint.ts';
import { ShortNames } from '../short-names.ts';
import {
  baselineLines,
  headline,
  hostsPhrase,
  leftOutPhrase,
  mayShowBodies,
  withoutBody,
} from '../wording.ts';
import { renderEntries, runEntry, testEntry, type EntryKind } from './entries.ts';
import { ICONS, listBytes, type MarkdownOptions, type Page } from './parts.ts';
import { problemRows, renderTables } from './table.ts';
import { advice, block, code, escaped, folded, prose } from './text.ts';

/** The runner drops a summary past 1,048,576 bytes. */
export const MAX_SUMMARY_BYTES = 1_000_000;
/** Room for the markup around the lists, and for the lines that say what did not fit. */
const FRAME_BYTES = 3000;
const MOST_OUTPUT_NAMES = 100;
const MOST_NOTES_UNFOLDED = 5;
const MOST_BASELINE_LINES_UNFOLDED = 10;
const LONGEST_VALUE_WITHOUT_BODIES = 80;

/** Where a body is not shown, a failed check does not quote it either. */
function withShownDiagnostics(test: TestResult, bodies: MarkdownOptions['bodies']): TestResult {
  if (test.diagnostics.length === 0 || (bodies !== 'none' && mayShowBodies(test))) return test;
  const shorten = ({ actual, differences, ...rest }: Diagnostic): Diagnostic => ({
    ...rest,
    actual: actual && excerpt(actual, LONGEST_VALUE_WITHOUT_BODIES),
    differences: differences?.map((difference) => excerpt(difference, 2 * LONGEST_VALUE_WITHOUT_BODIES)),
  });
  return { ...test, diagnostics: test.diagnostics.map(withoutBody).map(shorten) };
}

function title(run: RunResult): string {
  // A heading is Markdown, and a host may have come from a server.
  const hosts = hostsPhrase(run)?.replace(/[^\w .,:*[\]-]/g, '?');
  const facts = [headline(run), formatDuration(run.durationMs), hosts && `\`${hosts}\``].filter(Boolean);
  return `### ${succeeded(run) ? ICONS.passed : ICONS.failed} ${facts.join(' · ')}\n\n`;
}

function introduction(run: RunResult): string {
  const hint = runHint(run);
  const { coverage } = run;
  const lines = coverage ? [coveragePhrase(coverage), variablesAdvice(coverage, code)].filter(Boolean) : [];
  return (
    (hint ? `<blockquote><b>${advice(hint)}</b></blockquote>` : '') +
    (lines.length > 0 ? `<p>${lines.join('<br>')}</p>` : '')
  );
}

function notes(page: Page, run: RunResult): string {
  const all = [leftOutPhrase(run) ?? [], run.notices ?? []].flat();
  const shown = renderWhileFits(all, (note) => `<p>${prose(note)}</p>`, listBytes(page)).join('');
  return all.length > MOST_NOTES_UNFOLDED ? folded(counted(all.length, 'notice'), shown) : shown;
}

function baselineSection(page: Page, run: RunResult): string {
  const all = baselineLines(run);
  if (!run.baseline || all.length === 0) return '';
  const count = renderWhileFits(all, (line) => escaped(`${line}\n`), page.maxBytes / 5).length;
  const these = all.length === 1 ? 'this line' : `these ${grouped(all.length)} lines`;
  const more =
    count < all.length
      ? `<p>Only the first ${grouped(count)} fit here. <code>barb --update</code> writes them all.</p>`
      : '';
  return folded(
    `To accept the new findings, add ${these} to ${code(run.baseline.file)}`,
    block(all.slice(0, count).join('\n')) + more,
    all.length <= MOST_BASELINE_LINES_UNFOLDED,
  );
}

function outputList(outputNames: string[]): string {
  const names = outputNames.slice(0, MOST_OUTPUT_NAMES).map((name) => code(excerpt(name, 60)));
  if (outputNames.length > names.length) names.push(`and ${grouped(outputNames.length - names.length)} more`);
  return names.length > 0 ? `<p>Outputs: ${names.join(', ')}</p>` : '';
}

export function renderMarkdown(redacted: RedactedRun, options: MarkdownOptions): string {
  const run = {
    ...redacted,
    files: redacted.files.map((test) => withShownDiagnostics(test, options.bodies)),
  };
  const page: Page = { ...options, names: new ShortNames(run) };
  const heading = title(run);
  let room = options.maxBytes - FRAME_BYTES - bytesOf(heading);
  /** Sections are rendered in the order of their importance, and each may use a share of the room that is left. */
  const section = (share: number, render: (maxBytes: number) => string): string => {
    const html = render(room * share);
    room -= bytesOf(html);
    return html;
  };
  const runEntries = (diagnostics: Diagnostic[], noun: EntryKind): string =>
    section(1 / 3, (maxBytes) =>
      renderEntries(groupIfMany(diagnostics), (group) => runEntry(page, group), noun, maxBytes),
    );

  const top = section(1, () => introduction(run) + notes(page, run));
  const baseline = section(1, () => baselineSection(page, run));
  const outputs = section(1, () => outputList(options.outputNames));
  const runErrors = runEntries(run.diagnostics.filter(isError), 'error');
  const failures = groupTests(run.files, 'error');
  const rows = problemRows(page, run.files, failures, room / 2);
  room -= bytesOf(rows.failed.join('') + rows.skipped.join(''));
  const failureEntries = section(2 / 3, (maxBytes) =>
    renderEntries(failures, (group) => testEntry(page, group), 'failure', maxBytes),
  );
  const runWarnings = runEntries(
    run.diagnostics.filter((each) => !isError(each)),
    'warning',
  );
  const warningEntries = section(1 / 3, (maxBytes) =>
    renderEntries(groupTests(run.files, 'warning'), (group) => testEntry(page, group), 'warning', maxBytes),
  );
  const coverage = section(1 / 3, (maxBytes) =>
    run.coverage ? coverageDetails(run.coverage, maxBytes) : '',
  );
  const tables = renderTables(page, run.files, rows, room);

  const sections = [top, runErrors, tables, baseline, failureEntries, runWarnings, warningEntries];
  const footer = coverage + outputs;
  const hasEntries = Boolean(failureEntries || runWarnings || warningEntries);
  const blocks = [...sections, footer && hasEntries ? `<hr>${footer}` : footer].filter(Boolean);
  return heading + blocks.map((html) => `<div>${html}</div>\n\n`).join('');
}
