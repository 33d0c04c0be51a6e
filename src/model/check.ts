// Queries, filters and predicates: the language of checks and captures in every format.
import type { Span } from './source.ts';
import type { Placeholder, Template } from './template.ts';
import type { Value } from './value.ts';

export type ArgumentKind = 'string' | 'pattern' | 'integer';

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
  dateFormat: ['string'],
  daysAfterNow: [],
  daysBeforeNow: [],
  decode: ['string'],
  first: [],
  format: ['string'],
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
  | { kind: 'file'; path: Template };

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
  /** The response has no `errors`. */
  | { kind: 'graphql' }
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
  secret?: boolean;
}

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
