// Compares a run's findings with the baseline, and writes the file for `--update`.
import { replaceFile } from '../assert/json/update.ts';
import { displayName } from '../load/files/read.ts';
import { unusedNotices } from '../model/baseline.ts';
import { diagnose, Problem, type Diagnostic } from '../model/diagnostic.ts';
import type { Settings } from '../model/settings.ts';
import type { SpecResult } from '../runner/openapi.ts';
import { fileErrorReason } from '../support/errors.ts';
import { counted } from '../support/text.ts';
import { emptyBaseline, readBaseline, renderBaseline, type BaselineFile } from './baseline-file.ts';

const MAX_LINES_SHOWN = 20;

export class Baseline {
  private readonly name: string;
  /** Undefined if there is no such file. */
  private readonly file: BaselineFile | undefined;
  private readonly isUpdating: boolean;
  /** The lines that occurred, by request. A retry replaces those of the try before it. */
  private readonly occurred = new Map<string, string[]>();

  constructor(
    private readonly path: string,
    private readonly settings: Settings,
  ) {
    this.name = displayName(path, settings.displayRoot);
    this.file = readBaseline(path, this.name);
    // Writing a file that has a bad line would lose that line.
    this.isUpdating = settings.updatesExpected === true && this.errors.length === 0;
  }

  get errors(): Diagnostic[] {
    return this.file?.errors ?? [];
  }

  has(line: string): boolean {
    return this.file?.entries.has(line) === true;
  }

  /** Whether a finding that would fail the run is let through. */
  accepts(line: string): boolean {
    return this.isUpdating || this.has(line);
  }

  record(request: string, lines: string[]): void {
    if (lines.length > 0) this.occurred.set(request, lines);
    else this.occurred.delete(request);
  }

  /** `isComplete` says that every request of the suite got its usual answer, so that what did not occur is gone. */
  finish(isComplete: boolean): Omit<SpecResult, 'coverage'> {
    const occurred = new Set([...this.occurred.values()].flat().sort());
    const absent = [...(this.file?.entries.keys() ?? [])].filter((line) => !occurred.has(line));
    const baseline = {
      file: this.name,
      accepted: [...occurred].filter((line) => this.accepts(line)),
      newLines: [...occurred].filter((line) => !this.accepts(line)),
      unused: isComplete && !this.isUpdating ? absent.sort() : [],
    };
    // One shard sees only a part of the findings.
    const isWhole = isComplete && !this.settings.shard;
    if (this.isUpdating) return { baseline, ...this.write([...occurred, ...(isWhole ? [] : absent)]) };
    const diagnostics = this.file ? [] : [diagnose(this.missing(baseline.newLines), 'runtime')];
    return { baseline, diagnostics, notices: isWhole ? unusedNotices(baseline) : [] };
  }

  private missing(lines: string[]): Problem {
    const more = lines.length - MAX_LINES_SHOWN;
    const content =
      lines.length > 0 ? 'with these lines' : 'empty, since this run found nothing to put in it';
    return new Problem(`the baseline ${this.name} does not exist`, {
      differences: [
        ...lines.slice(0, MAX_LINES_SHOWN),
        ...(more > 0 ? [`# The summary has ${counted(more, 'more line')}.`] : []),
      ],
      hint: `Run barb with --update to write it, or create it ${content}.`,
    });
  }

  private write(lines: string[]): Pick<SpecResult, 'notices' | 'diagnostics'> {
    const text = renderBaseline(this.file ?? emptyBaseline(), lines);
    if (text === this.file?.text) return { diagnostics: [] };
    try {
      replaceFile(this.path, text);
      return { notices: [`Wrote ${this.name} with ${counted(lines.length, 'finding')}`], diagnostics: [] };
    } catch (error) {
      return {
        diagnostics: [
          diagnose(new Problem(`cannot write ${this.name}: ${fileErrorReason(error)}`), 'runtime'),
        ],
      };
    }
  }
}
