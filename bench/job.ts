/** One login, then `count` GET requests with its token, or `count` flows. */
export interface Job {
  origin: string;
  /** For an `https` origin, the file of the CA that is trusted besides the usual ones. */
  caFile?: string;
  /** The first part of the path, which says what the server answers. */
  kind: 'item' | 'data' | 'list' | 'large' | 'larger' | 'secret' | 'session_id' | 'shelf_code' | 'emojis';
  count: number;
  latency: number;
  /** One request at a time. */
  isSequential?: boolean;
  /** Requests that must be sent in order. With `logsIn`, each flow has its own login, and there is no shared one. */
  flow?: { methods: string[]; logsIn?: boolean };
}

/** Without the logins, of which a tool may need one for each of its parallel lanes. */
export const requestCount = ({ count, flow }: Job): number => count * (flow?.methods.length ?? 1);

export type Files = Record<string, string>;

export const LOGIN_BODY = '{"user":"bench"}';
export const loginUrl = ({ origin, latency }: Job): string => `${origin}/login/0/${latency}`;
export const urlsOf = ({ origin, kind, count, latency }: Job): string[] =>
  Array.from({ length: count }, (_, index) => `${origin}/${kind}/${index}/${latency}`);

export const environmentOf = ({ caFile }: Job): Record<string, string> =>
  caFile ? { NODE_EXTRA_CA_CERTS: caFile } : {};
