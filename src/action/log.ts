import * as core from '@actions/core';
import { isError, type Diagnostic } from '../model/diagnostic.ts';
import { allDiagnostics } from '../model/result.ts';
import { groupIfMany, largestFirst, reasonOf } from '../report/causes.ts';
import { placeOf } from '../report/diagnostics.ts';
import { inert, inertLine } from '../report/plain-text.ts';
import type { Redacted, RedactedRun } from '../report/redact.ts';
import type { VerboseSection } from '../runner/results/verbose-log.ts';
import { counted, grouped } from '../support/text.ts';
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

function annotate(diagnostic: Diagnostic, repository: Repository, note: string): void {
  const { row, expected, actual, differences = [], hint, file, line, column, length = 1 } = diagnostic;
  const reason = reasonOf(diagnostic);
  const path = file && repository.pathOf(file);
  const unpinned = path ? undefined : placeOf(diagnostic);
  const lines = [
    // GitHub would pin a file from elsewhere to this repository's file of that name.
    unpinned ? `${unpinned}: ${reason}` : reason,
    row !== undefined && `row: ${row.replace(/^.+(?=:\d+$)/, (table) => repository.pathOf(table) ?? table)}`,
    expected !== undefined && `expected: ${expected}`,
    actual !== undefined && `${expected === undefined ? 'found' : 'actual'}: ${actual}`,
    ...differences,
    hint,
    note,
  ];
  // An annotation gets no title, because the runner does not hide secrets there.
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

/** If there are more problems than annotations, each annotation goes to another cause, the most common first. */
export function annotateRun(run: RedactedRun, repository: Repository): void {
  for (const notice of run.notices ?? []) core.notice(inertLine(notice));
  const ofRun = new Set(run.diagnostics);
  for (const severity of ['error', 'warning']) {
    const groups = largestFirst(
      groupIfMany(allDiagnostics(run).filter((each) => each.severity === severity)),
    );
    const ranked = [...new Set([...groups.filter(([first]) => ofRun.has(first)), ...groups])];
    const shown = ranked.slice(0, MOST_ANNOTATIONS);
    const left = ranked.length - shown.length;
    for (const group of shown) {
      const notes = [
        group.length > 1 &&
          `This cause occurs ${grouped(group.length)} times. The log and the summary list where.`,
        left > 0 &&
          group === shown.at(-1) &&
          `And ${counted(left, 'more cause')}: see the log and the summary.`,
      ];
      annotate(group[0], repository, notes.filter(Boolean).join('\n'));
    }
  }
}
