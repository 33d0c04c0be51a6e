// Writes the captures for a later step of another CI system, or for a script. They are not redacted.
import { closeSync, fchmodSync, fstatSync, mkdirSync, openSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { diagnose, Problem, type Diagnostic } from '../../model/diagnostic.ts';
import { fileErrorReason } from '../../support/errors.ts';
import { excerpt } from '../../support/text.ts';
import { formatSize } from '../../support/units.ts';

const OWNER_ONLY = 0o600;
const VARIABLE_NAME = /^[A-Za-z_]\w*$/;
/** Setting one of these fails in a shell, or lets a response choose what later commands run. */
const RESERVED_NAME =
  /^(?:PATH|CDPATH|HOME|IFS|ENV|BASH(?:_\w+|OPTS|PID)?|SHELLOPTS|PS[0-4]|PROMPT_COMMAND|E?UID|PPID|GROUPS|RANDOM|SECONDS|LINENO|OPTIND|NODE_OPTIONS|(?:LD|DYLD)_\w+)$/;
/**
 * Values are never quoted, because a shell removes quotes while GitLab and Jenkins keep them. So a value cannot
 * hold what any of them, or a dotenv library, treats specially. At the start or after a colon, a shell expands `~`, and zsh also `=`.
 */
const NEEDS_QUOTES = /[^\p{L}\p{M}\p{N}_.,:/@%+=?*!^~[\]{}-]|(?<=^|:)[~=]/u;
/** Linux cannot start a process if one of its variables is larger than this. */
const MAX_LINE_BYTES = 128 * 2 ** 10;

function describeCharacter(character: string): string {
  if (/[\r\n]/.test(character)) return 'a line break';
  if (/\s/.test(character)) return 'white space';
  if (/[!-~]/.test(character)) return `the character ${character}`;
  return `the character U+${character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0')}`;
}

/** Returns why the capture cannot be a `NAME=value` line, if it cannot. */
function reasonAgainstLine(name: string, value: string): string | undefined {
  if (!VARIABLE_NAME.test(name))
    return 'a name takes only letters, digits and _, and cannot start with a digit';
  if (RESERVED_NAME.test(name)) return 'that name has a special meaning in a shell';
  if (Buffer.byteLength(`${name}=${value}\n`) > MAX_LINE_BYTES)
    return `it is over ${formatSize(MAX_LINE_BYTES)}`;
  const character = NEEDS_QUOTES.exec(value)?.[0];
  return character && `its value holds ${describeCharacter(character)}`;
}

function renderLines(captures: Map<string, string>): { text: string; problems: Problem[] } {
  const hint = 'JSON can hold any capture. Name a file that ends in .json: --captures-file captures.json';
  const problems: Problem[] = [];
  let text = '';
  for (const [name, value] of captures) {
    const reason = reasonAgainstLine(name, value);
    const message = `the capture ${excerpt(name, 100)} cannot be written as a NAME=value line`;
    if (reason) problems.push(new Problem(`${message}: ${reason}`, { hint }));
    else text += `${name}=${value}\n`;
  }
  return { text, problems };
}

function writePrivateFile(path: string, text: string): void {
  mkdirSync(dirname(path), { recursive: true });
  const file = openSync(path, 'w', OWNER_ONLY);
  try {
    // A file that already existed keeps its mode unless it is changed. A pipe or a device is left as it is.
    if (fstatSync(file).isFile()) fchmodSync(file, OWNER_ONLY);
    writeFileSync(file, text);
  } finally {
    closeSync(file);
  }
}

/** Writes the last capture of each name, and returns an error for whatever could not be written. */
export function writeCapturesFile(path: string, captures: [string, string][]): Diagnostic[] {
  const latest = new Map(captures);
  // As in the action's `barb-captures`, every value is a string, so no reader rounds a long number.
  const { text, problems } = /\.json$/i.test(path)
    ? { text: `${JSON.stringify(Object.fromEntries(latest), null, 2)}\n`, problems: [] as Problem[] }
    : renderLines(latest);
  try {
    writePrivateFile(path, text);
  } catch (error) {
    const hint = 'Give --captures-file a file in a folder that you can write to.';
    problems.push(new Problem(`cannot write ${path}: ${fileErrorReason(error)}`, { hint }));
  }
  return problems.map((problem) => diagnose(problem, 'runtime'));
}
