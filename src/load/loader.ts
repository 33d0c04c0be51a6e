// Reads request files and everything that they need.
import { isUtf8 } from 'node:buffer';
import { readdirSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import type { FileContext } from '../formats/http/file-context.ts';
import { formatOf } from '../formats/registry.ts';
import { diagnose, Problem, warning } from '../model/diagnostic.ts';
import type { Format } from '../model/format.ts';
import { MAX_FILES } from '../model/limits.ts';
import { emptyParsedFile, type Need, type ParsedFile } from '../model/parsed-file.ts';
import { nameOf, type Dependency, type TestFile } from '../model/plan.ts';
import type { Settings } from '../model/settings.ts';
import { Source } from '../model/source.ts';
import { decodeFile } from '../support/charset.ts';
import { cached } from '../support/lazy.ts';
import { didYouMean, grouped } from '../support/text.ts';
import { checkFileCount, realPathOf, statOf, type FoundFile } from './files/find.ts';
import { displayName, encodingWarnings, readSmallFile } from './files/read.ts';
import type { Rows } from './table-rows.ts';

export interface Selection extends FoundFile {
  /** Shown in place of the path from the display root. */
  name?: string;
  /** In place of the file's own bytes: standard input. */
  content?: Buffer;
  /** Its format, if its extension names none. */
  fallbackFormat?: Format;
}

export function checkTestCount(count: number): void {
  if (count <= MAX_FILES) return;
  throw new Problem(`there are more tests than the limit of ${grouped(MAX_FILES)} a run`, {
    hint: 'Split the files and tables over several runs.',
  });
}

function suggestNeighbour(path: string): string | undefined {
  return statOf(dirname(path))?.isDirectory()
    ? didYouMean(basename(path), readdirSync(dirname(path)))
    : undefined;
}

/** To depend on a file of several sections is to depend on those that may be sent, less its clean-ups. */
export function asDependency(testFiles: TestFile[]): TestFile[] {
  const sendable = testFiles.filter(({ parsed }) => !parsed.cleanup && !parsed.section?.skipReason);
  return sendable.length > 0 ? sendable : testFiles;
}

/** Reads each file once, by whatever path it is reached. */
export class Loader {
  /** By real path. A file gives several test files if it has sections. */
  private readonly testFiles = new Map<string, TestFile[]>();
  private readonly realPaths = new Map<string, string | undefined>();
  /** Counted as tables are read, so that too many rows are refused before they fill the memory. */
  private rowCount: number = 0;

  constructor(private readonly settings: Settings) {}

  has({ realPath }: FoundFile): boolean {
    return this.testFiles.has(realPath);
  }

  /** All that has been read, dependencies included. */
  all(): TestFile[] {
    return [...this.testFiles.values()].flat();
  }

  /** The files in their order, linked to those that they need. */
  async load(files: Selection[], selected: boolean): Promise<TestFile[]> {
    const unlinked: TestFile[] = [];
    for (const file of files) if (!this.has(file)) await this.read(file, selected, unlinked);
    // The list grows as dependencies are found.
    for (const testFile of unlinked) await this.link(testFile, unlinked);
    const listed = new Set<TestFile>();
    return files
      .flatMap(({ realPath }) => this.testFiles.get(realPath) ?? [])
      .map((testFile) => {
        const runsAgain = listed.has(testFile) && this.settings.runsFilesAsListed;
        listed.add(testFile);
        return runsAgain ? { ...testFile } : testFile;
      });
  }

  private async read(file: Selection, selected: boolean, unlinked: TestFile[]): Promise<TestFile[]> {
    checkFileCount(this.testFiles.size + 1);
    const folder = dirname(file.realPath);
    const testFiles = new Map<ParsedFile, TestFile>();
    for (const parsed of await this.parse(file))
      testFiles.set(parsed, await this.createTestFile(parsed, folder, selected));
    const all = [...testFiles.values()];
    for (const [{ section }, testFile] of testFiles) {
      unlinked.push(testFile);
      if (!section) continue;
      testFile.sections = all;
      testFile.needs = section.needs.map(({ parsed, span }) => ({
        testFile: testFiles.get(parsed) as TestFile,
        span,
      }));
    }
    this.testFiles.set(file.realPath, all);
    return all;
  }

  private async createTestFile(parsed: ParsedFile, folder: string, selected: boolean): Promise<TestFile> {
    const title = nameOf({ parsed });
    const rows: Rows = parsed.each
      ? (await import('./table-rows.ts')).readRows(
          parsed,
          parsed.each,
          folder,
          this.settings.displayRoot,
          (count) => checkTestCount((this.rowCount += count)),
        )
      : { diagnostics: [] };
    return {
      parsed,
      file: parsed.source.name,
      folder,
      selected,
      needs: [],
      variants: rows.variants ?? [{ id: title, title }],
      table: rows.table,
      diagnostics: parsed.diagnostics.concat(rows.diagnostics),
    };
  }

  private async parse(file: Selection): Promise<ParsedFile[]> {
    const name = file.name ?? displayName(file.path, this.settings.displayRoot);
    const { format, parse } = formatOf(file.path, file.fallbackFormat);
    let bytes: Buffer;
    try {
      bytes = file.content ?? readSmallFile(file.path);
      if (this.settings.decodesStrictly && !isUtf8(bytes))
        throw new Problem('it is not UTF-8', { hint: 'Save it as UTF-8.' });
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      const parsed = emptyParsedFile(new Source(name, ''), format);
      const problem = new Problem(`cannot read this file: ${error.message}`, error.details);
      return [{ ...parsed, diagnostics: [diagnose(problem, 'plan', parsed.source)] }];
    }
    const fileContext = async (): Promise<FileContext> =>
      (await import('./nearby-files.ts')).fileContextOf(dirname(file.realPath), this.settings);
    const all = await parse({ name, text: decodeFile(bytes), fileContext });
    all[0]?.diagnostics.push(...encodingWarnings(bytes, name));
    return all;
  }

  private async link(testFile: TestFile, unlinked: TestFile[]): Promise<void> {
    const needs = new Map(testFile.needs.map((need) => [need.testFile, need]));
    for (const need of testFile.parsed.needs) {
      const realPath = this.locate(testFile, need);
      if (realPath === undefined) continue;
      const all =
        this.testFiles.get(realPath) ?? (await this.read({ path: realPath, realPath }, false, unlinked));
      // A clean-up is for a file's writes, even if they are skipped and its reads are not.
      const writers = need.isUndone
        ? all.filter(({ parsed }) => !parsed.cleanup && parsed.entries.some(({ isRead }) => !isRead))
        : [];
      for (const needed of writers.length > 0 ? writers : asDependency(all)) {
        const known: Dependency = cached(needs, needed, () => ({ testFile: needed, span: need.span }));
        known.isUndone ||= need.isUndone;
      }
    }
    testFile.needs = [...needs.values()];
  }

  /** Undefined, with the reason added to the file's diagnostics, if the need does not count. */
  private locate(testFile: TestFile, { path: written, span, onlyIfSelected }: Need): string | undefined {
    const { folder, parsed, diagnostics } = testFile;
    if (onlyIfSelected && !testFile.selected) {
      const message = "this file runs as a dependency, and a dependency's own #> is ignored";
      const hint = `To run it, write #@needs: ${written}`;
      diagnostics.push(warning(new Problem(message, { span, hint }), 'plan', parsed.source));
      return undefined;
    }
    const path = resolve(folder, written);
    const realPath = cached(this.realPaths, path, () =>
      statOf(path)?.isFile() ? realPathOf(path) : undefined,
    );
    if (realPath !== undefined) return realPath;
    const hint = suggestNeighbour(path) ?? "The path starts at this file's folder.";
    diagnostics.push(
      diagnose(new Problem(`there is no file ${written}`, { span, hint }), 'plan', parsed.source),
    );
    return undefined;
  }
}
