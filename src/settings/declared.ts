// Every input, once. The flags of `barb` are made from this, and `npm run docs` writes action.yml and its table.

export interface Declared {
  description: string;
  default?: string;
  /** Absent if the input makes no sense off GitHub. */
  flag?: {
    /** If it is not the input's. */
    name?: string;
    short?: string;
    /** The name of its value in the help. Without one, the flag is a switch. */
    value?: string;
    repeats?: boolean;
    help: string;
  };
}

const report = (format: string): Declared => ({
  description: `Write ${format === 'HTML' ? 'an' : 'a'} ${format} report to this file.`,
  flag: { value: 'FILE', help: `Write the ${format} report` },
});

export const DEFAULT_FILES = '**/*.barb';

export const INPUTS: Record<string, Declared> = {
  files: {
    description: 'Glob patterns, one a line. `!` excludes. A folder means its `.barb` and `.hurl` files.',
    default: DEFAULT_FILES,
  },
  tags: {
    description: 'Run the files that have any of these tags, and none of those that start with `!`.',
    flag: { repeats: true, value: 'TAGS', help: 'Run the files with these tags; !tag leaves out' },
  },
  'read-only': {
    description: 'Skip the files that write, and those that need them.',
    default: 'false',
    flag: { help: 'Skip the files that write' },
  },
  'working-directory': {
    description: 'The base of all relative paths.',
    default: '.',
    flag: { value: 'FOLDER', help: 'The base of relative paths' },
  },
  variables: {
    description: '`NAME=value` lines.',
    flag: { name: 'variable', repeats: true, value: 'NAME=VALUE', help: 'Set a variable' },
  },
  secrets: {
    description: '`NAME=value` lines whose values are always hidden.',
    flag: {
      name: 'secret',
      repeats: true,
      value: 'NAME=VALUE',
      help: 'Set a variable that errors and reports hide',
    },
  },
  'env-file': {
    description:
      'Files of variables, one a line, which must exist. A later one wins. Without this input, `.env` is read if it is there.',
    flag: { repeats: true, value: 'FILE', help: 'Read variables from this file, in place of .env' },
  },
  headers: {
    description:
      '`Name: value` lines for every request, placeholders allowed. Dropped on a redirect to another origin.',
    flag: { name: 'header', repeats: true, value: '"Name: value"', help: 'Add a header to every request' },
  },
  mask: {
    description: "Names to always treat as secret. `'*'` is all.",
    flag: { repeats: true, value: 'NAME', help: 'Always treat this name as secret' },
  },
  unmask: {
    description: 'Names to never treat as secret.',
    flag: { repeats: true, value: 'NAME', help: 'Never treat this name as secret' },
  },
  'export-env': {
    description: 'Also export captures as environment variables.',
    default: 'false',
  },
  'fail-on-status': {
    description: '`false` lets a status of 400 or more pass.',
    default: 'true',
    flag: { value: 'BOOLEAN', help: 'false lets a status of 400 or more pass' },
  },
  'fail-fast': {
    description: 'Start nothing new after a failure, except clean-up.',
    default: 'false',
    flag: { help: 'Start nothing new after a failure' },
  },
  timeout: {
    description: 'For one whole exchange, redirects included. Durations take `ms`, `s` or `m`.',
    default: '30s',
    flag: { value: 'DURATION', help: 'For one whole exchange' },
  },
  retry: {
    description:
      "How often to try a failed read again. A write that reached the server is repeated only by its own file's `retry`.",
    default: '0',
    flag: { value: 'COUNT', help: 'Try a failed read again this often' },
  },
  'retry-interval': {
    description: 'The pause between tries. A longer Retry-After wins.',
    default: '1s',
    flag: { value: 'DURATION', help: 'Between tries' },
  },
  'wait-for': {
    description: 'Poll this URL, placeholders allowed, until it answers 2xx. Then start.',
    flag: { value: 'URL', help: 'Start when this URL answers 2xx' },
  },
  'wait-timeout': {
    description: 'How long to poll `wait-for`.',
    default: '2m',
    flag: { value: 'DURATION', help: 'How long to wait for it' },
  },
  jobs: {
    description: 'How many cases may run side by side.',
    default: '8',
    flag: { value: 'COUNT', help: 'Cases that may run side by side' },
  },
  'parallel-writes': {
    description: 'Let files that write overlap with others too.',
    default: 'false',
    flag: { help: 'Let files that write overlap too' },
  },
  'max-body': {
    description: 'The largest response body, after decompression.',
    default: '64MiB',
    flag: { value: 'SIZE', help: 'The largest response body' },
  },
  insecure: {
    description: 'Accept any TLS certificate.',
    default: 'false',
    flag: { help: 'Accept any TLS certificate' },
  },
  cacert: {
    description: 'The certificate authorities to trust in place of the usual ones, as a path or PEM text.',
    flag: { value: 'FILE', help: 'Trust these certificate authorities' },
  },
  cert: {
    description:
      'A client certificate, as a path or PEM text. For a locked key or a `.pfx`, put a colon and its password after the path.',
    flag: { value: 'FILE', help: 'A client certificate' },
  },
  key: {
    description: "The client certificate's key, as a path or PEM text.",
    flag: { value: 'FILE', help: "The client certificate's key" },
  },
  'jq-path': {
    description: 'Use this jq program in place of the bundled one.',
    flag: { value: 'PROGRAM', help: 'Use this jq in place of the bundled one' },
  },
  openapi: {
    description: 'Hold every response against this OpenAPI document: a path or a URL, placeholders allowed.',
    flag: { value: 'PATH|URL', help: 'Hold every response against this OpenAPI document' },
  },
  'openapi-base': {
    description: 'Where the operations live. Without this input, `{BASE_URL}`, else `{DEPLOYMENT_URL}`.',
    flag: { value: 'URL', help: 'Where its operations live, if not at {BASE_URL}' },
  },
  'openapi-check': {
    description:
      'What a response that departs from the document is: an `error` or a `warning`. `off` measures coverage alone.',
    default: 'error',
    flag: { value: 'MODE', help: 'error, warning, or off for coverage alone' },
  },
  'min-coverage': {
    description: 'Fail below this percentage of operations.',
    default: '0',
    flag: { value: 'PERCENT', help: 'Fail below this share of operations' },
  },
  'openapi-smoke': {
    description: 'Also request each GET that no file covered. Then the default `files` may match nothing.',
    default: 'false',
    flag: { help: 'Also request each GET that no file covered' },
  },
  'openapi-needs': {
    description: 'A file that those requests need, such as the login.',
    flag: { value: 'FILE', help: 'A file that those requests need' },
  },
  'openapi-exclude': {
    description:
      'Path patterns, tags or operation ids, one a line, left out of those requests and of coverage.',
    flag: { repeats: true, value: 'PATTERN', help: 'Leave out this path, tag or operation id' },
  },
  'openapi-include': {
    description:
      'Written like `openapi-exclude`. Requests a GET that would be passed over for its name, such as `/export/formats`.',
    flag: { repeats: true, value: 'PATTERN', help: 'Request this GET although its name looks risky' },
  },
  'openapi-discover': {
    description: 'Fill path parameters from list responses: `/orders` gives the id for `/orders/{id}`.',
    default: 'false',
    flag: { help: 'Fill path parameters from list responses' },
  },
  'openapi-baseline': {
    description: 'A file of known findings that do not fail the run. `barb --update` writes it.',
    flag: { value: 'FILE', help: 'Accept the known findings in this file' },
  },
  'http-environment': {
    description: 'The environment to take from `http-client.env.json`.',
    flag: { value: 'NAME', help: 'The environment to take from http-client.env.json' },
  },
  'http-requests': {
    description: 'The names of the requests in `.http` files to run, one per line. By default all run.',
    flag: { repeats: true, value: 'NAME', help: 'Run only this request of the .http files' },
  },
  'http-writes': {
    description:
      '`true`, or the names of the writes in `.http` files that may be sent. By default they are skipped.',
    flag: { repeats: true, value: 'true|NAME', help: 'Send this write of the .http files, or all' },
  },
  verbose: {
    description:
      'Log every hop with its headers and bodies, redacted. On by itself when the job has debug logging.',
    default: 'false',
    flag: { short: 'v', help: 'Show every hop, redacted, on standard error' },
  },
  summary: {
    description: '`full`, `failures` (bodies of failures only), `table` (no bodies) or `off`.',
    default: 'full',
  },
  comment: {
    description: '`always` or `failure`: one pull-request comment for this step, updated in place.',
    default: 'off',
  },
  'comment-key': {
    description: "Tells this step's comment from those of the same step in other jobs.",
    default: '${{ toJSON(matrix) }}',
  },
  'github-token': {
    description: 'Used for the comment only.',
    default: '${{ github.token }}',
  },
  'oidc-audience': {
    description: 'Get an OIDC token for this audience and offer it as the secret `OIDC_TOKEN`.',
  },
  'report-junit': report('JUnit'),
  'report-tap': report('TAP'),
  'report-json': report('JSON'),
  'report-html': report('HTML'),
  'report-markdown': {
    description: 'Write the job summary to this file.',
    flag: { value: 'FILE', help: 'Write the summary as Markdown' },
  },
  shard: {
    description: "This matrix job's share of the cases, such as `2/4`.",
    flag: { value: 'I/N', help: 'Run only this share of the cases' },
  },
  'merge-reports': {
    description: "Patterns of the shards' JSON reports. Sends nothing, and reports them as one run.",
    flag: { repeats: true, value: 'PATH', help: "Send nothing: report the shards' JSON reports as one run" },
  },
};
