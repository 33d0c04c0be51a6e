import { Problem } from '../model/diagnostic.ts';
import type { Exchange, Header, Response } from '../model/exchange.ts';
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
}

export interface ClientSettings {
  userAgent: string;
  maxBodyBytes: number;
  environment: Record<string, string | undefined>;
  /** Hosts that skip even a proxy named by an option. */
  noProxy?: string;
  forwardsCookieSection?: boolean;
}

/** One request on the wire. */
export interface Hop {
  method: string;
  url: URL;
  /** With the query. */
  path: string;
  /** What follows the method in the request line. */
  target: string;
  /** As bytes: see header-bytes.ts. */
  headers: Header[];
  body: Buffer | undefined;
  endsConnection: boolean;
  events: number | undefined;
}

/** Its status text and headers are bytes: see header-bytes.ts. */
export type ResponseHead = Pick<Response, 'version' | 'status' | 'statusText' | 'headers'>;

/** A failure of the network or the server, which another try may not meet. */
export class TransportProblem extends Problem {
  /** False if no byte of the request can have reached the server. */
  mayHaveArrived: boolean = true;
  /** What had come, if the last response's head had. */
  partial?: Exchange;
}
