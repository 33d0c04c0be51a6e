// QuickJS in WebAssembly. Each script gets a machine of its own, which has no files, network or environment.
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { EvalFlags, JSException, QuickJS, type QuickJSOptions } from 'quickjs-wasi';
import { SCRIPT_LIMITS, type ScriptError } from '../model/scripts.ts';
import { errorMessage } from '../support/errors.ts';
import { lazy } from '../support/lazy.ts';
import { PRELUDE, SCRIPT_NAME } from './prelude.ts';

/** Small enough that the engine's own guard stops a recursion before Node's stack is full. */
const STACK_BYTES = 256 * 2 ** 10;
export const HOST_FUNCTION = 'host';

/** tools/bundle.ts puts the binary beside the bundle. The sources take it from its package. */
function binaryPath(): string {
  const bundled = join(dirname(fileURLToPath(import.meta.url)), 'quickjs.wasm');
  return existsSync(bundled) ? bundled : createRequire(import.meta.url).resolve('quickjs-wasi/quickjs.wasm');
}

const engine = lazy(async () => {
  const wasm = await WebAssembly.compile(readFileSync(binaryPath()));
  const machine = await QuickJS.create({ wasm, maxStackSize: STACK_BYTES });
  const host = machine.newFunction(HOST_FUNCTION, () => machine.undefined);
  machine.callFunction(machine.evalCode(PRELUDE, 'prelude.js'), machine.undefined, host);
  const snapshot = machine.snapshot();
  machine.dispose();
  return { wasm, snapshot };
});

/** Restoring a snapshot is faster than starting the engine and running the prelude again. */
export async function createMachine(options: Omit<QuickJSOptions, 'wasm'> = {}): Promise<QuickJS> {
  const { wasm, snapshot } = await engine();
  return QuickJS.restore(snapshot, {
    wasm,
    maxStackSize: STACK_BYTES,
    memoryLimit: SCRIPT_LIMITS.memoryBytes,
    ...options,
  });
}

/** A function lets a script use `await` and `return`. It opens on the first line, so that lines keep their numbers. */
export const asFunction = (code: string): string => `(async function () {${code}\n})`;

/** The innermost line of the script in a stack trace. */
export function lineIn(stack: string | undefined): number | undefined {
  const line = new RegExp(`${SCRIPT_NAME}:(\\d+)`).exec(stack ?? '')?.[1];
  return line === undefined ? undefined : Number(line);
}

let compiler: Promise<QuickJS> | undefined;

/** Compiles the code without running it. */
export async function findSyntaxError(code: string): Promise<ScriptError | undefined> {
  const machine = await (compiler ??= createMachine());
  try {
    machine.evalCode(asFunction(code), SCRIPT_NAME, EvalFlags.COMPILE_ONLY).dispose();
    return undefined;
  } catch (error) {
    // Any other error, such as a full stack, leaves the machine in an unknown state.
    if (!(error instanceof JSException)) compiler = undefined;
    return { message: errorMessage(error), line: lineIn((error as Error).stack) };
  }
}
