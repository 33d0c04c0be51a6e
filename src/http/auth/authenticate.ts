import { Problem } from '../../model/diagnostic.ts';
import { headerValues, type Header } from '../../model/exchange.ts';
import { AUTH_OPTIONS, type AuthOption, type RequestOptions } from '../../model/options.ts';
import type { RawRequest, RawResponse } from '../request.ts';
import { basic } from './basic.ts';
import type { AuthScheme } from './scheme.ts';

/** Few runs need these, so each is loaded by the first request that sets its option. */
const SCHEMES: Record<AuthOption, () => Promise<{ scheme: AuthScheme }>> = {
  'aws-sigv4': () => import('./aws-sigv4.ts'),
  digest: () => import('./digest.ts'),
  ntlm: () => import('./ntlm.ts'),
};

export interface Credentials {
  scheme: AuthScheme;
  user: string;
  options: RequestOptions;
}

export interface Sender<Response extends RawResponse> {
  /** Builds the request with the cookies of that moment, since a challenge may set one. */
  build(authHeaders: Header[]): RawRequest;
  send(request: RawRequest): Promise<Response>;
}

/** Returns undefined if the request is to be sent without authentication. */
export async function findCredentials(
  givenUser: string | undefined,
  host: string,
  options: RequestOptions,
): Promise<Credentials | undefined> {
  const usesNetrc = options.netrc || options['netrc-optional'] || options['netrc-file'];
  const user = givenUser ?? (usesNetrc ? (await import('./netrc.ts')).findUser(host, options) : undefined);
  const option = AUTH_OPTIONS.find((name) => options[name]);
  const scheme = option ? (await SCHEMES[option]()).scheme : basic;
  if (scheme.missingUserError && !user?.includes(':')) throw new Problem(scheme.missingUserError);
  return user === undefined ? undefined : { scheme, user, options };
}

/** Sends the request, and sends it once more if the scheme can answer the server's challenge. */
export async function sendAuthenticated<Response extends RawResponse>(
  { scheme, user, options }: Credentials,
  { build, send }: Sender<Response>,
): Promise<Response> {
  const input = { user, options, request: build([]) };
  const first = await send(scheme.firstHeaders ? build(scheme.firstHeaders(input)) : input.request);
  if (first.response.status !== 401 || first.bodyError) return first;
  const challenge = headerValues(first.headerBytes, 'www-authenticate').join(',');
  const value = scheme.answerChallenge?.(challenge, input);
  return value ? send(build([{ name: 'Authorization', value }])) : first;
}
