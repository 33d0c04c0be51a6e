// What tells a step's comment from the others. The hashes are public, so no secret and no variable's value goes into one.
import { createHash } from 'node:crypto';
import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Settings } from '../../model/settings.ts';
import type { Inputs } from '../../settings/inputs.ts';
import { nonEmptyLines } from '../../support/text.ts';

export interface Identity {
  /** The comment's first line: the same for every run of this step in this environment. */
  marker: string;
  /** That of a comment that names no environment, as those of release 1.0 do not. */
  plainMarker: string;
  /** Tells apart the steps of a composite action, which all have the id of the step that uses it. */
  variant: string;
}

const hash = (facts: unknown[]): string =>
  createHash('sha256').update(JSON.stringify(facts)).digest('hex').slice(0, 16);
const markerOf = (facts: unknown[]): string => `<!-- barb-action ${hash(facts)} -->`;

/**
 * How many other steps of this job have had these facts. The steps sign a file in the job's temporary folder.
 * One that is only tried again, with the same inputs and environment, finds its own signature.
 */
function countEarlierSteps(facts: unknown[]): number {
  const { RUNNER_TEMP: folder, GITHUB_RUN_ID: run, GITHUB_RUN_ATTEMPT: attempt } = process.env;
  if (!folder) return 0;
  const path = join(folder, `barb-steps-${hash([run, attempt, ...facts])}`);
  const given = Object.entries(process.env).filter(([name]) => !/^(?:GITHUB|RUNNER|ACTIONS)_/.test(name));
  const signature = hash(given.sort());
  try {
    appendFileSync(path, `${signature}\n`);
    return [...new Set(nonEmptyLines(readFileSync(path, 'utf8')))].indexOf(signature);
  } catch {
    return 0;
  }
}

function choicesOf(inputs: Inputs, { variables }: Settings): unknown[] {
  // A URL may hold a secret, and may change with each deploy.
  const document = inputs.text('openapi')?.replace(/^(?:\w+:\/\/|\{).*/s, 'a URL');
  return [inputs.lines('tags'), inputs.lines('env-file'), document, [...variables.keys()].sort()];
}

export function identify(inputs: Inputs, settings: Settings, environment: string | undefined): Identity {
  const { GITHUB_WORKFLOW, GITHUB_JOB, GITHUB_ACTION } = process.env;
  const own = ['comment-key', 'files', 'working-directory', 'shard', 'merge-reports'];
  const step = [GITHUB_WORKFLOW, GITHUB_JOB, GITHUB_ACTION, ...own.map((name) => inputs.lines(name))];
  const choices = choicesOf(inputs, settings);
  return {
    marker: markerOf(environment === undefined ? step : [...step, environment]),
    plainMarker: markerOf(step),
    variant: hash([...choices, countEarlierSteps([...step, ...choices])]),
  };
}
