// The patterns that choose files. @actions/glob decides what one means. The walk is ours, because its own
// enters node_modules, sorts nothing, and waits on one system call for each file.
import { homedir } from 'node:os';
import { basename, dirname, extname, isAbsolute, join, resolve, sep } from 'node:path';
import { Pattern } from '@actions/glob/lib/internal-pattern.js';
import { Problem } from '../../model/diagnostic.ts';
import { errorMessage } from '../../support/errors.ts';
import { withForwardSlashes } from '../../support/text.ts';
import { checkFileCount, realPathOf, statOf, walk, type FoundFile } from './find.ts';

const FOLDER = 1;
const FILE = 2;

type PathTest = (path: string) => boolean;

/** The part of a pattern that is a plain path, made absolute, and the rest. */
function split(written: string, base: string): { root: string; rest: string } {
  const text = withForwardSlashes(written).replace(/^~(?=\/)/, () => homedir());
  // A path that exists is taken as it is, even with brackets in it; `..` is resolved, which the library refuses.
  const literalEnd = statOf(resolve(base, text))
    ? text.length
    : text.slice(0, text.search(/[*?[]|$/)).lastIndexOf('/') + 1;
  const literal = text.slice(0, literalEnd);
  return {
    root: isAbsolute(literal) ? resolve(literal) : resolve(base, literal),
    rest: text.slice(literalEnd),
  };
}

class Glob {
  readonly start: string;
  private readonly pattern: Pattern;

  constructor(root: string, rest: string) {
    try {
      this.pattern = new Pattern([Pattern.globEscape(root), rest].filter(Boolean).join(sep));
    } catch (error) {
      throw new Problem(`${rest} is not a valid pattern: ${errorMessage(error)}`);
    }
    this.start = this.pattern.searchPath;
  }

  matches(path: string, kind: number): boolean {
    return (this.pattern.match(path) & kind) !== 0;
  }

  mayMatchBelow(folder: string): boolean {
    return this.pattern.partialMatch(folder);
  }

  /** Whether it matches the file, or a folder that the file is in. */
  covers(file: string): boolean {
    if (this.matches(file, FILE)) return true;
    for (let folder = dirname(file); folder.length >= this.start.length; folder = dirname(folder)) {
      if (this.matches(folder, FOLDER)) return true;
      if (folder === dirname(folder)) break;
    }
    return false;
  }
}

/**
 * As written, and by its real path, so that it removes a file however that was reached. A link inside the
 * base stands only for itself: to leave out `latest` is not to leave out the folder that it points to.
 */
function exclusionsOf(written: string, base: string): Glob[] {
  const { root, rest } = split(written, base);
  const isInside = root.startsWith(base + sep);
  const real = isInside ? join(realPathOf(dirname(root)), basename(root)) : realPathOf(root);
  return [...new Set([root, real])].map((each) => new Glob(each, rest));
}

/** Finds what one pattern selects. A folder that it matches stands for that folder's files of the wanted kind. */
function expand(written: string, base: string, isWanted: PathTest, isPruned: PathTest): FoundFile[] {
  const { root, rest } = split(written, base);
  const glob = new Glob(root, rest);
  // `smoke/*` means the request files there, not its README; `smoke/*.http` means what it says.
  const takesAnyFile = !/[*/]$/.test(written);
  const matchedFolders = new Set<string>();
  const isInMatchedFolder: PathTest = (path) => matchedFolders.has(dirname(path));
  if (glob.matches(glob.start, FOLDER)) matchedFolders.add(glob.start);
  return walk(glob.start, {
    enters: (folder) => {
      if (isInMatchedFolder(folder) || glob.matches(folder, FOLDER)) matchedFolders.add(folder);
      return !isPruned(folder) && (matchedFolders.has(folder) || glob.mayMatchBelow(folder));
    },
    takes: (file) =>
      isWanted(file)
        ? isInMatchedFolder(file) || glob.matches(file, FILE)
        : takesAnyFile && glob.matches(file, FILE),
  });
}

interface Unmatched {
  pattern: string;
  base: string;
}

export interface Matches {
  files: FoundFile[];
  /** The patterns that found no file. */
  unmatched: Unmatched[];
}

/** Patterns in the order written. One that starts with `!` removes what those before it found. */
export function findFiles(patterns: string[], base: string, isWanted: PathTest): Matches {
  const files = new Map<string, FoundFile>();
  const unmatched: Unmatched[] = [];
  const excludes = (pattern: string): boolean => pattern.startsWith('!') && !statOf(resolve(base, pattern));
  const exclusions = patterns.flatMap((pattern, index) =>
    excludes(pattern) ? exclusionsOf(pattern.slice(1).trim(), base).map((glob) => ({ glob, index })) : [],
  );
  for (const [index, pattern] of patterns.entries()) {
    if (excludes(pattern)) continue;
    const later = exclusions.filter((exclusion) => exclusion.index > index).map(({ glob }) => glob);
    const found = expand(pattern, base, isWanted, (folder) =>
      later.some((glob) => glob.matches(folder, FOLDER)),
    );
    // An excluded folder is entered only to learn whether the pattern matches anything at all.
    if (found.length === 0 && expand(pattern, base, isWanted, () => false).length === 0)
      unmatched.push({ pattern, base });
    for (const file of found) {
      const isExcluded = later.some((glob) => glob.covers(file.path) || glob.covers(file.realPath));
      if (!isExcluded && !files.has(file.realPath)) files.set(file.realPath, file);
    }
    checkFileCount(files.size);
  }
  return { files: [...files.values()], unmatched };
}

export function noMatch({ pattern, base }: Unmatched): Problem {
  const [passedOver] = findFiles([pattern], base, (path) => /\.(?:http|rest)$/i.test(path)).files;
  if (passedOver) {
    const named = `${pattern.replace(/(?:^|\/)[*/]*$/, '') || '.'}/**/*${extname(passedOver.path)}`;
    return new Problem(`no file matches ${pattern}`, {
      hint: `A .http file runs only if the pattern names its extension, as in ${named}`,
    });
  }
  const hint = /\{.*,.*\}|, ?\S|\.\w+ \S/.test(pattern)
    ? 'Give each pattern by itself: braces, commas and spaces do not separate them.'
    : 'Check the pattern and working-directory, and that the repository was checked out.';
  return new Problem(`no file matches ${pattern}`, { hint });
}
