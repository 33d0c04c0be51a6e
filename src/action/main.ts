import { appendFileSync } from 'node:fs';
import * as core from '@actions/core';
import { diagnose, Problem } from '../model/diagnostic.ts';
import { succeeded } from '../model/result.ts';
import type { Settings } from '../model/settings.ts';
import { renderMarkdown } from '../report/markdown/render.ts';
import { inertLine } from '../report/plain-text.ts';
import { Redactor, type RedactedRun } from '../report/redact.ts';
import { caseLine, renderProblems, totalLines } from '../report/terminal.ts';
import { cancellationSignal } from '../run/schedule/cancellation.ts';
import type { Vault } from '../secrets/vault.ts';
import { DEFAULT_FILES, INPUTS } from '../settings/declared.ts';
import { Inputs } from '../settings/inputs.ts';
import { createVault, readSettings } from '../settings/read.ts';
import type { SuiteObserver } from '../suite/execute.ts';
import { ResultLines } from '../suite/lines.ts';
import { perform, type Order } from '../suite/perform.ts';
import { errorMessage } from '../support/errors.ts';
import { deploymentVariables, urlOfFile } from './event.ts';
import { annotate, annotateRun, Log, printVerbose } from './log.ts';
import { oidcToken } from './oidc.ts';
import { collectOutputs, writeOutputs } from './outputs.ts';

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
  const options = { bodies: BODIES[mode], maxBytes: MAX_SUMMARY_BYTES, urlOf: urlOfFile, outputNames };
  try {
    appendFileSync(path, renderMarkdown(run, options));
    return undefined;
  } catch (error) {
    return new Problem(`the summary was not written: ${errorMessage(error)}`);
  }
}

function readActionSettings(inputs: Inputs, vault: Vault): Settings {
  const root = process.env.GITHUB_WORKSPACE || process.cwd();
  const supplied = inputs.lines('merge-reports') ? [] : deploymentVariables(inputs);
  const settings = readSettings(inputs, { root, environment: process.env, supplied }, vault);
  const audience = inputs.text('oidc-audience');
  return {
    ...settings,
    verbose: settings.verbose || core.isDebug(),
    renewable: audience === undefined ? undefined : oidcToken(audience),
  };
}

function readSelection(inputs: Inputs): Pick<Order, 'mode' | 'patterns'> {
  if (inputs.lines('merge-reports')) return { mode: 'merge', patterns: inputs.list('merge-reports') };
  return { mode: 'run', patterns: inputs.lines('files') ? inputs.list('files') : [DEFAULT_FILES] };
}

function logObserver(log: Log, redactor: Redactor): SuiteObserver {
  const lines = new ResultLines(redactor, (result) => log.add(caseLine(result)));
  return {
    planned: (steps) => lines.planned(steps),
    progress: (message) => log.add(inertLine(redactor.text(message))),
    finished: (which, { result }) => lines.add(which, result),
  };
}

/** Returns the exit code. */
export async function runAction(): Promise<number> {
  const signal = cancellationSignal();
  const inputs = new Inputs(core.getInput, (name) => name, INPUTS);
  const vault = createVault(inputs, core.setSecret);
  const redactor = new Redactor(vault);
  const settings = readActionSettings(inputs, vault);
  const summary = inputs.choice('summary', ['full', 'failures', 'table', 'off']);
  const commentWhen = inputs.choice('comment', ['always', 'failure', 'off']);
  const exportsEnvironment = inputs.boolean('export-env');

  const log = new Log();
  const { run, captures, verbose } = await perform({
    ...readSelection(inputs),
    inputFaults: inputs.diagnostics,
    settings,
    vault,
    redactor,
    signal,
    observer: logObserver(log, redactor),
    reviewCaptures: (all) => collectOutputs(all, exportsEnvironment).warnings,
  });
  const outputs = collectOutputs(captures, exportsEnvironment).values;
  for (const [name, value] of outputs) vault.meet({ kind: 'output', name, value });
  writeOutputs(outputs, run, exportsEnvironment);

  const warn = (error: unknown): void =>
    annotate(redactor.data({ ...diagnose(error, 'runtime'), severity: 'warning' }));
  const unwritten = writeSummary(run, summary, redactor.data([...outputs.keys()]));
  if (unwritten) warn(unwritten);
  log.flush();
  printVerbose(verbose);
  core.info(`\n${renderProblems(run, BODIES[summary] !== 'none')}${totalLines(run)}`);
  if (commentWhen !== 'off') {
    const { comment } = await import('./comment.ts');
    await comment(run, commentWhen, inputs, signal).then(core.info, warn);
  }
  annotateRun(run);
  return succeeded(run) ? 0 : 1;
}
