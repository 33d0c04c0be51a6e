import type { Cookie } from './cookie.ts';
import type { RequestOptions } from './options.ts';
import type { Field } from './parsed-file.ts';
import type { ReportPaths } from './report-format.ts';
import type { Shard } from './result.ts';
import type { Template } from './template.ts';

export interface Assignment {
  name: string;
  value: string;
  /** A quoted value is a string even if it looks like a number. */
  quoted: boolean;
  /** To be said if a file uses it: part of the value looks meant to be replaced. */
  warning?: { message: string; hint: string };
  /** Of a variable from an env file. */
  origin?: { file: string; isNamed: boolean };
}

export type Environment = Readonly<Record<string, string | undefined>>;

/** A secret variable that expires during a long run. */
export interface Renewable {
  name: string;
  /** Fetches a new value only when the last one is about to expire. Throws a problem. */
  value(signal: AbortSignal): Promise<string>;
}

/** In lower case. */
export interface TagChoice {
  wanted: string[];
  unwanted: string[];
}

export interface OpenApiSettings {
  /** A path or a URL. */
  spec: Template;
  base?: Template;
  check: 'error' | 'lenient' | 'warning' | 'off';
  smoke: boolean;
  /** Fill path parameters from list responses. */
  discover: boolean;
  /** The path of the file of known findings. */
  baseline?: string;
  /** The path of the file that the smoke requests need. */
  needs?: string;
  exclude: string[];
  include: string[];
}

export interface HttpFileSettings {
  /** The environment to take from `http-client.env.json`. */
  environment?: string;
  /** The names of the requests to run. If it is empty, all run. */
  requests: string[];
  /** Whether writes may be sent, or the names of those that may. */
  writes: boolean | string[];
}

/** What only `barb hurl` can change. */
export interface HurlSettings {
  continuesOnError?: boolean;
  retriesWrites?: boolean;
  fileRoot?: string;
  cookies?: Cookie[];
  hasNoCookieStore?: boolean;
  noProxy?: string;
  /** `[Cookies]` follow a redirect to another origin, as they do in Hurl. */
  forwardsCookieSection?: boolean;
  /** A file must be UTF-8, and a body is decoded by its headers alone. */
  decodesStrictly?: boolean;
  /** A file named twice runs twice, no poll holds the others back, and a run that sends nothing succeeds. */
  runsFilesAsListed?: boolean;
}

export interface RunSettings {
  workingDirectory: string;
  /** Files are shown by their path from here. */
  displayRoot: string;
  /** The `variables` and `secrets` inputs, and what the job supplies. */
  variables: ReadonlyMap<string, Assignment>;
  renewable?: Renewable;
  environment: Environment;
  /** Looked at after the environment: the env files. */
  fallbackVariables: ReadonlyMap<string, Assignment>;
  headers: Field[];
  options: RequestOptions;
  userAgent: string;
  failOnStatus: boolean;
  failFast: boolean;
  jobs: number;
  parallelWrites: boolean | 'folders';
  readOnly?: boolean;
  tags?: TagChoice;
  maxBodyBytes: number;
  jqPath?: string;
  waitFor?: { url: Template; timeoutMs: number };
  shard?: Shard;
  openApi?: OpenApiSettings;
  minCoverage?: number;
  httpFiles?: HttpFileSettings;
  reports?: ReportPaths;
  verbose?: boolean;
  /** Write the `expect` files, and do not compare with them. */
  updatesExpected?: boolean;
  /** Keep the headers and timings of requests that passed, which only report files show. */
  keepsDetail: boolean;
}

export type Settings = Readonly<RunSettings & HurlSettings>;
