import { execSync } from 'node:child_process';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';

/** The path of a Node 24, which GitHub runs actions on: this one, or one installed under build/. */
export function node24(): string {
  if (process.versions.node.startsWith('24.')) return process.execPath;
  const isWindows = process.platform === 'win32';
  const isAppleSilicon = process.platform === 'darwin' && process.arch === 'arm64';
  const name = `node-${isAppleSilicon ? 'bin-' : ''}${isWindows ? 'win' : process.platform}-${process.arch}`;
  const folder = resolve('build/node-24');
  const path = resolve(folder, 'node_modules', name, 'bin', isWindows ? 'node.exe' : 'node');
  if (!existsSync(path)) {
    mkdirSync(folder, { recursive: true });
    writeFileSync(resolve(folder, 'package.json'), '{}');
    execSync(`npm install --no-audit --no-fund --loglevel=error ${name}@24`, {
      cwd: folder,
      stdio: ['ignore', 'ignore', 'inherit'],
    });
  }
  return path;
}
