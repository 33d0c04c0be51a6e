// The inputs that the Action and the `barb` command share.
import { existsSync, realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import { setPathOption } from '../load/files/option-paths.ts';
import { Problem } from '../model/diagnostic.ts';
import { isPem, type RequestOptions } from '../model/options.ts';
import { REPORT_FORMATS, type ReportPaths } from '../model/report-format.ts';
import type { Shard } from '../model/result.ts';
import type { Assignment, Environment, Settings, TagChoice } from '../model/settings.ts';
import { SecretStore } from '../secrets/store.ts';
import { parseBoolean } from '../support/text.ts';
import { VERSION } from '../version.ts';
import { readHeadersInput, readUrlInput } from './barb-syntax.ts';
import { readHttpFileSettings } from './http-files.ts';
import type { Inputs } from './inputs.ts';
import { readOpenApi } from './openapi.ts';
import { readEnvFiles, readVariables, scanEnvironment } from './variables.ts';

/** What an entry point knows of the place where it runs. */
export interface Host {
  root: string;
  environment: Environment;
  /** Variables that the job supplies, unless the user sets them. */
  supplied?: Assignment[];
}

export function createSecretStore(inputs: Inputs, announce?: (value: string) => void): SecretStore {
  const policy = {
    mask: new Set(inputs.words('mask')),
    unmask: new Set(inputs.words('unmask')),
    detects: true,
  };
  return new SecretStore(policy, announce);
}

function parseShard(text: string): Shard | undefined {
  const [index = 0, count = 0] = /^(\d{1,4}) *\/ *(\d{1,4})$/.exec(text)?.slice(1).map(Number) ?? [];
  return index >= 1 && index <= count ? { index, count } : undefined;
}

function readTags(inputs: Inputs): TagChoice | undefined {
  const words = inputs
    .words('tags')
    .join(' ')
    .replaceAll('! ', '!')
    .match(/[^\s[\]]+/g)
    ?.filter((word) => word !== '-');
  if (!words) return undefined;
  return {
    wanted: words.filter((word) => !word.startsWith('!')),
    unwanted: words.filter((word) => word.startsWith('!')).map((word) => word.slice(1)),
  };
}

function readOptions(inputs: Inputs, workingDirectory: string, secrets: SecretStore): RequestOptions {
  const options: RequestOptions = {
    'max-time': inputs.duration('timeout', 's'),
    retry: inputs.integer('retry', 0),
    'retry-interval': inputs.duration('retry-interval'),
    insecure: inputs.boolean('insecure'),
  };
  for (const name of ['cacert', 'cert', 'key'] as const) {
    const text = inputs.text(name);
    if (text === undefined) continue;
    if (isPem(text) && text.includes('PRIVATE KEY')) secrets.scan({ kind: 'declared', name, value: text });
    setPathOption(options, name, text, workingDirectory);
  }
  return options;
}

function readWorkingDirectory(inputs: Inputs, root: string): string {
  const named = inputs.path('working-directory') ?? '';
  if (existsSync(resolve(root, named))) return realpathSync.native(resolve(root, named));
  inputs.addError(
    new Problem(`${inputs.label('working-directory')} names ${named || root}, which does not exist`),
  );
  return root;
}

function readReports(inputs: Inputs, workingDirectory: string): ReportPaths {
  const reports: ReportPaths = {};
  for (const format of REPORT_FORMATS) {
    const path = inputs.path(`report-${format}`);
    if (path) reports[format] = resolve(workingDirectory, path);
  }
  return reports;
}

/** Never throws: what is wrong is in `inputs.diagnostics`. */
export function readSettings(
  inputs: Inputs,
  { root, supplied = [], ...around }: Host,
  secrets: SecretStore,
): Settings {
  // A copy, since on Windows the process's own environment ignores letter case: {username} would find USERNAME.
  const environment = { ...around.environment };
  const unset = supplied.filter(({ name }) => !environment[name]);
  const variables = [...unset, ...readVariables(inputs, secrets)];
  scanEnvironment(environment, secrets);
  const displayRoot = existsSync(root) ? realpathSync.native(root) : root;
  const workingDirectory = readWorkingDirectory(inputs, displayRoot);
  const place = { workingDirectory, displayRoot, environment };
  const reports = readReports(inputs, workingDirectory);
  const jqPath = inputs.path('jq-path');
  const waitUrl = readUrlInput(inputs, 'wait-for');
  const waitMs = inputs.duration('wait-timeout', 's');
  return {
    ...place,
    variables: new Map(variables.map((assignment) => [assignment.name, assignment])),
    fallbackVariables: readEnvFiles(inputs, place, secrets),
    headers: readHeadersInput(inputs),
    options: readOptions(inputs, workingDirectory, secrets),
    userAgent: `barb/${VERSION}`,
    failOnStatus: inputs.boolean('fail-on-status'),
    failFast: inputs.boolean('fail-fast'),
    jobs: inputs.integer('jobs', 1),
    parallelWrites: inputs.setting('parallel-writes', 'true, false or folders', (text) =>
      text.toLowerCase() === 'folders' ? 'folders' : parseBoolean(text),
    ),
    readOnly: inputs.boolean('read-only'),
    tags: readTags(inputs),
    maxBodyBytes: inputs.size('max-body'),
    jqPath: jqPath?.includes('/') ? resolve(workingDirectory, jqPath) : jqPath,
    waitFor: waitUrl && { url: waitUrl, timeoutMs: waitMs },
    shard: inputs.optional(
      'shard',
      'this share and the number of shares, as in 2/4',
      parseShard,
      'Shares count from 1.',
    ),
    ...readOpenApi(inputs),
    httpFiles: readHttpFileSettings(inputs),
    reports,
    verbose: inputs.boolean('verbose'),
    keepsDetail: Boolean(reports.json ?? reports.html),
  };
}
