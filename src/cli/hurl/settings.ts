import { availableParallelism } from 'node:os';
import { resolve } from 'node:path';
import { parseCookieLine } from '../../formats/cookie-file.ts';
import { isFunctionName } from '../../formats/options.ts';
import { setPathOption } from '../../load/files/option-paths.ts';
import { readTextFile } from '../../load/files/read.ts';
import type { Cookie } from '../../model/cookie.ts';
import { Problem } from '../../model/diagnostic.ts';
import { isOptionName, OPTION_KINDS, setOption, type RequestOptions } from '../../model/options.ts';
import type { Assignment, Environment, Settings } from '../../model/settings.ts';
import { parseHeaderOption } from '../../runner/prepare/request.ts';
import type { SecretStore } from '../../secrets/store.ts';
import { wholeNumber, type Inputs } from '../../settings/inputs.ts';
import { scanEnvironment } from '../../settings/variables.ts';
import { errorMessage } from '../../support/errors.ts';
import { nonEmptyLines, splitOnce } from '../../support/text.ts';
import { VERSION } from '../../version.ts';
import type { FlagValues } from '../flags.ts';
import { isFlagVariable } from './flags.ts';

/** As flags, these apply to the run and not to each request. */
const RUN_FLAGS = ['output', 'repeat'];
const FIVE_MINUTES_MS = 300_000;

function readLines(path: string, what: string): string[] {
  try {
    return nonEmptyLines(readTextFile(path));
  } catch (error) {
    throw new Problem(`cannot read the ${what} file ${path}: ${errorMessage(error)}`);
  }
}

function toAssignment(text: string, origin: string): Assignment {
  const [name, value] = splitOnce(text, '=');
  if (value === undefined) throw new Problem(`${origin} needs name=value`);
  if (isFunctionName(name))
    throw new Problem(`${name} is the name of a function`, { hint: 'Give the variable another name.' });
  const quoted = /^".*"$/s.test(value);
  return { name: name.trim(), value: quoted ? value.slice(1, -1) : value, quoted };
}

function readAssignments(flags: FlagValues, flag: 'variable' | 'secret'): Assignment[] {
  const fromFiles = flags.all(`${flag}s-file`).flatMap((path) =>
    readLines(path, `${flag}s`)
      .filter((line) => !line.startsWith('#'))
      .map((line) => toAssignment(line, `each line of ${path}`)),
  );
  return [...fromFiles, ...flags.all(flag).map((text) => toAssignment(text, `--${flag}`))];
}

/** Hurl reads an unquoted `1.70` as a float, and writes it as `1.7`. */
function asFloat(variable: Assignment): Assignment {
  const isFloat = !variable.quoted && /^-?\d+\.\d+$/.test(variable.value);
  return isFloat ? { ...variable, value: variable.value.replace(/(?<=\.\d+?)0+$/, '') } : variable;
}

function readVariables(flags: FlagValues, secrets: SecretStore): Map<string, Assignment> {
  const declared = new Map<string, Assignment>();
  for (const secret of readAssignments(flags, 'secret')) {
    secrets.scan({ kind: 'declared', name: secret.name, value: secret.value });
    if (declared.has(secret.name)) throw new Problem(`the secret ${secret.name} is set twice`);
    declared.set(secret.name, { ...secret, quoted: true });
  }
  return new Map([
    ...readAssignments(flags, 'variable').map((each) => [each.name, asFloat(each)] as const),
    ...declared,
  ]);
}

/** Before Hurl 8, `HURL_name` set the variable `name`. */
function readLegacyVariables(environment: Environment): Map<string, Assignment> {
  const names = Object.keys(environment).filter((name) => name.startsWith('HURL_') && !isFlagVariable(name));
  return new Map(
    names.map((name) => [
      name.slice(5),
      { name: name.slice(5), value: environment[name] ?? '', quoted: false },
    ]),
  );
}

function readOptions(flags: FlagValues): RequestOptions {
  const options: RequestOptions = { 'max-time': FIVE_MINUTES_MS };
  for (const name of flags.names.filter(isOptionName).filter((each) => !RUN_FLAGS.includes(each))) {
    for (const text of flags.all(name)) {
      if (name === 'header') parseHeaderOption(text);
      if (name === 'no-header' && text.trim() === '')
        throw new Problem('--no-header needs the name of a header');
      if (OPTION_KINDS[name] === 'path') setPathOption(options, name, text, process.cwd());
      else setOption(options, name, text, name === 'max-time' || name === 'connect-timeout' ? 's' : 'ms');
    }
  }
  return options;
}

function readCookies(path: string | undefined): Cookie[] {
  return path === undefined ? [] : readLines(path, 'cookie').flatMap((line) => parseCookieLine(line) ?? []);
}

export function readHurlSettings(
  flags: FlagValues,
  inputs: Inputs,
  environment: Environment,
  secrets: SecretStore,
): Settings {
  scanEnvironment(environment, secrets);
  const fileRoot = flags.get('file-root');
  const jobs = inputs.optional('jobs', ...wholeNumber(1)) ?? availableParallelism();
  return {
    workingDirectory: process.cwd(),
    displayRoot: process.cwd(),
    variables: readVariables(flags, secrets),
    environment,
    fallbackVariables: readLegacyVariables(environment),
    headers: [],
    options: readOptions(flags),
    userAgent: flags.get('user-agent') ?? `hurl/8 (compatible; barb/${VERSION})`,
    failOnStatus: true,
    failFast: false,
    jobs: flags.isOn('parallel') || flags.isOn('test') ? jobs : 1,
    parallelWrites: true,
    maxBodyBytes: inputs.optional('max-filesize', ...wholeNumber(1)) ?? 2 ** 30,
    keepsDetail: flags.get('report-html') !== undefined,
    continuesOnError: flags.isOn('continue-on-error'),
    retriesWrites: true,
    fileRoot: fileRoot && resolve(fileRoot),
    cookies: readCookies(flags.get('cookie')),
    hasNoCookieStore: flags.isOn('no-cookie-store'),
    noProxy: flags.get('no-proxy'),
    forwardsCookieSection: true,
    decodesStrictly: true,
    runsFilesAsListed: true,
  };
}
