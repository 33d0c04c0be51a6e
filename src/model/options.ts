import { parseBoolean } from '../support/text.ts';
import { parseDuration, type TimeUnit } from '../support/units.ts';
import { Problem } from './diagnostic.ts';

/** Hurl's per-request options, which every format and the flags of `barb hurl` share. */
export const OPTION_KINDS = {
  'aws-sigv4': 'text',
  cacert: 'path',
  cert: 'path',
  compressed: 'boolean',
  'connect-timeout': 'duration',
  'connect-to': 'list',
  delay: 'duration',
  digest: 'boolean',
  'fail-with-body': 'boolean',
  header: 'list',
  'http1.0': 'boolean',
  'http1.1': 'boolean',
  http2: 'boolean',
  'http2-prior-knowledge': 'boolean',
  http3: 'boolean',
  insecure: 'boolean',
  ipv4: 'boolean',
  ipv6: 'boolean',
  key: 'path',
  'limit-rate': 'natural',
  location: 'boolean',
  'location-trusted': 'boolean',
  'max-redirs': 'count',
  'max-time': 'duration',
  negotiate: 'boolean',
  netrc: 'boolean',
  'netrc-file': 'path',
  'netrc-optional': 'boolean',
  'no-header': 'list',
  'no-jsonpath-coercion': 'boolean',
  ntlm: 'boolean',
  output: 'text',
  'path-as-is': 'boolean',
  pinnedpubkey: 'path',
  proxy: 'text',
  'proxy-header': 'list',
  repeat: 'count',
  resolve: 'list',
  retry: 'count',
  'retry-interval': 'duration',
  skip: 'boolean',
  'unix-socket': 'path',
  user: 'text',
  verbose: 'boolean',
  verbosity: 'verbosity',
  'very-verbose': 'boolean',
} as const;

export type OptionName = keyof typeof OPTION_KINDS;

/** Each chooses a scheme of src/http/auth/ in place of Basic. If several are set, the first one wins. */
export const AUTH_OPTIONS = ['aws-sigv4', 'digest', 'ntlm'] as const satisfies OptionName[];
export type AuthOption = (typeof AUTH_OPTIONS)[number];

export type OptionKind = (typeof OPTION_KINDS)[OptionName];

interface ValueOfKind {
  boolean: boolean;
  /** -1 is "no limit". */
  count: number;
  natural: number;
  /** Milliseconds. */
  duration: number;
  text: string;
  path: string;
  list: string[];
  verbosity: 'brief' | 'verbose' | 'debug';
}

export type RequestOptions = { [Name in OptionName]?: ValueOfKind[(typeof OPTION_KINDS)[Name]] } & {
  /** What followed the colon of `cert`. */
  certPassword?: string;
  /** The user chose the HTTP version, so the client may not switch to HTTP/2 for a server that needs it. */
  hasExplicitVersion?: boolean;
};

/** In place of a path, an option may hold the PEM text itself, straight from a secret. */
export const isPem = (text: string): boolean => text.includes('-----BEGIN ');

export const isPublicKeyHash = (text: string): boolean => text.startsWith('sha256//');

/** Two requests have the same key only if they trust the same CAs and present the same certificate. */
export function certificatesKey({ cacert, cert, certPassword, key }: RequestOptions): string {
  return [cacert, cert, certPassword, key].join('\n');
}

const HTTP_VERSIONS: OptionName[] = ['http1.0', 'http1.1', 'http2', 'http2-prior-knowledge', 'http3'];

/** Turning one of these on turns the others of its group off. */
const EXCLUSIVE: readonly OptionName[][] = [HTTP_VERSIONS, ['ipv4', 'ipv6']];

export function isOptionName(name: string): name is OptionName {
  return Object.hasOwn(OPTION_KINDS, name);
}

function parseValue(name: OptionName, text: string, bareUnit: TimeUnit): ValueOfKind[OptionKind] {
  const refuse = (expected: string): never => {
    throw new Problem(`${name} takes ${expected}`, { actual: text === '' ? 'nothing' : text });
  };
  switch (OPTION_KINDS[name]) {
    case 'boolean':
      return parseBoolean(text) ?? refuse('true or false');
    case 'count':
      return /^(?:-1|\d+)$/.test(text) ? Number(text) : refuse('a whole number, or -1 for no limit');
    case 'natural':
      return /^\d+$/.test(text) ? Number(text) : refuse('a whole number');
    case 'duration':
      return parseDuration(text, bareUnit) ?? refuse('a duration such as 500ms, 10s or 2m');
    case 'verbosity':
      return /^(?:brief|verbose|debug)$/.test(text) ? text : refuse('brief, verbose or debug');
    case 'path':
      return text === '' ? refuse('a file name') : text;
    default:
      return text;
  }
}

export function setOption(
  options: RequestOptions,
  name: OptionName,
  text: string,
  bareUnit: TimeUnit = 'ms',
): void {
  const all = options as Record<OptionName, unknown>;
  const value = parseValue(name, text, bareUnit);
  if (value === true) {
    if (HTTP_VERSIONS.includes(name)) options.hasExplicitVersion = true;
    for (const other of EXCLUSIVE.find((group) => group.includes(name)) ?? []) all[other] = false;
  }
  all[name] = OPTION_KINDS[name] === 'list' ? [...((all[name] as string[] | undefined) ?? []), value] : value;
}
