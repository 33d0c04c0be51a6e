// Identifies the comment of one step. The hashes are public, so they include no secret and no variable's value.
import { createHash } from 'node:crypto';
import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Settings } from '../../model/settings.ts';
import type { Inputs } from '../../settings/inputs.ts';
import { nonEmptyLines } from '../../support/text.ts';

export interface Identity {
  /** The comment's first line: the same for every run of this step in this environment. */
  marker: string;
  /** The marker without the environment, which is what release 1.0 wrote. */
  legacyMarker: string;
  /** Tells apart the steps of a composite action, which all have the id of the step that uses it. */
  variant: string;
}

const hash = (keys: unknown[]): string =>
  createHash('sha256').update(JSON.stringify(keys)).digest('hex').slice(0, 16);
const markerOf = (keys: unknown[]): string => `<!-- barb-action ${hash(keys)} -->`;

/**
 * Counts the earlier steps of this job that have the same keys. Each step appends a hash of its inputs and
 * environment to a file in the job's temporary folder. A step that is retried finds its own hash there.
 */
function countEarlierSteps(keys: unknown[]): number {
  const { RUNNER_TEMP: folder, GITHUB_RUN_ID: run, GITHUB_RUN_ATTEMPT: attempt } = process.env;
  if (!folder) return 0;
  const path = join(folder, `barb-steps-${hash([run, attempt, ...keys])}`);
  const environment = Object.entries(process.env).filter(
    ([name]) => !/^(?:GITHUB|RUNNER|ACTIONS)_/.test(name),
  );
  const fingerprint = hash(environment.sort());
  try {
    appendFileSync(path, `${fingerprint}\n`);
    return [...new Set(nonEmptyLines(readFileSync(path, 'utf8')))].indexOf(fingerprint);
  } catch {
    return 0;
  }
}

function variantKeys(inputs: Inputs, { variables }: Settings): unknown[] {
  // A URL may hold a secret, and may change with each deploy.
  const spec = inputs.text('openapi')?.replace(/^(?:\w+:\/\/|\{).*/s, 'a URL');
  return [inputs.raw('tags'), inputs.raw('env-file'), spec, [...variables.keys()].sort()];
}

export function identify(inputs: Inputs, settings: Settings, environment: string | undefined): Identity {
  const { GITHUB_WORKFLOW, GITHUB_JOB, GITHUB_ACTION } = process.env;
  const inputNames = ['comment-key', 'files', 'working-directory', 'shard', 'merge-reports'];
  const step = [GITHUB_WORKFLOW, GITHUB_JOB, GITHUB_ACTION, ...inputNames.map((name) => inputs.raw(name))];
  const variant = variantKeys(inputs, settings);
  return {
    marker: markerOf(environment === undefined ? step : [...step, environment]),
    legacyMarker: markerOf(step),
    variant: hash([...variant, countEarlierSteps([...step, ...variant])]),
  };
}
