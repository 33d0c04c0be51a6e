import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

/** What curl prints, with no proxy but one that the arguments name. */
export async function curl(args, env = {}, cwd = undefined) {
  const options = { cwd, env: { PATH: process.env.PATH, SystemRoot: process.env.SystemRoot, ...env } };
  return (await promisify(execFile)('curl', ['-q', '-sS', '--globoff', ...args], options)).stdout;
}
