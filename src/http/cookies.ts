import { isIP } from 'node:net';
import type { Cookie } from '../model/cookie.ts';
import { headerValues, type Header } from '../model/exchange.ts';
import { splitOnce } from '../support/text.ts';
import { toBytes, toText } from './header-bytes.ts';
import { isLoopback, withoutBrackets } from './route.ts';

const MAX_COOKIES = 3000;
const hostOf = (url: URL): string => withoutBrackets(url.hostname);
const keyOf = ({ name, domain, path }: Cookie): string => `${domain}\n${path}\n${name}`;
const isExpired = ({ expires }: Cookie): boolean => expires !== 0 && expires * 1000 <= Date.now();

function isInDomain(host: string, domain: string): boolean {
  return host === domain || (!isIP(host) && host.endsWith(`.${domain}`));
}

function matchesUrl(cookie: Cookie, url: URL): boolean {
  const host = hostOf(url);
  const path = url.pathname;
  if (cookie.includesSubdomains ? !isInDomain(host, cookie.domain) : host !== cookie.domain) return false;
  if (isExpired(cookie) || (cookie.secure && url.protocol !== 'https:' && !isLoopback(host))) return false;
  return path === cookie.path || path.startsWith(cookie.path.endsWith('/') ? cookie.path : `${cookie.path}/`);
}

function pairOf(header: string): string {
  const [pair] = splitOnce(header, ';');
  return pair.replace(/ ?= ?/, '=');
}

async function parseSetCookie(header: string, url: URL): Promise<Cookie | undefined> {
  const library = await import('tough-cookie');
  const text = toText(header);
  const parsed = library.Cookie.parse(text);
  if (!parsed) return undefined;
  const host = hostOf(url);
  const domain = parsed.domain ?? host;
  const isPublicSuffix = (): boolean =>
    !library.getPublicSuffix(domain, { allowSpecialUseDomain: true, ignoreError: true });
  if (domain !== host && (!isInDomain(host, domain) || isPublicSuffix())) return undefined;
  const expiry = parsed.expiryTime(new Date()) ?? Infinity;
  return {
    name: parsed.key,
    value: parsed.value,
    domain,
    includesSubdomains: Boolean(parsed.domain),
    path: parsed.path ?? library.defaultPath(url.pathname),
    secure: parsed.secure,
    httpOnly: parsed.httpOnly,
    expires: expiry === Infinity ? 0 : Math.max(1, Math.floor(expiry / 1000)),
    origin: url.origin,
    ...(toBytes(text) !== header && { bytes: pairOf(header) }),
  };
}

/** curl sends the cookie with the most specific path first, and then the newest. */
export function inSendingOrder(cookies: Cookie[]): Cookie[] {
  return cookies.toReversed().sort((left, right) => right.path.length - left.path.length);
}

export class CookieJar {
  private readonly cookies = new Map<string, Cookie>();

  constructor(initial: Iterable<Cookie> = []) {
    for (const cookie of initial) this.add(cookie);
  }

  get isEmpty(): boolean {
    return this.cookies.size === 0;
  }

  get all(): Cookie[] {
    return [...this.cookies.values()];
  }

  add(cookie: Cookie): void {
    if (isExpired(cookie)) this.cookies.delete(keyOf(cookie));
    else if (this.cookies.size < MAX_COOKIES || this.cookies.has(keyOf(cookie)))
      this.cookies.set(keyOf(cookie), cookie);
  }

  clear(): void {
    this.cookies.clear();
  }

  for(url: URL): Cookie[] {
    if (this.isEmpty) return [];
    return this.all.filter((cookie) => matchesUrl(cookie, url));
  }

  /** The header values are byte strings. */
  async receive(headers: Header[], url: URL): Promise<void> {
    for (const header of headerValues(headers, 'set-cookie')) {
      const cookie = await parseSetCookie(header, url);
      if (cookie) this.add(cookie);
    }
  }
}
