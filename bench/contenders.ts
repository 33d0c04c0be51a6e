// The programs that run a job: the action, bare Node and curl.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { BARE_ENVIRONMENT, NODE, ROOT, startStep, temporaryFolder } from '../tools/runner.ts';

/** One login, then `count` requests with its token. */
export interface Job {
  origin: string;
  kind: 'item' | 'large' | 'secret';
  count: number;
  latency: number;
  /** One request at a time: for the action, in one .hurl file. */
  isSequential?: boolean;
  /** A line added to each .barb file. */
  extraLine?: (index: number) => string;
}

export interface Measurement {
  ms: number;
  peakMb?: number;
}

/** Writes what it needs, and returns the function that does one timed run. */
export type Contender = (job: Job) => () => Promise<Measurement>;

export const LOGIN_BODY = '{"user":"bench"}';
export const loginUrl = ({ origin, latency }: Job): string => `${origin}/login/0/${latency}`;
export const urlsOf = ({ origin, kind, count, latency }: Job): string[] =>
  Array.from({ length: count }, (_, index) => `${origin}/${kind}/${index}/${latency}`);

export function folderWith(files: Record<string, string>): string {
  const folder = temporaryFolder();
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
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

function actionFiles(job: Job): Record<string, string> {
  if (job.isSequential) {
    const entries = urlsOf(job).map((url) => `GET ${url}\nAuthorization: Bearer {{token}}\nHTTP 200\n`);
    return {
      'all.hurl': `POST ${loginUrl(job)}\n${LOGIN_BODY}\nHTTP 200\n[Captures]\ntoken: jsonpath "$.token"\n${entries.join('')}`,
    };
  }
  const requests = urlsOf(job).map((url, index) => [
    `read-${index}.barb`,
    `#GET^${url}\n#Authorization: Bearer {TOKEN}\n#>login.barb\n${job.extraLine?.(index) ?? ''}\n`,
  ]);
  return {
    'login.barb': `#POST^${loginUrl(job)}\n#TOKEN$$.token\n\n${LOGIN_BODY}\n`,
    ...Object.fromEntries(requests),
  };
}

export const action: Contender = (job) => {
  const workspace = folderWith(actionFiles(job));
  const inputs = job.isSequential ? { files: 'all.hurl' } : {};
  // The probe costs a little, so it is left out of the short jobs.
  const nodeFlags = job.count >= 500 ? ['--require', join(ROOT, 'bench/peak-memory.cjs')] : [];
  return async () => {
    const { exitCode, output, durationMs, rawSummary } = await startStep({ workspace, inputs, nodeFlags });
    if (exitCode !== 0 || rawSummary === '') throw new Error(`the action failed:\n${output.slice(-2000)}`);
    return { ms: durationMs, peakMb: (Number(/peak-kib=(\d+)/.exec(output)?.[1]) * 1024) / 1e6 };
  };
};

const bareNode =
  (script: string): Contender =>
  ({ origin, kind, count, latency, isSequential }) => {
    const args = [join(ROOT, 'bench', script), origin, kind, count, latency, isSequential ? 1 : 8].map(
      String,
    );
    return () => timed(NODE, args, ROOT, BARE_ENVIRONMENT);
  };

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
  return () => timed('sh', ['-c', script], folder, { PATH: process.env.PATH });
};
