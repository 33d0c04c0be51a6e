// The requests that no file makes: waiting for the server, and fetching an OpenAPI spec.
import { BARB } from '../formats/barb/format.ts';
import type { CookieJar } from '../http/cookies.ts';
import { ConnectionClosed } from '../http/errors.ts';
import type { Exchange, Header } from '../model/exchange.ts';
import type { RequestOptions } from '../model/options.ts';
import type { RunContext } from './context.ts';

export interface InternalRequest {
  url: string;
  /** Dropped on a redirect to another origin. */
  headers: Header[];
  jar: CookieJar;
  options?: RequestOptions;
}

/** How a server without TLS that takes only HTTP/2 may answer HTTP/1.1. */
const WRONG_VERSION_STATUSES = [400, 426, 505];

/**
 * Sends a GET as a .barb file would: with redirects, cookies, compression, and the run's TLS and proxy settings.
 * No input chooses the HTTP version of these requests, so they take whichever one the server does.
 */
export async function get(
  { url, headers, jar, options: own }: InternalRequest,
  { client, settings, secrets }: RunContext,
  signal: AbortSignal,
): Promise<Exchange> {
  const options = { ...BARB.defaultOptions, 'http1.1': false, ...settings.options, ...own };
  secrets.scan({ kind: 'request', url, options });
  const send = (version?: RequestOptions): Promise<Exchange> =>
    client.send(
      {
        method: 'GET',
        url,
        headers: [],
        originHeaders: headers,
        cookies: [],
        body: undefined,
        options: { ...options, ...version },
      },
      { jar, signal, onRequest: (sent) => secrets.scan({ kind: 'request', headers: sent }) },
    );
  const first = send();
  const mayNeedHttp2 = await first.then(
    ({ last }) => WRONG_VERSION_STATUSES.includes(last.response.status),
    (error) => error instanceof ConnectionClosed,
  );
  // TLS negotiates the version. Without it, the only way to find out is to try.
  return mayNeedHttp2 && /^http:/i.test(url)
    ? send({ 'http2-prior-knowledge': true }).catch(() => first)
    : first;
}
