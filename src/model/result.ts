// The JSON report is these types written out: docs/reports.md describes them, and a change here that an
// older report does not satisfy needs a new format version.
import type { BaselineResult } from './baseline.ts';
import { coverageErrors, type Coverage } from './coverage.ts';
import { diagnose, isError, Problem, type Diagnostic } from './diagnostic.ts';
import type { Header, Timings } from './exchange.ts';

export type Verdict = 'passed' | 'failed' | 'skipped';

/** Why a test is in the run. A login is a dependency even if it was selected. */
export const ROLES = ['test', 'dependency', 'cleanup', 'needed-by-cleanup'] as const;
export type Role = (typeof ROLES)[number];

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

export interface RequestLine {
  line: number;
  method: string;
  url: string;
}

/** A try that was followed by another. */
export interface EarlierTry {
  /** Milliseconds since 1970. */
  startedAt: number;
  durationMs: number;
  /** Absent if no response came. */
  status?: number;
}

export interface RequestResult extends RequestLine {
  /** Where redirects ended. */
  finalUrl?: string;
  /** The status of each redirect. */
  redirects?: number[];
  verdict: 'passed' | 'failed';
  attempts: number;
  /** The tries before the last one. Only the first 100 are kept. */
  earlierTries?: EarlierTry[];
  /** Milliseconds since 1970, of the last attempt. */
  startedAt: number;
  durationMs: number;
  headers?: Header[];
  body?: string;
  response?: ResponseResult;
  /** What the file's unnamed filters made of the body. */
  filtered?: string;
  /** What its scripts wrote with `client.log`. */
  log?: string;
  /** The arguments of a curl command that repeats a failed request. Redaction turns them into `curl`. */
  curlArguments?: string[];
  curl?: string;
}

export interface TestResult {
  /** The file that it comes from, if any. */
  file?: string;
  /** Absent if that is the file's path. */
  title?: string;
  /** The test's place in the whole run, the same in every shard. */
  order: number;
  verdict: Verdict;
  /** False for a file that no pattern named. */
  selected: boolean;
  /** Absent from early reports. */
  role?: Role;
  skipReason?: string;
  /** It passed without showing that the API works: it only logged in, or got an error status that nothing checked. */
  isUnchecked?: boolean;
  /** In a dry run, its role and whether it reads or writes, with the reasons. */
  explanation?: string;
  durationMs: number;
  requests: RequestResult[];
  /** The requests after the one at which it stopped. */
  unreached?: RequestLine[];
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
  /** `plan` identifies the tests, their links and their split. */
  shard?: Shard & { plan: string };
  /** One for each test. The name is the JSON report's. */
  files: TestResult[];
  /** How many files the tags left out. */
  leftOut?: number;
  coverage?: Coverage;
  baseline?: BaselineResult;
  /** What concerns the run as a whole. */
  diagnostics: Diagnostic[];
  /** Worth knowing, and not wrong. */
  notices?: string[];
}

export function titleOf({ title, file }: TestResult): string {
  return title ?? file ?? '';
}

export function countResults(run: RunResult): Record<Verdict, number> {
  const counts = { passed: 0, failed: 0, skipped: 0 };
  for (const { verdict } of run.files) counts[verdict]++;
  return counts;
}

export function succeeded(run: RunResult): boolean {
  return !run.diagnostics.some(isError) && !run.files.some(({ verdict }) => verdict === 'failed');
}

export function allDiagnostics(run: RunResult): Diagnostic[] {
  return [...run.diagnostics, ...run.files.flatMap(({ diagnostics }) => diagnostics)];
}

/** A run passes only if a test's own response was checked. Logins and clean-ups count only if nothing else was asked for. */
function findUntested({ files, coverage }: RunResult): Problem | undefined {
  const tests = files.filter(({ role, selected }) => (role ? role === 'test' : selected));
  const asked = tests.length > 0 || coverage?.hasSmoke ? tests : files.filter(({ selected }) => selected);
  if (asked.some(({ verdict, isUnchecked }) => verdict !== 'skipped' && !isUnchecked)) return undefined;
  if (asked.some(({ isUnchecked }) => isUnchecked)) {
    return new Problem("no test's own response was checked, so nothing was tested", {
      hint: 'Add a status line such as HTTP 200. A login does not count, and nor does an error status that nothing checks.',
    });
  }
  if (asked.length === 0 && coverage?.hasSmoke) {
    return new Problem('openapi-smoke found no operation that it could request, so nothing was tested', {
      hint: 'Set the variables that the untested operations need, or turn on openapi-discover.',
    });
  }
  const ranOthers = files.some(({ verdict }) => verdict !== 'skipped');
  return new Problem(`every ${ranOthers ? 'test' : 'file'} was skipped, so nothing was tested`, {
    hint: ranOthers ? 'A login, a dependency or a clean-up is not a test.' : undefined,
  });
}

/** What fails a whole run though no test failed. It does not apply to one shard, which may have no tests. */
export function findRunErrors(run: RunResult): Diagnostic[] {
  // A failure is reason enough for what it kept from being tested.
  if (!succeeded(run)) return [];
  const untested = findUntested(run);
  if (untested) return [diagnose(untested, 'runtime')];
  return run.coverage ? coverageErrors(run.coverage).map((problem) => diagnose(problem, 'check')) : [];
}

/** A run that ended before it had any tests. */
export function runOf(diagnostics: Diagnostic[]): RunResult {
  return { startedAt: Date.now(), durationMs: 0, files: [], diagnostics };
}

/** The request that says most about a test: the one that failed, else the last. */
export function mainRequest({ requests }: TestResult): RequestResult | undefined {
  return requests.find((request) => request.verdict === 'failed') ?? requests.at(-1);
}
