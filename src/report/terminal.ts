import { allDiagnostics, succeeded, tellingRequest, type FileResult } from '../model/result.ts';
import { counted, excerpt } from '../support/text.ts';
import { formatDuration } from '../support/units.ts';
import { NO_COLOUR, renderDiagnostic, type Palette } from './diagnostics.ts';
import { inert, inertLine } from './plain-text.ts';
import type { RedactedRun } from './redact.ts';
import { headline, retriesPhrase } from './wording.ts';

const MOST_DIAGNOSTICS = 500;
const BODY_IN_LOG = 1000;

/**
 * One line for a file. It can be printed while the run goes on because it holds no URL and nothing from
 * a response: either might hold a value that a later file turns out to capture as a secret.
 */
export function fileLine(file: FileResult, palette: Palette = NO_COLOUR): string {
  const name = inertLine(file.file);
  if (file.verdict === 'skipped')
    return `${palette.yellow('skip')} ${name} ${palette.dim(`(${inertLine(file.skipReason ?? '')})`)}`;
  const request = tellingRequest(file);
  const facts = [
    file.requests.length > 1 ? counted(file.requests.length, 'request') : request?.response?.status,
    request && formatDuration(file.durationMs),
    retriesPhrase(file),
  ].filter(Boolean);
  const verdict = file.verdict === 'passed' ? palette.green('pass') : palette.red('FAIL');
  return `${verdict} ${name}${facts.length > 0 ? palette.dim(` (${facts.join(', ')})`) : ''}`;
}

function failureContext(file: FileResult, showsBodies: boolean, palette: Palette): string[] {
  const request = file.verdict === 'failed' ? tellingRequest(file) : undefined;
  const body = showsBodies ? request?.response?.body.trim() : undefined;
  return [
    ...(body ? [`${palette.bold('response:')} ${inertLine(excerpt(body, BODY_IN_LOG))}`] : []),
    ...(request?.curl ? [`${palette.bold('repeat with:')} ${inert(request.curl)}`] : []),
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

export function totalLine(run: RedactedRun, palette: Palette = NO_COLOUR): string {
  return `${(succeeded(run) ? palette.green : palette.red)(headline(run))} in ${formatDuration(run.durationMs)}`;
}
