// The table of statuses and bodies: a row for each cause of failure, each reason to skip, and each pass.
import { mainRequest, type RequestResult, type TestResult } from '../../model/result.ts';
import { compactJson, startsLikeJson } from '../../support/json-text.ts';
import { counted, CUT_MARK, excerpt, grouped } from '../../support/text.ts';
import { groupReason, groupSkipped, type Member, type NonEmpty } from '../causes.ts';
import { bytesOf, renderWhileFits } from '../fit.ts';
import { oneLine, visible } from '../plain-text.ts';
import { formatBody, mayShowBodies, retriesPhrase } from '../wording.ts';
import { ICONS, link, listItems, requestList, responseTitle, status, time, type Page } from './parts.ts';
import { blockInCell, codeInCell, folded, nameInCell, prose } from './text.ts';
import { wrapText } from './wrap.ts';

/** In characters of code. With the other two columns, these fill 810 px: a page of 900 px less its margins. */
const TEST_WIDTH = 34;
const RESULT_WIDTH = 33;
const LONGEST_TEXT = 160;
const LONGEST_REQUEST = 80;
const INLINE_BODY = 80;
const FOLDED_BODY = 2000;
/** The names in a group are folded unless they are this short together. */
const LONGEST_UNFOLDED_NAMES = 60;
const MOST_ROWS_UNFOLDED = { failed: 12, skipped: 5, passed: 25, passedBesideFailures: 10 };
const MOST_PASSES = 500;
/** Nobody opens more passes than this, and their links and folded bodies are most of the summary's cost. */
const MOST_DETAILED_PASSES = 200;

const lines = (parts: (string | false | undefined)[]): string => parts.filter(Boolean).join('<br>');

function table(rows: string[], folder: string = ''): string {
  const tests = folder ? `Test in ${nameInCell(oneLine(excerpt(folder, LONGEST_TEXT)), TEST_WIDTH)}` : 'Test';
  // Without a width, a long reason would squeeze the names of the tests.
  const head = `<th align="left">Status</th><th align="left" width="310">${tests}</th><th align="left">Time</th><th align="left">Result</th>`;
  return `<table>\n<tr>${head}</tr>\n${rows.join('')}</table>`;
}

function testName(page: Page, test: TestResult): string {
  return nameInCell(oneLine(excerpt(page.names.title(test), LONGEST_TEXT)), TEST_WIDTH);
}

function singleRow(page: Page, icon: string, test: TestResult, result: string, line?: number): string {
  const request = mainRequest(test);
  // The title of a generated request is its operation, which says enough here.
  const sent = request && test.file !== undefined ? page.names.request(request) : undefined;
  const retries = retriesPhrase(test);
  const cells = [
    request?.response ? `${icon}&nbsp;${request.response.status}` : icon,
    lines([
      link(page, test.file, testName(page, test), line),
      sent && codeInCell(excerpt(sent, LONGEST_REQUEST), TEST_WIDTH),
    ]),
    request ? time(test.durationMs) : '',
    lines([result, request?.finalUrl && status(request, RESULT_WIDTH), retries && `🔁 ${retries}`]),
  ];
  return `<tr><td>${cells.join('</td><td>')}</td></tr>\n`;
}

function groupRow(page: Page, icon: string, tests: TestResult[], result: string): string {
  const statuses = [...new Set(tests.flatMap((test) => mainRequest(test)?.response?.status ?? []))];
  const count = `<b>${counted(tests.length, 'test')}</b>`;
  const isFolded =
    tests.length > 3 || tests.map((test) => page.names.title(test)).join('').length > LONGEST_UNFOLDED_NAMES;
  // A link takes five times the room of a name, so a long list has none.
  const name = (test: TestResult): string =>
    link(page, isFolded ? undefined : test.file, testName(page, test));
  const names = lines(listItems(page, tests, name));
  const cells = [
    statuses.length > 0
      ? `${icon}&nbsp;${statuses.slice(0, 3).join(', ')}${statuses.length > 3 ? CUT_MARK : ''}`
      : icon,
    isFolded ? folded(count, names) : lines([count, names]),
    '',
    result,
  ];
  return `<tr><td>${cells.join('</td><td>')}</td></tr>\n`;
}

function failureRow(page: Page, members: NonEmpty<Member>): string {
  const [{ test, diagnostics }] = members;
  const reason = prose(excerpt(groupReason(members), LONGEST_TEXT), RESULT_WIDTH);
  const others = diagnostics.length - 1;
  const result = lines([`<b>${reason}</b>`, others > 0 && `and ${counted(others, 'more error')}`]);
  const [{ file, line }] = diagnostics;
  if (members.length === 1)
    return singleRow(page, ICONS.failed, test, result, file === test.file ? line : undefined);
  const tests = members.map((member) => member.test);
  return groupRow(page, ICONS.failed, tests, result);
}

function skippedRow(page: Page, tests: NonEmpty<TestResult>): string {
  const [test] = tests;
  const reason = excerpt(page.names.sentence(test.skipReason ?? ''), 2 * LONGEST_TEXT);
  const result = `Skipped: ${prose(reason, RESULT_WIDTH)}`;
  return tests.length === 1
    ? singleRow(page, ICONS.skipped, test, result)
    : groupRow(page, ICONS.skipped, tests, result);
}

/** The result of the file's unnamed filters if it has any, or else the body. It is empty if bodies are not shown. */
function passedBody(page: Page, test: TestResult, request: RequestResult | undefined): string {
  if (page.bodies !== 'all' || !mayShowBodies(test)) return '';
  return (request?.filtered ?? request?.response?.body ?? '').trim();
}

/** A short body is shown whole in its cell. A longer one shows its start there. */
function bodyPreview(body: string): { text: string; isWhole: boolean } {
  const start = body.slice(0, 4 * INLINE_BODY);
  const flat = visible(startsLikeJson(start) && start.includes('\n') ? compactJson(start) : start);
  const wrapped = wrapText(flat, RESULT_WIDTH);
  const isWhole = body === start && flat.length <= INLINE_BODY && wrapped.replaceAll('\n', '') === flat;
  if (isWhole) return { text: flat, isWhole };
  // The preview ends between words, because the runner does not hide half a secret.
  const [first = ''] = wrapped.split('\n', 1);
  const text = first.length > RESULT_WIDTH ? first.slice(0, RESULT_WIDTH).replace(/[^ ,]*$/, '') : first;
  return { text: text.endsWith(CUT_MARK) ? text : text + CUT_MARK, isWhole };
}

/** Every row comes first. The room that is left goes to the folded bodies and requests, from the top down. */
function passedRows(page: Page, tests: TestResult[], maxBytes: number): string[] {
  const foldedBodies = new Map<TestResult, string>();
  const row = (test: TestResult): string => {
    const body = passedBody(page, test, mainRequest(test));
    const preview = body === '' ? undefined : bodyPreview(body);
    if (preview?.isWhole === false) foldedBodies.set(test, body);
    const icon = test.diagnostics.length > 0 ? ICONS.warning : ICONS.passed;
    return singleRow(page, icon, test, preview ? codeInCell(preview.text, RESULT_WIDTH + 1) : '');
  };
  const folds = (test: TestResult): string => {
    const [request, body] = [mainRequest(test), foldedBodies.get(test)];
    let html = requestList(page, test);
    if (request && body) {
      const title = request.filtered === undefined ? responseTitle(request) : 'Filter result';
      html += folded(title, blockInCell(excerpt(formatBody(excerpt(body, FOLDED_BODY)), FOLDED_BODY)));
    }
    return html && `<tr><td></td><td colspan="3">${html}</td></tr>\n`;
  };
  const rows = renderWhileFits(tests.slice(0, MOST_PASSES), row, maxBytes);
  const below = renderWhileFits(
    tests.slice(0, Math.min(rows.length, MOST_DETAILED_PASSES)),
    folds,
    maxBytes - bytesOf(rows.join('')),
  );
  return rows.map((each, index) => each + (below[index] ?? ''));
}

export interface ProblemRows {
  failed: string[];
  skipped: string[];
  /** The tests that these rows stand for. */
  tests: Set<TestResult>;
}

export function problemRows(
  page: Page,
  tests: TestResult[],
  failures: NonEmpty<Member>[],
  maxBytes: number,
): ProblemRows {
  const failed = renderWhileFits(failures, (members) => failureRow(page, members), maxBytes);
  const skips = groupSkipped(tests);
  const skipped = renderWhileFits(
    skips,
    (group) => skippedRow(page, group),
    maxBytes - bytesOf(failed.join('')),
  );
  const failedTests = failures.slice(0, failed.length).flatMap((members) => members.map(({ test }) => test));
  return { failed, skipped, tests: new Set([...failedTests, ...skips.slice(0, skipped.length).flat()]) };
}

/** One table of what there is room to read, and below it a folded table for each list that is too long. */
export function renderTables(
  page: Page,
  tests: TestResult[],
  problems: ProblemRows,
  maxBytes: number,
): string {
  const { failed, skipped } = problems;
  const passes = tests.filter(({ verdict }) => verdict === 'passed');
  const passed = passedRows(
    passes.length > MOST_DETAILED_PASSES ? { ...page, urlOf: undefined } : page,
    passes,
    maxBytes,
  );
  const most = MOST_ROWS_UNFOLDED;
  const foldsPasses = passed.length > (failed.length > 0 ? most.passedBesideFailures : most.passed);
  const foldsSkips = skipped.length > most.skipped;
  const skips = tests.filter(({ verdict }) => verdict === 'skipped');
  const open = [
    ...failed.slice(0, most.failed),
    ...(foldsSkips ? [] : skipped),
    ...(foldsPasses ? [] : passed),
  ];
  const foldedTable = (rows: string[], title: string): string =>
    rows.length > 0 ? folded(title, table(rows, open.length > 0 ? '' : page.names.folder)) : '';
  const left = tests.length - problems.tests.size - passed.length;
  return [
    open.length > 0 ? table(open, page.names.folder) : '',
    foldedTable(
      failed.slice(most.failed),
      `${ICONS.failed} ${counted(failed.length - most.failed, 'more cause')} of failure`,
    ),
    foldedTable(foldsSkips ? skipped : [], `${ICONS.skipped} ${grouped(skips.length)} skipped`),
    foldedTable(foldsPasses ? passed : [], `${ICONS.passed} ${grouped(passes.length)} passed`),
    left > 0 ? `<p>${counted(left, 'more test')} did not fit here. The log lists them all.</p>` : '',
  ].join('');
}
