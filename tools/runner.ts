// A stand-in for GitHub's runner, for the tests, the demo and the benchmark.
import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parse } from 'yaml';
import { RunnerLog } from './runner-log.ts';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));
/** The Node that runs the bundle. */
export const NODE = process.env.BARB_NODE ?? process.execPath;

/** A step that hangs fails its test, and does not hold up the others. */
const STEP_TIMEOUT_MS = 180_000;
const MAX_SUMMARY_BYTES = 1_048_576;

export interface ActionMetadata {
  inputs: Record<string, { description: string; default?: string }>;
  outputs: Record<string, { description: string }>;
  runs: { main: string };
}

export const METADATA = parse(readFileSync(join(ROOT, 'action.yml'), 'utf8')) as ActionMetadata;

export interface StepOptions {
  workspace: string;
  inputs?: Record<string, string | number | boolean>;
  env?: Record<string, string>;
  event?: { name: string; payload: object };
  matrix?: object;
  /** The job's temporary folder, for steps of one job. Without it, the step is a job of its own. */
  jobFolder?: string;
  nodeFlags?: string[];
  /** The folder of another version of the action, to run in place of this one. */
  checkout?: string;
  onStart?: (child: ChildProcess) => void;
}

export interface FinishedStep {
  exitCode: number | null;
  durationMs: number;
  output: string;
  outputs: Record<string, string>;
  exported: Record<string, string>;
  /** As the action wrote it. */
  rawSummary: string;
}

export interface StepResult extends FinishedStep {
  runner: RunnerLog;
  log: string;
  summary: string;
}

const temporaryFolders: string[] = [];
process.on('exit', () =>
  temporaryFolders.forEach((folder) => rmSync(folder, { recursive: true, force: true })),
);

export function temporaryFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'barb-'));
  temporaryFolders.push(folder);
  return folder;
}

let installed: string | undefined;

/** A copy of only what a job downloads, away from node_modules. */
export function actionFolder(): string {
  if (installed) return installed;
  installed = temporaryFolder();
  for (const name of ['action.yml', 'package.json', 'dist'])
    cpSync(join(ROOT, name), join(installed, name), { recursive: true });
  return installed;
}

/** No PATH, so no jq. Windows needs its root for sockets. */
export const BARE_ENVIRONMENT = { PATH: '', SystemRoot: process.env.SystemRoot };

function inputVariables({ inputs = {}, matrix }: StepOptions): Record<string, string> {
  const expressions: Record<string, string> = {
    '${{ github.token }}': 'job-token-0123456789',
    '${{ toJSON(matrix) }}': JSON.stringify(matrix ?? null, null, 2),
  };
  const unknown = Object.keys(inputs).find((name) => !(name in METADATA.inputs));
  if (unknown) throw new Error(`action.yml declares no input ${unknown}`);
  return Object.fromEntries(
    Object.entries(METADATA.inputs).map(([name, { default: fallback = '' }]) => [
      `INPUT_${name.toUpperCase()}`,
      String(inputs[name] ?? expressions[fallback] ?? fallback),
    ]),
  );
}

/** The runner takes a file that is gone as empty. */
const readIfThere = (path: string): string => (existsSync(path) ? readFileSync(path, 'utf8') : '');

function readFileCommands(path: string): Record<string, string> {
  const found = readIfThere(path).matchAll(/^(.+?)<<(.+?)\r?\n([^]*?)\r?\n\2\r?$/gm);
  return Object.fromEntries([...found].map(([, name = '', , value = '']) => [name, value]));
}

/** Runs the action's process, and leaves its log unread. */
export async function startStep(options: StepOptions): Promise<FinishedStep> {
  const folder = temporaryFolder();
  const file = (name: string, content: string = ''): string => {
    writeFileSync(join(folder, name), content);
    return join(folder, name);
  };
  const env = {
    ...BARE_ENVIRONMENT,
    CI: 'true',
    GITHUB_ACTIONS: 'true',
    GITHUB_ACTION: 'api',
    GITHUB_JOB: 'smoke',
    GITHUB_WORKFLOW: 'Deploy',
    GITHUB_RUN_ID: '42',
    GITHUB_RUN_ATTEMPT: '1',
    RUNNER_TEMP: options.jobFolder ?? folder,
    GITHUB_SERVER_URL: 'https://github.com',
    // The discard port: a test that sets no API of its own reaches none.
    GITHUB_API_URL: 'http://127.0.0.1:9',
    GITHUB_REPOSITORY: 'example/shop',
    GITHUB_SHA: 'c0ffee0000000000000000000000000000000000',
    GITHUB_WORKSPACE: options.workspace,
    GITHUB_EVENT_NAME: options.event?.name ?? 'push',
    GITHUB_EVENT_PATH: file('event.json', JSON.stringify(options.event?.payload ?? {})),
    GITHUB_OUTPUT: file('output'),
    GITHUB_ENV: file('env'),
    GITHUB_STEP_SUMMARY: file('summary'),
    ACTIONS_RUNTIME_TOKEN: 'runtime-token-0123456789',
    ...inputVariables(options),
    ...options.env,
  };
  const args = [...(options.nodeFlags ?? []), join(options.checkout ?? actionFolder(), METADATA.runs.main)];
  const start = performance.now();
  const child = spawn(NODE, args, {
    cwd: options.workspace,
    env,
    stdio: ['ignore', 'pipe', 'pipe'],
    timeout: STEP_TIMEOUT_MS,
    killSignal: 'SIGKILL',
  });
  const chunks: Buffer[] = [];
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk: Buffer) => chunks.push(chunk));
  options.onStart?.(child);
  const [exitCode] = (await once(child, 'close')) as [number | null];
  return {
    exitCode,
    durationMs: performance.now() - start,
    output: Buffer.concat(chunks).toString(),
    outputs: readFileCommands(env.GITHUB_OUTPUT),
    exported: readFileCommands(env.GITHUB_ENV),
    rawSummary: readIfThere(env.GITHUB_STEP_SUMMARY),
  };
}

export async function runStep(options: StepOptions): Promise<StepResult> {
  const step = await startStep(options);
  const runner = new RunnerLog();
  runner.read(step.output);
  const summary = Buffer.byteLength(step.rawSummary) > MAX_SUMMARY_BYTES ? '' : runner.scrub(step.rawSummary);
  return { ...step, runner, log: runner.lines.join('\n'), summary };
}
