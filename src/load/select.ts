// From patterns to files.
import { isRequestFile } from '../formats/registry.ts';
import { diagnose, Problem, type Diagnostic } from '../model/diagnostic.ts';
import type { PlanNode } from '../model/plan.ts';
import type { Settings } from '../model/settings.ts';
import { DEFAULT_FILES } from '../settings/declared.ts';
import { counted } from '../support/text.ts';
import { isReportFile, walk, type FoundFile } from './files/find.ts';
import { findFiles, noMatch } from './files/patterns.ts';
import { displayName } from './files/read.ts';

export interface Selected {
  files: FoundFile[];
  errors: Diagnostic[];
}

/** Any pattern that finds nothing is an error: its files may have moved, and would silently go untested. */
function select(
  patterns: string[],
  { workingDirectory }: Settings,
  isWanted: (path: string) => boolean,
): Selected {
  const { files, unmatched } = findFiles(patterns, workingDirectory, isWanted);
  const problems = unmatched.map(noMatch);
  if (files.length === 0 && unmatched.length === 0) {
    const hint = 'A pattern that starts with ! removes files that those before it found.';
    problems.push(
      patterns.length > 0
        ? new Problem('the patterns leave no file', { hint })
        : new Problem('name a file, a folder or a pattern'),
    );
  }
  return { files, errors: problems.map((problem) => diagnose(problem, 'usage')) };
}

const isDefault = (patterns: string[]): boolean => patterns.length === 1 && patterns[0] === DEFAULT_FILES;

export function selectRequestFiles(patterns: string[], settings: Settings): Selected {
  const selected = select(patterns, settings, isRequestFile);
  const mayBeNone = settings.openApi?.smoke && (patterns.length === 0 || isDefault(patterns));
  return mayBeNone ? { ...selected, errors: [] } : selected;
}

export function selectReports(patterns: string[], settings: Settings): Selected {
  return select(patterns, settings, isReportFile);
}

/** The default leaves .hurl files out, which nobody who has some expects. */
export function noticeHurlFiles(patterns: string[], nodes: PlanNode[], settings: Settings): string[] {
  if (!isDefault(patterns)) return [];
  const running = new Set(nodes.map(({ testFile }) => testFile.file));
  const left = walk(settings.workingDirectory, { enters: () => true, takes: (path) => /\.hurl$/i.test(path) })
    .map(({ path }) => displayName(path, settings.displayRoot))
    .filter((name) => !running.has(name));
  if (left.length === 0) return [];
  const count = counted(left.length, '.hurl file');
  return [
    `${DEFAULT_FILES} leaves out ${count}, such as ${left[0]}. To run both kinds, add **/*.hurl or name a folder.`,
  ];
}
