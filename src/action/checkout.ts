// Reads a checkout's remotes and commit from the files in `.git`, since a job's container may have no git.
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { statOf } from '../load/files/find.ts';

export interface Checkout {
  folder: string;
  /** The `owner/name` of each remote. */
  repositories: string[];
  commit: string | undefined;
}

const COMMIT = /^[\da-f]{40,64}$/;

/** Returns an empty string if the file is missing. */
function read(...path: string[]): string {
  try {
    return readFileSync(join(...path), 'utf8').trim();
  } catch {
    return '';
  }
}

function commitOf(ref: string, gitFolder: string): string {
  const packed = read(gitFolder, 'packed-refs').split('\n');
  return read(gitFolder, ref) || (packed.find((line) => line.endsWith(` ${ref}`))?.split(' ')[0] ?? '');
}

function checkedOutCommit(head: string, gitFolder: string): string | undefined {
  const branch = /^ref: refs\/heads\/(.+)/.exec(head)?.[1];
  // The remote's branch comes first: a commit that the job has made is not on GitHub.
  const commit = branch
    ? commitOf(`refs/remotes/origin/${branch}`, gitFolder) || commitOf(`refs/heads/${branch}`, gitFolder)
    : head;
  return COMMIT.test(commit) ? commit : undefined;
}

/** Returns undefined unless the folder is the root of a checkout. */
export function readCheckout(folder: string): Checkout | undefined {
  if (!statOf(join(folder, '.git'))) return undefined;
  // In a submodule or a work tree, `.git` is a file that names the folder.
  const gitFolder = resolve(folder, /^gitdir: (.+)/.exec(read(folder, '.git'))?.[1] ?? '.git');
  const common = resolve(gitFolder, read(gitFolder, 'commondir'));
  const remotes = read(common, 'config').matchAll(/^\s*url *= *(.+?)(?:\.git)?\/?\s*$/gm);
  return {
    folder,
    repositories: [...remotes].map(([, url = '']) => url.split(/[/:]/).slice(-2).join('/')),
    commit: checkedOutCommit(read(gitFolder, 'HEAD'), common),
  };
}
