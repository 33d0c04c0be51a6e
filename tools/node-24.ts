import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { installInto } from './install.ts';

/** What GitHub's runner starts a `node24` action with. */
const RUNNER_VERSION = '24.19.0';

/** The path of the runner's Node: this one, or one installed under build/. */
export function node24(): string {
  if (process.versions.node === RUNNER_VERSION) return process.execPath;
  const isWindows = process.platform === 'win32';
  const isAppleSilicon = process.platform === 'darwin' && process.arch === 'arm64';
  const name = `node-${isAppleSilicon ? 'bin-' : ''}${isWindows ? 'win' : process.platform}-${process.arch}`;
  const folder = resolve(`build/node-${RUNNER_VERSION}`);
  const path = resolve(folder, 'node_modules', name, 'bin', isWindows ? 'node.exe' : 'node');
  if (!existsSync(path)) installInto(folder, [`${name}@${RUNNER_VERSION}`]);
  return path;
}
