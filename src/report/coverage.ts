// OpenAPI coverage, for the summary, the HTML report and the log. Names and tags may be a server's text.
import { countCovered, coveragePercent, type Coverage, type OperationCoverage } from '../model/coverage.ts';
import { cached } from '../support/lazy.ts';
import { counted, excerpt, grouped } from '../support/text.ts';
import { groupBy, largestFirst } from './causes.ts';
import { bytesOf, renderWhileFits } from './fit.ts';
import { code, folded, nameInCell, prose } from './markdown/text.ts';
import { oneLine } from './plain-text.ts';

const STATES = ['passed', 'failed', 'untested'] as const;
type State = (typeof STATES)[number];

const LONGEST_TEXT = 200;
const TAG_WIDTH = 30;
const BAR_CELLS = 10;
const MOST_SUGGESTIONS = 3;
/** Only this many of the most common sets of variables are tried, which keeps the search linear. */
const MOST_CANDIDATES = 30;

const shortened = (text: string): string => oneLine(excerpt(text, LONGEST_TEXT));

function stateOf({ covered, failed }: OperationCoverage): State {
  if (failed) return 'failed';
  return covered ? 'passed' : 'untested';
}

const inState = (operations: OperationCoverage[], state: State): OperationCoverage[] =>
  operations.filter((operation) => stateOf(operation) === state);

/** "OpenAPI coverage: 60%, 3 of 5 operations (3 passed, 1 failed, 1 untested)" */
export function coveragePhrase(coverage: Coverage): string {
  const { operations } = coverage;
  const share = `${grouped(countCovered(operations))} of ${counted(operations.length, 'operation')}`;
  const states = STATES.map((state) => `${grouped(inState(operations, state).length)} ${state}`);
  return `OpenAPI coverage: ${coveragePercent(coverage)}%, ${share} (${states.join(', ')})`;
}

/** The variables that unlock the most operations for each one set. `needs` has the unset names of each operation. */
function bestVariables(needs: string[][]): { names: string[]; unlocked: number } | undefined {
  const candidates = largestFirst(groupBy(needs, (names) => names.toSorted().join())).slice(
    0,
    MOST_CANDIDATES,
  );
  return candidates
    .map(([names]) => ({
      names,
      unlocked: needs.filter((each) => each.every((name) => names.includes(name))).length,
    }))
    .sort((left, right) => right.unlocked / right.names.length - left.unlocked / left.names.length)[0];
}

/** "To test more operations, set these variables: owner and repo (58 operations), then id (20 more)." */
export function variablesAdvice(
  { operations }: Coverage,
  format: (name: string) => string,
): string | undefined {
  let needs = inState(operations, 'untested').map(({ unsetVariables = [] }) => unsetVariables);
  const steps: string[] = [];
  while (steps.length < MOST_SUGGESTIONS) {
    needs = needs.filter((names) => names.length > 0);
    const best = bestVariables(needs);
    if (!best) break;
    const gain = steps.length === 0 ? counted(best.unlocked, 'operation') : `${grouped(best.unlocked)} more`;
    const names = best.names.slice(0, 10).map((name) => format(excerpt(name, 60)));
    steps.push(`${names.join(' and ')} (${gain})`);
    needs = needs.map((each) => each.filter((name) => !best.names.includes(name)));
  }
  return steps.length > 0 ? `To test more, set these variables: ${steps.join(', then ')}.` : undefined;
}

function tagRow(tag: string | undefined, operations: OperationCoverage[]): string {
  const filled = Math.floor((coveragePercent({ operations }) * BAR_CELLS) / 100);
  const bar = '█'.repeat(filled) + '░'.repeat(BAR_CELLS - filled);
  const share = `${grouped(countCovered(operations))} of ${grouped(operations.length)}`;
  const counts = STATES.map(
    (state) => `<td align="right">${grouped(inState(operations, state).length)}</td>`,
  );
  const label = tag === undefined ? 'No tag' : nameInCell(shortened(tag), TAG_WIDTH);
  return `<tr><td>${label}</td><td><code>${bar}</code> ${share}</td>${counts.join('')}</tr>\n`;
}

/** There is no table if the OpenAPI spec has no tags, since its one row would repeat the total. */
function tagTable({ operations }: Coverage, maxBytes: number): string {
  const byTag = new Map<string | undefined, OperationCoverage[]>();
  for (const operation of operations) {
    for (const tag of new Set(operation.tags)) cached(byTag, tag, () => []).push(operation);
  }
  if (byTag.size === 0) return '';
  const untagged = operations.filter(({ tags }) => tags.length === 0);
  if (untagged.length > 0) byTag.set(undefined, untagged);
  const rows = renderWhileFits([...byTag], ([tag, members]) => tagRow(tag, members), maxBytes);
  const left = byTag.size - rows.length;
  const more = left > 0 ? `<p>And ${counted(left, 'more tag')}.</p>` : '';
  const head =
    '<th align="left">Tag</th><th align="left">Covered</th><th>Passed</th><th>Failed</th><th>Untested</th>';
  return folded('Coverage by tag', `<table>\n<tr>${head}</tr>\n${rows.join('')}</table>${more}`);
}

function operationList({ operations }: Coverage, state: State, maxBytes: number): string {
  const listed = inState(operations, state);
  if (listed.length === 0) return '';
  const item = ({ name, untestedReason }: OperationCoverage): string =>
    `<li>${code(shortened(name))}${untestedReason ? `: ${prose(shortened(untestedReason))}` : ''}</li>\n`;
  const items = renderWhileFits(listed, item, maxBytes);
  const left = listed.length - items.length;
  const more = left > 0 ? `<li>And ${grouped(left)} more, which the JSON report lists.</li>\n` : '';
  return folded(counted(listed.length, `${state} operation`), `<ul>\n${items.join('')}${more}</ul>`);
}

/** The folded lists, as HTML with no empty line. The markup around them may add 1 KB to `maxBytes`. */
export function coverageDetails(coverage: Coverage, maxBytes: number): string {
  const start = tagTable(coverage, maxBytes / 4) + operationList(coverage, 'failed', maxBytes / 4);
  return start + operationList(coverage, 'untested', maxBytes - bytesOf(start));
}
