import { appendFileSync } from 'node:fs';
import * as core from '@actions/core';
import { diagnose, Problem } from '../model/diagnostic.ts';
import { succeeded } from '../model/result.ts';
import { renderMarkdown } from '../report/markdown.ts';
import { inertLine } from '../report/plain-text.ts';
import { publish } from '../report/publish.ts';
import { Redactor, type RedactedRun } from '../report/redact.ts';
import { fileLine, renderProblems, totalLine } from '../report/terminal.ts';
import { cancellationSignal } from '../run/cancellation.ts';
import type { Observer } from '../run/context.ts';
import { Inputs } from '../settings/inputs.ts';
import { createVault, readConfiguration } from '../settings/read.ts';
import { errorMessage } from '../support/errors.ts';
import { filesUrl } from './event.ts';
import { annotate, annotateRun, Log } from './log.ts';
import { collectOutputs, writeOutputs } from './outputs.ts';
import { perform } from './run.ts';

const BODIES = { full: 'all', failures: 'failures', table: 'none', off: 'none' } as const;
/** The runner drops a summary past 1,048,576 bytes. */
const MAX_SUMMARY_BYTES = 1_000_000;

function writeSummary(
  run: RedactedRun,
  mode: keyof typeof BODIES,
  outputNames: string[],
): Problem | undefined {
  const path = process.env.GITHUB_STEP_SUMMARY;
  if (mode === 'off' || !path) return undefined;
  const markdown = renderMarkdown(run, {
    bodies: BODIES[mode],
    maxBytes: MAX_SUMMARY_BYTES,
    filesUrl: filesUrl(),
    outputNames,
  });
  try {
    appendFileSync(path, markdown);
    return undefined;
  } catch (error) {
    return new Problem(`the summary was not written: ${errorMessage(error)}`);
  }
}

/** Returns the exit code. */
export async function runAction(): Promise<number> {
  const signal = cancellationSignal();
  const inputs = new Inputs(core.getInput, (name) => name);
  const vault = createVault(inputs, core.setSecret);
  const redactor = new Redactor(vault);
  const { settings, reports } = readConfiguration(
    inputs,
    process.env.GITHUB_WORKSPACE || process.cwd(),
    process.env,
    vault,
  );
  const summary = inputs.choice('summary', ['full', 'failures', 'table', 'off']) ?? 'full';
  const commentWhen = inputs.choice('comment', ['always', 'failure', 'off']) ?? 'off';
  const exportsEnvironment = inputs.boolean('export-env') ?? false;

  const log = new Log();
  const observer: Observer = {
    progress: (message) => log.add(inertLine(redactor.text(message))),
    finished: (_, { result }) => log.add(fileLine(result)),
  };
  const finished = await perform(inputs, settings, vault, observer, signal);
  const outputs = collectOutputs(finished.captures, exportsEnvironment);
  for (const [name, value] of outputs.values) vault.meet({ kind: 'output', name, value });
  finished.run.diagnostics.unshift(...inputs.diagnostics, ...outputs.warnings);
  const run = await publish(finished.run, redactor, reports);
  writeOutputs(outputs.values, run, exportsEnvironment);

  const warn = (error: unknown): void =>
    annotate(redactor.data({ ...diagnose(error, 'runtime'), severity: 'warning' }));
  const unwritten = writeSummary(run, summary, redactor.data([...outputs.values.keys()]));
  if (unwritten) warn(unwritten);
  log.add(`\n${renderProblems(run, BODIES[summary] !== 'none')}${totalLine(run)}`);
  log.flush();
  if (commentWhen !== 'off') {
    const { comment } = await import('./comment.ts');
    await comment(run, commentWhen, inputs, signal).then(core.info, warn);
  }
  annotateRun(run);
  return succeeded(run) ? 0 : 1;
}
