// The JSON report is these types written out: docs/reports.md describes them, and a change here that an
// older report does not satisfy needs a new format version.
import { isError, type Diagnostic } from './diagnostic.ts';
import type { Header, Timings } from './exchange.ts';

export type Verdict = 'passed' | 'failed' | 'skipped';

export interface ResponseResult {
  status: number;
  statusText: string;
  /** The start of the body as text. */
  body: string;
  /** Bytes, after decompression. */
  size: number;
  headers?: Header[];
  timings?: Timings;
}

export interface RequestResult {
  line: number;
  method: string;
  url: string;
  /** Where redirects ended. */
  finalUrl?: string;
  verdict: 'passed' | 'failed';
  attempts: number;
  /** Milliseconds since 1970, of the last attempt. */
  startedAt: number;
  durationMs: number;
  headers?: Header[];
  body?: string;
  response?: ResponseResult;
  /** What the file's unnamed filters made of the body. */
  filtered?: string;
  /** The arguments of a curl command that repeats a failed request. Redaction turns them into `curl`. */
  curlArguments?: string[];
  curl?: string;
}

export interface FileResult {
  file: string;
  /** The file's place in the whole run, the same in every shard. */
  order: number;
  verdict: Verdict;
  /** False for a file that ran only as a dependency. */
  selected: boolean;
  skipReason?: string;
  durationMs: number;
  requests: RequestResult[];
  /** The names that it captured. */
  captures: string[];
  diagnostics: Diagnostic[];
}

export interface Shard {
  index: number;
  count: number;
}

export interface RunResult {
  /** Milliseconds since 1970. */
  startedAt: number;
  durationMs: number;
  /** `plan` identifies the list of files that was split. */
  shard?: Shard & { plan: string };
  files: FileResult[];
  /** What concerns the run as a whole. */
  diagnostics: Diagnostic[];
}

export function countVerdicts(run: RunResult): Record<Verdict, number> {
  const counts = { passed: 0, failed: 0, skipped: 0 };
  for (const file of run.files) counts[file.verdict]++;
  return counts;
}

export function succeeded(run: RunResult): boolean {
  return !run.diagnostics.some(isError) && !run.files.some((file) => file.verdict === 'failed');
}

export function allDiagnostics(run: RunResult): Diagnostic[] {
  return [...run.diagnostics, ...run.files.flatMap((file) => file.diagnostics)];
}

export function nothingTested(): Diagnostic {
  return { severity: 'error', stage: 'runtime', message: 'every file was skipped, so nothing was tested' };
}

/** A run that ended before it had any files. */
export function runOf(diagnostics: Diagnostic[]): RunResult {
  return { startedAt: Date.now(), durationMs: 0, files: [], diagnostics };
}

/** The request that says most about a file: the one that failed, else the last. */
export function tellingRequest(file: FileResult): RequestResult | undefined {
  return file.requests.find((request) => request.verdict === 'failed') ?? file.requests.at(-1);
}
