// Hurl's flags, from its config file, its environment variables and the command line, in that order.
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { readTextFile } from '../../load/files/read.ts';
import { Problem } from '../../model/diagnostic.ts';
import { OPTION_KINDS } from '../../model/options.ts';
import type { Environment } from '../../model/settings.ts';
import { unquote } from '../../support/text.ts';
import { describeFlags, FlagValues, parseFlags, unknownFlag, type Flag, type FlagTable } from '../flags.ts';

const SHORT: Record<string, string> = {
  cert: 'E',
  header: 'H',
  'http1.0': '0',
  insecure: 'k',
  ipv4: '4',
  ipv6: '6',
  location: 'L',
  'max-time': 'm',
  netrc: 'n',
  proxy: 'x',
  user: 'u',
};
const VALUE_NAMES: Record<string, string> = {
  count: 'COUNT',
  natural: 'NUMBER',
  duration: 'DURATION',
  path: 'FILE',
};
const UNSUPPORTED = ['http3', 'negotiate'];

const REQUEST_FLAGS = Object.entries(OPTION_KINDS)
  .filter(([name]) => name !== 'skip')
  .map(([name, kind]): [string, Flag] => [
    name,
    {
      short: SHORT[name],
      value: kind === 'boolean' ? undefined : (VALUE_NAMES[kind] ?? 'VALUE'),
      repeats: kind === 'list',
      help: UNSUPPORTED.includes(name) ? 'Not supported' : '',
    },
  ]);

export const HURL_FLAGS: FlagTable = {
  ...Object.fromEntries(REQUEST_FLAGS),
  output: { short: 'o', value: 'FILE', help: 'Write to this file instead of standard output' },
  repeat: { value: 'COUNT', help: 'Run the files this many times; -1 repeats for ever' },
  verbose: { short: 'v', aliasOf: ['verbosity', 'verbose'], help: 'Log headers, captures and timings' },
  'very-verbose': { aliasOf: ['verbosity', 'debug'], help: 'Log bodies too' },
  color: { help: 'Colour the output, even into a pipe' },
  'no-color': { aliasOf: ['color', 'false'], help: 'Do not use colour' },
  pretty: { help: 'Indent a JSON body, even into a pipe' },
  'no-pretty': { aliasOf: ['pretty', 'false'], help: 'Print a JSON body as it came' },
  'continue-on-error': { help: "Run a file's later entries after one fails" },
  cookie: { short: 'b', value: 'FILE', help: 'Read cookies from this Netscape cookie file' },
  'cookie-jar': { short: 'c', value: 'FILE', help: 'Write cookies to this file' },
  curl: { value: 'FILE', help: 'Write each request as a curl command' },
  'error-format': { value: 'short|long', help: 'With long, show the response of a failed entry' },
  'file-root': { value: 'FOLDER', help: 'The base folder of file bodies and outputs' },
  'from-entry': { value: 'NUMBER', help: 'Start at this entry' },
  'to-entry': { value: 'NUMBER', help: 'Stop after this entry' },
  glob: { value: 'PATTERN', repeats: true, help: 'Run the files that match' },
  include: { short: 'i', help: 'Print the status line and headers too' },
  jobs: { value: 'COUNT', help: 'How many files run in parallel, with --parallel or --test' },
  json: { help: "Print each file's result as JSON" },
  'max-filesize': { value: 'BYTES', help: 'Fail on a response body larger than this' },
  'no-assert': { help: 'Skip all asserts' },
  'no-cookie-store': { help: 'Keep no cookies between entries' },
  'no-jsonpath-coercion': { help: 'Make JSONPath always return a list' },
  'no-output': { help: 'Do not print the last body' },
  'no-proxy': { value: 'HOSTS', help: 'Reach these hosts without a proxy' },
  parallel: { help: 'Run files in parallel' },
  'progress-bar': { help: 'Show progress, even into a pipe' },
  'report-html': { value: 'FOLDER', help: 'Add to the HTML report here' },
  'report-json': { value: 'FOLDER', help: 'Add to the JSON report here' },
  'report-junit': { value: 'FILE', help: 'Add to this JUnit report' },
  'report-tap': { value: 'FILE', help: 'Add to this TAP report' },
  secret: { value: 'NAME=VALUE', repeats: true, help: 'Set a variable that logs and reports hide' },
  'secrets-file': { value: 'FILE', repeats: true, help: 'Read secrets from this file' },
  test: { help: 'Print one line per file and a total; implies --parallel' },
  'user-agent': { short: 'A', value: 'NAME', help: '' },
  variable: { value: 'NAME=VALUE', repeats: true, help: 'Set a variable' },
  'variables-file': { value: 'FILE', repeats: true, help: 'Read variables from this file' },
  version: { short: 'V', help: 'Print the version' },
  help: { short: 'h', help: 'Print this help' },
  // Node checks no revocation lists, so this asks for what already happens.
  'ssl-no-revoke': {},
  // The names of earlier Hurl releases.
  'ignore-asserts': { aliasOf: ['no-assert'] },
  noproxy: { value: 'HOSTS', aliasOf: ['no-proxy'] },
  'fail-at-end': { aliasOf: ['continue-on-error'] },
  html: { value: 'FOLDER', aliasOf: ['report-html'] },
  progress: {},
  summary: {},
};

const FROM_ENVIRONMENT =
  `color compressed connect-timeout continue-on-error delay error-format fail-with-body header
  http1.0 http1.1 http2 http2-prior-knowledge http3 insecure ipv4 ipv6 jobs limit-rate location location-trusted max-filesize max-redirs
  max-time no-assert no-color no-cookie-store no-header no-jsonpath-coercion no-output pretty no-pretty retry
  retry-interval test user user-agent verbosity verbose very-verbose`.split(/\s+/);

const variableFor = (flag: string): string =>
  `HURL_${flag.toUpperCase().replaceAll('-', '_').replace('.', '')}`;

export const isFlagVariable = (name: string): boolean =>
  FROM_ENVIRONMENT.some((flag) => variableFor(flag) === name);

function readEnvironment(environment: Environment, values: FlagValues): void {
  for (const name of FROM_ENVIRONMENT) {
    const text = environment[variableFor(name)];
    const flag = HURL_FLAGS[name];
    if (!text) continue;
    if (!flag?.value) values.set(name, String(!/^(?:0|false|no|off)$/i.test(text)));
    else for (const value of flag.repeats ? text.split('|') : [text]) values.set(name, value);
  }
}

function readConfigFile(environment: Environment, values: FlagValues): void {
  const path = join(environment.XDG_CONFIG_HOME || join(homedir(), '.config'), 'hurl', 'config');
  if (!existsSync(path)) return;
  for (const [index, line] of readTextFile(path).split(/\r?\n/).entries()) {
    if (/^\s*(?:#|$)/.test(line)) continue;
    const [, name = '', value] = /^--([\w.-]+)(?:(?:\s*=|\s)\s*(.*))?$/.exec(line.trim()) ?? [];
    const flag = Object.hasOwn(HURL_FLAGS, name) ? HURL_FLAGS[name] : undefined;
    const place = `${path}:${index + 1}`;
    if (name === '') throw new Problem(`${place}: expected --flag, --flag=value or --flag value`);
    if (!flag)
      throw new Problem(`${place}: --${name} is not a flag`, unknownFlag(`--${name}`, HURL_FLAGS).details);
    if (Boolean(flag.value) !== (value !== undefined))
      throw new Problem(`${place}: --${name} ${flag.value ? 'needs a' : 'takes no'} value`);
    values.set(name, unquote(value ?? 'true'));
  }
}

export function readHurlFlags(
  args: string[],
  environment: Environment,
): { flags: FlagValues; paths: string[] } {
  const flags = new FlagValues(HURL_FLAGS);
  readConfigFile(environment, flags);
  readEnvironment(environment, flags);
  return { flags, paths: parseFlags(args, HURL_FLAGS, flags) };
}

export const hurlHelp = (): string => `Run Hurl files with Hurl's flags and output.

Usage: barb hurl [options] [FILE|FOLDER...]

If you name no file, barb hurl reads standard input. A flag that has no description here does the
same as the flag of that name in curl, or the option of that name in an [Options] section.

${describeFlags(HURL_FLAGS)}
`;
