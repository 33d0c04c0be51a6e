import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { diagnose, Problem, type Diagnostic } from '../model/diagnostic.ts';
import { REPORT_FORMATS, type ReportFormat, type ReportPaths } from '../model/report-format.ts';
import { fileErrorReason } from '../support/errors.ts';
import { renderHtml } from './html.ts';
import { renderJson } from './json.ts';
import { junitDocument, junitSuite } from './junit.ts';
import { MAX_SUMMARY_BYTES, renderMarkdown } from './markdown/render.ts';
import type { RedactedRun } from './redact.ts';
import { tapDocument, tapPoints } from './tap.ts';

const RENDERERS: Record<ReportFormat, (run: RedactedRun) => string> = {
  junit: (run) => junitDocument(junitSuite(run)),
  tap: (run) => tapDocument(tapPoints(run, true)),
  json: renderJson,
  html: renderHtml,
  markdown: (run) =>
    renderMarkdown(run, {
      bodies: 'all',
      maxBytes: MAX_SUMMARY_BYTES,
      outputNames: [...new Set(run.files.flatMap(({ captures }) => captures))],
    }),
};

export function writeReportFile(path: string, content: string | Buffer): void {
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content);
  } catch (error) {
    throw new Problem(`cannot write ${path}: ${fileErrorReason(error)}`, {
      hint: 'Name a file in a folder that can be written.',
    });
  }
}

/** Writes every report that it can, and returns an error for each that it cannot. */
export function writeReports(run: RedactedRun, paths: ReportPaths): Diagnostic[] {
  return REPORT_FORMATS.flatMap((format) => {
    try {
      if (paths[format]) writeReportFile(paths[format], RENDERERS[format](run));
      return [];
    } catch (error) {
      return [diagnose(error, 'runtime')];
    }
  });
}
