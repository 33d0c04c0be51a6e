import type { Cookie } from '../model/cookie.ts';
import { Problem } from '../model/diagnostic.ts';
import { isHeaderName, type Call, type Exchange, type Header } from '../model/exchange.ts';
import type { RequestOptions } from '../model/options.ts';
import { networkNow } from '../support/clock.ts';
import { cached } from '../support/lazy.ts';
import { followLocation, parseAddress, type Address } from './address.ts';
import { inSendingOrder, type CookieJar } from './cookies.ts';
import { Deadline } from './deadline.ts';
import { headersToText } from './header-bytes.ts';
import { buildHop } from './hop.ts';
import { Pool, type Answer } from './pool.ts';
import {
  afterRedirect,
  locationToFollow,
  mayLeaveHome,
  tooManyRedirects,
  withoutCredentials,
} from './redirects.ts';
import { TransportProblem, type ClientSettings, type Hop, type HttpRequest } from './request.ts';
import { isTunnelled, proxyHeadersOf, routeTo, userOf, type Route } from './route.ts';
import { sendAs } from './sign-in.ts';

const UNSUPPORTED = { http3: 'HTTP/3', negotiate: 'Negotiate authentication' } as const;

export interface SendContext {
  jar: CookieJar | undefined;
  signal: AbortSignal | undefined;
  /** Told of each request's headers before it is written. */
  onRequest(headers: Header[]): void;
}

/** The request for one address: the first, or one that a redirect names. */
interface Leg {
  request: HttpRequest;
  address: Address;
  user: string | undefined;
  storedCookies(): Cookie[];
}

type Sent = Answer & Call;

function refuseWhatCannotBeSent({ options, headers, originHeaders, cookies }: HttpRequest): void {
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

async function userInNetrc(host: string, options: RequestOptions): Promise<string | undefined> {
  if (!options.netrc && !options['netrc-optional'] && !options['netrc-file']) return undefined;
  const { findInNetrc } = await import('./authentication.ts');
  return findInNetrc(host, options);
}

/** Sends requests: redirects, cookies and authentication, on connections that it keeps. */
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
    const limit = options['max-redirs'] ?? -1;
    const start = networkNow();
    const calls: Call[] = [];
    let request = first;
    let address = parseAddress(first.url, options['path-as-is']);
    const home = address.url;
    for (;;) {
      const leg = this.legTo(address, home, request, context.jar);
      const { headerBytes, fault, ...last } = await this.call(leg, context, deadline);
      calls.push(last);
      const exchange = { calls, last, durationMs: networkNow() - start };
      try {
        if (fault) throw fault;
        const location = locationToFollow(last.response.status, headerBytes, options);
        if (location === undefined) return exchange;
        address = followLocation(location, address);
        if (limit >= 0 && calls.length > limit) throw tooManyRedirects(calls, address.url.href, limit);
      } catch (error) {
        if (error instanceof TransportProblem) error.partial = exchange;
        throw error;
      }
      request = afterRedirect(request, last.response.status, address.url.href);
    }
  }

  private legTo(address: Address, home: URL, request: HttpRequest, jar: CookieJar | undefined): Leg {
    const { url } = address;
    const { options } = request;
    const { chosenBy } = request;
    const stored = (): Cookie[] =>
      inSendingOrder(jar?.for(url) ?? []).filter(
        (cookie) => !chosenBy || mayLeaveHome(cookie, url, chosenBy),
      );
    if (url.origin === home.origin || options['location-trusted']) {
      return { request, address, user: options.user ?? userOf(url) ?? userOf(home), storedCookies: stored };
    }
    const cookies = this.settings.forwardsCookieSection ? request.cookies : [];
    return {
      request: { ...withoutCredentials(request), cookies },
      address,
      user: userOf(url),
      storedCookies: () => stored().filter((cookie) => mayLeaveHome(cookie, url, home)),
    };
  }

  private routeTo(url: URL, options: RequestOptions): Route {
    const known = cached(this.routes, options, () => new Map<string, Route>());
    return cached(known, url.origin, () => routeTo(url, options, this.settings));
  }

  private async call(leg: Leg, context: SendContext, deadline: Deadline): Promise<Sent> {
    const { request, address } = leg;
    const { options } = request;
    const route = this.routeTo(address.url, options);
    if (route.proxy && isTunnelled(route)) context.onRequest(route.proxy.headers);
    const user = leg.user ?? (await userInNetrc(route.origin.host, options));
    // NTLM signs in the connection, so no other request may ever use it.
    const pool = options.ntlm ? new Pool(this.settings, 'handshake') : this.pool;
    const { userAgent } = this.settings;
    const build = (authorization?: string): Hop =>
      buildHop(request, address, route, { userAgent, authorization, cookies: leg.storedCookies() });
    const send = async (hop: Hop): Promise<Sent> => {
      const requestHeaders = headersToText(hop.headers);
      context.onRequest(requestHeaders);
      const startedAt = Date.now();
      const answer = await pool.send(hop, route, deadline);
      await context.jar?.receive(answer.headerBytes, address.url);
      return { method: hop.method, url: request.url, requestHeaders, startedAt, ...answer };
    };
    try {
      return await sendAs(user, options, { build, send });
    } finally {
      if (pool !== this.pool) pool.close();
    }
  }
}
