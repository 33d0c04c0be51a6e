import * as core from '@actions/core';
import { isError, type Diagnostic } from '../model/diagnostic.ts';
import { allDiagnostics } from '../model/result.ts';
import { placeOf } from '../report/diagnostics.ts';
import { inert, inertLine } from '../report/plain-text.ts';
import type { Redacted, RedactedRun } from '../report/redact.ts';
import type { VerboseSection } from '../runner/results/verbose-log.ts';
import type { Repository } from './repository.ts';

/** The runner keeps this many errors, and as many warnings, of a step. */
const MOST_ANNOTATIONS = 10;
const FLUSH_MS = 100;

/** Buffers lines, because one write for each of thousands of tests slows the run down. */
export class Log {
  private lines: string[] = [];
  private timer: NodeJS.Timeout | undefined;

  /** The line must be redacted and inert. */
  add(line: string): void {
    this.lines.push(line);
    this.timer ??= setTimeout(() => this.flush(), FLUSH_MS);
  }

  flush(): void {
    clearTimeout(this.timer);
    if (this.lines.length > 0) core.info(this.lines.join('\n'));
    this.lines = [];
    this.timer = undefined;
  }
}

function annotate(diagnostic: Diagnostic, repository: Repository, more: number): void {
  const {
    message,
    row,
    expected,
    actual,
    differences = [],
    hint,
    file,
    line,
    column,
    length = 1,
  } = diagnostic;
  const path = file && repository.pathOf(file);
  const unpinned = path ? undefined : placeOf(diagnostic);
  const lines = [
    // GitHub would pin a file from elsewhere to this repository's file of that name.
    unpinned ? `${unpinned}: ${message}` : message,
    row !== undefined && `row: ${row.replace(/^.+(?=:\d+$)/, (table) => repository.pathOf(table) ?? table)}`,
    expected !== undefined && `expected: ${expected}`,
    actual !== undefined && `${expected === undefined ? 'found' : 'actual'}: ${actual}`,
    ...differences,
    hint,
    more > 0 && `(And ${more} more: see the log and the summary.)`,
  ];
  // No title: the runner does not hide secrets there.
  const place = path
    ? {
        file: inertLine(path),
        startLine: line,
        startColumn: column,
        endColumn: column && column + length - 1,
      }
    : {};
  (isError(diagnostic) ? core.error : core.warning)(inert(lines.filter(Boolean).join('\n')), place);
}

export function printVerbose(sections: Redacted<VerboseSection[]>): void {
  for (const { title, text } of sections) {
    core.startGroup(inertLine(title));
    core.info(inert(text));
    core.endGroup();
  }
}

export function annotateRun(run: RedactedRun, repository: Repository): void {
  for (const notice of run.notices ?? []) core.notice(inertLine(notice));
  for (const severity of ['error', 'warning']) {
    const ofSeverity = (diagnostics: Diagnostic[]): Diagnostic[] =>
      diagnostics.filter((each) => each.severity === severity);
    const all = ofSeverity(allDiagnostics(run));
    // When not all fit, each file's first comes before any file's second.
    const firsts = new Set([
      ...ofSeverity(run.diagnostics),
      ...run.files.flatMap((file) => ofSeverity(file.diagnostics).slice(0, 1)),
    ]);
    const shown =
      all.length <= MOST_ANNOTATIONS ? all : [...new Set([...firsts, ...all])].slice(0, MOST_ANNOTATIONS);
    for (const diagnostic of shown) {
      annotate(diagnostic, repository, diagnostic === shown.at(-1) ? all.length - shown.length : 0);
    }
  }
}
