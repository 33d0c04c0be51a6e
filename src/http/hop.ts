// Builds one request for the wire, with its headers in the order that curl sends them.
import { Problem } from '../model/diagnostic.ts';
import { headerValue, isNamed, type Header } from '../model/exchange.ts';
import { percentEncode } from '../support/text.ts';
import { TransportProblem, type Hop, type HttpRequest } from './request.ts';
import { isTunnelled, type Route } from './route.ts';

const ACCEPTED_ENCODINGS = 'gzip, deflate, br';
const EXPECTS_BODY = ['POST', 'PUT', 'PATCH'];

export function parseUrl(text: string, base?: URL): URL {
  const hasScheme = base !== undefined || /^[a-z][a-z\d+.-]*:\/\//i.test(text);
  let url: URL | undefined;
  try {
    url = hasScheme ? new URL(text, base) : undefined;
  } catch {
    url = undefined;
  }
  if (url?.protocol === 'http:' || url?.protocol === 'https:') return url;
  const actual = text === '' ? 'nothing' : text;
  if (base) throw new TransportProblem('the server redirects to an address that is not HTTP', { actual });
  throw new Problem('this is not a valid HTTP URL', {
    actual,
    hint: 'A URL starts with http:// or https://, then a host.',
  });
}

function targetOf(written: string, url: URL, route: Route): string {
  const asWritten = route.options['path-as-is'] ? /^\w+:\/\/[^/?#]*(\/[^#]*)/.exec(written)?.[1] : undefined;
  const path = asWritten ? percentEncode(asWritten, /[^!-~]+/g) : url.pathname + url.search;
  return route.proxy && !isTunnelled(route) ? url.origin + path : path;
}

function chunked(body: Buffer = Buffer.alloc(0)): Buffer {
  const chunk =
    body.length > 0 ? [Buffer.from(`${body.length.toString(16)}\r\n`), body, Buffer.from('\r\n')] : [];
  return Buffer.concat([...chunk, Buffer.from('0\r\n\r\n')]);
}

export function buildHop(
  request: HttpRequest,
  url: URL,
  route: Route,
  userAgent: string,
  authorization?: string,
): Hop {
  const { method, options } = request;
  const own =
    request.originHeaders.length > 0 ? [...request.headers, ...request.originHeaders] : request.headers;
  const headers: Header[] = [{ name: 'Host', value: headerValue(own, 'host') ?? url.host }];
  const addDefault = (name: string, value: string | undefined): void => {
    if (value !== undefined && headerValue(own, name.toLowerCase()) === undefined)
      headers.push({ name, value });
  };
  if (route.proxy && !isTunnelled(route)) addDefault('Proxy-Authorization', route.proxy.authorization);
  addDefault('Authorization', authorization);
  addDefault('Accept', '*/*');
  if (options.compressed) addDefault('Accept-Encoding', ACCEPTED_ENCODINGS);

  // A server may read only one Cookie header, so the store's cookies and the file's share it.
  const hasCookies = request.cookies.length > 0;
  if (hasCookies) {
    const written = own.filter((header) => isNamed(header, 'cookie')).map(({ value }) => value);
    const stored = request.cookies.filter(
      ({ name }) => !written.some((value) => `; ${value}`.includes(`; ${name}=`)),
    );
    headers.push({
      name: 'Cookie',
      value: [...stored.map(({ name, value }) => `${name}=${value}`), ...written].join('; '),
    });
  }
  for (const header of own)
    if (!isNamed(header, 'host') && !(hasCookies && isNamed(header, 'cookie'))) headers.push(header);
  addDefault('User-Agent', userAgent);

  let { body } = request;
  if (/chunked/i.test(headerValue(own, 'transfer-encoding') ?? '')) body = chunked(body);
  else if (body || EXPECTS_BODY.includes(method)) {
    addDefault('Content-Length', String(body?.length ?? 0));
    const declared = Number(headerValue(own, 'content-length'));
    // Bytes past a declared length would be read as the start of another request.
    if (declared >= 0) body = body?.subarray(0, declared);
  }
  const removed = options['no-header']?.map((name) => name.trim().toLowerCase());
  return {
    method,
    url,
    target: targetOf(request.url, url, route),
    headers: removed ? headers.filter(({ name }) => !removed.includes(name.toLowerCase())) : headers,
    body,
  };
}
