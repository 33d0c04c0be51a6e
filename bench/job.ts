/** One login, then `count` requests with its token. */
export interface Job {
  origin: string;
  /** The first part of the path, which says what the server answers. */
  kind: 'item' | 'large' | 'larger' | 'secret' | 'session_id' | 'shelf_code' | 'emojis';
  count: number;
  latency: number;
  /** One request at a time. */
  isSequential?: boolean;
}

export type Files = Record<string, string>;

export const LOGIN_BODY = '{"user":"bench"}';
export const loginUrl = ({ origin, latency }: Job): string => `${origin}/login/0/${latency}`;
export const urlsOf = ({ origin, kind, count, latency }: Job): string[] =>
  Array.from({ length: count }, (_, index) => `${origin}/${kind}/${index}/${latency}`);
