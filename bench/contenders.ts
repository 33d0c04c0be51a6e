// The programs that run a job: the action, bare Node and curl.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { BARE_ENVIRONMENT, NODE, ROOT, startStep, temporaryFolder } from '../tools/runner.ts';
import { environmentOf, LOGIN_BODY, loginUrl, urlsOf, type Files, type Job } from './job.ts';

export interface Measurement {
  ms: number;
  cpuMs?: number;
  peakMb?: number;
  sendsNothing?: boolean;
}

/** Writes what it needs, and returns the function that does one timed run. */
export type Contender = (job: Job) => () => Promise<Measurement>;

export function folderWith(files: Files): string {
  const folder = temporaryFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export async function timed(
  command: string,
  args: string[],
  cwd: string,
  env: NodeJS.ProcessEnv,
): Promise<Measurement> {
  const start = performance.now();
  const child = spawn(command, args, { cwd, env, stdio: ['ignore', 'pipe', 'inherit'] });
  child.stdout.resume();
  const [code] = (await once(child, 'close')) as [number];
  if (code !== 0) throw new Error(`${command} ${args[0]} exited with ${code}`);
  return { ms: performance.now() - start };
}

/** `checkout` is the folder of another version of the action. */
export function action(
  filesFor: (job: Job) => Files,
  inputs: Record<string, string> = {},
  dueExitCode: number = 0,
  checkout?: string,
): Contender {
  return (job) => {
    const workspace = folderWith(filesFor(job));
    // The probe costs a little, so it is left out where start-up is what is measured.
    const nodeFlags = job.count > 0 ? ['--require', join(ROOT, 'bench/probe.cjs')] : [];
    return async () => {
      const { exitCode, output, durationMs, rawSummary } = await startStep({
        workspace,
        inputs,
        nodeFlags,
        checkout,
        env: environmentOf(job),
      });
      if (exitCode !== dueExitCode || rawSummary === '')
        throw new Error(`the action exited with ${exitCode}:\n${output.slice(-2000)}`);
      const [, cpuMicroseconds, peakKib] = /cpu-us=(\d+) peak-kib=(\d+)/.exec(output) ?? [];
      return {
        ms: durationMs,
        cpuMs: Number(cpuMicroseconds) / 1000,
        peakMb: (Number(peakKib) * 1024) / 1e6,
      };
    };
  };
}

/** The time of `JSON.parse` alone, in a fresh process as the action's is. */
export function parsing(texts: string[]): Contender {
  const folder = folderWith(Object.fromEntries(texts.entries()));
  const script = `const texts = ${JSON.stringify([...texts.keys()])}.map((name) => fs.readFileSync(String(name), 'utf8'));
    const start = performance.now();
    texts.map((text) => JSON.parse(text));
    performance.now() - start`;
  return () => async () => {
    const printed = execFileSync(NODE, ['--print', script], { cwd: folder, encoding: 'utf8' });
    return { ms: Number(printed), sendsNothing: true };
  };
}

const bareNode =
  (script: string): Contender =>
  (job) =>
  () =>
    timed(NODE, [join(ROOT, 'bench', script), JSON.stringify(job)], ROOT, {
      ...BARE_ENVIRONMENT,
      ...environmentOf(job),
    });

export const baseline = bareNode('baseline.cjs');
export const moduleBaseline = bareNode('baseline.mjs');

export const curl: Contender = (job) => {
  const overlap = job.isSequential ? '' : '--parallel --parallel-immediate --parallel-max 8';
  const reads = `curl -sf --no-progress-meter ${overlap} -H "Authorization: Bearer $token" -K urls`;
  const script = `token=$(curl -sf -d '${LOGIN_BODY}' ${loginUrl(job)} | cut -d'"' -f4); ${job.count > 0 ? reads : ''}`;
  const folder = folderWith({
    urls: urlsOf(job)
      .map((url) => `url = ${url}\n`)
      .join(''),
  });
  return () => timed('sh', ['-c', script], folder, { PATH: process.env.PATH, CURL_CA_BUNDLE: job.caFile });
};
