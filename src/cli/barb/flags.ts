import { REPORT_FORMATS } from '../../model/settings.ts';
import { describeFlags, type FlagTable } from '../flags.ts';

export const BARB_FLAGS: FlagTable = {
  'all-headers': { short: 'a', help: 'Show request and response headers too' },
  body: { short: 'b', help: 'Show the response body alone' },
  headers: { short: 'h', help: 'Show the response headers alone' },
  raw: { short: 'r', help: "Show the body's exact bytes" },
  'no-color': { short: 'n', help: 'No colour' },
  filter: { short: 'f', value: 'PATH', help: "Show this JSONPath in place of the files' filters" },
  'no-filter': { short: 'F', help: 'Apply no filters, except in dependencies' },
  hdr: { value: 'NAME=VALUE', repeats: true, help: 'Set or replace a header, except in dependencies' },
  test: { help: 'Print a line a file and a total' },
  variable: { value: 'NAME=VALUE', repeats: true, help: 'Set a variable' },
  variables: { value: 'LINES', means: ['variable'] },
  secret: { value: 'NAME=VALUE', repeats: true, help: 'Set a variable that errors and reports hide' },
  secrets: { value: 'LINES', means: ['secret'] },
  'env-file': { value: 'FILE', help: 'Read variables from this file (default: .env if present)' },
  header: { value: '"Name: value"', repeats: true, help: 'Add a header to every request' },
  mask: { value: 'NAME', repeats: true, help: 'Always treat this name as secret' },
  unmask: { value: 'NAME', repeats: true, help: 'Never treat this name as secret' },
  'working-directory': { value: 'FOLDER', help: 'The base of relative paths' },
  'fail-on-status': { value: 'BOOLEAN', help: 'false lets a status of 400 or more pass' },
  'fail-fast': { help: 'Start nothing new after a failure' },
  timeout: { value: 'DURATION', help: 'For one whole exchange (default: 30s)' },
  retry: { value: 'COUNT', help: 'Try a failed read again this often (default: 0)' },
  'retry-interval': { value: 'DURATION', help: 'Between tries (default: 1s)' },
  'wait-for': { value: 'URL', help: 'Start when this URL answers 2xx' },
  'wait-timeout': { value: 'DURATION', help: 'How long to wait for it (default: 2m)' },
  jobs: { value: 'COUNT', help: 'Files that may run side by side (default: 8)' },
  'parallel-writes': { help: 'Let files that write overlap too' },
  'max-body': { value: 'SIZE', help: 'The largest response body (default: 64MiB)' },
  insecure: { help: 'Accept any TLS certificate' },
  cacert: { value: 'FILE', help: 'Trust these certificate authorities' },
  cert: { value: 'FILE', help: 'A client certificate' },
  key: { value: 'FILE', help: "The client certificate's key" },
  'jq-path': { value: 'PROGRAM', help: 'Use this jq in place of the bundled one' },
  shard: { value: 'I/N', help: 'Run only this share of the files' },
  'merge-reports': {
    value: 'PATH',
    repeats: true,
    help: "Send nothing: report the shards' JSON reports as one run",
  },
  ...Object.fromEntries(
    REPORT_FORMATS.map((format) => [
      `report-${format}`,
      { value: 'FILE', help: `Write the ${format === 'junit' ? 'JUnit' : format.toUpperCase()} report` },
    ]),
  ),
  version: { short: 'V', help: 'Print the version' },
  help: { help: 'Print this help' },
};

/** The flags whose name differs from their input's. */
export const FLAG_OF_INPUT: Record<string, string> = {
  variables: 'variable',
  secrets: 'secret',
  headers: 'header',
};

export const barbHelp = (): string => `Run .barb and .hurl files.

Usage: barb [options] FILE|FOLDER...
       barb check FILE|FOLDER...       Parse the files and check their dependencies; send nothing
       barb hurl [options] FILE...     Run with Hurl's flags and output (see barb hurl --help)

${describeFlags(BARB_FLAGS)}

Exit codes: 0 success, 1 usage, 2 a file that does not parse or plan, 3 a runtime error,
4 a failed check or status.
`;
