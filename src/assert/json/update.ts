// Writes an `expect` file for `barb --update`.
import {
  existsSync,
  mkdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname } from 'node:path';
import { Problem } from '../../model/diagnostic.ts';
import type { Location } from '../../model/json-document.ts';
import { pathStep } from '../../model/json-path.ts';
import { isObject, toJsonText, type Value } from '../../model/value.ts';
import { fileErrorReason } from '../../support/errors.ts';
import { counted } from '../../support/text.ts';
import { ALL_NUMBERS, parseKeeping } from './digits.ts';

const MAX_LINES_SHOWN = 8;

function membersOf(value: Value): [string | number, Value][] {
  if (Array.isArray(value)) return [...value.entries()];
  return isObject(value) ? Object.entries(value) : [];
}

function nested(leaf: Value, location: Location): string {
  return location.reduceRight<string>(
    (inner, step) => (typeof step === 'number' ? `[${inner}]` : `{${JSON.stringify(step)}:${inner}}`),
    toJsonText(leaf),
  );
}

/** The paths to ignore. One path covers all the items of a list, whose order may change. */
function findSecrets(root: Value, containsSecret: (text: string) => boolean): string[] {
  const paths = new Set<string>();
  const visit = (value: Value, location: Location): void => {
    const members = membersOf(value);
    for (const [step, member] of members) visit(member, [...location, step]);
    if (members.length > 0 || !containsSecret(nested(value, location))) return;
    paths.add(`$${location.map((step) => (typeof step === 'number' ? '[*]' : pathStep(step))).join('')}`);
  };
  visit(root, []);
  return [...paths];
}

function hintFor(paths: string[]): string {
  if (paths.includes('$')) return 'The whole body is the secret. Check it with a predicate such as isString.';
  const lines = paths.slice(0, MAX_LINES_SHOWN).map((path) => `#@ignore: ${path}`);
  if (paths.length > lines.length)
    lines.push(`and ${counted(paths.length - lines.length, 'more such line')}`);
  return ['To leave it out, add:', ...lines].join('\n');
}

/** The new text takes the file's name in one step, so that the file is whole whenever the run is stopped. */
export function replaceFile(path: string, text: string): void {
  const exists = existsSync(path);
  const target = exists ? realpathSync(path) : path;
  const temporary = `${target}.${process.pid}.tmp`;
  mkdirSync(dirname(target), { recursive: true });
  try {
    writeFileSync(temporary, text, { mode: exists ? statSync(target).mode : undefined, flush: true });
    renameSync(temporary, target);
  } finally {
    rmSync(temporary, { force: true });
  }
}

/** True if the file changed. `holdsSecret` is asked about each leaf, nested in its keys, as JSON text. */
export function writeExpected(
  path: string,
  json: string,
  containsSecret: (text: string) => boolean,
): boolean {
  const secrets = findSecrets(parseKeeping(ALL_NUMBERS, json) ?? null, containsSecret);
  if (secrets.length > 0) {
    throw new Problem(`${basename(path)} was not written, since it would hold a secret`, {
      hint: hintFor(secrets),
    });
  }
  try {
    // Git may have checked the file out with CRLF.
    if (existsSync(path) && readFileSync(path, 'utf8').replaceAll('\r\n', '\n') === json) return false;
    replaceFile(path, json);
    return true;
  } catch (error) {
    throw new Problem(`cannot write ${basename(path)}: ${fileErrorReason(error)}`);
  }
}
