// The `files` and `merge-reports` inputs. @actions/glob decides what a pattern means. The walk is ours,
// because its own enters node_modules, sorts nothing, and waits on one system call for each file.
import { homedir } from 'node:os';
import { isAbsolute, resolve, sep } from 'node:path';
import { Pattern } from '@actions/glob/lib/internal-pattern.js';
import { checkFileCount, statOf, walk, type FoundFile } from '../files/find.ts';
import { Problem } from '../model/diagnostic.ts';
import { errorMessage } from '../support/errors.ts';
import { nonEmptyLines, unquote, withForwardSlashes } from '../support/text.ts';

const [FOLDER, FILE] = [1, 2];

class Glob {
  readonly start: string;
  private readonly pattern: Pattern;

  constructor(written: string, base: string) {
    const text = withForwardSlashes(written).replace(/^~(?=\/)/, () => homedir());
    // A path that exists is taken as it is, even with brackets in it; `..` is resolved, which the library refuses.
    const literalEnd = statOf(resolve(base, text))
      ? text.length
      : text.slice(0, text.search(/[*?[]|$/)).lastIndexOf('/') + 1;
    const literal = text.slice(0, literalEnd);
    const root = isAbsolute(literal) ? resolve(literal) : resolve(base, literal);
    try {
      this.pattern = new Pattern(
        [Pattern.globEscape(root), text.slice(literalEnd)].filter(Boolean).join(sep),
      );
    } catch (error) {
      throw new Problem(`${written} is not a valid pattern: ${errorMessage(error)}`);
    }
    this.start = this.pattern.searchPath;
  }

  matches(path: string, kind: number): boolean {
    return (this.pattern.match(path) & kind) !== 0;
  }

  mayMatchBelow(folder: string): boolean {
    return this.pattern.partialMatch(folder);
  }
}

/** Finds what one pattern selects. A folder that it matches stands for that folder's files of the wanted kind. */
function expand(
  glob: Glob,
  takesAnyFile: boolean,
  isWanted: (path: string) => boolean,
  isPruned: (folder: string) => boolean,
): FoundFile[] {
  const matchedFolders = new Set<string>();
  const isInMatchedFolder = (path: string): boolean =>
    matchedFolders.has(path.slice(0, path.lastIndexOf(sep)) || sep);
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

function isExcluded(path: string, glob: Glob): boolean {
  for (
    let at = path, kind = FILE;
    at.startsWith(glob.start);
    at = at.slice(0, Math.max(0, at.lastIndexOf(sep))), kind = FOLDER
  ) {
    if (glob.matches(at, kind)) return true;
  }
  return false;
}

export interface Matches {
  files: FoundFile[];
  /** The patterns that found no file. */
  unmatched: string[];
}

/** Patterns in the order written. A `!` line removes what the lines above it found. */
export function findFiles(patterns: string, base: string, isWanted: (path: string) => boolean): Matches {
  const lines = nonEmptyLines(patterns)
    .filter((line) => !line.startsWith('#'))
    .map((line) => unquote(line.replace(/^- +/, '')));
  const matches: Matches = { files: [], unmatched: [] };
  const exclusionOf = (line: string): Glob[] =>
    line.startsWith('!') ? [new Glob(line.slice(1).trim(), base)] : [];
  for (const [index, line] of lines.entries()) {
    if (line.startsWith('!')) continue;
    const exclusions = lines.slice(index + 1).flatMap(exclusionOf);
    // `smoke/*` means the request files there, not its README; `smoke/*.http` means what it says.
    const takesAnyFile = !/[*/]$/.test(line);
    let prunedAny = false;
    const found = expand(new Glob(line, base), takesAnyFile, isWanted, (folder) => {
      const isPruned = exclusions.some((glob) => glob.matches(folder, FOLDER));
      prunedAny ||= isPruned;
      return isPruned;
    });
    if (found.length === 0 && !prunedAny) matches.unmatched.push(line);
    for (const file of found)
      if (!exclusions.some((glob) => isExcluded(file.path, glob))) matches.files.push(file);
    checkFileCount(new Set(matches.files.map((file) => file.realPath)).size);
  }
  return matches;
}

export function noMatch(pattern: string): Problem {
  const hint = /\{.*,.*\}|, ?\S|\.\w+ \S/.test(pattern)
    ? 'Write one pattern a line: braces, commas and spaces do not separate them.'
    : 'Check the pattern and working-directory, and that the repository was checked out.';
  return new Problem(`no file matches ${pattern}`, { hint });
}
