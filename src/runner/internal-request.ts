// The requests that no file makes: waiting for the server, and fetching an OpenAPI spec.
import { BARB } from '../formats/barb/format.ts';
import type { CookieJar } from '../http/cookies.ts';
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

/** Sends a GET as a .barb file would: with redirects, cookies, compression, and the run's TLS and proxy settings. */
export function get(
  own: InternalRequest,
  { client, settings, secrets }: RunContext,
  signal: AbortSignal,
): Promise<Exchange> {
  const { url, headers, jar } = own;
  const options = { ...BARB.defaultOptions, ...settings.options, ...own.options };
  secrets.scan({ kind: 'request', url, options });
  return client.send(
    { method: 'GET', url, headers: [], originHeaders: headers, cookies: [], body: undefined, options },
    { jar, signal, onRequest: (sent) => secrets.scan({ kind: 'request', headers: sent }) },
  );
}
