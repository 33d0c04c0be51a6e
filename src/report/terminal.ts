import { isError, type Diagnostic } from '../model/diagnostic.ts';
import { allDiagnostics, mainRequest, succeeded, titleOf, type TestResult } from '../model/result.ts';
import { counted, excerpt, grouped } from '../support/text.ts';
import { formatDuration } from '../support/units.ts';
import { groupIfMany, reasonOf, type NonEmpty } from './causes.ts';
import { coveragePhrase, variablesAdvice } from './coverage.ts';
import { NO_COLOUR, placeOf, renderDiagnostic, type Palette } from './diagnostics.ts';
import { inert, inertLine } from './plain-text.ts';
import type { Redacted, RedactedRun } from './redact.ts';
import { runHint } from './run-hint.ts';
import {
  baselineLines,
  curlAdvice,
  headline,
  hostsPhrase,
  leftOutPhrase,
  retriesPhrase,
  statusPhrase,
} from './wording.ts';

const MOST_CAUSES = 500;
const MOST_PLACES = 500;
const BODY_IN_LOG = 1000;

/** One line for a test. The only text from a response in it is the path where a redirect ended. */
export function testLine(result: Redacted<TestResult>, palette: Palette = NO_COLOUR): string {
  const { verdict, requests, unreached = [] } = result;
  const title = inertLine(titleOf(result));
  if (verdict === 'skipped')
    return `${palette.yellow('skip')} ${title} ${palette.dim(`(${inertLine(result.skipReason ?? '')})`)}`;
  const redirected = requests.findLast(({ finalUrl }) => finalUrl !== undefined);
  const facts = [
    requests.length > 1 && counted(requests.length, 'request'),
    statusPhrase(requests.length > 1 ? redirected : requests[0]),
    requests.length > 0 && formatDuration(result.durationMs),
    retriesPhrase(result),
    unreached.length > 0 && `${grouped(unreached.length)} not reached`,
  ].filter(Boolean);
  const label = verdict === 'passed' ? palette.green('pass') : palette.red('FAIL');
  return `${label} ${title}${facts.length > 0 ? palette.dim(` (${inertLine(facts.join(', '))})`) : ''}`;
}

function failureContext(result: TestResult, showsBodies: boolean, palette: Palette): string[] {
  const request = mainRequest(result);
  const body = showsBodies ? request?.response?.body.trim() : undefined;
  return [
    ...(body ? [`${palette.bold('response:')} ${inertLine(excerpt(body, BODY_IN_LOG))}`] : []),
    ...(request?.curl
      ? [`${palette.bold(`repeat with${curlAdvice(request.curl)}:`)} ${inert(request.curl)}`]
      : []),
  ];
}

/** The other places where a cause occurs, one per line, each with its own reason if that differs. */
function otherPlaces([first, ...others]: NonEmpty<Diagnostic>, palette: Palette): string[] {
  if (others.length === 0) return [];
  const lines = others.slice(0, MOST_PLACES).map((each) => {
    const reason = reasonOf(each);
    const facts = [placeOf(each), each.row && `row ${each.row}`, reason !== reasonOf(first) && reason];
    return `  ${inertLine(facts.filter(Boolean).join(', '))}`;
  });
  if (others.length > lines.length) lines.push(`  and ${grouped(others.length - lines.length)} more`);
  return [palette.bold(`the same cause in ${counted(others.length, 'more place')}:`), ...lines];
}

function scriptLogs(run: RedactedRun, palette: Palette): string[] {
  return run.files.flatMap((test) => {
    const lines = test.requests.flatMap(({ log }) => log ?? []);
    return lines.length > 0
      ? `${palette.bold(`log of ${inertLine(titleOf(test))}:`)}\n${inert(lines.join('\n'))}`
      : [];
  });
}

/** What scripts logged, then the errors and warnings. A failure comes with its response and a curl command. */
export function renderProblems(run: RedactedRun, showsBodies: boolean, palette: Palette = NO_COLOUR): string {
  const testOf = new Map(run.files.flatMap((test) => test.diagnostics.map((each) => [each, test] as const)));
  const all = allDiagnostics(run);
  const groups = [...groupIfMany(all.filter(isError)), ...groupIfMany(all.filter((each) => !isError(each)))];
  const shown = groups.slice(0, MOST_CAUSES);
  const blocks = shown.map((group, index) => {
    const test = isError(group[0]) ? testOf.get(group[0]) : undefined;
    const next = shown[index + 1]?.[0];
    // The response follows the last of a test's errors.
    const isLast = test && !(next && isError(next) && testOf.get(next) === test);
    const context = isLast ? failureContext(test, showsBodies, palette) : [];
    return [renderDiagnostic(group[0], palette), ...context, ...otherPlaces(group, palette)].join('\n');
  });
  const left = groups.slice(MOST_CAUSES).flat().length;
  if (left > 0) blocks.push(`${counted(left, 'more problem')} not shown. The JSON report has them all.`);
  return [...scriptLogs(run, palette), ...blocks].map((block) => `${block}\n\n`).join('');
}

/** What the tags left out, the coverage, and what to do next. */
export function remarkLines(run: RedactedRun): string[] {
  const { coverage, baseline } = run;
  const findings = baselineLines(run).length;
  const lines = [
    leftOutPhrase(run),
    coverage && coveragePhrase(coverage),
    coverage && variablesAdvice(coverage, String),
    findings > 0 &&
      `To accept ${counted(findings, 'new finding')}, run barb --update, or copy the lines from the summary to ${baseline?.file}.`,
    runHint(run),
  ];
  return lines.flatMap((line) => (line ? inertLine(line) : []));
}

export function totalLines(run: RedactedRun, palette: Palette = NO_COLOUR): string {
  const hosts = hostsPhrase(run);
  const counts = (succeeded(run) ? palette.green : palette.red)(headline(run));
  const total = `${counts} in ${formatDuration(run.durationMs)}${hosts ? ` on ${inertLine(hosts)}` : ''}`;
  return [...remarkLines(run), total].join('\n');
}
