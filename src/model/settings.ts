import type { Cookie } from './cookie.ts';
import type { RequestOptions } from './options.ts';
import type { Shard } from './result.ts';
import type { Field } from './script.ts';
import type { Template } from './template.ts';

export interface Assignment {
  name: string;
  value: string;
  /** A quoted value is a string even if it looks like a number. */
  quoted: boolean;
}

export type Environment = Record<string, string | undefined>;

/** What only `barb hurl` can change. */
export interface HurlSettings {
  continuesOnError?: boolean;
  ignoresChecks?: boolean;
  retriesWrites?: boolean;
  /** Counted from 1. */
  fromEntry?: number;
  toEntry?: number;
  fileRoot?: string;
  cookies?: Cookie[];
  hasNoCookieStore?: boolean;
  keepsJsonPathLists?: boolean;
  noProxy?: string;
  /** `[Cookies]` follow a redirect to another origin, as they do in Hurl. */
  forwardsCookieSection?: boolean;
  /** A file that is not UTF-8 is an error. */
  requiresUtf8?: boolean;
  /** A file named twice runs twice, and a run that sends nothing succeeds. */
  runsFilesAsListed?: boolean;
}

export interface Settings extends HurlSettings {
  workingDirectory: string;
  /** Files are shown by their path from here. */
  displayRoot: string;
  /** The `variables` and `secrets` inputs, and what the job supplies. */
  variables: Map<string, Assignment>;
  environment: Environment;
  /** Looked at after the environment: the env file. */
  fallbackVariables: Map<string, Assignment>;
  headers: Field[];
  options: RequestOptions;
  userAgent: string;
  failOnStatus: boolean;
  failFast: boolean;
  jobs: number;
  parallelWrites: boolean;
  maxBodyBytes: number;
  jqPath?: string;
  waitFor?: { url: Template; timeoutMs: number };
  shard?: Shard;
  /** Keep the headers and timings of requests that passed, which only report files show. */
  keepsDetail: boolean;
}

export const REPORT_FORMATS = ['junit', 'tap', 'json', 'html'] as const;
export type ReportFormat = (typeof REPORT_FORMATS)[number];
export type ReportPaths = Partial<Record<ReportFormat, string>>;
