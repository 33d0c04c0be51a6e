import type { CertificateField } from './check.ts';

export interface Header {
  name: string;
  value: string;
}

/** Milliseconds from the start of a call to the end of each phase. A reused connection has zeros. */
export interface Timings {
  lookup: number;
  connect: number;
  tls: number;
  firstByte: number;
  total: number;
}

export type Certificate = Record<CertificateField, string | Date | undefined>;

export interface Response {
  /** "1.0", "1.1" or "2". */
  version: string;
  status: number;
  statusText: string;
  headers: Header[];
  /** The body as it arrived, still compressed. */
  rawBody: Buffer;
  /** With `#@events`, the events as a JSON array. Queries see it in place of the body. */
  events?: string;
  ip?: string;
  certificate?: Certificate;
}

/** One request on the wire and its response. */
export interface Call {
  method: string;
  url: string;
  requestHeaders: Header[];
  response: Response;
  /** Milliseconds since 1970. */
  startedAt: number;
  timings: Timings;
}

/** A request followed through its redirects. */
export interface Exchange {
  calls: Call[];
  last: Call;
  durationMs: number;
}

/** The default Accept header of `#@events`. The wildcard lets a server answer with JSON lines. */
export const EVENTS_ACCEPT = 'text/event-stream, */*;q=0.9';

export function isNamed(header: Header, lowerCaseName: string): boolean {
  return header.name.length === lowerCaseName.length && header.name.toLowerCase() === lowerCaseName;
}

export function headerValue(headers: readonly Header[], lowerCaseName: string): string | undefined {
  return headers.find((header) => isNamed(header, lowerCaseName))?.value;
}

export function headerValues(headers: readonly Header[], lowerCaseName: string): string[] {
  return headers.filter((header) => isNamed(header, lowerCaseName)).map((header) => header.value);
}

/** The items of a header that holds a comma-separated list, in lower case. */
export function headerTokens(headers: readonly Header[], lowerCaseName: string): string[] {
  const list = headerValues(headers, lowerCaseName).join(',');
  return list.toLowerCase().match(/[^\s,]+/g) ?? [];
}

export function isHeaderName(name: string): boolean {
  return /^[\w!#$%&'*+.^`|~-]+$/.test(name);
}

/** The `a=1; b=2` of a Cookie or Set-Cookie header. A flag such as `Secure` has an empty value. */
export function cookiePairs(text: string): Header[] {
  return text.split(';').map((pair) => {
    const [name = '', ...value] = pair.split('=');
    return { name: name.trim(), value: value.join('=').trim() };
  });
}
