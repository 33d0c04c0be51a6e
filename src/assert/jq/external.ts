import { execFile } from 'node:child_process';
import { Problem } from '../../model/diagnostic.ts';
import { MAX_FILTER_MS } from '../../model/limits.ts';
import { fileErrorReason } from '../../support/errors.ts';
import { formatSize } from '../../support/units.ts';
import type { JqOutput } from './output.ts';
import { tookTooLong } from '../../model/time-limit.ts';

const MAX_OUTPUT_BYTES = 128 * 2 ** 20;

/** node-jq builds the command. Its own runner cannot stop a program that never ends, so we start it. */
export async function runExternalJq(jqPath: string, program: string, input: string): Promise<JqOutput> {
  // node-jq reads this once, as it loads.
  process.env.JQ_PATH = jqPath;
  const { commandFactory } = await import('node-jq/lib/command.js');
  const { command, args, stdin } = commandFactory(program, input, { input: 'string', output: 'compact' });
  return new Promise((resolve, reject) => {
    const limits = { timeout: MAX_FILTER_MS, maxBuffer: MAX_OUTPUT_BYTES, killSignal: 'SIGKILL' } as const;
    const child = execFile(
      command,
      args,
      { ...limits, env: { PATH: process.env.PATH } },
      (error, stdout, stderr) => {
        if (!error || typeof error.code === 'number')
          resolve({ stdout, stderr, exitCode: Number(error?.code ?? 0) });
        else if (error.code === 'ERR_CHILD_PROCESS_STDIO_MAXBUFFER') {
          reject(
            new Problem(
              `the jq program was stopped at the limit of ${formatSize(MAX_OUTPUT_BYTES)} of output`,
            ),
          );
        } else if (error.killed) reject(tookTooLong('the jq program'));
        else {
          const hint = 'Correct jq-path, or remove it to use the bundled jq.';
          reject(new Problem(`cannot run ${jqPath}: ${fileErrorReason(error)}`, { hint }));
        }
      },
    );
    // jq may exit before it has read its input; the callback above reports why.
    child.stdin?.on('error', () => undefined).end(stdin);
  });
}
