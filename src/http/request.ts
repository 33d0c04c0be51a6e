import { Problem, type ProblemDetails } from '../model/diagnostic.ts';
import type { Call, Exchange, Header, Response } from '../model/exchange.ts';
import type { RequestOptions } from '../model/options.ts';

/** A request with every variable filled in. Paths in its options are absolute. */
export interface HttpRequest {
  method: string;
  url: string;
  headers: Header[];
  /** Dropped on a redirect to another origin, as Authorization and Cookie are. */
  originHeaders: Header[];
  cookies: Header[];
  /** Set if a response chose this URL's origin. Stored cookies then travel as on a redirect from here. */
  chosenBy?: URL;
  body: Buffer | undefined;
  options: RequestOptions;
  /** Read this many server-sent events or JSON lines, then close. */
  events?: number;
  /** If the response is a stream, stop at its headers and return an empty body. */
  endsAtStream?: boolean;
  /** If this returns false for a Location, the redirect is returned as the last response. */
  followsRedirect?: (url: URL) => boolean;
}

export interface ClientSettings {
  userAgent: string;
  maxBodyBytes: number;
  environment: Record<string, string | undefined>;
  /** Hosts that skip even a proxy named by an option. */
  noProxy?: string;
  forwardsCookieSection?: boolean;
}

/** One request as it is written to the connection. */
export interface RawRequest extends Pick<HttpRequest, 'events' | 'endsAtStream'> {
  method: string;
  url: URL;
  /** The path and the query. */
  path: string;
  /** What follows the method in the request line. */
  target: string;
  /** The values are byte strings: see header-bytes.ts. */
  headers: Header[];
  body: Buffer | undefined;
  endsConnection: boolean;
}

export interface RawResponse extends Pick<Call, 'response' | 'timings'> {
  /** The headers as byte strings, so that a cookie or a Location goes back unchanged. */
  headerBytes: Header[];
  /** Why the body is incomplete, if it is. */
  bodyError: TransportProblem | undefined;
}

/** Its status text and header values are byte strings. */
export type ResponseHead = Pick<Response, 'version' | 'status' | 'statusText' | 'headers'>;

/** A failure of the network or the server, which a retry may get past. */
export class TransportProblem extends Problem {
  /** False if no byte of the request can have reached the server. */
  mayHaveArrived: boolean = true;
  /** What was received, if the last response got as far as its headers. */
  partial?: Exchange;

  constructor(message: string, details: ProblemDetails = {}) {
    super(message, { cause: message, ...details });
  }
}
