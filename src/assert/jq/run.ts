import { Problem } from '../../model/diagnostic.ts';
import { numberFrom, type Value } from '../../model/value.ts';
import { CUT_MARK } from '../../support/text.ts';
import { checkDepth, parseWithNumbers } from '../../model/json-document.ts';

/**
 * Hides the environment and the module loader. Coming first, it also makes `import` and `include`,
 * which read files, syntax errors.
 */
const PRELUDE = 'def env: {}; def modulemeta: null; {} as $ENV |\n';

const PROGRAMS_PER_COMPILE = 50;

async function execute(program: string, input: string, jqPath: string | undefined): Promise<string> {
  const { stdout, stderr, exitCode } = jqPath
    ? await (await import('./external.ts')).runExternalJq(jqPath, PRELUDE + program, input)
    : await (await import('./bundled.ts')).runBundledJq(PRELUDE + program, input);
  // With several inputs, the exit code tells only of the last.
  if (exitCode === 0 && !/^jq: error/m.test(stderr)) return stdout;
  const reason = (stderr.split('\n').find((line) => line.startsWith('jq: ')) ?? stderr)
    .replace(/^jq: (?:error)?(?: \(at [^)]*\))?:? ?/, '')
    .replace(/ (?:\(Unix shell quoting issues\?\) )?at <top-level>.*/, '')
    // jq quotes the start of a value and cuts it, which could leave half a secret.
    .replace(/ \((?:["{[\d-]).*?\.\.\..*?\)(?= (?:and|cannot|is|has|not|only|can)\b|$)/g, '')
    .replaceAll('...', CUT_MARK);
  throw new Problem(
    `${exitCode === 3 ? 'this is not a valid jq program' : 'jq failed'}: ${reason || `exit ${exitCode}`}`,
  );
}

export async function runJq(program: string, json: string, jqPath: string | undefined): Promise<Value[]> {
  const lines = (await execute(program, json, jqPath)).split('\n').filter((line) => line !== '');
  const list = `[${lines.join(',')}]`;
  lines.forEach(checkDepth);
  return (await parseWithNumbers(list, numberFrom)) as Value[];
}

/** With no input, jq compiles the program and runs nothing. */
export async function verifyJq(program: string, jqPath: string | undefined): Promise<void> {
  await execute(program, ' ', jqPath);
}

/**
 * Joins programs so that the whole compiles only if each does. A stray bracket cannot pair with both kinds
 * of wrapper, and in a string left open the comment is an invalid escape.
 */
function joined(programs: string[]): string {
  const end = '\n\n# \\q\n';
  return programs.map((program) => `(${program}${end}), [${program}${end}]`).join(',');
}

/**
 * The programs that a few shared compiles prove valid; the rest need verifyJq. Most of a compile's time
 * goes to jq's own library, however short the program.
 */
export async function provenValidJq(programs: string[], jqPath: string | undefined): Promise<string[]> {
  const valid: string[] = [];
  for (let start = 0; start < programs.length; start += PROGRAMS_PER_COMPILE) {
    const group = programs.slice(start, start + PROGRAMS_PER_COMPILE);
    await verifyJq(joined(group), jqPath).then(
      () => valid.push(...group),
      () => undefined,
    );
  }
  return valid;
}
