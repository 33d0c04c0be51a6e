export interface Cookie {
  name: string;
  value: string;
  domain: string;
  includesSubdomains: boolean;
  path: string;
  secure: boolean;
  httpOnly: boolean;
  /** Seconds since 1970; 0 for a session cookie. */
  expires: number;
  /** The origin that set it, if a server did. */
  origin?: string;
  /** Its `name=value` with one character for each byte, if a server set it in another charset than UTF-8. */
  bytes?: string;
}
