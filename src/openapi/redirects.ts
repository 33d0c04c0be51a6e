// A redirect is an operation's answer only if the spec says so.
import { headerValue, type Call } from '../model/exchange.ts';
import { looksLikeSignIn } from '../runner/response/redirects.ts';
import { wordsOf } from './nouns.ts';
import { LOGS_OUT } from './smoke-safety.ts';

export const isRedirect = (status: number): boolean => status >= 300 && status < 400 && status !== 304;

/** A `default` response describes errors, so it does not count. */
export function documentsRedirect(statuses: string[], status: number): boolean {
  return statuses.some((key) => key === String(status) || key.toLowerCase() === '3xx');
}

export function redirectTarget({ url, response }: Call): URL | undefined {
  const location = headerValue(response.headers, 'location');
  return location !== undefined && URL.canParse(location, url) ? new URL(location, url) : undefined;
}

/** Whether a GET was sent to sign in, in place of getting its answer. For some operations that is the answer. */
export function sendsToSignIn(call: Call, statuses: string[]): boolean {
  const from = new URL(call.url);
  const target = redirectTarget(call);
  if (call.method !== 'GET' || !target || !looksLikeSignIn(target)) return false;
  const onlyRedirects =
    documentsRedirect(statuses, call.response.status) && !statuses.some((key) => key.startsWith('2'));
  return !onlyRedirects && !looksLikeSignIn(from) && !LOGS_OUT.test(wordsOf(from.pathname));
}
