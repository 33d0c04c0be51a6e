// The inputs that the Action and the `barb` command share.
import { existsSync, realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import { setPathOption } from '../files/option-paths.ts';
import { BARB_RULES } from '../formats/barb/parse.ts';
import { readHeader, readUrl, type Line } from '../formats/barb/preamble.ts';
import { Problem } from '../model/diagnostic.ts';
import { isPem, type RequestOptions } from '../model/options.ts';
import type { Shard } from '../model/result.ts';
import { emptyScript, type Script } from '../model/script.ts';
import { REPORT_FORMATS, type Environment, type ReportPaths, type Settings } from '../model/settings.ts';
import { Source } from '../model/source.ts';
import { Vault } from '../secrets/vault.ts';
import { nonEmptyLines } from '../support/text.ts';
import { VERSION } from '../version.ts';
import type { Inputs } from './inputs.ts';
import { considerEnvironment, readEnvFile, readVariables } from './variables.ts';

export interface Configuration {
  settings: Settings;
  reports: ReportPaths;
}

export function createVault(inputs: Inputs, announce?: (value: string) => void): Vault {
  const names = (input: string): Set<string> =>
    new Set(
      inputs
        .lines(input)
        ?.toLowerCase()
        .match(/[^\s,"']+/g),
    );
  return new Vault({ mask: names('mask'), unmask: names('unmask'), detects: true }, announce);
}

/** Reads an input's text as the same text would be read in a .barb file. */
function asInBarb<Result>(
  inputs: Inputs,
  label: string,
  text: string,
  read: (line: Line, script: Script) => Result,
): Result[] {
  try {
    return [read({ text, start: 0 }, emptyScript(new Source(label, text), BARB_RULES))];
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    inputs.refuse(new Problem(`${label}: ${error.message}`, { hint: error.details.hint }));
    return [];
  }
}

function parseShard(text: string): Shard | undefined {
  const [index = 0, count = 0] = /^(\d{1,4}) *\/ *(\d{1,4})$/.exec(text)?.slice(1).map(Number) ?? [];
  return index >= 1 && index <= count ? { index, count } : undefined;
}

function readOptions(inputs: Inputs, workingDirectory: string, vault: Vault): RequestOptions {
  const options: RequestOptions = {
    'max-time': inputs.duration('timeout', 's') ?? 30_000,
    retry: inputs.integer('retry', 0) ?? 0,
    'retry-interval': inputs.duration('retry-interval') ?? 1000,
    insecure: inputs.boolean('insecure'),
  };
  for (const name of ['cacert', 'cert', 'key'] as const) {
    const text = inputs.text(name);
    if (text === undefined) continue;
    if (isPem(text) && text.includes('PRIVATE KEY')) vault.meet({ kind: 'declared', name, value: text });
    setPathOption(options, name, text, workingDirectory);
  }
  return options;
}

function readWorkingDirectory(inputs: Inputs, root: string): string {
  const named = inputs.path('working-directory');
  if (named === undefined) return root;
  if (existsSync(resolve(root, named))) return realpathSync.native(resolve(root, named));
  inputs.refuse(new Problem(`${inputs.label('working-directory')} names ${named}, which does not exist`));
  return root;
}

/** Never throws: what is wrong is in `inputs.diagnostics`. */
export function readConfiguration(
  inputs: Inputs,
  root: string,
  environment: Environment,
  vault: Vault,
): Configuration {
  const variables = readVariables(inputs, vault);
  considerEnvironment(environment, vault);
  const displayRoot = existsSync(root) ? realpathSync.native(root) : root;
  const workingDirectory = readWorkingDirectory(inputs, displayRoot);
  const place = { workingDirectory, displayRoot, environment };

  const reports: ReportPaths = {};
  for (const format of REPORT_FORMATS) {
    const path = inputs.path(`report-${format}`);
    if (path) reports[format] = resolve(workingDirectory, path);
  }
  const jqPath = inputs.path('jq-path');
  const waitFor = inputs.text('wait-for');
  const [waitUrl] = waitFor ? asInBarb(inputs, inputs.label('wait-for'), waitFor, readUrl) : [];
  const waitMs = inputs.duration('wait-timeout', 's') ?? 120_000;
  const settings: Settings = {
    ...place,
    variables,
    fallbackVariables: readEnvFile(inputs, place, vault),
    headers: nonEmptyLines(inputs.lines('headers') ?? '').flatMap((line, index) =>
      line.startsWith('#')
        ? []
        : asInBarb(inputs, `line ${index + 1} of ${inputs.label('headers')}`, line, readHeader),
    ),
    options: readOptions(inputs, workingDirectory, vault),
    userAgent: `barb/${VERSION}`,
    failOnStatus: inputs.boolean('fail-on-status') ?? true,
    failFast: inputs.boolean('fail-fast') ?? false,
    jobs: inputs.integer('jobs', 1) ?? 8,
    parallelWrites: inputs.boolean('parallel-writes') ?? false,
    maxBodyBytes: inputs.size('max-body') ?? 64 * 2 ** 20,
    jqPath: jqPath?.includes('/') ? resolve(workingDirectory, jqPath) : jqPath,
    waitFor: waitUrl && { url: waitUrl, timeoutMs: waitMs },
    shard: inputs.parsed(
      'shard',
      'this share and the number of shares, as in 2/4',
      parseShard,
      'Shares count from 1.',
    ),
    keepsDetail: Boolean(reports.json ?? reports.html),
  };
  return { settings, reports };
}
