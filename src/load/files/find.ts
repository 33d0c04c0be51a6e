import { readdirSync, realpathSync, statSync, type Stats } from 'node:fs';
import { sep } from 'node:path';
import { Problem } from '../../model/diagnostic.ts';
import { MAX_FILES } from '../../model/limits.ts';
import { fileErrorReason } from '../../support/errors.ts';
import { grouped } from '../../support/text.ts';

export interface FoundFile {
  /** As it was reached. */
  path: string;
  /** With links resolved: the file's identity. */
  realPath: string;
}

export interface Selector {
  enters(folder: string): boolean;
  takes(file: string): boolean;
}

const PASSED_OVER = ['node_modules', '.git'];

export const isReportFile = (path: string): boolean => /\.json$/i.test(path);

export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

export function checkFileCount(count: number): void {
  if (count <= MAX_FILES) return;
  throw new Problem(`there are more files than the limit of ${grouped(MAX_FILES)} a run`, {
    hint: 'Narrow the patterns, or split the files over several runs.',
  });
}

/** Sorts as a person counts, `2` before `10`, in every locale, and keeps a folder's files together. */
function naturalKey(path: string): string {
  const padded = path.normalize().replace(/\d+/g, (digits) => digits.padStart(32, '0'));
  return `${padded.toLowerCase().replaceAll(sep, '\x01')}\0${path}`;
}

function inNaturalOrder(files: FoundFile[]): FoundFile[] {
  return files
    .map((file) => ({ file, key: naturalKey(file.path) }))
    .sort((left, right) => (left.key < right.key ? -1 : 1))
    .map(({ file }) => file);
}

const child = (folder: string, name: string): string =>
  folder.endsWith(sep) ? folder + name : folder + sep + name;

/** The files at or below `start` that the selector takes, in natural order. */
export function walk(start: string, selector: Selector): FoundFile[] {
  const stats = statOf(start);
  if (!stats) return [];
  const first = { path: start, realPath: realPathOf(start) };
  if (!stats.isDirectory()) return selector.takes(start) ? [first] : [];
  const files: FoundFile[] = [];
  const visited = new Set<string>();
  // Linked folders come last, so that a file is found by its own path where it has one.
  const [folders, linkedFolders]: [FoundFile[], FoundFile[]] = [[first], []];
  for (let folder; (folder = folders.pop() ?? linkedFolders.shift());) {
    if (visited.has(folder.realPath)) continue;
    visited.add(folder.realPath);
    for (const entry of listFolder(folder.path)) {
      const path = child(folder.path, entry.name);
      const isLink = entry.isSymbolicLink();
      const isFolder = (isLink ? statOf(path) : entry)?.isDirectory();
      if (isFolder ? PASSED_OVER.includes(entry.name) || !selector.enters(path) : !selector.takes(path))
        continue;
      const found = { path, realPath: isLink ? realPathOf(path) : child(folder.realPath, entry.name) };
      (isFolder ? (isLink ? linkedFolders : folders) : files).push(found);
      checkFileCount(files.length);
    }
  }
  return inNaturalOrder(files);
}

function listFolder(path: string): { name: string; isSymbolicLink(): boolean; isDirectory(): boolean }[] {
  try {
    return readdirSync(path, { withFileTypes: true });
  } catch (error) {
    throw new Problem(`cannot list the folder ${path}: ${fileErrorReason(error)}`, {
      hint: 'Narrow the patterns.',
    });
  }
}

/** The path itself if it leads nowhere, so that reading it gives the error. */
export function realPathOf(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return path;
  }
}

/** A file, or a folder's files of the wanted kind. `written` is the path as the user gave it. */
export function filesAt(path: string, written: string, isWanted: (path: string) => boolean): FoundFile[] {
  const stats = statOf(path);
  if (!stats) throw new Problem(`cannot read ${written}: no such file or folder`);
  if (!stats.isDirectory()) return [{ path, realPath: realPathOf(path) }];
  return walk(path, { enters: () => true, takes: isWanted });
}
