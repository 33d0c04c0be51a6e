import { INPUTS } from '../../settings/declared.ts';
import { describeFlags, type Flag, type FlagTable } from '../flags.ts';

export const flagOfInput = (input: string): string => INPUTS[input]?.flag?.name ?? input;

const INPUT_FLAGS = Object.entries(INPUTS).flatMap(
  ([input, { flag, default: fallback }]): [string, Flag][] => {
    if (!flag) return [];
    const help = flag.value && fallback ? `${flag.help} (default: ${fallback})` : flag.help;
    return [[flagOfInput(input), { ...flag, help }]];
  },
);

export const BARB_FLAGS: FlagTable = {
  'all-headers': { short: 'a', help: 'Show request and response headers too' },
  body: { short: 'b', help: 'Show only the response body' },
  headers: { short: 'h', help: 'Show only the response headers' },
  raw: { short: 'r', help: "Show the body's exact bytes" },
  'no-color': { short: 'n', help: 'Do not use colour' },
  filter: {
    short: 'f',
    value: 'PATH',
    help: "Show the result of this JSONPath instead of the files' own filters",
  },
  'no-filter': { short: 'F', help: 'Show whole bodies: ignore the filters, except in dependencies' },
  hdr: { value: 'NAME=VALUE', repeats: true, help: 'Set or replace a header, except in dependencies' },
  test: { help: 'Print one line per test and a total, instead of the responses' },
  'dry-run': { help: 'List the tests in order without sending them, and fail on an unset variable' },
  update: { help: 'Write the expect files from the responses' },
  ...Object.fromEntries(INPUT_FLAGS),
  variables: { value: 'LINES', aliasOf: ['variable'] },
  secrets: { value: 'LINES', aliasOf: ['secret'] },
  version: { short: 'V', help: 'Print the version' },
  help: { help: 'Print this help' },
};

export const barbHelp = (): string => `Run .barb and .hurl files.

Usage: barb [options] FILE|FOLDER|PATTERN...
       barb check FILE|FOLDER|PATTERN...   Parse the files and check their dependencies; send nothing
       barb import                         Turn the curl command on standard input into a .barb file
       barb hurl [options] FILE...         Run with Hurl's flags and output (see barb hurl --help)

${describeFlags(BARB_FLAGS)}

Exit codes: 0 success, 1 usage, 2 a file that does not parse or plan, 3 a runtime error,
4 a failed check or status.
`;
