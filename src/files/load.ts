// Reads request files and everything that they need.
import { isUtf8 } from 'node:buffer';
import { readdirSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { BARB_RULES, parseBarb } from '../formats/barb/parse.ts';
import { diagnose, Problem, warning } from '../model/diagnostic.ts';
import type { Draft } from '../model/plan.ts';
import { emptyScript, type Need, type Script } from '../model/script.ts';
import type { Settings } from '../model/settings.ts';
import { Source, type Span } from '../model/source.ts';
import { decodeFile } from '../support/charset.ts';
import { cached } from '../support/lazy.ts';
import { didYouMean } from '../support/text.ts';
import { checkFileCount, realPathOf, statOf, type FoundFile } from './find.ts';
import { displayName, encodingWarnings, readSmallFile } from './read.ts';
import type { Rows } from './rows.ts';

export interface Selection extends FoundFile {
  /** Shown in place of the path from the display root. */
  name?: string;
  /** In place of the file's own bytes: standard input. */
  content?: Buffer;
  /** Whatever its name ends with. */
  isHurl?: boolean;
}

function suggestNeighbour(path: string): string | undefined {
  return statOf(dirname(path))?.isDirectory()
    ? didYouMean(basename(path), readdirSync(dirname(path)))
    : undefined;
}

/** Reads each file once, by whatever path it is reached. */
export class Loader {
  private readonly drafts = new Map<string, Draft>();
  private readonly realPaths = new Map<string, string | undefined>();

  constructor(private readonly settings: Settings) {}

  has({ realPath }: FoundFile): boolean {
    return this.drafts.has(realPath);
  }

  /** The files in their order, linked to the drafts that they need. */
  async load(files: Selection[], selected: boolean): Promise<Draft[]> {
    const unlinked: Draft[] = [];
    for (const file of files) if (!this.has(file)) unlinked.push(await this.read(file, selected));
    // The list grows as dependencies are found.
    for (const draft of unlinked) await this.link(draft, unlinked);
    const listed = new Set<Draft>();
    return files.map(({ realPath }) => {
      const draft = this.drafts.get(realPath) as Draft;
      const runsAgain = listed.has(draft) && this.settings.runsFilesAsListed;
      listed.add(draft);
      return runsAgain ? { ...draft } : draft;
    });
  }

  private async read(file: Selection, selected: boolean): Promise<Draft> {
    checkFileCount(this.drafts.size + 1);
    const script = await this.parse(file);
    const { name } = script.source;
    const folder = dirname(file.realPath);
    const rows: Rows = script.each
      ? (await import('./rows.ts')).readRows(script, script.each, folder, this.settings.displayRoot)
      : { diagnostics: [] };
    const draft: Draft = {
      script,
      file: name,
      folder,
      selected,
      needs: [],
      variants: rows.variants ?? [{ id: name, title: name }],
      table: rows.table,
      diagnostics: [...script.diagnostics, ...rows.diagnostics],
    };
    this.drafts.set(file.realPath, draft);
    return draft;
  }

  private async parse(file: Selection): Promise<Script> {
    const name = file.name ?? displayName(file.path, this.settings.displayRoot);
    let bytes: Buffer;
    try {
      bytes = file.content ?? readSmallFile(file.path);
      if (this.settings.decodesStrictly && !isUtf8(bytes))
        throw new Problem('it is not UTF-8', { hint: 'Save it as UTF-8.' });
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      const script = emptyScript(new Source(name, ''), BARB_RULES);
      const problem = new Problem(`cannot read this file: ${error.message}`, error.details);
      return { ...script, diagnostics: [diagnose(problem, 'plan', script.source)] };
    }
    const isHurl = /\.hurl$/i.test(file.path) || (file.isHurl && !/\.barb$/i.test(file.path));
    const parse = isHurl ? (await import('../formats/hurl/parse.ts')).parseHurl : parseBarb;
    const script = parse(name, decodeFile(bytes));
    script.diagnostics.push(...encodingWarnings(bytes, name));
    return script;
  }

  private async link(draft: Draft, unlinked: Draft[]): Promise<void> {
    const needs = new Map<Draft, Span>();
    for (const need of draft.script.needs) {
      const realPath = this.locate(draft, need);
      if (realPath === undefined) continue;
      const known = this.drafts.get(realPath);
      const needed = known ?? (await this.read({ path: realPath, realPath }, false));
      if (!known) unlinked.push(needed);
      if (!needs.has(needed)) needs.set(needed, need.span);
    }
    draft.needs = [...needs].map(([needed, span]) => ({ draft: needed, span }));
  }

  /** Undefined, with the reason added to the draft's diagnostics, if the need does not count. */
  private locate(draft: Draft, { path: written, span, onlyIfSelected }: Need): string | undefined {
    const { folder, script, diagnostics } = draft;
    if (onlyIfSelected && !draft.selected) {
      const message = "this file runs as a dependency, and a dependency's own #> is ignored";
      const hint = `To run it, write #@needs: ${written}`;
      diagnostics.push(warning(new Problem(message, { span, hint }), 'plan', script.source));
      return undefined;
    }
    const path = resolve(folder, written);
    const realPath = cached(this.realPaths, path, () =>
      statOf(path)?.isFile() ? realPathOf(path) : undefined,
    );
    if (realPath !== undefined) return realPath;
    const hint = suggestNeighbour(path) ?? "The path starts at this file's folder.";
    diagnostics.push(
      diagnose(new Problem(`there is no file ${written}`, { span, hint }), 'plan', script.source),
    );
    return undefined;
  }
}
