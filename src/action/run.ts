// From the inputs to a finished run: either by sending requests, or by merging the shards' reports.
import { isReportFile, isRequestFile, type FoundFile } from '../files/find.ts';
import { displayName } from '../files/read.ts';
import { isError, Problem } from '../model/diagnostic.ts';
import { runOf } from '../model/result.ts';
import type { Settings } from '../model/settings.ts';
import type { Observer } from '../run/context.ts';
import { prepareSteps } from '../run/prepare.ts';
import { runSuite, type Finished } from '../run/suite.ts';
import type { Vault } from '../secrets/vault.ts';
import type { Inputs } from '../settings/inputs.ts';
import { addDeploymentUrl } from './event.ts';
import { findFiles, noMatch } from './patterns.ts';

const nothingRun = (): Finished => ({ run: runOf([]), captures: [] });

/** Any pattern that finds nothing is an error: its files may have moved, and would silently go untested. */
function select(
  patterns: string,
  { workingDirectory }: Settings,
  inputs: Inputs,
  isWanted: (path: string) => boolean,
): FoundFile[] {
  const { files, unmatched } = findFiles(patterns, workingDirectory, isWanted);
  for (const pattern of unmatched) inputs.refuse(noMatch(pattern));
  if (files.length > 0 || unmatched.length > 0) return files;
  throw new Problem('the patterns leave no file', {
    hint: 'A line that starts with ! removes files that the lines above it found.',
  });
}

async function merge(patterns: string, settings: Settings, inputs: Inputs): Promise<Finished> {
  if (settings.shard)
    throw new Problem('shard and merge-reports are both set', {
      hint: 'Merge in a job of its own, after the shards.',
    });
  const found = select(patterns, settings, inputs, isReportFile);
  const files = new Map(
    found.map(({ path, realPath }) => [realPath, { path, name: displayName(path, settings.displayRoot) }]),
  );
  if (files.size === 0) return nothingRun();
  const { mergeReports } = await import('../report/merge.ts');
  return { run: mergeReports([...files.values()]), captures: [] };
}

/** What is wrong with the inputs is added to `inputs.diagnostics`, and then nothing is sent. */
export async function perform(
  inputs: Inputs,
  settings: Settings,
  vault: Vault,
  observer: Observer,
  signal: AbortSignal,
): Promise<Finished> {
  try {
    const reports = inputs.lines('merge-reports');
    if (reports) return await merge(reports, settings, inputs);
    addDeploymentUrl(settings, inputs);
    const files = select(inputs.lines('files') ?? '**/*.barb', settings, inputs, isRequestFile);
    if (inputs.diagnostics.some(isError)) return nothingRun();
    const steps = await prepareSteps(files, settings);
    const audience = inputs.text('oidc-audience');
    if (audience) await (await import('./oidc.ts')).addOidcToken(audience, settings, vault, signal);
    return await runSuite(steps, settings, vault, observer, signal);
  } catch (error) {
    inputs.refuse(error);
    return nothingRun();
  }
}
