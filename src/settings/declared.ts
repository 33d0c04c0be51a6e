// Every input, once. The flags of `barb` come from here, and `npm run docs` writes action.yml and docs/action.md.

export interface InputDeclaration {
  description: string;
  default?: string;
  /** The flag of `barb`. An input that makes sense only on GitHub has none. */
  flag?: {
    /** The flag's name, if it differs from the input's. */
    name?: string;
    short?: string;
    /** What the help calls the flag's value. A flag without one is a switch. */
    value?: string;
    /** The values that shells complete. A switch takes them besides true and false. */
    choices?: string[];
    repeats?: boolean;
    help: string;
  };
}

type InputGroup = Record<string, InputDeclaration>;

export const DEFAULT_FILES = '**/*.barb';

const SELECTION: InputGroup = {
  files: {
    description: 'The files, folders or glob patterns to run, one per line. A line with `!` excludes.',
    default: DEFAULT_FILES,
  },
  'working-directory': {
    description: 'The folder that relative paths in the inputs start from.',
    default: '.',
    flag: { value: 'FOLDER', help: 'Start relative paths from this folder' },
  },
  tags: {
    description: 'Run only the files with one of these tags. `!slow` leaves out the files tagged `slow`.',
    flag: { repeats: true, value: 'TAGS', help: 'Run only the files with these tags; !tag excludes' },
  },
  'read-only': {
    description: 'Skip the files that change data, and the files that depend on them.',
    default: 'false',
    flag: { help: 'Skip the files that change data' },
  },
};

const VARIABLES: InputGroup = {
  variables: {
    description: 'Values for the placeholders in your files, one `NAME=value` per line.',
    flag: { name: 'variable', repeats: true, value: 'NAME=VALUE', help: 'Set a variable' },
  },
  secrets: {
    description: 'Like `variables`, but the values are hidden in the log, the summary and the reports.',
    flag: { name: 'secret', repeats: true, value: 'NAME=VALUE', help: 'Set a variable, and hide its value' },
  },
  'env-file': {
    description: 'Files of variables, one per line. Without this input, `.env` is read if it exists.',
    flag: { repeats: true, value: 'FILE', help: 'Read variables from this file instead of .env' },
  },
  headers: {
    description: 'Headers to add to every request, one `Name: value` per line. They may hold placeholders.',
    flag: { name: 'header', repeats: true, value: '"Name: value"', help: 'Add a header to every request' },
  },
  mask: {
    description: "The names of more variables and captures to treat as secret. `'*'` means all of them.",
    flag: { repeats: true, value: 'NAME', help: 'Always treat this name as secret' },
  },
  unmask: {
    description: 'The names of variables and captures that look secret but are not.',
    flag: { repeats: true, value: 'NAME', help: 'Never treat this name as secret' },
  },
  'export-env': {
    description: 'Also pass the captures to later steps as environment variables.',
    default: 'false',
  },
  'oidc-audience': {
    description: "Get GitHub's OIDC token for this audience, and pass it as the secret `OIDC_TOKEN`.",
  },
};

const FAILURES: InputGroup = {
  'wait-for': {
    description: 'Poll this URL until it answers with a 2xx status, then start. It may hold placeholders.',
    flag: { value: 'URL', help: 'Wait until this URL answers with a 2xx status' },
  },
  'wait-timeout': {
    description: 'How long to poll `wait-for` before the run fails.',
    default: '2m',
    flag: { value: 'DURATION', help: 'How long to poll --wait-for' },
  },
  timeout: {
    description: 'The time limit for one request, including its redirects.',
    default: '30s',
    flag: { value: 'DURATION', help: 'The time limit for one request' },
  },
  retry: {
    description: 'How many times to retry a failed read, or a write that never reached the server.',
    default: '0',
    flag: { value: 'COUNT', help: 'Retry a failed read this many times' },
  },
  'retry-interval': {
    description: 'The pause before each retry. A Retry-After header can lengthen it.',
    default: '1s',
    flag: { value: 'DURATION', help: 'The pause before each retry' },
  },
  'fail-on-status': {
    description: 'Whether a status of 400 or more fails a test that does not check the status itself.',
    default: 'true',
    flag: { value: 'BOOLEAN', help: 'Whether a status of 400 or more fails a test' },
  },
  'fail-fast': {
    description: 'Start no more tests after the first failure. Clean-ups still run.',
    default: 'false',
    flag: { help: 'Start no more tests after the first failure' },
  },
};

const PARALLELISM: InputGroup = {
  jobs: {
    description: 'How many tests may run in parallel.',
    default: '8',
    flag: { value: 'COUNT', help: 'How many tests may run in parallel' },
  },
  'parallel-writes': {
    description: '`true` runs writes in parallel too. `folders` does so, but keeps the order in each folder.',
    default: 'false',
    flag: {
      choices: ['folders', 'true', 'false'],
      help: 'Run writes in parallel too, or only across folders',
    },
  },
  shard: {
    description: 'The part of the tests that this matrix job runs. `2/4` is the second of four.',
    flag: { value: 'I/N', help: 'Run only part I of N of the tests' },
  },
  'merge-reports': {
    description: "Glob patterns of the shards' JSON reports. They are reported as one run; nothing is sent.",
    flag: { repeats: true, value: 'PATH', help: "Merge the shards' JSON reports, and send nothing" },
  },
};

const OPENAPI: InputGroup = {
  openapi: {
    description: 'Validate every response against this OpenAPI spec: a path, or a URL with placeholders.',
    flag: { value: 'PATH|URL', help: 'Validate every response against this OpenAPI spec' },
  },
  'openapi-base': {
    description: "The URL that the spec's paths start from. By default `{BASE_URL}`, or `{DEPLOYMENT_URL}`.",
    flag: { value: 'URL', help: "The API's base URL, if it is not {BASE_URL}" },
  },
  'openapi-check': {
    description: 'How to treat a response that breaks the spec: `error`, `lenient`, `warning` or `off`.',
    default: 'error',
    flag: {
      value: 'MODE',
      choices: ['error', 'lenient', 'warning', 'off'],
      help: 'How to treat a mismatch: error, lenient, warning or off',
    },
  },
  'openapi-baseline': {
    description: 'A file of known findings that do not fail the run. `barb --update` writes it.',
    flag: { value: 'FILE', help: 'Accept the known findings in this file' },
  },
  'min-coverage': {
    description: "Fail the run if it covers less than this percentage of the spec's operations.",
    default: '0',
    flag: { value: 'PERCENT', help: 'Fail if fewer of the operations are covered' },
  },
  'openapi-smoke': {
    description: 'Also request each GET operation that no file covered. With this you need no request files.',
    default: 'false',
    flag: { help: 'Also request each GET that no file covered' },
  },
  'openapi-discover': {
    description: 'Fill path parameters from list responses: `/orders` gives the id for `/orders/{id}`.',
    default: 'false',
    flag: { help: 'Fill path parameters from list responses' },
  },
  'openapi-needs': {
    description: 'A request file, such as your login, that fetching the spec and `openapi-smoke` depend on.',
    flag: { value: 'FILE', help: 'Log in with this file for the spec and --openapi-smoke' },
  },
  'openapi-exclude': {
    description: 'Paths, tags or operation ids to leave out of `openapi-smoke` and coverage, one per line.',
    flag: { repeats: true, value: 'PATTERN', help: 'Leave out this path, tag or operation id' },
  },
  'openapi-include': {
    description: 'GET operations to request although their names look risky, such as `/export/formats`.',
    flag: { repeats: true, value: 'PATTERN', help: 'Request this GET although its name looks risky' },
  },
};

const HTTP_FILES: InputGroup = {
  'http-environment': {
    description: 'The environment to take from `http-client.env.json`.',
    flag: { value: 'NAME', help: 'The environment to take from http-client.env.json' },
  },
  'http-requests': {
    description: 'The names of the requests in `.http` files to run, one per line. By default all run.',
    flag: { repeats: true, value: 'NAME', help: 'Run only this request of the .http files' },
  },
  'http-writes': {
    description: 'The names of the writes in `.http` files to send, or `true` for all. Others are skipped.',
    flag: { repeats: true, value: 'true|NAME', help: 'Send this write of the .http files, or all' },
  },
};

const report = (name: string): InputDeclaration => ({
  description: `Write ${name} to this file.`,
  flag: { value: 'FILE', help: `Write ${name}` },
});

const REPORTING: InputGroup = {
  summary: {
    description:
      'Which bodies the job summary shows: `full`, `failures`, `table` (none), or `off` for no summary.',
    default: 'full',
  },
  verbose: {
    description: 'Log every request and response, with secrets hidden. Debug logging turns this on too.',
    default: 'false',
    flag: { short: 'v', help: 'Log every request and response on stderr, redacted' },
  },
  comment: {
    description: 'When to comment on the pull request: `always`, on `failure`, or `off`.',
    default: 'off',
  },
  'comment-key': {
    description: 'Each value of this key gets its own comment. By default, each matrix job does.',
    default: '${{ toJSON(matrix) }}',
  },
  'github-token': {
    description: 'The token that posts the comment. Nothing else uses it.',
    default: '${{ github.token }}',
  },
  'report-junit': report('a JUnit report'),
  'report-tap': report('a TAP report'),
  'report-json': report('a JSON report'),
  'report-html': report('an HTML report'),
  'report-markdown': report('the job summary as Markdown'),
};

const CONNECTIONS: InputGroup = {
  insecure: {
    description: 'Accept any TLS certificate, even a self-signed or an expired one.',
    default: 'false',
    flag: { help: 'Accept any TLS certificate' },
  },
  cacert: {
    description: 'The CA certificates to trust instead of the usual ones, as a path or PEM text.',
    flag: { value: 'FILE', help: 'Trust only the CAs in this file' },
  },
  cert: {
    description:
      'A client certificate, as a path or PEM text. Add a password like this: `client.pfx:password`.',
    flag: { value: 'FILE', help: 'Present this client certificate' },
  },
  key: {
    description: "The client certificate's private key, as a path or PEM text.",
    flag: { value: 'FILE', help: "The client certificate's private key" },
  },
  'max-body': {
    description: 'The largest response body to accept, after decompression.',
    default: '64MiB',
    flag: { value: 'SIZE', help: 'The largest response body to accept' },
  },
  'jq-path': {
    description: 'The path of a jq program to use instead of the bundled one.',
    flag: { value: 'PROGRAM', help: 'Use this jq instead of the bundled one' },
  },
};

/** The inputs by topic. Each topic is a heading in docs/action.md. */
export const INPUT_GROUPS: Record<string, InputGroup> = {
  'Choosing what runs': SELECTION,
  'Variables and secrets': VARIABLES,
  'Waiting, retrying and failing': FAILURES,
  'Running in parallel': PARALLELISM,
  OpenAPI: OPENAPI,
  '.http files': HTTP_FILES,
  Reporting: REPORTING,
  'TLS and responses': CONNECTIONS,
};

export const INPUTS: InputGroup = Object.fromEntries(Object.values(INPUT_GROUPS).flatMap(Object.entries));
