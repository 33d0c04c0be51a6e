// The requests that no file makes: waiting for the server, and fetching an OpenAPI document.
import { BARB_RULES } from '../formats/barb/parse.ts';
import type { CookieJar } from '../http/cookies.ts';
import type { Exchange, Header } from '../model/exchange.ts';
import type { RequestOptions } from '../model/options.ts';
import type { RunContext } from './context.ts';

export interface OwnRequest {
  url: string;
  /** Dropped on a redirect to another origin. */
  headers: Header[];
  jar: CookieJar;
  options?: RequestOptions;
}

/** A GET with all that a .barb file's has: redirects, cookies, compression, and the run's TLS and proxy settings. */
export function get(
  own: OwnRequest,
  { client, settings, vault }: RunContext,
  signal: AbortSignal,
): Promise<Exchange> {
  const { url, headers, jar } = own;
  const options = { ...BARB_RULES.options, ...settings.options, ...own.options };
  vault.meet({ kind: 'request', url, options });
  return client.send(
    { method: 'GET', url, headers: [], originHeaders: headers, cookies: [], body: undefined, options },
    { jar, signal, onRequest: (sent) => vault.meet({ kind: 'request', headers: sent }) },
  );
}
