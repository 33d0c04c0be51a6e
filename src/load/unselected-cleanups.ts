// Clean-up files that lie near a file that writes, and that the patterns did not select.
import { readdirSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { isRequestFile } from '../formats/registry.ts';
import { Problem, warning, type Diagnostic } from '../model/diagnostic.ts';
import { nameOf, type Plan, type TestFile, type UnselectedCleanup } from '../model/plan.ts';
import type { Settings } from '../model/settings.ts';
import { buildGraph } from '../plan/plan.ts';
import { realPathOf, type FoundFile } from './files/find.ts';
import { readTextFile } from './files/read.ts';
import type { Loader } from './loader.ts';

/** The search is a courtesy, so what cannot be read is passed over. */
function unlessUnreadable<Item>(read: () => Item[]): Item[] {
  try {
    return read();
  } catch {
    return [];
  }
}

function entriesOf(folder: string): { path: string; isFolder: boolean }[] {
  return unlessUnreadable(() => readdirSync(folder, { withFileTypes: true }))
    .filter(({ name }) => name !== 'node_modules' && !name.startsWith('.'))
    .map((entry) => ({ path: join(folder, entry.name), isFolder: entry.isDirectory() }));
}

/** The request files in these folders, in their parents within the working directory, and one level below both. */
function filesNear(folders: Set<string>, workingDirectory: string): FoundFile[] {
  const parents = [...folders].filter((folder) => folder.startsWith(workingDirectory + sep)).map(dirname);
  const near = new Set([...folders, ...parents]);
  for (const { path, isFolder } of [...near].flatMap(entriesOf)) if (isFolder) near.add(path);
  return [...near]
    .flatMap(entriesOf)
    .filter(({ path, isFolder }) => !isFolder && isRequestFile(path))
    .map(({ path }) => ({ path, realPath: path }));
}

export async function findUnselectedCleanups(
  { nodes }: Plan,
  roots: TestFile[],
  loader: Loader,
  settings: Settings,
): Promise<UnselectedCleanup[]> {
  // Without its clean-up, a create that returns a token looks like a login.
  const writers = nodes.filter(({ writes, role }) => writes && role !== 'cleanup');
  const folders = new Set(writers.map(({ testFile }) => testFile.folder));
  const candidates = filesNear(folders, settings.workingDirectory)
    .filter((file) => !loader.has(file))
    .map(({ path }) => ({ path, realPath: realPathOf(path) }))
    .filter((file) => !loader.has(file))
    .flatMap((file) => unlessUnreadable(() => (/@cleanup/i.test(readTextFile(file.path)) ? [file] : [])));
  // A .http file that runs only as a dependency may hold its own clean-ups.
  const ownSections = [
    ...new Set(writers.map(({ testFile }) => (testFile.selected ? undefined : testFile.sections))),
  ].flatMap((sections) => sections ?? []);
  if (candidates.length + ownSections.length === 0) return [];
  // Elsewhere, a name such as ID means nothing without a dependency that says whose it is.
  const unselectedCleanups = new Set(
    [...ownSections, ...(await loader.load(candidates, true))].filter(
      ({ parsed, needs, folder }) => parsed.cleanup && (needs.length > 0 || folders.has(folder)),
    ),
  );
  const undone = new Set(nodes.flatMap(({ undoes }) => undoes.map(({ testFile }) => testFile)));
  return buildGraph([...roots, ...unselectedCleanups])
    .filter(({ testFile }) => unselectedCleanups.has(testFile))
    .map(({ testFile, undoes }) => ({
      cleanup: testFile,
      undoes: undoes.map((node) => node.testFile).filter((creator) => !undone.has(creator)),
      reason: 'was not selected',
      hint: `Select ${testFile.file} too.`,
    }));
}

export function warnOfUnselectedCleanups(
  unselectedCleanups: UnselectedCleanup[],
  hasWritten: ReadonlySet<TestFile>,
): Diagnostic[] {
  return unselectedCleanups.flatMap(({ cleanup, undoes, reason, hint }) => {
    const creator = undoes.find((testFile) => hasWritten.has(testFile));
    if (!creator) return [];
    const message = `what ${nameOf(creator)} made is left on the server: its clean-up ${nameOf(cleanup)} ${reason}`;
    const problem = new Problem(message, { hint });
    return [warning(problem, 'runtime', cleanup.parsed.source)];
  });
}
