// The phrases that several reports share.
import { isError, type Diagnostic } from '../model/diagnostic.ts';
import {
  allDiagnostics,
  countResults,
  succeeded,
  type RequestResult,
  type RunResult,
  type TestResult,
} from '../model/result.ts';
import { indentJson, startsLikeJson } from '../support/json-text.ts';
import { counted, excerpt, grouped } from '../support/text.ts';
import { variablesIn } from './shell.ts';

const MOST_HOSTS = 3;
const LONGEST_DESTINATION = 80;
/** A redacted URL may not parse, so a pattern takes it apart. A host that was never filled in has braces. */
const URL_START = /^https?:\/\/(?:[^/?#]*@)?([^/?#{}\s]+)(?=[/?#]|$)/i;

/** The target is the path with the query. */
export function splitUrl(url: string): { host: string; target: string } | undefined {
  const [start, host] = URL_START.exec(url) ?? [];
  if (start === undefined || host === undefined) return undefined;
  const rest = url.slice(start.length);
  return { host: host.toLowerCase(), target: rest.startsWith('/') ? rest : `/${rest}` };
}

/** "1 failed, 4 passed, 2 skipped, 3 warnings, 5 accepted findings" */
function countsPhrase(run: RunResult): string {
  const { failed, passed, skipped } = countResults(run);
  const warnings = allDiagnostics(run).filter((each) => !isError(each)).length;
  const accepted = run.baseline?.accepted.length;
  const phrases = [
    failed && `${grouped(failed)} failed`,
    `${grouped(passed)} passed`,
    skipped && `${grouped(skipped)} skipped`,
    warnings && counted(warnings, 'warning'),
    accepted && counted(accepted, 'accepted finding'),
  ];
  return phrases.filter(Boolean).join(', ');
}

export function headline(run: RunResult): string {
  const isUnexplained = !succeeded(run) && countResults(run).failed === 0;
  const shard = run.shard ? ` (shard ${run.shard.index}/${run.shard.count})` : '';
  if (run.files.length === 0)
    return `${isUnexplained ? 'Failed: nothing was tested' : 'No files to run'}${shard}`;
  return `${isUnexplained ? 'Failed: ' : ''}${countsPhrase(run)}${shard}`;
}

/** The hosts of the tests come before those of logins and clean-ups. */
export function hostsOf({ files }: RunResult): string[] {
  const testsFirst = [
    ...files.filter(({ role }) => role === 'test'),
    ...files.filter(({ role }) => role !== 'test'),
  ];
  const requests = testsFirst.flatMap((test) => test.requests);
  return [...new Set(requests.flatMap(({ url }) => splitUrl(url)?.host ?? []))];
}

/** "api.example.com, localhost:3000" */
export function hostsPhrase(run: RunResult): string | undefined {
  const hosts = hostsOf(run);
  const named = hosts.slice(0, MOST_HOSTS).map((host) => excerpt(host, 100));
  const more = hosts.length > MOST_HOSTS ? ` and ${grouped(hosts.length - MOST_HOSTS)} more` : '';
  return named.join(', ') + more || undefined;
}

/** The lines to paste into the baseline are offered only when they would change the result. */
export function baselineLines(run: RunResult): string[] {
  return succeeded(run) ? [] : (run.baseline?.newLines ?? []);
}

export function leftOutPhrase({ leftOut }: RunResult): string | undefined {
  return leftOut ? `${counted(leftOut, 'file')} left out by tags` : undefined;
}

/** "302 to /login", with the host if that changed. */
export function redirectPhrase({ url, finalUrl, redirects = [] }: RequestResult): string | undefined {
  if (finalUrl === undefined) return undefined;
  const { host = '', target = '/' } = splitUrl(finalUrl) ?? {};
  const destination = (host === splitUrl(url)?.host ? '' : host) + target.replace(/[?#].*/s, '');
  const statuses = [...new Set(redirects)].join(', ') || 'a redirect';
  return `${statuses} to ${excerpt(destination, LONGEST_DESTINATION)}`;
}

/** "200", or "200 via 302 to /login" */
export function statusPhrase(request: RequestResult | undefined): string | undefined {
  if (!request?.response) return undefined;
  const redirect = redirectPhrase(request);
  return `${request.response.status}${redirect ? ` via ${redirect}` : ''}`;
}

/** " (set TOKEN first)" */
export function curlAdvice(curl: string): string {
  const names = variablesIn(curl);
  return names.length > 0 ? ` (set ${names.join(', ')} first)` : '';
}

export function retriesPhrase({ requests, verdict }: TestResult): string | undefined {
  const retries = requests.reduce((sum, request) => sum + request.attempts - 1, 0);
  return retries > 0 ? `${verdict} after ${retries} ${retries === 1 ? 'retry' : 'retries'}` : undefined;
}

/** Nobody chose to publish what a generated request returns, so it is shown only to explain a failure. */
export function mayShowBodies({ file, verdict }: TestResult): boolean {
  return file !== undefined || verdict === 'failed';
}

/** Replaces the text that a diagnostic quotes from a response body. */
export function withoutBody(diagnostic: Diagnostic): Diagnostic {
  const { message, cause, quotesBody } = diagnostic;
  if (!quotesBody) return diagnostic;
  const hide = (text: string): string => text.replace(/, got .*/s, '');
  return { ...diagnostic, message: hide(message), cause: cause && hide(cause), actual: undefined };
}

export function formatBody(body: string): string {
  return startsLikeJson(body) ? indentJson(body) : body;
}
