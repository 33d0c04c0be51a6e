import type { Cookie } from '../model/cookie.ts';
import { Problem } from '../model/diagnostic.ts';
import { headerValue, isHeaderName, type Call, type Exchange, type Header } from '../model/exchange.ts';
import type { RequestOptions } from '../model/options.ts';
import { isRead } from '../model/parsed-file.ts';
import { networkNow } from '../support/clock.ts';
import { cached } from '../support/lazy.ts';
import { findCredentials, sendAuthenticated } from './auth/authenticate.ts';
import { inSendingOrder, type CookieJar } from './cookies.ts';
import { Deadline } from './deadline.ts';
import { headersToText } from './header-bytes.ts';
import { Pool } from './pool.ts';
import { buildRawRequest } from './raw-request.ts';
import {
  afterRedirect,
  locationToFollow,
  mayCrossOrigin,
  tooManyRedirects,
  withoutCredentials,
} from './redirects.ts';
import {
  TransportProblem,
  type ClientSettings,
  type HttpRequest,
  type RawRequest,
  type RawResponse,
} from './request.ts';
import { isTunnelled, proxyHeadersOf, routeTo, userOf, type Route } from './route.ts';
import { followLocation, parseUrl, type RequestUrl } from './url.ts';

const UNSUPPORTED = { http3: 'HTTP/3', negotiate: 'Negotiate authentication' } as const;

export interface SendContext {
  jar: CookieJar | undefined;
  signal: AbortSignal | undefined;
  /** Is called with each request's headers before it is written. */
  onRequest(headers: Header[]): void;
}

/** The request to one URL: the first one, or one that a redirect names. */
interface Hop {
  request: HttpRequest;
  address: RequestUrl;
  user: string | undefined;
  storedCookies(): Cookie[];
}

interface RawCall extends RawResponse {
  call: Call;
}

function validateRequest({ options, headers, originHeaders, cookies }: HttpRequest): void {
  for (const option of ['http3', 'negotiate'] as const) {
    if (options[option])
      throw new Problem(`${UNSUPPORTED[option]} is not supported`, { hint: `Remove ${option}.` });
  }
  const named = [...headers, ...originHeaders, ...proxyHeadersOf(options)];
  for (const { name, value } of [...named, ...cookies]) {
    if (/[\r\n\0]/.test(name + value))
      throw new Problem(`the value of ${name.split(/[\r\n]/)[0]} holds a line break`);
  }
  const misnamed = named.find(({ name }) => !isHeaderName(name));
  if (misnamed) throw new Problem('this is not a header name', { actual: misnamed.name });
}

/** Some servers compare Accept with `text/event-stream` as a string, and refuse our list of types. */
function wantsOnlyEventStream(
  { method, events, headers, originHeaders }: HttpRequest,
  status: number,
): boolean {
  if (status !== 406 || events === undefined || !isRead(method)) return false;
  return headerValue([...headers, ...originHeaders], 'accept') === undefined;
}

function askingForEventStream(request: HttpRequest): HttpRequest {
  return { ...request, headers: [...request.headers, { name: 'Accept', value: 'text/event-stream' }] };
}

/** Sends requests over pooled connections, and handles redirects, cookies and authentication. */
export class HttpClient {
  private readonly pool: Pool;
  private readonly routes = new WeakMap<RequestOptions, Map<string, Route>>();

  constructor(private readonly settings: ClientSettings) {
    this.pool = new Pool(settings);
  }

  close(): void {
    this.pool.close();
  }

  async send(request: HttpRequest, context: SendContext): Promise<Exchange> {
    validateRequest(request);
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
    const limit = options['max-redirs'] ?? -1;
    const start = networkNow();
    const calls: Call[] = [];
    let request = first;
    let address = parseUrl(first.url, options['path-as-is']);
    const firstUrl = address.url;
    for (;;) {
      const hop = this.hopTo(address, firstUrl, request, context.jar);
      let result = await this.call(hop, context, deadline);
      if (wantsOnlyEventStream(hop.request, result.response.status))
        result = await this.call({ ...hop, request: askingForEventStream(hop.request) }, context, deadline);
      const { call: last, headerBytes, bodyError } = result;
      calls.push(last);
      const exchange = { calls, last, durationMs: networkNow() - start };
      try {
        if (bodyError) throw bodyError;
        const location = locationToFollow(last.response.status, headerBytes, options);
        if (location === undefined) return exchange;
        address = followLocation(location, address);
        if (first.followsRedirect?.(address.url) === false) return exchange;
        if (limit >= 0 && calls.length > limit) throw tooManyRedirects(calls, address.url.href, limit);
      } catch (error) {
        if (error instanceof TransportProblem) error.partial = exchange;
        throw error;
      }
      request = afterRedirect(request, last.response.status, address.url.href);
    }
  }

  private hopTo(address: RequestUrl, firstUrl: URL, request: HttpRequest, jar: CookieJar | undefined): Hop {
    const { url } = address;
    const { options, chosenBy } = request;
    const stored = (): Cookie[] =>
      inSendingOrder(jar?.for(url) ?? []).filter(
        (cookie) => !chosenBy || mayCrossOrigin(cookie, url, chosenBy),
      );
    if (url.origin === firstUrl.origin || options['location-trusted']) {
      return {
        request,
        address,
        user: options.user ?? userOf(url) ?? userOf(firstUrl),
        storedCookies: stored,
      };
    }
    const cookies = this.settings.forwardsCookieSection ? request.cookies : [];
    return {
      request: { ...withoutCredentials(request), cookies },
      address,
      user: userOf(url),
      storedCookies: () => stored().filter((cookie) => mayCrossOrigin(cookie, url, firstUrl)),
    };
  }

  private routeTo(url: URL, options: RequestOptions): Route {
    const known = cached(this.routes, options, () => new Map<string, Route>());
    return cached(known, url.origin, () => routeTo(url, options, this.settings));
  }

  private async call(hop: Hop, context: SendContext, deadline: Deadline): Promise<RawCall> {
    const { request, address } = hop;
    const { options } = request;
    const route = this.routeTo(address.url, options);
    if (route.proxy && isTunnelled(route)) context.onRequest(route.proxy.headers);
    const credentials = await findCredentials(hop.user, route.origin.host, options);
    const pool = credentials?.scheme.needsOwnConnection ? new Pool(this.settings, true) : this.pool;
    const build = (authHeaders: Header[]): RawRequest =>
      buildRawRequest(request, address, route, { authHeaders, cookies: hop.storedCookies() });
    const send = async (raw: RawRequest): Promise<RawCall> => {
      const requestHeaders = headersToText(raw.headers);
      context.onRequest(requestHeaders);
      const startedAt = Date.now();
      const { response, timings, headerBytes, bodyError } = await pool.send(raw, route, deadline);
      await context.jar?.receive(headerBytes, address.url);
      const call = { method: raw.method, url: request.url, requestHeaders, startedAt, response, timings };
      return { call, response, timings, headerBytes, bodyError };
    };
    try {
      return await (credentials ? sendAuthenticated(credentials, { build, send }) : send(build([])));
    } finally {
      if (pool !== this.pool) pool.close();
    }
  }
}
