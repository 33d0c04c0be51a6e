// Runs one script to its end, within the limits, and reports how its tests went.
import { createContext, Script } from 'node:vm';
import { JSException, type JSValueHandle, type QuickJS } from 'quickjs-wasi';
import { SCRIPT_LIMITS, type ScriptError } from '../model/scripts.ts';
import { now, sleep } from '../support/clock.ts';
import { errorCode, errorMessage } from '../support/errors.ts';
import { lazy } from '../support/lazy.ts';
import { excerpt } from '../support/text.ts';
import { formatDuration, formatSize } from '../support/units.ts';
import { digest } from './digest.ts';
import { asFunction, createMachine, HOST_FUNCTION, lineIn } from './engine.ts';
import { SCRIPT_NAME } from './prelude.ts';

/** All that a script can reach. Arguments and results are JSON, and an error becomes one in the script. */
export type HostFunctions = Record<string, (...args: never[]) => unknown>;

export interface ScriptTest {
  name: string;
  line?: number;
  isDone: boolean;
  error?: ScriptError;
}

export interface ScriptResult {
  tests: ScriptTest[];
  /** It called `client.assert`, whether or not inside a test. */
  hasAsserted: boolean;
  /** What went wrong outside its tests. */
  errors: ScriptError[];
}

interface Thrown {
  message: string;
  stack: string;
}

const MOST_TESTS = 10_000;
const MOST_ERRORS = 10;
const LONGEST_TEXT = 1000;
const WATCHDOG_GRACE_MS = 500;

const watchdog = lazy(() => ({ script: new Script('work()'), context: createContext({}) }));

/** The engine checks the time between instructions. This also stops a built-in function that runs too long. */
function withWatchdog<Result>(work: () => Result, milliseconds: number): Result {
  const { script, context } = watchdog();
  context.work = work;
  return script.runInContext(context, { timeout: Math.ceil(milliseconds), displayErrors: false }) as Result;
}

const errorOf = ({ message, stack }: Thrown): ScriptError => ({
  message: excerpt(String(message), LONGEST_TEXT),
  line: lineIn(String(stack)),
});

class ScriptRun {
  private readonly result: ScriptResult = { tests: [], hasAsserted: false, errors: [] };
  private readonly rejections = new Map<number, JSValueHandle>();
  private readonly functions: HostFunctions;
  private hasEnded: boolean = false;
  private workedMs: number = 0;
  private deadline: number = Infinity;

  constructor(
    functions: HostFunctions,
    private readonly signal: AbortSignal,
    private readonly limits: typeof SCRIPT_LIMITS,
  ) {
    const { tests, errors } = this.result;
    this.functions = {
      ...functions,
      digest,
      random: Math.random,
      assert: () => void (this.result.hasAsserted = true),
      fail: (thrown: Thrown) => void (errors.length < MOST_ERRORS && errors.push(errorOf(thrown))),
      endScript: () => void (this.hasEnded = true),
      addTest: (name: string, stack: string) => {
        if (tests.length >= MOST_TESTS) throw new Error('this script has too many tests');
        return (
          tests.push({ name: excerpt(String(name), LONGEST_TEXT), line: lineIn(stack), isDone: false }) - 1
        );
      },
      endTest: (index: number, thrown?: Thrown) => {
        const test = tests.at(index);
        if (test) Object.assign(test, { isDone: true, error: thrown ? errorOf(thrown) : undefined });
      },
    };
  }

  async run(code: string): Promise<ScriptResult> {
    const { result, rejections } = this;
    const machine = await createMachine({
      memoryLimit: this.limits.memoryBytes,
      interruptHandler: () => now() > this.deadline,
      onUnhandledRejection: (promise, reason, isHandled) => {
        if (isHandled) rejections.delete(promise.identity);
        // The promise is kept too, so that no later one gets its identity.
        else rejections.set(promise.dup().identity, reason.dup());
      },
    });
    machine.registerHostCallback(HOST_FUNCTION, (text) => machine.newString(this.answer(String(text))));
    try {
      await this.drive(machine, code);
      this.reportUnfinished();
    } catch (error) {
      result.errors.push({ message: this.explain(error), line: lineIn((error as Error).stack) });
    }
    machine.dispose();
    return result;
  }

  private async drive(machine: QuickJS, code: string): Promise<void> {
    const api = machine.global.getProp('__barb');
    const call = (name: string, ...args: JSValueHandle[]): JSValueHandle =>
      machine.callFunction(api.getProp(name), api, ...args);
    const advance = (): number => {
      for (;;) {
        machine.executePendingJobs();
        const waitMs = call('tick').consume((handle) => handle.toNumber());
        if (waitMs !== 0) return waitMs;
      }
    };
    let waitMs = this.timed(() => {
      call('start', machine.evalCode(asFunction(code), SCRIPT_NAME));
      return advance();
    });
    for (let sleptMs = waitMs; waitMs > 0; sleptMs += waitMs) {
      if (sleptMs > this.limits.sleepMs)
        throw new Error(`the script would wait past the limit of ${formatDuration(this.limits.sleepMs)}`);
      await sleep(waitMs, this.signal);
      if (this.signal.aborted) throw new Error('the script was cancelled');
      waitMs = this.timed(advance);
    }
    const reasons = [...this.rejections.values()].slice(0, MOST_ERRORS);
    if (reasons.length > 0) this.timed(() => reasons.forEach((reason) => call('fail', reason)));
  }

  private timed<Result>(work: () => Result): Result {
    const start = now();
    const leftMs = Math.max(0, this.limits.workMs - this.workedMs);
    this.deadline = start + leftMs;
    try {
      return withWatchdog(work, leftMs + WATCHDOG_GRACE_MS);
    } finally {
      this.workedMs += now() - start;
    }
  }

  private answer(text: string): string {
    try {
      const [name, ...args] = JSON.parse(text) as [string, ...never[]];
      if (!Object.hasOwn(this.functions, name)) throw new Error(`${name} is not available here`);
      return JSON.stringify({ value: this.functions[name]?.(...args) });
    } catch (error) {
      return JSON.stringify({ error: errorMessage(error) });
    }
  }

  /** Nothing is left to run, so whatever still waits would wait for ever. */
  private reportUnfinished(): void {
    const test = this.result.tests.find(({ isDone }) => !isDone);
    const reason = 'it waits for a promise that nothing will settle';
    if (!this.hasEnded) this.result.errors.push({ message: `the script never ends: ${reason}` });
    else if (test)
      Object.assign(test, { isDone: true, error: { message: `the test never ends: ${reason}` } });
  }

  private explain(error: unknown): string {
    const message = errorMessage(error);
    if (
      errorCode(error) === 'ERR_SCRIPT_EXECUTION_TIMEOUT' ||
      (error instanceof JSException && message === 'interrupted')
    )
      return `the script was stopped at the limit of ${formatDuration(this.limits.workMs)}`;
    if (message === 'out of memory')
      return `the script was stopped at the limit of ${formatSize(this.limits.memoryBytes)} of memory`;
    return excerpt(message, LONGEST_TEXT);
  }
}

export async function runScript(
  code: string,
  functions: HostFunctions,
  signal: AbortSignal,
  limits: typeof SCRIPT_LIMITS = SCRIPT_LIMITS,
): Promise<ScriptResult> {
  const library = code.includes('jsonPath')
    ? { jsonPath: (await import('./json-path.ts')).jsonPath }
    : undefined;
  return new ScriptRun({ ...functions, ...library }, signal, limits).run(code);
}
