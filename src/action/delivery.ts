// Passes a finished run to GitHub. If one part cannot be delivered, the others still are.
import { appendFileSync, existsSync, statSync } from 'node:fs';
import * as core from '@actions/core';
import { diagnose, Problem, type Diagnostic } from '../model/diagnostic.ts';
import type { ReportPaths } from '../model/report-format.ts';
import { MAX_SUMMARY_BYTES, renderMarkdown } from '../report/markdown/render.ts';
import { publish } from '../report/publish.ts';
import type { RedactedRun, Redactor } from '../report/redact.ts';
import { renderProblems, totalLines } from '../report/terminal.ts';
import { writeReportFile } from '../report/write.ts';
import { errorMessage } from '../support/errors.ts';
import type { CommentRequest } from './comment/post.ts';
import { annotateRun } from './log.ts';
import { writeCaptures, writeExports, writeResult, type Outputs } from './outputs.ts';
import type { Repository } from './repository.ts';

const BODIES = { full: 'all', failures: 'failures', table: 'none', off: 'none' } as const;

const isFile = (path: string): boolean => existsSync(path) && statSync(path).isFile();

interface Destination {
  redactor: Redactor;
  repository: Repository;
  summary: keyof typeof BODIES;
  reports?: ReportPaths;
}

export class Delivery {
  private readonly warnings: Diagnostic[] = [];

  constructor(
    /** Errors of the delivery are added to it as they happen. */
    public run: RedactedRun,
    private readonly to: Destination,
  ) {}

  writeFiles(outputs?: Outputs): void {
    if (outputs) {
      this.require('the captures were not made outputs', () => writeCaptures(outputs));
      this.require('the captures were not exported', () => writeExports(outputs));
    }
    this.require('the result was not made an output', () => writeResult(this.run));
    try {
      this.writeSummary([...(outputs?.values.keys() ?? [])]);
    } catch (error) {
      this.warn(new Problem(`the summary was not written: ${errorMessage(error)}`));
    }
  }

  printResult(): void {
    core.info(`\n${renderProblems(this.run, BODIES[this.to.summary] !== 'none')}${totalLines(this.run)}`);
  }

  async comment(
    request: Pick<CommentRequest, 'when' | 'inputs' | 'settings'>,
    signal: AbortSignal,
  ): Promise<void> {
    const { redactor, repository } = this.to;
    try {
      const { comment } = await import('./comment/post.ts');
      core.info(await comment({ ...request, run: this.run, redactor, repository }, signal));
    } catch (error) {
      this.warn(error);
    }
  }

  annotate(): void {
    annotateRun(
      { ...this.run, diagnostics: [...this.warnings, ...this.run.diagnostics] },
      this.to.repository,
    );
  }

  private writeSummary(outputNames: string[]): void {
    const { summary, repository, redactor, reports } = this.to;
    const path = summary === 'off' ? undefined : process.env.GITHUB_STEP_SUMMARY;
    if (!path && !reports?.markdown) return;
    const markdown = renderMarkdown(this.run, {
      bodies: summary === 'off' ? 'all' : BODIES[summary],
      maxBytes: MAX_SUMMARY_BYTES,
      urlOf: (file) => repository.urlOf(file),
      outputNames: redactor.data(outputNames),
    });
    try {
      if (path) appendFileSync(path, markdown);
    } finally {
      // The file was written with the other reports, where the links and the summary input are not known.
      if (reports?.markdown && isFile(reports.markdown)) writeReportFile(reports.markdown, markdown);
    }
  }

  /** Later steps depend on what this writes, so a failure here fails the run, and the reports are written again. */
  private require(consequence: string, write: () => void): void {
    try {
      write();
    } catch (error) {
      const diagnostic = diagnose(new Problem(`${consequence}: ${errorMessage(error)}`), 'runtime');
      const failed = { ...this.run, diagnostics: [...this.run.diagnostics, diagnostic] };
      this.run = publish(failed, this.to.redactor, this.to.reports ?? {});
    }
  }

  private warn(error: unknown): void {
    this.warnings.push(this.to.redactor.data({ ...diagnose(error, 'runtime'), severity: 'warning' }));
  }
}
