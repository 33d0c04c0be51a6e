import { resolve } from 'node:path';
import { filesAt, isReportFile, isRequestFile, type FoundFile } from '../../files/find.ts';
import { hasErrors } from '../../files/load.ts';
import { displayName } from '../../files/read.ts';
import { isError, Problem } from '../../model/diagnostic.ts';
import { allDiagnostics, runOf, type RunResult } from '../../model/result.ts';
import type { Settings } from '../../model/settings.ts';
import type { PlannedStep } from '../../model/step.ts';
import { inertLine } from '../../report/plain-text.ts';
import { publish } from '../../report/publish.ts';
import { Redactor } from '../../report/redact.ts';
import { fileLine, renderProblems, totalLine } from '../../report/terminal.ts';
import type { Attempt, Observer } from '../../run/context.ts';
import { prepareSteps } from '../../run/prepare.ts';
import { runSuite, unsentResult } from '../../run/suite.ts';
import type { Vault } from '../../secrets/vault.ts';
import { Inputs } from '../../settings/inputs.ts';
import { createVault, readConfiguration } from '../../settings/read.ts';
import { counted, withForwardSlashes } from '../../support/text.ts';
import { VERSION } from '../../version.ts';
import { FlagValues, parseFlags } from '../flags.ts';
import { exitCodeOf, interruption, paletteFor, ProgressLine } from '../terminal.ts';
import { BARB_FLAGS, barbHelp, FLAG_OF_INPUT } from './flags.ts';
import { applyOverrides } from './overrides.ts';
import { renderResponse } from './print.ts';

interface Command {
  flags: FlagValues;
  inputs: Inputs;
  paths: string[];
  onlyChecks: boolean;
  settings: Settings;
  vault: Vault;
  redactor: Redactor;
}

const colourChoice = (flags: FlagValues): false | undefined => (flags.isOn('no-color') ? false : undefined);

function select(
  paths: string[],
  { workingDirectory }: Settings,
  isWanted: (path: string) => boolean,
): FoundFile[] {
  if (paths.length === 0) throw new Problem('name a file or a folder', { hint: 'See barb --help.' });
  return paths.flatMap((written) => {
    const files = filesAt(resolve(workingDirectory, withForwardSlashes(written)), written, isWanted);
    if (files.length === 0) throw new Problem(`the folder ${written} holds no file to run`);
    return files;
  });
}

function createObserver({ flags, redactor }: Command, progress: ProgressLine): Observer {
  const palette = paletteFor(process.stdout, colourChoice(flags));
  const printed = new Map<PlannedStep, (string | Buffer)[]>();
  const showsHeads =
    flags.isOn('all-headers') || !['body', 'raw', 'headers'].some((name) => flags.isOn(name));
  let separator = '';
  const keep = (step: PlannedStep, attempt: Attempt): void => {
    printed.set(step, step.selected || attempt.errors.length > 0 ? renderResponse(attempt, flags) : []);
  };
  return {
    progress: (message) =>
      progress.above(() => process.stderr.write(`${inertLine(redactor.text(message))}\n`)),
    attempted: flags.isOn('test') ? undefined : keep,
    finished: (step, { result }): void => {
      const pieces = printed.get(step) ?? [];
      printed.delete(step);
      if (flags.isOn('test')) progress.above(() => process.stdout.write(`${fileLine(result, palette)}\n`), 1);
      else if (result.verdict === 'skipped') process.stderr.write(`${fileLine(result)}\n`);
      else if (pieces.length > 0) {
        for (const piece of [separator, ...pieces]) process.stdout.write(piece);
        separator = showsHeads ? '\n' : '';
      }
    },
  };
}

async function perform(command: Command): Promise<RunResult> {
  const { flags, inputs, paths, settings, vault } = command;
  if (flags.get('merge-reports') !== undefined) {
    // A shell expands `--merge-reports *.json` to one value and more arguments.
    const found = select([...flags.all('merge-reports'), ...paths], settings, isReportFile);
    const { mergeReports } = await import('../../report/merge.ts');
    return mergeReports(found.map(({ path }) => ({ path, name: displayName(path, settings.displayRoot) })));
  }
  const files = select(paths, settings, isRequestFile);
  if (inputs.diagnostics.some(isError)) return runOf([]);
  const steps = await prepareSteps(files, settings);
  if (command.onlyChecks)
    return { ...runOf([]), files: steps.map((step) => unsentResult(step, 'it was only checked')) };
  if (!steps.some(hasErrors)) await applyOverrides(steps, flags);
  const progress = new ProgressLine(
    steps.length,
    flags.isOn('test') && process.stderr.isTTY && !settings.shard,
  );
  const { run } = await runSuite(steps, settings, vault, createObserver(command, progress), interruption());
  progress.clear();
  return run;
}

export async function runBarb(args: string[]): Promise<number> {
  const onlyChecks = args[0] === 'check';
  const flags = new FlagValues(BARB_FLAGS);
  const paths = parseFlags(args.slice(Number(onlyChecks)), BARB_FLAGS, flags);
  if (flags.isOn('help') || flags.isOn('version')) {
    process.stdout.write(flags.isOn('help') ? barbHelp() : `barb ${VERSION}\n`);
    return 0;
  }
  const flagOf = (input: string): string => FLAG_OF_INPUT[input] ?? input;
  const inputs = new Inputs(
    (name) => flags.get(flagOf(name)),
    (name) => `--${flagOf(name)}`,
  );
  const vault = createVault(inputs);
  const redactor = new Redactor(vault);
  const { settings, reports } = readConfiguration(inputs, process.cwd(), process.env, vault);
  const result = await perform({ flags, inputs, paths, onlyChecks, settings, vault, redactor }).catch(
    (error: unknown) => {
      inputs.refuse(error);
      return runOf([]);
    },
  );
  result.diagnostics.unshift(...inputs.diagnostics);

  const run = await publish(result, redactor, reports);
  const isTest = flags.isOn('test') || flags.get('merge-reports') !== undefined;
  const problems = renderProblems(run, isTest, paletteFor(process.stderr, colourChoice(flags)));
  if (problems)
    process.stderr.write(
      `${process.stderr.isTTY && run.files.length > 0 && !onlyChecks ? '\n' : ''}${problems}`,
    );
  const exitCode = exitCodeOf(allDiagnostics(run));
  if (onlyChecks && exitCode === 0)
    process.stdout.write(`${counted(run.files.length, 'file')} checked, no errors\n`);
  else if (isTest && !onlyChecks)
    process.stdout.write(`${totalLine(run, paletteFor(process.stdout, colourChoice(flags)))}\n`);
  return exitCode;
}
