import { INPUT_GROUPS, INPUTS } from '../../settings/declared.ts';
import { describeFlags, type Flag, type FlagTable } from '../flags.ts';

export const flagOfInput = (input: string): string => INPUTS[input]?.flag?.name ?? input;

function flagsOfInputs(inputs: typeof INPUTS): FlagTable {
  const flags = Object.entries(inputs).flatMap(([input, { flag, default: fallback }]): [string, Flag][] => {
    if (!flag) return [];
    const help = flag.value && fallback ? `${flag.help} (default: ${fallback})` : flag.help;
    return [[flagOfInput(input), { ...flag, help }]];
  });
  return Object.fromEntries(flags);
}

/** The flags under each heading of the help. */
const GROUPS: Record<string, FlagTable> = {
  General: {
    test: { help: 'Print one line per test and a total, instead of the responses' },
    'dry-run': { help: 'Run nothing: list each test, its role and whether it writes' },
    update: { help: 'Write the expect files and the OpenAPI baseline from the responses' },
    'captures-file': {
      value: 'FILE',
      help: 'Write the captures as NAME=value lines, or as JSON to a .json file',
    },
    hdr: { value: 'NAME=VALUE', repeats: true, help: 'Set or replace a header, except in dependencies' },
    version: { short: 'V', help: 'Print the version' },
    help: { help: 'Print this help' },
    variables: { value: 'LINES', aliasOf: ['variable'] },
    secrets: { value: 'LINES', aliasOf: ['secret'] },
  },
  'Showing responses': {
    'all-headers': { short: 'a', help: 'Show request and response headers too' },
    body: { short: 'b', help: 'Show only the response body' },
    headers: { short: 'h', help: 'Show only the response headers' },
    raw: { short: 'r', help: "Show only the body's exact bytes" },
    filter: {
      short: 'f',
      value: 'JSONPATH',
      help: "Show this part of the body, instead of the files' own filters",
    },
    'no-filter': { short: 'F', help: 'Show whole bodies: ignore the filters, except in dependencies' },
    'no-color': { short: 'n', help: 'Do not use colour' },
  },
  ...Object.fromEntries(
    Object.entries(INPUT_GROUPS).map(([topic, inputs]) => [topic, flagsOfInputs(inputs)]),
  ),
};

export const BARB_FLAGS: FlagTable = Object.fromEntries(Object.values(GROUPS).flatMap(Object.entries));

export const COMMANDS: Record<string, { usage: string; help: string }> = {
  check: { usage: 'FILE|FOLDER|PATTERN...', help: 'Find mistakes in the files without sending them' },
  import: { usage: '< COMMAND', help: 'Turn a curl command into a .barb file' },
  hurl: { usage: '[options] FILE...', help: 'Run with the flags and output of Hurl' },
  completion: { usage: 'bash|zsh|fish', help: 'Print a completion script for your shell' },
};

export function barbHelp(): string {
  const commands = Object.entries(COMMANDS).map(
    ([name, { usage, help }]) => `${`  barb ${name} ${usage}`.padEnd(42)} ${help}`,
  );
  const groups = Object.entries(GROUPS).map(([topic, flags]) => `${topic}:\n${describeFlags(flags)}`);
  return `Send the requests in .barb, .hurl and .http files, and check the responses.

Usage:
  barb [options] FILE|FOLDER|PATTERN...    Run the files
${commands.join('\n')}

Examples:
  barb smoke/products.barb
  barb --test --variable BASE_URL=https://staging.example.com smoke

${groups.join('\n\n')}

Exit codes:
  0  Everything passed
  1  A flag is wrong, or a file was not found
  2  A file has a mistake, such as a syntax error or a missing dependency
  3  A request could not be completed, such as after a network error or an unset variable
  4  A check failed, or a response had an error status
`;
}
