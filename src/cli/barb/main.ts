import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { Problem } from '../../model/diagnostic.ts';
import { allDiagnostics } from '../../model/result.ts';
import { loadApiSpec } from '../../openapi/index.ts';
import { inert, inertLine } from '../../report/plain-text.ts';
import { Redactor } from '../../report/redact.ts';
import { remarkLines, renderProblems, totalLines } from '../../report/terminal.ts';
import { runSuite, type RunRequest, type SuiteResult } from '../../runner/suite.ts';
import { INPUTS } from '../../settings/declared.ts';
import { Inputs } from '../../settings/inputs.ts';
import { createSecretStore, readSettings } from '../../settings/read.ts';
import { counted, didYouMean } from '../../support/text.ts';
import { VERSION } from '../../version.ts';
import { FlagValues, parseFlags } from '../flags.ts';
import { exitCodeOf, interruptSignal, paletteFor, ProgressLine } from '../terminal.ts';
import { writeCapturesFile } from './captures-file.ts';
import { BARB_FLAGS, barbHelp, COMMANDS, flagOfInput } from './flags.ts';
import { renderListing } from './listing.ts';
import { responseObserver, testObserver } from './observer.ts';
import { applyOverrides } from './overrides.ts';
import { colourChoice } from './print.ts';

const HINTS_FOR_COMMANDS: Record<string, string> = {
  run: 'barb FILE runs a file',
  test: 'barb --test FOLDER runs a suite',
  help: 'barb --help lists the flags',
  version: 'barb --version prints the version',
};

function modeOf(command: string | undefined, flags: FlagValues): RunRequest['mode'] {
  if (flags.get('merge-reports') !== undefined) return 'merge';
  if (command === 'check') return 'check';
  return flags.isOn('dry-run') ? 'dry-run' : 'run';
}

function rejectUnknownCommand([word = '']: string[], inputs: Inputs): void {
  if (!/^[a-z]+$/.test(word) || existsSync(word) || inputs.text('working-directory')) return;
  const hint = Object.hasOwn(HINTS_FOR_COMMANDS, word)
    ? `${HINTS_FOR_COMMANDS[word]}.`
    : didYouMean(
        word,
        Object.keys(COMMANDS).filter((command) => command !== word),
      );
  if (hint) throw new Problem(`${word} is not a command, a file or a folder`, { hint });
}

/** Returns the exit code. */
function printResult({ run, verbose }: SuiteResult, mode: RunRequest['mode'], flags: FlagValues): number {
  const isTest = mode === 'merge' || (mode === 'run' && flags.isOn('test'));
  const exitCode = exitCodeOf(allDiagnostics(run));
  for (const { title, text } of verbose) process.stderr.write(`* ${inertLine(title)}\n${inert(text)}\n\n`);
  if (mode === 'dry-run' && run.files.length > 0) process.stdout.write(renderListing(run));
  const problems = renderProblems(run, isTest, paletteFor(process.stderr, colourChoice(flags)));
  const gap = process.stderr.isTTY && run.files.length > 0 && mode !== 'check' ? '\n' : '';
  if (problems) process.stderr.write(gap + problems);
  for (const notice of run.notices ?? []) process.stderr.write(`${inertLine(notice)}\n`);
  if (mode === 'check' && exitCode === 0) {
    const files = new Set(run.files.map(({ file }) => file));
    process.stdout.write(`${counted(files.size, 'file')} checked, no errors\n`);
  } else if (isTest)
    process.stdout.write(`${totalLines(run, paletteFor(process.stdout, colourChoice(flags)))}\n`);
  else if (mode === 'run') for (const line of remarkLines(run)) process.stderr.write(`${line}\n`);
  return exitCode;
}

export async function runBarb(args: string[]): Promise<number> {
  const command = args[0] === 'check' ? 'check' : undefined;
  const flags = new FlagValues(BARB_FLAGS);
  const paths = parseFlags(command ? args.slice(1) : args, BARB_FLAGS, flags);
  if (flags.isOn('help') || flags.isOn('version')) {
    process.stdout.write(flags.isOn('help') ? barbHelp() : `barb ${VERSION}\n`);
    return 0;
  }
  const inputs = new Inputs(
    (name) => flags.get(flagOfInput(name)),
    (name) => `--${flagOfInput(name)}`,
    INPUTS,
  );
  rejectUnknownCommand(paths, inputs);
  const mode = modeOf(command, flags);
  const secrets = createSecretStore(inputs);
  const redactor = new Redactor(secrets);
  const settings = readSettings(inputs, { root: process.cwd(), environment: process.env }, secrets);
  // The other modes send nothing, so they leave the captures of an earlier run alone.
  const capturesFile = mode === 'run' ? inputs.path('captures-file') : undefined;
  const progress = new ProgressLine(flags.isOn('test') && process.stderr.isTTY);
  const result = await runSuite({
    mode,
    // A shell expands `--merge-reports *.json` to one value and more arguments.
    patterns: [...flags.all('merge-reports'), ...paths],
    inputErrors: inputs.diagnostics,
    settings: { ...settings, updatesExpected: flags.isOn('update') },
    secrets,
    redactor,
    signal: interruptSignal(),
    loadApiSpec,
    observer: flags.isOn('test')
      ? testObserver(flags, redactor, progress)
      : responseObserver(flags, redactor),
    adapt: (testFiles) => applyOverrides(testFiles, flags),
    reviewCaptures: (captures) =>
      capturesFile ? writeCapturesFile(resolve(settings.workingDirectory, capturesFile), captures) : [],
  });
  progress.clear();
  return printResult(result, mode, flags);
}
