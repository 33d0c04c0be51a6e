// Queries, filters and predicates: the language of checks and captures in every format.
import { Problem } from './diagnostic.ts';
import type { Span } from './source.ts';
import type { Placeholder, Template } from './template.ts';
import type { Value } from './value.ts';

export type ArgumentKind = 'string' | 'pattern' | 'integer' | 'algorithm' | 'offset';

export const QUERY_ARGUMENTS = {
  body: [],
  bytes: [],
  certificate: ['string'],
  cookie: ['string'],
  duration: [],
  header: ['string'],
  ip: [],
  jq: ['string'],
  jsonpath: ['string'],
  md5: [],
  rawbytes: [],
  redirects: [],
  regex: ['pattern'],
  sha256: [],
  status: [],
  url: [],
  variable: ['string'],
  version: [],
  xpath: ['string'],
} as const satisfies Record<string, readonly ArgumentKind[]>;

export const FILTER_ARGUMENTS = {
  base64Decode: [],
  base64Encode: [],
  base64UrlSafeDecode: [],
  base64UrlSafeEncode: [],
  charsetDecode: ['string'],
  charsetEncode: ['string'],
  count: [],
  dateAdd: ['offset'],
  dateFormat: ['string'],
  daysAfterNow: [],
  daysBeforeNow: [],
  decode: ['string'],
  first: [],
  format: ['string'],
  hash: ['algorithm'],
  hmac: ['algorithm', 'string'],
  htmlEscape: [],
  htmlUnescape: [],
  jsonpath: ['string'],
  last: [],
  location: [],
  nth: ['integer'],
  regex: ['pattern'],
  replace: ['string', 'string'],
  replaceRegex: ['pattern', 'string'],
  split: ['string'],
  toDate: ['string'],
  toFloat: [],
  toHex: [],
  toInt: [],
  toString: [],
  urlDecode: [],
  urlEncode: [],
  urlQueryParam: ['string'],
  utf8Decode: [],
  utf8Encode: [],
  xpath: ['string'],
} as const satisfies Record<string, readonly ArgumentKind[]>;

export const PREDICATE_OPERANDS = {
  '==': 'any',
  '!=': 'any',
  '>': 'ordered',
  '>=': 'ordered',
  '<': 'ordered',
  '<=': 'ordered',
  contains: 'any',
  endsWith: 'sequence',
  exists: 'none',
  includes: 'any',
  isBoolean: 'none',
  isCollection: 'none',
  isDate: 'none',
  isEmpty: 'none',
  isFloat: 'none',
  isInteger: 'none',
  isIpv4: 'none',
  isIpv6: 'none',
  isIsoDate: 'none',
  isList: 'none',
  isNumber: 'none',
  isObject: 'none',
  isString: 'none',
  isUuid: 'none',
  matches: 'pattern',
  startsWith: 'sequence',
} as const;

export const COOKIE_ATTRIBUTES = [
  'Value',
  'Expires',
  'Max-Age',
  'Domain',
  'Path',
  'Secure',
  'HttpOnly',
  'SameSite',
];

export const CERTIFICATE_FIELDS = [
  'Subject',
  'Issuer',
  'Start-Date',
  'Expire-Date',
  'Serial-Number',
  'Subject-Alt-Name',
  'Value',
] as const;

const HASH_ALGORITHMS = ['sha256', 'sha1', 'sha512', 'md5'];
const UNIT_MS: Record<string, number> = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

/** The message does not quote the text, which is the key if the arguments of `hmac` were swapped. */
export function parseAlgorithm(text: string): string {
  const algorithm = text.toLowerCase().replace('sha-', 'sha');
  if (HASH_ALGORITHMS.includes(algorithm)) return algorithm;
  throw new Problem('this is not a supported hash algorithm', {
    hint: `Use one of: ${HASH_ALGORITHMS.join(', ')}. For hmac, write the algorithm first and the key second.`,
  });
}

/** The argument of `dateAdd`, in milliseconds. */
export function parseOffset(text: string): number {
  const [, amount, unit = ''] = /^([+-]?\d+(?:\.\d+)?) ?([smhd])$/.exec(text.trim()) ?? [];
  if (amount !== undefined) return Math.round(Number(amount) * (UNIT_MS[unit] ?? 0));
  throw new Problem('dateAdd takes a number and one of the units s, m, h and d', {
    actual: text,
    hint: 'Write "7d" for a week later, or "-90m" for an hour and a half earlier.',
  });
}

export type QueryName = keyof typeof QUERY_ARGUMENTS;
export type FilterName = keyof typeof FILTER_ARGUMENTS;
export type PredicateName = keyof typeof PREDICATE_OPERANDS;
export type CertificateField = (typeof CERTIFICATE_FIELDS)[number];

export interface Operation<Name> {
  name: Name;
  arguments: Template[];
  span: Span;
}

/** A query and the filters that refine its result. */
export interface Extraction {
  query: Operation<QueryName>;
  filters: Operation<FilterName>[];
}

export type Content =
  | { kind: 'text'; template: Template }
  | { kind: 'graphql'; query: Template; variables?: Template; operationName?: string }
  | { kind: 'bytes'; bytes: Buffer }
  | { kind: 'file'; path: Template }
  /** Text with files inserted into it. */
  | { kind: 'pieces'; pieces: Content[] };

export type Operand =
  | Content
  | { kind: 'value'; value: Value }
  | { kind: 'pattern'; template: Template }
  | { kind: 'json'; template: Template }
  | { kind: 'variable'; placeholder: Placeholder };

export interface Predicate {
  name: PredicateName;
  negated: boolean;
  operand?: Operand;
}

export type Check = { span: Span } & (
  | { kind: 'predicate'; extraction: Extraction; predicate: Predicate }
  | { kind: 'version'; version: string | undefined }
  | { kind: 'status'; status: number }
  | { kind: 'header'; name: Template; value: Template }
  | { kind: 'body'; content: Content }
  /** The path may end in a `#/fragment`. */
  | { kind: 'schema'; path: string }
  | { kind: 'expect'; path: Template; ignored: Template[] }
  /** The response has `data`, unless its status is `needsResultBelow` or more, and it has no `errors`. */
  | { kind: 'graphql'; allowsErrors: boolean; needsResultBelow: number }
);

export type CheckOf<Kind> = Extract<Check, { kind: Kind }>;

export const checksStatus = (check: Check): boolean =>
  check.kind === 'predicate' && check.extraction.query.name === 'status';

export interface Capture {
  /** Without a name, the result is shown in place of the body. */
  name?: Template;
  extraction: Extraction;
  span: Span;
  /** Written as a `$` or `|` line, for which null is "nothing found". */
  isFilter?: boolean;
  /**
   * Set if no line of its own declares it: a script sets it, or another request's placeholder names it.
   * Such a capture may find nothing. Only one that a script sets as a variable is an output.
   */
  origin?: 'script' | 'script-header' | 'chained-response' | 'chained-request';
  secret?: boolean;
}

/** In a `set` line, the placeholder for the body that will be sent. */
export const REQUEST_BODY = 'requestBody';

/** A `set` line. */
export interface ComputedValue {
  name: string;
  value: Template | 'now';
  filters: Operation<FilterName>[];
  span: Span;
  /** It uses `{requestBody}` itself, so the body has to be encoded first. */
  usesBody: boolean;
  secret: boolean;
}
