// A redirect that is followed can make a check pass on another page than the one that was meant.
import type { Check, QueryName } from '../../model/check.ts';
import { Problem } from '../../model/diagnostic.ts';
import type { Exchange } from '../../model/exchange.ts';
import type { Format } from '../../model/format.ts';
import type { Entry } from '../../model/parsed-file.ts';
import type { Attempt } from '../context.ts';

const SIGN_IN_PATH =
  /\/(?:(?:[\w-]*[-_])?(?:(?:log|sign)[-_]?(?:in|on)|sso|authorize)(?:\.\w+)?(?:\/|$)|(?:auth|sessions?\/new)\/?$)/i;

export const looksLikeSignIn = ({ pathname }: URL): boolean => SIGN_IN_PATH.test(pathname);

export function readsQuery(check: Check, names: QueryName[]): boolean {
  return check.kind === 'predicate' && names.includes(check.extraction.query.name);
}

export function redirectWarning({ calls: [first], last }: Exchange): Problem | undefined {
  if (!first || first === last) return undefined;
  const from = new URL(first.url);
  const to = new URL(last.url);
  const hint =
    'If that is a sign-in page, nothing was tested. If it is right, request that address or check url.';
  if (from.origin !== to.origin) {
    return new Problem(`the request was redirected to another origin: ${last.url}`, { hint });
  }
  if (!looksLikeSignIn(to) || looksLikeSignIn(from)) return undefined;
  return new Problem(`the request was redirected to what looks like a sign-in page: ${last.url}`, { hint });
}

export function watchesRedirects({ checks }: Entry): boolean {
  return checks.some((check) => readsQuery(check, ['url', 'redirects']));
}

/** For a failed check that may have been meant for the response that redirected. */
export function redirectHint(check: Check, { calls }: Exchange, optionPrefix: string): string | undefined {
  const readsHead =
    ['status', 'header'].includes(check.kind) || readsQuery(check, ['status', 'header', 'cookie']);
  if (calls.length < 2 || !readsHead) return undefined;
  const status = calls[0]?.response.status;
  return `This is the answer after a ${status} redirect. To check the redirect itself, set ${optionPrefix}location: false`;
}

/** For a request that was refused after its credentials were left out, because a response chose its origin. */
export function droppedHeadersWarning({ request, exchange }: Attempt, format: Format): Problem | undefined {
  const status = exchange?.last.response.status;
  if (!request?.droppedHeaders.length || (status !== 401 && status !== 403)) return undefined;
  return new Problem(
    `${request.droppedHeaders.join(', ')} was not sent, because a response chose this request's origin`,
    {
      hint: `If that origin may have your credentials, set the option ${format.prefixes.option}location-trusted: true`,
    },
  );
}
