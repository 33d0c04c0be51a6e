// Follows a run and prints what Hurl would, file by file.
import { formatCookieLine } from '../../formats/cookie-file.ts';
import { diagnose, type Diagnostic } from '../../model/diagnostic.ts';
import type { TestCase } from '../../model/plan.ts';
import type { TestResult } from '../../model/result.ts';
import { toJsonText, type JsonObject } from '../../model/value.ts';
import type { Palette } from '../../report/diagnostics.ts';
import { inert } from '../../report/plain-text.ts';
import type { Redactor } from '../../report/redact.ts';
import { curlCommand } from '../../report/shell.ts';
import { testLine } from '../../report/terminal.ts';
import type { Attempt, Observer, Outcome } from '../../runner/context.ts';
import { outputBytes } from '../../runner/response/output-file.ts';
import { curlArguments } from '../../runner/results/curl.ts';
import { cached } from '../../support/lazy.ts';
import type { FlagValues } from '../flags.ts';
import { printDiagnostics, type ProgressLine } from '../terminal.ts';
import { entryJson, fileJson } from './json.ts';
import { Output } from './output.ts';
import { storeBody, type Collected } from './reports.ts';
import { redactInVerboseErrors, responseHead, verboseLog } from './verbose.ts';

interface FileState {
  /** Each entry's latest attempt, kept only if something will be printed from it. */
  printed: Map<number, Attempt>;
  last?: Attempt;
  entries: JsonObject[];
  reportEntries: JsonObject[];
  curl: string[];
  log: string;
  redactErrors: Diagnostic[];
}

export class HurlObserver implements Observer {
  readonly collected: Collected = { json: [], curl: [], cookies: [] };
  /** The runner's results, with the errors added that only `barb hurl` reports. */
  readonly results: TestResult[] = [];
  private readonly states = new Map<TestCase, FileState>();
  private readonly output: Output;

  constructor(
    private readonly flags: FlagValues,
    private readonly redactor: Redactor,
    private readonly palette: Palette,
    private readonly progressLine: ProgressLine,
    private readonly isSequential: boolean,
  ) {
    this.output = new Output(flags);
  }

  attempted(testCase: TestCase, attempt: Attempt): void {
    const { flags } = this;
    const { source, entries } = testCase.node.parsed;
    const state = cached(this.states, testCase, (): FileState => ({
      printed: new Map(),
      entries: [],
      reportEntries: [],
      curl: [],
      log: '',
      redactErrors: [],
    }));
    const reportFolder = flags.get('report-json');
    state.last = attempt;
    if (attempt.errors.length > 0 || attempt.options.output === '-')
      state.printed.set(state.printed.size, attempt);
    if (flags.isOn('json')) state.entries.push(entryJson(attempt, source));
    if (reportFolder !== undefined)
      state.reportEntries.push(
        entryJson(attempt, source, (call) => storeBody(reportFolder, call, this.collected)),
      );
    if (attempt.request && flags.get('curl') !== undefined)
      state.curl.push(curlCommand(curlArguments(attempt.request, process.cwd())));
    if (!flags.isOn('test')) state.redactErrors.push(...redactInVerboseErrors(attempt, source));
    state.log += verboseLog(attempt);
    // A later `redact` may name a value that this entry's log already holds.
    if (
      state.log &&
      this.isSequential &&
      !entries.some(({ captures }) => captures.some(({ secret }) => secret))
    )
      this.flushLog(state);
  }

  finished(testCase: TestCase, outcome: Outcome): void {
    const { flags, redactor } = this;
    const state = this.states.get(testCase);
    this.states.delete(testCase);
    this.progressLine.clear();
    if (state) this.flushLog(state);
    const errors = state?.redactErrors.length
      ? state.redactErrors
      : this.printOutput(testCase, outcome, state);
    const result: TestResult =
      errors.length === 0
        ? outcome.result
        : {
            ...outcome.result,
            verdict: 'failed',
            diagnostics: [...outcome.result.diagnostics, ...errors],
          };
    this.results.push(result);
    this.progressLine.above(() => {
      printDiagnostics(redactor.data(result.diagnostics), this.palette);
      if (flags.isOn('test') || flags.isOn('progress'))
        process.stderr.write(`${testLine(redactor.data(result), this.palette)}\n`);
    }, 1);
    if (flags.get('report-json') !== undefined)
      this.collected.json.push(fileJson({ ...outcome, result }, state?.reportEntries ?? []));
    this.collected.curl.push(...(state?.curl ?? []));
    this.collected.cookies.push(
      `\n# Cookies for file <${result.file}>`,
      ...[...outcome.outputs.session.cookies.keys()].map(formatCookieLine),
    );
  }

  private flushLog(state: FileState): void {
    if (state.log) process.stderr.write(inert(this.redactor.text(state.log)));
    state.log = '';
  }

  private printOutput(testCase: TestCase, outcome: Outcome, state: FileState | undefined): Diagnostic[] {
    const { flags, output } = this;
    const last = state?.last;
    try {
      for (const attempt of state?.printed.values() ?? []) this.printEntry(attempt, outcome);
      if (flags.isOn('json')) output.write(`${toJsonText(fileJson(outcome, state?.entries ?? []))}\n`);
      else if (
        last &&
        testCase.node.selected &&
        outcome.result.verdict === 'passed' &&
        !flags.isOn('no-output') &&
        !flags.isOn('test')
      ) {
        output.writeResponse(last);
      }
      return [];
    } catch (error) {
      return [diagnose(error, 'runtime', testCase.node.parsed.source, last?.entry.span)];
    }
  }

  private printEntry(attempt: Attempt, { result }: Outcome): void {
    const { errors, options, exchange, body } = attempt;
    if (errors.length === 0) return void process.stdout.write(outputBytes(attempt) ?? '');
    const wasRetried = !result.requests.some(
      (request) => request.startedAt === attempt.startedAt && request.verdict === 'failed',
    );
    if (wasRetried || !exchange || !body) return;
    if (this.flags.get('error-format') === 'long') {
      process.stderr.write(
        inert(this.redactor.text([...responseHead(exchange.last), body.preview(65_536), '', ''].join('\n'))),
      );
    }
    if (options['fail-with-body'] && (options.output ?? '-') === '-')
      this.output.writeResponse(attempt, true);
  }
}
