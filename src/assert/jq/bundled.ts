import { loadJq, type Jq } from 'jq-wasm/inline';
import { Problem } from '../../model/diagnostic.ts';
import type { JqOutput } from './output.ts';
import { withinTimeLimit } from '../../model/time-limit.ts';

let instance: Promise<Jq> | undefined;
const broken = new WeakSet<Jq>();

async function loadQuietly(): Promise<Jq> {
  // The runtime binds console.error as it loads, and would print "Aborted()" there when memory runs out.
  const { error } = console;
  console.error = (): void => undefined;
  try {
    return await loadJq();
  } finally {
    console.error = error;
  }
}

async function workingInstance(): Promise<Jq> {
  instance ??= loadQuietly();
  if (broken.has(await instance)) instance = loadQuietly();
  return instance;
}

async function run(program: string, input: string): Promise<JqOutput> {
  try {
    return await withinTimeLimit('the jq program', async () => {
      const jq = await workingInstance();
      return (): JqOutput => {
        // Stays marked if the call is interrupted or aborts, which leaves jq's memory in an unknown state.
        broken.add(jq);
        const output = jq.raw(input, program, ['-c']);
        broken.delete(jq);
        return output;
      };
    });
  } catch (error) {
    if (error instanceof Problem) throw error;
    throw new Problem('the jq program was stopped at the limit of 256 MiB of memory', {
      hint: 'Check that it ends. For a very large body, use JSONPath or set jq-path.',
    });
  }
}

let queue: Promise<unknown> = Promise.resolve();

/** One at a time, so that no call picks up an instance that another is about to break. */
export function runBundledJq(program: string, input: string): Promise<JqOutput> {
  const output = queue.then(() => run(program, input));
  queue = output.catch(() => undefined);
  return output;
}
