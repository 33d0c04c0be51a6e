// The phrases that several reports share.
import {
  countVerdicts,
  succeeded,
  type CaseResult,
  type RequestResult,
  type RunResult,
  type Verdict,
} from '../model/result.ts';
import { indentJson, startsLikeJson } from '../support/json-text.ts';
import { counted, excerpt, grouped } from '../support/text.ts';
import { variablesIn } from './shell.ts';

const MOST_HOSTS = 3;
const LONGEST_DESTINATION = 80;
/** By its look, since a redacted URL may not parse. One that was never filled in has braces. */
const URL_PARTS = /^https?:\/\/(?:[^/?#]*@)?([^/?#{}\s]+)(\/[^?#]*|(?=[?#])|$)/i;

/** "1 failed, 4 passed, 2 skipped" */
function countsPhrase(run: RunResult): string {
  const { failed, passed, skipped } = countVerdicts(run);
  const phrases = [
    failed && `${grouped(failed)} failed`,
    `${grouped(passed)} passed`,
    skipped && `${grouped(skipped)} skipped`,
  ];
  return phrases.filter(Boolean).join(', ');
}

export function headline(run: RunResult): string {
  const isUnexplained = !succeeded(run) && countVerdicts(run).failed === 0;
  const shard = run.shard ? ` (shard ${run.shard.index}/${run.shard.count})` : '';
  if (run.files.length === 0)
    return `${isUnexplained ? 'Failed: nothing was tested' : 'No files to run'}${shard}`;
  return `${isUnexplained ? 'Failed: ' : ''}${countsPhrase(run)}${shard}`;
}

/** "api.example.com, localhost:3000", the tests' before those of logins and clean-ups. */
export function hostsPhrase({ files }: RunResult): string | undefined {
  const testsFirst = [...files.filter(({ role }) => role === 'test'), ...files];
  const urls = testsFirst.flatMap(({ requests }) => requests.map(({ url }) => url));
  const hosts = [...new Set(urls.flatMap((url) => URL_PARTS.exec(url)?.[1]?.toLowerCase() ?? []))];
  const more = hosts.length > MOST_HOSTS ? ` and ${grouped(hosts.length - MOST_HOSTS)} more` : '';
  return (
    hosts
      .slice(0, MOST_HOSTS)
      .map((host) => excerpt(host, 100))
      .join(', ') + more || undefined
  );
}

export function leftOutPhrase({ leftOut }: RunResult): string | undefined {
  return leftOut ? `${counted(leftOut, 'file')} left out by tags` : undefined;
}

/** "302 to /login", with the host if that changed. */
export function redirectPhrase({ url, finalUrl, redirects = [] }: RequestResult): string | undefined {
  if (finalUrl === undefined) return undefined;
  const [, host = '', path] = URL_PARTS.exec(finalUrl) ?? [];
  const destination = (host === URL_PARTS.exec(url)?.[1]?.toLowerCase() ? '' : host) + (path || '/');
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

const RANK: Record<Verdict, number> = { failed: 0, skipped: 1, passed: 2 };

export function failuresFirst(results: CaseResult[]): CaseResult[] {
  return results.toSorted((left, right) => RANK[left.verdict] - RANK[right.verdict]);
}

export function retriesPhrase({ requests, verdict }: CaseResult): string | undefined {
  const retries = requests.reduce((sum, request) => sum + request.attempts - 1, 0);
  return retries > 0 ? `${verdict} after ${retries} ${retries === 1 ? 'retry' : 'retries'}` : undefined;
}

/** The filter result if the file has one and passed, else the body. */
export function shownBody({ filtered, response, verdict }: RequestResult): string {
  return (verdict === 'passed' ? filtered : undefined) ?? response?.body ?? '';
}

export function readable(body: string): string {
  return startsLikeJson(body) ? indentJson(body) : body;
}
