import { diagnose, isError, type Diagnostic } from '../../model/diagnostic.ts';
import { casesOf, hasErrors } from '../../model/plan.ts';
import { allDiagnostics, runOf, type RunResult } from '../../model/result.ts';
import { Redactor } from '../../report/redact.ts';
import { totalLines } from '../../report/terminal.ts';
import { SecretStore } from '../../secrets/store.ts';
import { Inputs, wholeNumber } from '../../settings/inputs.ts';
import { runPlan } from '../../runner/run-plan.ts';
import { loadSuite } from '../../load/suite.ts';
import { VERSION } from '../../version.ts';
import type { FlagValues } from '../flags.ts';
import { exitCodeOf, interruptSignal, paletteFor, printDiagnostics, ProgressLine } from '../terminal.ts';
import { selectHurlFiles } from './files.ts';
import { hurlHelp, readHurlFlags } from './flags.ts';
import { HurlObserver } from './observer.ts';
import { choiceOf } from './output.ts';
import { applyOverrides } from './overrides.ts';
import { writeHurlReports } from './reports.ts';
import { readHurlSettings } from './settings.ts';

/** Hurl's code for a report that cannot be written. */
const REPORT_ERROR = 127;

async function run(
  flags: FlagValues,
  paths: string[],
  secrets: SecretStore,
  redactor: Redactor,
): Promise<number> {
  const palette = paletteFor(process.stderr, choiceOf(flags, 'color'));
  const fail = (diagnostics: Diagnostic[]): number => {
    printDiagnostics(redactor.data(diagnostics), palette);
    return exitCodeOf(diagnostics);
  };
  const inputs = new Inputs(
    (name) => flags.get(name),
    (name) => `--${name}`,
    { repeat: { default: '1' }, 'from-entry': { default: '1' }, 'error-format': { default: 'short' } },
  );
  const settings = readHurlSettings(flags, inputs, process.env, secrets);
  const repeats = inputs.integer('repeat', -1);
  const range = {
    from: inputs.integer('from-entry', 1),
    to: inputs.optional('to-entry', ...wholeNumber(1)) ?? Infinity,
  };
  inputs.choice('error-format', ['short', 'long']);
  if (inputs.diagnostics.some(isError)) return fail(inputs.diagnostics);

  const files = await selectHurlFiles(paths, flags.all('glob'));
  // The rounds of a repeat share one run, so that they run in parallel, unless there are too many to plan at once.
  const roundsAtOnce = repeats >= 0 && repeats * files.length <= 10_000 ? repeats : 1;
  const rounds = Array.from({ length: roundsAtOnce }, () => files).flat();
  const suite = await loadSuite(rounds, settings, (testFiles) => applyOverrides(testFiles, flags, range));
  const { nodes } = suite;
  if (nodes.some(hasErrors)) return fail([...new Set(nodes.flatMap((node) => node.diagnostics))]);

  const showsProgress = flags.isOn('progress-bar') || (flags.isOn('test') && process.stderr.isTTY);
  const progress = new ProgressLine(showsProgress);
  progress.start(casesOf(nodes).length * (roundsAtOnce === repeats ? 1 : repeats));
  const observer = new HurlObserver(flags, redactor, palette, progress, settings.jobs === 1);
  const signal = interruptSignal();
  const total: RunResult = { ...runOf([]), files: observer.results };
  for (let round = 0; (repeats < 0 || round < repeats) && !signal.aborted; round += roundsAtOnce) {
    const { run: result } = await runPlan(suite, 'run', { settings, secrets, observer, signal });
    total.diagnostics.push(...result.diagnostics);
    total.durationMs += result.durationMs;
  }
  progress.clear();

  const redacted = redactor.data(total);
  fail(total.diagnostics);
  if (flags.isOn('test') || flags.isOn('summary')) process.stderr.write(`${totalLines(redacted, palette)}\n`);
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
        : `barb ${VERSION}, for Hurl 8 files\nFeatures: brotli HTTP2 IPv6 libz NTLM SSL UnixSockets zstd\n`,
    );
    return 0;
  }
  const secrets = new SecretStore({ mask: new Set(), unmask: new Set(), detects: false });
  const redactor = new Redactor(secrets);
  try {
    return await run(flags, paths, secrets, redactor);
  } catch (error) {
    const diagnostics = [diagnose(error, 'usage')];
    printDiagnostics(redactor.data(diagnostics), paletteFor(process.stderr, choiceOf(flags, 'color')));
    return exitCodeOf(diagnostics);
  }
}
