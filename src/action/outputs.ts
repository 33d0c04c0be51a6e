import * as core from '@actions/core';
import { coveragePercent } from '../model/coverage.ts';
import { Problem, warning, type Diagnostic } from '../model/diagnostic.ts';
import { countResults, succeeded, type RunResult } from '../model/result.ts';
import { chooseExports } from './exports.ts';

const OWN_OUTPUT = /^barb-(?:result|passed|failed|skipped|captures|coverage)$/i;
/** A name that contains one of these would corrupt the GITHUB_OUTPUT file. */
const BREAKS_OUTPUT_FILE = /[\r\n=]|<</;

export interface Outputs {
  values: Map<string, string>;
  /** The names that also go into the environment. */
  exported: Set<string>;
  warnings: Diagnostic[];
}

const withHint = (messages: Set<string>, hint: string): Problem[] =>
  [...messages].map((message) => new Problem(message, { hint }));

/** Keeps the last capture of each name. As on GitHub, names ignore letter case. */
export function collectOutputs(captures: [string, string][], exportsEnvironment: boolean): Outputs {
  const latest = new Map<string, [string, string]>();
  const clashes = new Set<string>();
  const invalidNames = new Set<string>();
  for (const [name, value] of captures) {
    if (OWN_OUTPUT.test(name) || BREAKS_OUTPUT_FILE.test(name)) {
      invalidNames.add(`the capture ${name} cannot be an output`);
      continue;
    }
    const key = name.toLowerCase();
    const earlierName = latest.get(key)?.[0] ?? name;
    if (earlierName !== name) clashes.add(`${earlierName} and ${name} are the same output`);
    latest.set(key, [name, value]);
  }
  const values = new Map(latest.values());
  const exports = exportsEnvironment ? chooseExports(values) : undefined;
  const problems = [
    ...withHint(clashes, 'Output names ignore letter case; the last wins.'),
    ...(exports?.problems ?? []),
    ...withHint(invalidNames, 'Give it another name.'),
  ];
  const warnings = problems.map((problem) => warning(problem, 'runtime'));
  return { values, exported: exports?.names ?? new Set(), warnings };
}

export function writeCaptures({ values }: Outputs): void {
  for (const [name, value] of values) core.setOutput(name, value);
  // Every value is a string, since fromJSON would round a long number.
  core.setOutput('barb-captures', JSON.stringify(Object.fromEntries(values)));
}

export function writeExports({ values, exported }: Outputs): void {
  for (const [name, value] of values) if (exported.has(name)) core.exportVariable(name, value);
}

export function writeResult(run: RunResult): void {
  core.setOutput('barb-result', succeeded(run) ? 'success' : 'failure');
  for (const [result, count] of Object.entries(countResults(run)))
    core.setOutput(`barb-${result}`, String(count));
  if (run.coverage) core.setOutput('barb-coverage', String(coveragePercent(run.coverage)));
}
