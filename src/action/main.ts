import * as core from '@actions/core';
import { diagnose } from '../model/diagnostic.ts';
import { runOf, succeeded } from '../model/result.ts';
import type { Settings } from '../model/settings.ts';
import { loadApiSpec } from '../openapi/index.ts';
import { inertLine } from '../report/plain-text.ts';
import { Redactor } from '../report/redact.ts';
import { testLine } from '../report/terminal.ts';
import { ResultLines } from '../runner/results/log-lines.ts';
import type { SuiteObserver } from '../runner/run-plan.ts';
import { cancellationSignal } from '../runner/scheduling/signals.ts';
import { runSuite, type RunRequest } from '../runner/suite.ts';
import type { SecretStore } from '../secrets/store.ts';
import { DEFAULT_FILES, INPUTS } from '../settings/declared.ts';
import { Inputs } from '../settings/inputs.ts';
import { createSecretStore, readSettings } from '../settings/read.ts';
import { Delivery } from './delivery.ts';
import { deploymentVariables } from './deployment.ts';
import { Log, printVerbose } from './log.ts';
import { createMask } from './masks.ts';
import { OidcToken } from './oidc.ts';
import { collectOutputs } from './outputs.ts';
import { Repository } from './repository.ts';

const workspace = (): string => process.env.GITHUB_WORKSPACE || process.cwd();

function readActionSettings(inputs: Inputs, secrets: SecretStore): Settings {
  const supplied = inputs.raw('merge-reports') ? [] : deploymentVariables(inputs);
  const settings = readSettings(inputs, { root: workspace(), environment: process.env, supplied }, secrets);
  const audience = inputs.text('oidc-audience');
  return {
    ...settings,
    verbose: settings.verbose || core.isDebug(),
    renewable: audience === undefined ? undefined : new OidcToken(audience),
  };
}

function readSelection(inputs: Inputs): Pick<RunRequest, 'mode' | 'patterns'> {
  if (inputs.raw('merge-reports')) return { mode: 'merge', patterns: inputs.list('merge-reports') };
  return { mode: 'run', patterns: inputs.raw('files') ? inputs.list('files') : [DEFAULT_FILES] };
}

function logObserver(log: Log, redactor: Redactor): SuiteObserver {
  const lines = new ResultLines(redactor, (result) => log.add(testLine(result)));
  return {
    planned: (nodes) => lines.planned(nodes),
    progress: (message) => log.add(inertLine(redactor.text(message))),
    finished: (testCase, { result }) => lines.add(testCase, result),
  };
}

/** Returns the exit code. */
export async function runAction(): Promise<number> {
  const signal = cancellationSignal();
  const inputs = new Inputs(core.getInput, (name) => name, INPUTS);
  const secrets = createSecretStore(inputs, createMask());
  const redactor = new Redactor(secrets);
  const summary = inputs.choice('summary', ['full', 'failures', 'table', 'off']);
  const when = inputs.choice('comment', ['always', 'failure', 'off']);
  const exportsEnvironment = inputs.boolean('export-env');
  const repository = new Repository(workspace());
  const log = new Log();
  try {
    const settings = readActionSettings(inputs, secrets);
    const { run, captures, verbose } = await runSuite({
      ...readSelection(inputs),
      inputErrors: inputs.diagnostics,
      settings,
      secrets,
      redactor,
      signal,
      loadApiSpec,
      observer: logObserver(log, redactor),
      reviewCaptures: (all) => collectOutputs(all, exportsEnvironment).warnings,
    });
    const outputs = collectOutputs(captures, exportsEnvironment);
    for (const [name, value] of outputs.values) secrets.scan({ kind: 'output', name, value });
    const delivery = new Delivery(run, { redactor, repository, summary, reports: settings.reports });
    delivery.writeFiles(outputs);
    log.flush();
    printVerbose(verbose);
    delivery.printResult();
    if (when !== 'off') await delivery.comment({ when, inputs, settings }, signal);
    delivery.annotate();
    return succeeded(delivery.run) ? 0 : 1;
  } catch (error) {
    // Even after a bug of ours, later steps get a result and the user gets a redacted error.
    const run = redactor.data(runOf([diagnose(error, 'runtime')]));
    const delivery = new Delivery(run, { redactor, repository, summary });
    log.flush();
    delivery.writeFiles();
    delivery.annotate();
    return 1;
  }
}
