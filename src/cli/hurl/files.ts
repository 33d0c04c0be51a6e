import { relative, resolve, sep } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { Minimatch } from 'minimatch';
import { HURL } from '../../formats/hurl/format.ts';
import { filesAt, walk, type FoundFile } from '../../load/files/find.ts';
import type { Selection } from '../../load/loader.ts';
import { Problem } from '../../model/diagnostic.ts';
import { MAX_FILE_BYTES } from '../../model/limits.ts';
import { formatSize } from '../../support/units.ts';

/** As in Hurl, a file's name starts with the path as the user wrote it. */
function named(files: FoundFile[], written: string): Selection[] {
  return files.map((file) => {
    const rest = relative(resolve(written), file.path);
    const separator = written === '' || rest === '' || /[\\/]$/.test(written) ? '' : sep;
    return { ...file, name: written + separator + rest, fallbackFormat: HURL };
  });
}

function expandGlob(pattern: string): Selection[] {
  const literalEnd = pattern.slice(0, pattern.search(/[*?[]|$/)).lastIndexOf('/') + 1;
  const start = resolve(pattern.slice(0, literalEnd));
  const matcher = new Minimatch(pattern.slice(literalEnd), {
    dot: true,
    nobrace: true,
    noext: true,
    nonegate: true,
  });
  const files = walk(start, {
    enters: (folder) => matcher.match(relative(start, folder), true),
    takes: (file) => matcher.match(relative(start, file)),
  });
  if (files.length === 0) throw new Problem(`no file matches ${pattern}`);
  return named(files, pattern.slice(0, literalEnd));
}

async function readStandardInput(): Promise<Selection> {
  if (process.stdin.isTTY)
    throw new Problem('name a file, or pipe one in', { hint: 'See barb hurl --help.' });
  const content = await buffer(process.stdin);
  if (content.length > MAX_FILE_BYTES)
    throw new Problem(`standard input is larger than the limit of ${formatSize(MAX_FILE_BYTES)}`);
  return { path: resolve('-'), realPath: resolve('-'), name: '-', content, fallbackFormat: HURL };
}

export async function selectHurlFiles(paths: string[], globs: string[]): Promise<Selection[]> {
  const files: Selection[] = [];
  for (const path of paths.length + globs.length === 0 ? ['-'] : paths) {
    const found =
      path === '-'
        ? [await readStandardInput()]
        : named(
            filesAt(resolve(path), path, (file) => /\.hurl$/i.test(file)),
            path,
          );
    if (found.length === 0) throw new Problem(`the folder ${path} holds no .hurl file`);
    files.push(...found);
  }
  return [...files, ...globs.flatMap(expandGlob)];
}
