import * as core from '@actions/core';
import { coveragePercent } from '../model/coverage.ts';
import { Problem, warning, type Diagnostic } from '../model/diagnostic.ts';
import { countVerdicts, succeeded, type RunResult } from '../model/result.ts';

/** The runner refuses the first three kinds. The rest would let a response choose what later steps execute. */
const NOT_EXPORTED = /^(?:NODE_OPTIONS|GITHUB_.*|RUNNER_.*|ACTIONS_.*|PATH|BASH_ENV|ENV|LD_.*|DYLD_.*)$/i;

export interface Outputs {
  values: Map<string, string>;
  warnings: Diagnostic[];
}

/** The last capture of each name. As on GitHub, names ignore letter case. */
export function collectOutputs(captures: [string, string][], exportsEnvironment: boolean): Outputs {
  const latest = new Map<string, [string, string]>();
  const problems = new Map<string, string>();
  for (const [name, value] of captures) {
    const key = name.toLowerCase();
    const rival = latest.get(key)?.[0] ?? name;
    if (/^barb-(?:result|passed|failed|skipped|captures|coverage)$/.test(key) || /[\r\n=]|<</.test(name)) {
      problems.set(`the capture ${name} cannot be an output`, 'Give it another name.');
      continue;
    }
    if (rival !== name)
      problems.set(
        `${rival} and ${name} are the same output`,
        'Output names ignore letter case; the last wins.',
      );
    if (exportsEnvironment && NOT_EXPORTED.test(name)) {
      problems.set(
        `${name} is not exported to the environment`,
        'It is still an output. To export it, give it another name.',
      );
    }
    latest.set(key, [name, value]);
  }
  const warnings = [...problems].map(([message, hint]) => warning(new Problem(message, { hint }), 'runtime'));
  return { values: new Map(latest.values()), warnings };
}

export function writeOutputs(values: Map<string, string>, run: RunResult, exportsEnvironment: boolean): void {
  for (const [name, value] of values) {
    core.setOutput(name, value);
    if (exportsEnvironment && !NOT_EXPORTED.test(name)) core.exportVariable(name, value);
  }
  core.setOutput('barb-result', succeeded(run) ? 'success' : 'failure');
  for (const [verdict, count] of Object.entries(countVerdicts(run)))
    core.setOutput(`barb-${verdict}`, String(count));
  if (run.coverage) core.setOutput('barb-coverage', String(coveragePercent(run.coverage)));
  // As strings: fromJSON would round a long number.
  core.setOutput('barb-captures', JSON.stringify(Object.fromEntries(values)));
}
