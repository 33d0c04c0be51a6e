import { hasErrors } from '../../files/load.ts';
import { diagnose, isError, type Diagnostic } from '../../model/diagnostic.ts';
import { allDiagnostics, runOf, type RunResult } from '../../model/result.ts';
import { Redactor } from '../../report/redact.ts';
import { totalLine } from '../../report/terminal.ts';
import { prepareSteps } from '../../run/prepare.ts';
import { runSuite } from '../../run/suite.ts';
import { Vault } from '../../secrets/vault.ts';
import { Inputs } from '../../settings/inputs.ts';
import { VERSION } from '../../version.ts';
import type { FlagValues } from '../flags.ts';
import { exitCodeOf, interruption, paletteFor, printDiagnostics, ProgressLine } from '../terminal.ts';
import { selectHurlFiles } from './files.ts';
import { hurlHelp, readHurlFlags } from './flags.ts';
import { HurlObserver } from './observer.ts';
import { choiceOf } from './output.ts';
import { writeHurlReports } from './reports.ts';
import { readHurlSettings } from './settings.ts';

/** Hurl's code for a report that cannot be written. */
const REPORT_ERROR = 127;

async function run(flags: FlagValues, paths: string[], vault: Vault, redactor: Redactor): Promise<number> {
  const palette = paletteFor(process.stderr, choiceOf(flags, 'color'));
  const fail = (diagnostics: Diagnostic[]): number => {
    printDiagnostics(redactor.data(diagnostics), palette);
    return exitCodeOf(diagnostics);
  };
  const inputs = new Inputs(
    (name) => flags.get(name),
    (name) => `--${name}`,
  );
  const settings = readHurlSettings(flags, inputs, process.env, vault);
  const repeats = inputs.integer('repeat', -1) ?? 1;
  inputs.choice('error-format', ['short', 'long']);
  if (inputs.diagnostics.some(isError)) return fail(inputs.diagnostics);

  const files = await selectHurlFiles(paths, flags.all('glob'));
  // The rounds of a repeat share one run, so that they overlap, unless there are too many to plan at once.
  const roundsAtOnce = repeats >= 0 && repeats * files.length <= 10_000 ? repeats : 1;
  const steps = await prepareSteps(Array.from({ length: roundsAtOnce }, () => files).flat(), settings);
  if (steps.some(hasErrors)) return fail([...new Set(steps.flatMap((step) => step.diagnostics))]);

  const showsProgress = flags.isOn('progress-bar') || (flags.isOn('test') && process.stderr.isTTY);
  const progress = new ProgressLine(steps.length * (roundsAtOnce === repeats ? 1 : repeats), showsProgress);
  const observer = new HurlObserver(flags, redactor, palette, progress, settings.jobs === 1);
  const signal = interruption();
  const total: RunResult = runOf([]);
  for (let round = 0; (repeats < 0 || round < repeats) && !signal.aborted; round += roundsAtOnce) {
    const { run: result } = await runSuite(steps, settings, vault, observer, signal);
    for (const file of result.files) total.files.push(file);
    total.diagnostics.push(...result.diagnostics);
    total.durationMs += result.durationMs;
  }
  progress.clear();

  const redacted = redactor.data(total);
  fail(total.diagnostics);
  if (flags.isOn('test') || flags.isOn('summary')) process.stderr.write(`${totalLine(redacted, palette)}\n`);
  const reportErrors = await writeHurlReports(flags, redacted, observer.collected, redactor);
  fail(reportErrors.map((error) => diagnose(error, 'runtime')));
  return reportErrors.length > 0 ? REPORT_ERROR : exitCodeOf(allDiagnostics(total));
}

export async function runHurl(args: string[]): Promise<number> {
  const { flags, paths } = readHurlFlags(args, process.env);
  if (flags.isOn('help') || flags.isOn('version')) {
    process.stdout.write(
      flags.isOn('help')
        ? hurlHelp()
        : `barb ${VERSION}, for Hurl 8 files\nFeatures: brotli HTTP2 IPv6 libz SSL UnixSockets\n`,
    );
    return 0;
  }
  const vault = new Vault({ mask: new Set(), unmask: new Set(), detects: false });
  const redactor = new Redactor(vault);
  try {
    return await run(flags, paths, vault, redactor);
  } catch (error) {
    const diagnostics = [diagnose(error, 'usage')];
    printDiagnostics(redactor.data(diagnostics), paletteFor(process.stderr, choiceOf(flags, 'color')));
    return exitCodeOf(diagnostics);
  }
}
