import { Problem } from '../model/diagnostic.ts';
import { headerValue, isHeaderName, type Call, type Exchange, type Header } from '../model/exchange.ts';
import type { RequestOptions } from '../model/options.ts';
import { networkNow } from '../support/clock.ts';
import { cached } from '../support/lazy.ts';
import { counted } from '../support/text.ts';
import { inSendingOrder, type CookieJar } from './cookies.ts';
import { Deadline } from './deadline.ts';
import { buildHop, parseUrl } from './hop.ts';
import { Pool } from './pool.ts';
import { TransportProblem, type ClientSettings, type Hop, type HttpRequest } from './request.ts';
import { basicAuthorization, routeTo, userOf, type Route } from './route.ts';

const UNSUPPORTED = {
  http3: 'HTTP/3',
  negotiate: 'Negotiate authentication',
  ntlm: 'NTLM authentication',
} as const;
const REDIRECTS = [301, 302, 303, 307, 308];

export interface SendContext {
  jar: CookieJar | undefined;
  signal: AbortSignal | undefined;
  /** Told of each request's headers before it is written. */
  onRequest(headers: Header[]): void;
}

function refuseWhatCannotBeSent({ options, headers, originHeaders, cookies }: HttpRequest): void {
  for (const option of ['http3', 'negotiate', 'ntlm'] as const) {
    if (options[option])
      throw new Problem(`${UNSUPPORTED[option]} is not supported`, { hint: `Remove ${option}.` });
  }
  for (const { name, value } of [...headers, ...originHeaders, ...cookies]) {
    if (/[\r\n\0]/.test(name + value))
      throw new Problem(`the value of ${name.split(/[\r\n]/)[0]} holds a line break`);
  }
  const misnamed = headers.find(({ name }) => !isHeaderName(name));
  if (misnamed) throw new Problem('this is not a header name', { actual: misnamed.name });
}

function without(headers: Header[], names: RegExp): Header[] {
  return headers.filter(({ name }) => !names.test(name));
}

/** The request as another origin may see it. */
function withoutCredentials(request: HttpRequest): HttpRequest {
  return {
    ...request,
    headers: without(request.headers, /^(?:authorization|cookie|host)$/i),
    originHeaders: [],
    cookies: [],
    options: { ...request.options, user: undefined, 'aws-sigv4': undefined },
  };
}

function afterRedirect(request: HttpRequest, status: number, url: string): HttpRequest {
  const { method, headers } = request;
  const becomesGet = (status === 303 && method !== 'HEAD') || (status <= 302 && method === 'POST');
  if (!becomesGet) return { ...request, url };
  const bodyHeaders = /^(?:content-(?:type|length|encoding)|transfer-encoding|expect)$/i;
  return { ...request, url, method: 'GET', body: undefined, headers: without(headers, bodyHeaders) };
}

function tooManyRedirects(calls: Call[], next: string, limit: number): Problem {
  const loops = calls.some((call) => call.url === next);
  return new TransportProblem(
    `${loops ? 'the redirects form a loop' : 'too many redirects'}: stopped at the limit of ${counted(limit, 'redirect')}`,
    {
      actual: next,
      hint: loops ? undefined : 'Raise max-redirs if that is expected.',
    },
  );
}

/** Sends requests: redirects, cookies and authentication, on connections that it keeps. */
export class HttpClient {
  private readonly pool: Pool;
  private readonly routes = new WeakMap<RequestOptions, Map<string, Route>>();

  constructor(private readonly settings: ClientSettings) {
    this.pool = new Pool(settings.maxBodyBytes);
  }

  close(): void {
    this.pool.close();
  }

  async send(request: HttpRequest, context: SendContext): Promise<Exchange> {
    refuseWhatCannotBeSent(request);
    const deadline = new Deadline(request.options['max-time'], context.signal);
    try {
      return await this.follow(request, context, deadline);
    } catch (error) {
      if (error instanceof TransportProblem) error.mayHaveArrived = deadline.sent;
      throw error;
    } finally {
      deadline.dispose();
    }
  }

  private async follow(first: HttpRequest, context: SendContext, deadline: Deadline): Promise<Exchange> {
    const { options } = first;
    const start = networkNow();
    const home = parseUrl(first.url);
    const calls: Call[] = [];
    for (let request = first, url = home; ;) {
      const isTrusted = url.origin === home.origin || options['location-trusted'];
      const user = isTrusted ? (options.user ?? userOf(url) ?? userOf(home)) : userOf(url);
      const sent = isTrusted ? request : withoutCredentials(request);
      // Cookies ignore ports, but another port on the same host is another origin.
      const stored = (context.jar?.for(url) ?? []).filter(
        (cookie) =>
          isTrusted ||
          cookie.origin === url.origin ||
          url.hostname !== home.hostname ||
          url.port === home.port,
      );
      const written = this.settings.forwardsCookieSection ? request.cookies : sent.cookies;
      const cookies = [...inSendingOrder(stored), ...written];
      const last = await this.call({ ...sent, cookies }, url, user, context, deadline);
      calls.push(last);

      const { status, headers } = last.response;
      if (headerValue(headers, 'set-cookie') !== undefined) await context.jar?.receive(headers, url);
      const follows = (options.location || options['location-trusted']) && REDIRECTS.includes(status);
      const location = follows ? headerValue(headers, 'location') : undefined;
      if (location === undefined) return { calls, last, durationMs: networkNow() - start };
      url = parseUrl(location, url);
      const limit = options['max-redirs'] ?? -1;
      if (limit >= 0 && calls.length > limit) throw tooManyRedirects(calls, url.href, limit);
      request = afterRedirect(request, status, url.href);
    }
  }

  private routeTo(url: URL, options: RequestOptions): Route {
    const known = cached(this.routes, options, () => new Map<string, Route>());
    return cached(known, url.origin, () => routeTo(url, options, this.settings));
  }

  private async call(
    request: HttpRequest,
    url: URL,
    knownUser: string | undefined,
    context: SendContext,
    deadline: Deadline,
  ): Promise<Call> {
    const { options } = request;
    const route = this.routeTo(url, options);
    const authentication = needsAuthenticationModule(options)
      ? await import('./authentication.ts')
      : undefined;
    const user =
      knownUser ?? (usesNetrc(options) ? authentication?.findInNetrc(route.origin.host, options) : undefined);
    const scope = options['aws-sigv4'];
    const build = (authorization?: string): Hop =>
      buildHop(request, url, route, this.settings.userAgent, authorization);
    const transmit = async (hop: Hop): Promise<Call> => {
      context.onRequest(hop.headers);
      const startedAt = Date.now();
      const { response, timings } = await this.pool.send(hop, route, deadline);
      return {
        method: hop.method,
        url: request.url,
        requestHeaders: hop.headers,
        startedAt,
        response,
        timings,
      };
    };

    const hop = build(user === undefined || options.digest || scope ? undefined : basicAuthorization(user));
    if (scope && authentication) hop.headers.push(...authentication.signForAws(hop, scope, user));
    const call = await transmit(hop);
    if (!options.digest || user === undefined || call.response.status !== 401) return call;
    const answer = authentication?.answerDigest(call.response.headers, hop, user);
    return answer ? transmit(build(answer)) : call;
  }
}

function usesNetrc(options: RequestOptions): boolean {
  return Boolean(options.netrc || options['netrc-optional'] || options['netrc-file']);
}

function needsAuthenticationModule(options: RequestOptions): boolean {
  return Boolean(options.digest || options['aws-sigv4']) || usesNetrc(options);
}
