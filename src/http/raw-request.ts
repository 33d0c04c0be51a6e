// Builds one request as it is sent, with its headers in the order that curl sends them.
import type { Cookie } from '../model/cookie.ts';
import { Problem } from '../model/diagnostic.ts';
import { EVENTS_ACCEPT, headerValue, headerValues, isNamed, type Header } from '../model/exchange.ts';
import { counted } from '../support/text.ts';
import { headersToBytes, toBytes } from './header-bytes.ts';
import type { HttpRequest, RawRequest } from './request.ts';
import { forwardingProxy, type Route } from './route.ts';
import type { RequestUrl } from './url.ts';

const ACCEPTED_ENCODINGS = 'gzip, deflate, br';
const EXPECTS_BODY = ['POST', 'PUT', 'PATCH'];

/** What the client adds to a request as it was written. */
export interface ClientHeaders {
  /** The values are byte strings. */
  authHeaders: Header[];
  cookies: Cookie[];
}

const isChunked = (headers: Header[]): boolean =>
  /chunked/i.test(headerValue(headers, 'transfer-encoding') ?? '');

function chunked(body: Buffer = Buffer.alloc(0)): Buffer {
  const chunk =
    body.length > 0 ? [Buffer.from(`${body.length.toString(16)}\r\n`), body, Buffer.from('\r\n')] : [];
  return Buffer.concat([...chunk, Buffer.from('0\r\n\r\n')]);
}

/** The Content-Length that the request was written with, if that is not the length of its body. */
function wrongLength({ headers, originHeaders, body }: HttpRequest): number | undefined {
  const own = [...headers, ...originHeaders];
  const declared = Number(headerValue(own, 'content-length'));
  return declared >= 0 && declared !== (body?.length ?? 0) && !isChunked(own) ? declared : undefined;
}

/** This is only a warning: Hurl files rely on the cut, and a wrong length can test a server's size limit. */
export function lengthWarning(request: HttpRequest): Problem | undefined {
  const declared = wrongLength(request);
  if (declared === undefined) return undefined;
  const actual = request.body?.length ?? 0;
  const effect = declared < actual ? 'the rest is not sent' : 'the server may wait for more';
  return new Problem(
    `Content-Length is ${declared}, but the body has ${counted(actual, 'byte')}: ${effect}`,
    {
      hint: 'Remove the header, and the right length is sent.',
    },
  );
}

/** A server may read only one Cookie header, so the store's cookies and the file's share it. */
function cookieLine(cookies: (Header & Pick<Cookie, 'bytes'>)[], written: string[]): string {
  const pairs = cookies
    .filter(({ name }) => !written.some((line) => `; ${line}`.includes(`; ${toBytes(name)}=`)))
    .map(({ name, value, bytes }) => bytes ?? toBytes(`${name}=${value}`));
  return [...pairs, ...written].join('; ');
}

function headersOf(request: HttpRequest, url: URL, route: Route, added: ClientHeaders): Header[] {
  const { method, body, options } = request;
  const own = headersToBytes([...request.headers, ...request.originHeaders]);
  const headers: Header[] = [{ name: 'Host', value: headerValue(own, 'host') ?? url.host }];
  const addDefault = (name: string, value: string): void => {
    if (headerValue(own, name.toLowerCase()) === undefined) headers.push({ name, value });
  };
  for (const { name, value } of forwardingProxy(route)?.headers ?? []) addDefault(name, toBytes(value));
  for (const { name, value } of added.authHeaders) addDefault(name, value);
  addDefault('Accept', request.events === undefined ? '*/*' : EVENTS_ACCEPT);
  if (options.compressed) addDefault('Accept-Encoding', ACCEPTED_ENCODINGS);
  const cookies = [...added.cookies, ...request.cookies];
  const hasCookies = cookies.length > 0;
  if (hasCookies) headers.push({ name: 'Cookie', value: cookieLine(cookies, headerValues(own, 'cookie')) });
  for (const header of own)
    if (!isNamed(header, 'host') && !(hasCookies && isNamed(header, 'cookie'))) headers.push(header);
  addDefault('User-Agent', toBytes(route.userAgent));
  if (!isChunked(own) && (body || EXPECTS_BODY.includes(method)))
    addDefault('Content-Length', String(body?.length ?? 0));
  const removed = options['no-header']?.map((name) => name.trim().toLowerCase());
  return removed ? headers.filter(({ name }) => !removed.includes(name.toLowerCase())) : headers;
}

export function buildRawRequest(
  request: HttpRequest,
  { url, path }: RequestUrl,
  route: Route,
  added: ClientHeaders,
): RawRequest {
  const { method, options, events, endsAtStream } = request;
  const headers = headersOf(request, url, route, added);
  const declared = wrongLength(request);
  const asksToClose = options['http1.0'] || /close/i.test(headerValue(headers, 'connection') ?? '');
  return {
    method,
    url,
    path,
    target: forwardingProxy(route) ? url.origin + path : path,
    headers,
    // Bytes past a declared length would be read as the start of another request.
    body: isChunked(headers) ? chunked(request.body) : request.body?.subarray(0, declared),
    endsConnection: asksToClose || declared !== undefined,
    events,
    endsAtStream,
  };
}
