import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { installInto } from './install.ts';

/** The path of a Node 24, which GitHub runs actions on: this one, or one installed under build/. */
export function node24(): string {
  if (process.versions.node.startsWith('24.')) return process.execPath;
  const isWindows = process.platform === 'win32';
  const isAppleSilicon = process.platform === 'darwin' && process.arch === 'arm64';
  const name = `node-${isAppleSilicon ? 'bin-' : ''}${isWindows ? 'win' : process.platform}-${process.arch}`;
  const folder = resolve('build/node-24');
  const path = resolve(folder, 'node_modules', name, 'bin', isWindows ? 'node.exe' : 'node');
  if (!existsSync(path)) installInto(folder, [`${name}@24`]);
  return path;
}
