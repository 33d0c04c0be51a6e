import { checksStatus, type Capture, type Check, type ComputedValue, type Content } from './check.ts';
import type { Diagnostic, Problem } from './diagnostic.ts';
import type { Format } from './format.ts';
import type { OptionName } from './options.ts';
import type { Scripts } from './scripts.ts';
import type { Source, Span } from './source.ts';
import type { Placeholder, Template } from './template.ts';

export interface Field {
  name: Template;
  value: Template;
}

/** What a part of a multipart body says of itself, besides its name. */
export interface PartHeaders {
  contentType?: Template;
  /** For a file, sent in place of its own name. */
  filename?: Template;
}

export interface TextField extends Field, PartHeaders {}

export interface FileField extends PartHeaders {
  name: Template;
  path: Template;
  /** curl's `<file`: the content is a text field's value, with no file name or type of its own. */
  isText?: boolean;
}

export type Body =
  | (Content & {
      /** Sent when no header names one. */
      contentType?: string;
    })
  | { kind: 'form'; fields: Field[] }
  | { kind: 'multipart'; fields: (TextField | FileField)[] };

export interface OptionSetting {
  name: OptionName;
  value: Template;
}

export function isContentTypeOption({
  name,
  value: {
    parts: [start],
  },
}: OptionSetting): boolean {
  return name === 'header' && typeof start === 'string' && /^content-type\s*:/i.test(start);
}

export interface VariableSetting {
  name: string;
  value: Template;
  quoted: boolean;
}

/** One request and what is expected of its response. */
export interface Entry {
  /** The URL in the request line. */
  span: Span;
  method: string;
  url: Template;
  headers: Field[];
  /** Headers that a script set for all later requests. Like shared headers, they stay at the user's origins. */
  globalHeaders?: Field[];
  query: Field[];
  cookies: Field[];
  body?: Body;
  options: OptionSetting[];
  variables: VariableSetting[];
  /** Its `set` lines, in the order in which they are computed. */
  computed: ComputedValue[];
  /** Applied to the cookie store first: a line of a Netscape cookie file adds one, `null` empties it. */
  cookieEdits: (string | null)[];
  /** Checked first. If one fails, nothing else is looked at. */
  implicitAsserts: Check[];
  captures: Capture[];
  checks: Check[];
  failsOnErrorStatus: boolean;
  /** It changes nothing on the server: by its method, as a GraphQL query, or because its file says so. */
  isRead: boolean;
  /** What its `login` line says. Without one, the planner may guess. */
  isLogin?: boolean;
  /** Read this many server-sent events or JSON lines, then close. */
  events?: number;
  /** For a generated request: if the response is a stream, it ends at the headers. */
  endsAtStream?: boolean;
  /** For a generated request: a redirect that this refuses is the last response. */
  followsRedirect?: (url: URL) => boolean;
  isExemptFromOpenApi?: boolean;
  /** It neither sends nor keeps cookies. */
  hasNoCookieStore?: boolean;
  scripts?: Scripts;
  /** It uses something that we do not support, so it fails without being sent. The other tests still run. */
  refusal?: Problem;
}

export interface Need {
  path: string;
  span: Span;
  /** barb's `#>`, which counts only in a file that was itself selected. */
  onlyIfSelected: boolean;
  /** It is named by `cleanup`, so this file removes what that one made. */
  isUndone?: boolean;
}

/** Where the rows of `each` are. */
export type Each = { span: Span } & (
  { kind: 'file'; path: string } | { kind: 'list'; name: string; values: string[] }
);

/** Text in another language, or a file's name, that is verified before any request. */
export interface Embedded {
  language: 'jq' | 'jsonpath' | 'regex' | 'xpath' | 'file' | 'schema';
  text: string;
  span: Span;
}

/** One test of a file that holds several. They run in order, in one shard, and share cookies. */
export interface Section {
  /** The test is titled `file [label]`. */
  label: string;
  /** The name that the file gives it. Unlike the label, it need not be unique. */
  name?: string;
  /** False if it is to run only when another test depends on it. */
  isSelected: boolean;
  /** Why it must not be sent, if the user has not allowed it. */
  skipReason?: string;
  /** The earlier or later sections of the same file whose responses it uses. They must pass. */
  needs: { parsed: ParsedFile; span: Span }[];
}

export interface ParsedFile {
  source: Source;
  format: Format;
  entries: Entry[];
  needs: Need[];
  cleanup: boolean;
  /** The `safe` line, if there is one. */
  safe?: { value: boolean; span: Span };
  /** Set if the file's requests are tests of their own, each of which is parsed into one of these. */
  section?: Section;
  tags: string[];
  each?: Each;
  /** For the files that need this one. Filled in after its captures. */
  sharedHeaders: Field[];
  /** Every placeholder, and every name that a `variable` query reads. */
  uses: Placeholder[];
  embedded: Embedded[];
  /** Syntax errors and warnings. */
  diagnostics: Diagnostic[];
}

export function emptyParsedFile(source: Source, format: Format): ParsedFile {
  return {
    source,
    format,
    entries: [],
    needs: [],
    cleanup: false,
    tags: [],
    sharedHeaders: [],
    uses: [],
    embedded: [],
    diagnostics: [],
  };
}

export function emptyEntry(method: string, url: Template): Entry {
  return {
    span: url.span,
    method,
    url,
    headers: [],
    query: [],
    cookies: [],
    options: [],
    variables: [],
    computed: [],
    cookieEdits: [],
    implicitAsserts: [],
    captures: [],
    checks: [],
    failsOnErrorStatus: false,
    isRead: isRead(method),
  };
}

export function isRead(method: string): boolean {
  return method === 'GET' || method === 'HEAD' || method === 'OPTIONS';
}

export function assertsStatus({ implicitAsserts, checks }: Entry): boolean {
  return implicitAsserts.some(({ kind }) => kind === 'status') || checks.some(checksStatus);
}
