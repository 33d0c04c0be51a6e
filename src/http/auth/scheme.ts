import type { Header } from '../../model/exchange.ts';
import type { RequestOptions } from '../../model/options.ts';
import type { RawRequest } from '../request.ts';

export interface AuthInput {
  /** `name:password`, from the `user` option, the URL or a netrc file. */
  user: string;
  /** The request as it would be sent without credentials. */
  request: RawRequest;
  options: RequestOptions;
}

/** One way to authenticate. Header values go in and out as byte strings: see header-bytes.ts. */
export interface AuthScheme {
  /** The headers to add to the first request. */
  firstHeaders?(input: AuthInput): Header[];
  /** The Authorization value that answers the WWW-Authenticate of a 401, if that offers this scheme. */
  answerChallenge?(challenge: string, input: AuthInput): string | undefined;
  /** The scheme authenticates a whole HTTP/1.1 connection, so no other request may use it. */
  needsOwnConnection?: boolean;
  /** The error for a request that has no user. Without it, such a request is sent unauthenticated. */
  missingUserError?: string;
}
