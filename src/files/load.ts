// Reads the selected files and everything that they need.
import { isUtf8 } from 'node:buffer';
import { readdirSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { BARB_RULES, parseBarb } from '../formats/barb/parse.ts';
import { diagnose, isError, Problem, warning } from '../model/diagnostic.ts';
import { emptyScript, type Need, type Script } from '../model/script.ts';
import type { Settings } from '../model/settings.ts';
import { Source } from '../model/source.ts';
import type { Step } from '../model/step.ts';
import { decodeFile } from '../support/charset.ts';
import { cached } from '../support/lazy.ts';
import { didYouMean } from '../support/text.ts';
import { checkFileCount, realPathOf, statOf, type FoundFile } from './find.ts';
import { displayName, encodingWarnings, readSmallFile } from './read.ts';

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

class Loader {
  private readonly steps = new Map<string, Step>();
  private readonly realPaths = new Map<string, string | undefined>();
  private readonly folders = new Map<string, string>();
  private readonly unlinked: Step[] = [];

  constructor(private readonly settings: Settings) {}

  async loadAll(files: Selection[]): Promise<Step[]> {
    const selected: Step[] = [];
    for (const file of files) {
      const known = this.steps.get(file.realPath);
      if (!known) selected.push(await this.load(file, true));
      else if (this.settings.runsFilesAsListed) selected.push({ ...known });
    }
    // The list grows as dependencies are found.
    for (const step of this.unlinked) {
      for (const need of step.script.needs) await this.link(step, need);
    }
    return selected;
  }

  private async load(file: Selection, selected: boolean): Promise<Step> {
    checkFileCount(this.steps.size + 1);
    const script = await this.parse(file);
    const folder = dirname(file.realPath);
    const step = {
      script,
      folder: cached(this.folders, folder, () => folder),
      selected,
      needs: [],
      diagnostics: script.diagnostics,
    };
    this.steps.set(file.realPath, step);
    this.unlinked.push(step);
    return step;
  }

  private async parse(file: Selection): Promise<Script> {
    const name = file.name ?? displayName(file.path, this.settings.displayRoot);
    let bytes: Buffer;
    try {
      bytes = file.content ?? readSmallFile(file.path);
      if (this.settings.requiresUtf8 && !isUtf8(bytes))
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

  private async link(step: Step, { path: written, span, onlyIfSelected }: Need): Promise<void> {
    const { source } = step.script;
    if (onlyIfSelected && !step.selected) {
      const hint = `To run it, write #@needs: ${written}`;
      const problem = new Problem("this file runs as a dependency, and a dependency's own #> is ignored", {
        span,
        hint,
      });
      step.diagnostics.push(warning(problem, 'plan', source));
      return;
    }
    const realPath = cached(this.realPaths, `${step.folder}\0${written}`, () => {
      const path = resolve(step.folder, written);
      return statOf(path)?.isFile() ? realPathOf(path) : undefined;
    });
    if (realPath === undefined) {
      const hint =
        suggestNeighbour(resolve(step.folder, written)) ?? "The path starts at this file's folder.";
      step.diagnostics.push(
        diagnose(new Problem(`there is no file ${written}`, { span, hint }), 'plan', source),
      );
      return;
    }
    const needed = this.steps.get(realPath) ?? (await this.load({ path: realPath, realPath }, false));
    if (!step.needs.some((link) => link.step === needed)) step.needs.push({ step: needed, span });
  }
}

/** The selected files as steps, in their order, linked to the steps that they need. */
export function loadSteps(files: Selection[], settings: Settings): Promise<Step[]> {
  return new Loader(settings).loadAll(files);
}

export const hasErrors = (step: Step): boolean => step.diagnostics.some(isError);
