// What a redirect changes in a request.
import type { Cookie } from '../model/cookie.ts';
import type { Problem } from '../model/diagnostic.ts';
import { headerValue, type Call, type Header } from '../model/exchange.ts';
import type { RequestOptions } from '../model/options.ts';
import { counted } from '../support/text.ts';
import { TransportProblem, type HttpRequest } from './request.ts';

const REDIRECTS = [301, 302, 303, 307, 308];

function without(headers: Header[], names: RegExp): Header[] {
  return headers.filter(({ name }) => !names.test(name));
}

export function locationToFollow(
  status: number,
  headers: Header[],
  options: RequestOptions,
): string | undefined {
  const follows = (options.location || options['location-trusted']) && REDIRECTS.includes(status);
  return follows ? headerValue(headers, 'location') : undefined;
}

/** The request as another origin may see it. */
export function withoutCredentials(request: HttpRequest): HttpRequest {
  return {
    ...request,
    headers: without(request.headers, /^(?:authorization|cookie|host)$/i),
    originHeaders: [],
    cookies: [],
    options: { ...request.options, user: undefined, 'aws-sigv4': undefined },
  };
}

/** Cookies ignore ports, but another port of the same host is another origin, and gets only its own cookies. */
export function mayCrossOrigin(cookie: Cookie, url: URL, firstUrl: URL): boolean {
  return cookie.origin === url.origin || url.hostname !== firstUrl.hostname || url.port === firstUrl.port;
}

export function afterRedirect(request: HttpRequest, status: number, url: string): HttpRequest {
  const { method, headers } = request;
  const becomesGet = (status === 303 && method !== 'HEAD') || (status <= 302 && method === 'POST');
  if (!becomesGet) return { ...request, url };
  const bodyHeaders = /^(?:content-(?:type|length|encoding)|transfer-encoding|expect)$/i;
  return { ...request, url, method: 'GET', body: undefined, headers: without(headers, bodyHeaders) };
}

export function tooManyRedirects(calls: Call[], next: string, limit: number): Problem {
  const loops = calls.some((call) => call.url === next);
  return new TransportProblem(
    `${loops ? 'the redirects form a loop' : 'too many redirects'}: stopped at the limit of ${counted(limit, 'redirect')}`,
    { actual: next, hint: loops ? undefined : 'Raise max-redirs if that is expected.' },
  );
}
