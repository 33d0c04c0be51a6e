import { allDiagnostics, succeeded, mainRequest, titleOf, type CaseResult } from '../model/result.ts';
import { counted, excerpt, grouped } from '../support/text.ts';
import { formatDuration } from '../support/units.ts';
import { coveragePhrase } from './coverage.ts';
import { NO_COLOUR, renderDiagnostic, type Palette } from './diagnostics.ts';
import { inert, inertLine } from './plain-text.ts';
import type { Redacted, RedactedRun } from './redact.ts';
import { curlAdvice, headline, hostsPhrase, leftOutPhrase, retriesPhrase, statusPhrase } from './wording.ts';

const MOST_DIAGNOSTICS = 500;
const BODY_IN_LOG = 1000;

/** One line for a case. It holds no text from a response but the path where a redirect ended. */
export function caseLine(result: Redacted<CaseResult>, palette: Palette = NO_COLOUR): string {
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

function failureContext(result: CaseResult, showsBodies: boolean, palette: Palette): string[] {
  const request = result.verdict === 'failed' ? mainRequest(result) : undefined;
  const body = showsBodies ? request?.response?.body.trim() : undefined;
  return [
    ...(body ? [`${palette.bold('response:')} ${inertLine(excerpt(body, BODY_IN_LOG))}`] : []),
    ...(request?.curl
      ? [`${palette.bold(`repeat with${curlAdvice(request.curl)}:`)} ${inert(request.curl)}`]
      : []),
  ];
}

/** Every error and warning, each failure followed by its response and a curl command. */
export function renderProblems(run: RedactedRun, showsBodies: boolean, palette: Palette = NO_COLOUR): string {
  const blocks = run.diagnostics.map((diagnostic) => renderDiagnostic(diagnostic, palette));
  // Failures take the room first; warnings get what is left.
  const noted = run.files.filter((file) => file.diagnostics.length > 0);
  for (const file of [
    ...noted.filter(({ verdict }) => verdict === 'failed'),
    ...noted.filter(({ verdict }) => verdict !== 'failed'),
  ]) {
    const rendered = file.diagnostics
      .slice(0, Math.max(0, MOST_DIAGNOSTICS - blocks.length))
      .map((each) => renderDiagnostic(each, palette));
    const last = rendered.pop();
    if (last !== undefined)
      blocks.push(...rendered, [last, ...failureContext(file, showsBodies, palette)].join('\n'));
  }
  const more = allDiagnostics(run).length - blocks.length;
  if (more > 0) blocks.push(`${counted(more, 'more problem')} not shown. The JSON report has them all.`);
  return blocks.map((block) => `${block}\n\n`).join('');
}

/** What the tags left out, and the coverage. */
export function remarkLines(run: RedactedRun): string[] {
  return [leftOutPhrase(run) ?? [], run.coverage ? coveragePhrase(run.coverage) : []].flat();
}

export function totalLines(run: RedactedRun, palette: Palette = NO_COLOUR): string {
  const hosts = hostsPhrase(run);
  const verdict = (succeeded(run) ? palette.green : palette.red)(headline(run));
  const total = `${verdict} in ${formatDuration(run.durationMs)}${hosts ? ` on ${inertLine(hosts)}` : ''}`;
  return [...remarkLines(run), total].join('\n');
}
