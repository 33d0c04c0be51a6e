// Where a request's connection goes: straight to the host, to another address, or through a proxy.
import { BlockList, isIP } from 'node:net';
import { Problem } from '../model/diagnostic.ts';
import { headerValue, type Header } from '../model/exchange.ts';
import { certificatesKey, type RequestOptions } from '../model/options.ts';
import { percentDecode, splitOnce } from '../support/text.ts';
import { basicAuthorization } from './auth/basic.ts';
import type { ClientSettings } from './request.ts';

export interface Endpoint {
  host: string;
  port: number;
  secure: boolean;
}

export interface Proxy extends Endpoint {
  /** Only the proxy gets these. */
  headers: Header[];
}

export interface Route {
  /** The host that the URL names, which the certificate must match. */
  origin: Endpoint;
  /** The host to connect to. It is the origin, unless `connect-to` replaces it. */
  destination: Endpoint;
  proxy: Proxy | undefined;
  options: RequestOptions;
  userAgent: string;
  /** Equal for routes that may share a connection. */
  key: string;
}

export const withoutBrackets = (host: string): string => host.replace(/^\[|\]$/g, '');
const HOST = String.raw`(\[[^\]]*\]|[^:]*)`;

export function hostAndPort({ host, port }: Endpoint): string {
  return `${host.includes(':') ? `[${host}]` : host}:${port}`;
}

export function isLocalName(host: string): boolean {
  return host === 'localhost' || host.endsWith('.localhost');
}

export function isLoopback(host: string): boolean {
  return isLocalName(host) || host === '::1' || /^127(?:\.\d+){3}$/.test(host);
}

export function userOf(url: URL): string | undefined {
  return url.username || url.password ? percentDecode(`${url.username}:${url.password}`) : undefined;
}

function endpointOf(url: URL): Endpoint {
  const secure = url.protocol === 'https:';
  return { host: withoutBrackets(url.hostname), port: Number(url.port || (secure ? 443 : 80)), secure };
}

function isInSubnet(host: string, address: string, bits: number): boolean {
  const family = isIP(address) === 6 ? 'ipv6' : 'ipv4';
  if (!isIP(address) || isIP(host) !== isIP(address) || bits > (family === 'ipv6' ? 128 : 32)) return false;
  const subnet = new BlockList();
  subnet.addSubnet(address, bits, family);
  return subnet.check(host, family);
}

function isInNoProxy(list: string | undefined, { host, port }: Endpoint): boolean {
  return (list?.toLowerCase().match(/[^\s,]+/g) ?? []).some((entry) => {
    const [, address, bits] = /^(.+)\/(\d+)$/.exec(entry) ?? [];
    if (address) return isInSubnet(host, address, Number(bits));
    const [, name = entry, listedPort] = new RegExp(`^${HOST}(?::(\\d+))?$`).exec(entry) ?? [];
    const domain = withoutBrackets(name).replace(/^\*?\./, '');
    return (
      entry === '*' ||
      ((host === domain || host.endsWith(`.${domain}`)) && Number(listedPort ?? port) === port)
    );
  });
}

export function proxyHeadersOf(options: RequestOptions): Header[] {
  return (options['proxy-header'] ?? []).map((line) => {
    const [name, value] = splitOnce(line, ':');
    if (value === undefined) throw new Problem('proxy-header takes Name: value');
    return { name: name.trim(), value: value.trim() };
  });
}

function findProxy(origin: Endpoint, options: RequestOptions, settings: ClientSettings): Proxy | undefined {
  const variable = (name: string): string | undefined =>
    settings.environment[name] || settings.environment[name.toUpperCase()];
  const address =
    options.proxy ??
    (isLoopback(origin.host)
      ? undefined
      : variable(origin.secure ? 'https_proxy' : 'http_proxy') || variable('all_proxy'));
  if (!address || isInNoProxy(settings.noProxy ?? variable('no_proxy'), origin)) return undefined;
  const written = address.includes('://') ? address : `http://${address}`;
  if (!/^https?:/i.test(written) || !URL.canParse(written)) {
    throw new Problem(
      `the proxy is ${/^socks/i.test(written) ? 'SOCKS, which is not supported' : 'not a valid URL'}`,
      {
        hint: 'Name an HTTP proxy, as http://host:port.',
      },
    );
  }
  const url = new URL(written);
  const user = userOf(url);
  const headers = proxyHeadersOf(options);
  if (user && headerValue(headers, 'proxy-authorization') === undefined)
    headers.unshift({ name: 'Proxy-Authorization', value: basicAuthorization(user) });
  return { ...endpointOf(url), headers };
}

function applyConnectTo(origin: Endpoint, rules: string[]): Endpoint {
  for (const rule of rules) {
    const found = new RegExp(`^${HOST}:(\\d*):${HOST}:(\\d*)$`).exec(rule);
    if (!found) throw new Problem('connect-to takes HOST1:PORT1:HOST2:PORT2', { actual: rule });
    const [, host = '', port, newHost = '', newPort] = found;
    if (
      (withoutBrackets(host).toLowerCase() || origin.host) === origin.host &&
      Number(port || origin.port) === origin.port
    ) {
      return {
        ...origin,
        host: withoutBrackets(newHost) || origin.host,
        port: Number(newPort || origin.port),
      };
    }
  }
  return origin;
}

/** The addresses that `resolve` options give this endpoint, if any do. */
export function fixedAddresses({ host, port }: Endpoint, rules: string[] = []): string[] | undefined {
  const entries = rules.map((rule) => {
    const [, name = '', listedPort, list = ''] = new RegExp(`^\\+?${HOST}:(\\d+):(.+)$`).exec(rule) ?? [];
    const addresses = list.split(',').map(withoutBrackets);
    if (!addresses.every(isIP)) throw new Problem('resolve takes HOST:PORT:ADDRESS', { actual: rule });
    return { name: name.toLowerCase(), port: Number(listedPort), addresses };
  });
  const find = (name: string): string[] | undefined =>
    entries.find((entry) => entry.name === name && entry.port === port)?.addresses;
  // As in curl, an entry for the host wins over one for any host.
  return find(host) ?? find('*');
}

export function routeTo(url: URL, options: RequestOptions, settings: ClientSettings): Route {
  const origin = endpointOf(url);
  const destination = applyConnectTo(origin, options['connect-to'] ?? []);
  const proxy = options['unix-socket'] ? undefined : findProxy(origin, options, settings);
  const { insecure, pinnedpubkey, resolve, ipv4, ipv6 } = options;
  const identity = [
    url.origin,
    destination.host,
    destination.port,
    proxy && JSON.stringify(proxy),
    resolve,
    ipv4,
    ipv6,
  ];
  const security = [certificatesKey(options), insecure, pinnedpubkey];
  const version = [
    options['http1.0'],
    options['http1.1'],
    options['http2-prior-knowledge'],
    options.hasExplicitVersion,
  ];
  return {
    origin,
    destination,
    proxy,
    options,
    userAgent: settings.userAgent,
    key: [...identity, ...security, ...version, options['unix-socket']].join('\n'),
  };
}

/** A proxy forwards a plain HTTP request itself. TLS and `connect-to` need a CONNECT tunnel through it. */
export function isTunnelled({ proxy, origin, destination }: Route): boolean {
  return proxy !== undefined && (origin.secure || destination !== origin);
}

/** The proxy that reads the request and forwards it, if the route has one. */
export function forwardingProxy(route: Route): Proxy | undefined {
  return isTunnelled(route) ? undefined : route.proxy;
}
