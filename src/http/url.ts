import { Problem } from '../model/diagnostic.ts';
import { percentDecode, percentEncode, splitOnce } from '../support/text.ts';
import { toText } from './header-bytes.ts';
import { TransportProblem } from './request.ts';

export interface RequestUrl {
  url: URL;
  /** The path and query to send. `url` has characters such as `'` and `"` encoded, which curl leaves alone. */
  path: string;
}

const ORIGIN = /^(?:[a-z][a-z\d+.-]*:)?[/\\]{2,}[^/\\?#]*[/\\]?/i;
const ANY_ORIGIN = 'http://host';
const UNPRINTABLE = /[^!-~]+/g;

function httpUrl(text: string, base?: URL): URL | undefined {
  const url = URL.parse(text, base?.href);
  return url?.protocol === 'http:' || url?.protocol === 'https:' ? url : undefined;
}

function withoutOrigin(reference: string): string {
  const [local] = splitOnce(reference.replace(/[\t\r\n]/g, '').replace(ORIGIN, '/'), '#');
  return percentEncode(local, UNPRINTABLE);
}

/** Lets the URL parser resolve the reference and its dot segments, then undoes the parser's encoding. */
function resolvePath(reference: string, from: string): string | undefined {
  const escaped = (text: string): string => percentEncode(text, /[%\\]/g);
  const local = escaped(withoutOrigin(reference));
  const resolved = URL.parse(local.startsWith('/') ? ANY_ORIGIN + local : local, ANY_ORIGIN + escaped(from));
  return resolved?.origin === ANY_ORIGIN ? percentDecode(resolved.href.slice(ANY_ORIGIN.length)) : undefined;
}

export function parseUrl(text: string, keepsDotSegments: boolean = false): RequestUrl {
  const url = /^https?:\/\//i.test(text) ? httpUrl(text) : undefined;
  if (!url) {
    throw new Problem('this is not a valid HTTP URL', {
      actual: text === '' ? 'nothing' : text,
      hint: 'A URL starts with http:// or https://, then a host.',
    });
  }
  const parsedPath = url.pathname + url.search;
  // If the parser changed nothing, there is nothing to undo.
  if (text === url.origin + parsedPath) return { url, path: parsedPath };
  const path = keepsDotSegments ? withoutOrigin(text) : resolvePath(text, '/');
  return { url, path: path ?? parsedPath };
}

/** Resolves a Location header, which is a byte string. */
export function followLocation(location: string, from: RequestUrl): RequestUrl {
  const reference = location.replace(
    /[\x80-\xff]/g,
    (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`,
  );
  const url = httpUrl(reference, from.url);
  if (!url) {
    throw new TransportProblem('the server redirects to an address that is not HTTP', {
      actual: toText(location),
    });
  }
  return { url, path: resolvePath(reference, from.path) ?? url.pathname + url.search };
}
