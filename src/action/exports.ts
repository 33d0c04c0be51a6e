// Decides which outputs `export-env` may add to the environment of the job's later steps.
import { Problem } from '../model/diagnostic.ts';
import { excerpt } from '../support/text.ts';
import { formatSize } from '../support/units.ts';

/** The runner refuses the first three kinds. The rest would let a response choose what later steps execute. */
const RESERVED = /^(?:NODE_OPTIONS|GITHUB_.*|RUNNER_.*|ACTIONS_.*|PATH|BASH_ENV|ENV|LD_.*|DYLD_.*)$/i;
/** Linux cannot start a process if one of its variables is larger than this. */
const MAX_VARIABLE_BYTES = 128 * 2 ** 10;
/** A process's environment and arguments share 1 MiB on macOS, and usually 2 MiB on Linux. */
const MAX_ENVIRONMENT_BYTES = 768 * 2 ** 10;
const POINTER_BYTES = 8;

export interface Exports {
  names: Set<string>;
  problems: Problem[];
}

const bytesOf = (name: string, value: string = ''): number => Buffer.byteLength(`${name}=${value}\0`);

function exportProblem(name: string, value: string): Problem | undefined {
  const notExported = (reason: string, hint: string): Problem =>
    new Problem(`${name} is not exported to the environment${reason}`, {
      hint: `It is still an output. ${hint}`,
    });
  if (RESERVED.test(name)) return notExported('', 'To export it, give it another name.');
  if (`${name}${value}`.includes('\0'))
    return notExported(': it holds a NUL character', 'To export it, capture it in base64.');
  if (bytesOf(name, value) <= MAX_VARIABLE_BYTES) return undefined;
  return notExported(
    `: with its name it is over ${formatSize(MAX_VARIABLE_BYTES)}, and no later step could start`,
    'To export it, capture a smaller part.',
  );
}

function environmentFull(names: string[]): Problem {
  const subject = `${excerpt(names.join(', '), 300)} ${names.length === 1 ? 'is' : 'are'}`;
  const reason = `it would grow past ${formatSize(MAX_ENVIRONMENT_BYTES)}, and later steps might not start`;
  return new Problem(`${subject} not exported to the environment: ${reason}`, {
    hint: 'Each is still an output. Capture less, or turn export-env off.',
  });
}

export function chooseExports(outputs: Map<string, string>): Exports {
  const problems: Problem[] = [];
  const candidates: { name: string; bytes: number }[] = [];
  for (const [name, value] of outputs) {
    const problem = exportProblem(name, value);
    if (problem) problems.push(problem);
    else candidates.push({ name, bytes: bytesOf(name, value) + POINTER_BYTES });
  }
  // Later steps inherit what earlier steps have exported, but not this step's inputs.
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('INPUT_'));
  const present = new Map(inherited.map(([name, value]) => [name, bytesOf(name, value) + POINTER_BYTES]));
  let freeBytes = [...present.values()].reduce((left, bytes) => left - bytes, MAX_ENVIRONMENT_BYTES);
  const names = new Set<string>();
  const leftOut: string[] = [];
  // The smallest go first, so that a captured HTML page does not take the space of a token.
  for (const { name, bytes } of candidates.sort((left, right) => left.bytes - right.bytes)) {
    const growth = bytes - (present.get(name) ?? 0);
    if (growth > Math.max(freeBytes, 0)) {
      leftOut.push(name);
      continue;
    }
    names.add(name);
    freeBytes -= growth;
  }
  return { names, problems: leftOut.length > 0 ? [...problems, environmentFull(leftOut)] : problems };
}
