name: barb API smoke tests
description: Run .barb and .hurl request files, export captured values as outputs, and write a job summary.
branding:
  icon: check-circle
  color: green

inputs:
  files:
    description: Glob patterns, one a line. `!` excludes. A folder means its `.barb` and `.hurl` files.
    default: '**/*.barb'
  tags:
    description: Run the files that have any of these tags, and none of those that start with `!`.
  read-only:
    description: Skip the files that write, and those that need them.
    default: 'false'
  working-directory:
    description: The base of all relative paths.
    default: '.'
  variables:
    description: '`NAME=value` lines.'
  secrets:
    description: '`NAME=value` lines whose values are always hidden.'
  env-file:
    description: Files of variables, one a line, which must exist. A later one wins. Without this input, `.env` is read if it is there.
  headers:
    description: '`Name: value` lines for every request, placeholders allowed. Dropped on a redirect to another origin.'
  mask:
    description: Names to always treat as secret. `'*'` is all.
  unmask:
    description: Names to never treat as secret.
  export-env:
    description: Also export captures as environment variables.
    default: 'false'
  fail-on-status:
    description: '`false` lets a status of 400 or more pass.'
    default: 'true'
  fail-fast:
    description: Start nothing new after a failure, except clean-up.
    default: 'false'
  timeout:
    description: For one whole exchange, redirects included. Durations take `ms`, `s` or `m`.
    default: 30s
  retry:
    description: How often to try a failed read again. A write that reached the server is repeated only by its own file's `retry`.
    default: '0'
  retry-interval:
    description: The pause between tries. A longer Retry-After wins.
    default: 1s
  wait-for:
    description: Poll this URL, placeholders allowed, until it answers 2xx. Then start.
  wait-timeout:
    description: How long to poll `wait-for`.
    default: 2m
  jobs:
    description: How many cases may run side by side.
    default: '8'
  parallel-writes:
    description: Let files that write overlap with others too.
    default: 'false'
  max-body:
    description: The largest response body, after decompression.
    default: 64MiB
  insecure:
    description: Accept any TLS certificate.
    default: 'false'
  cacert:
    description: The certificate authorities to trust in place of the usual ones, as a path or PEM text.
  cert:
    description: A client certificate, as a path or PEM text. For a locked key or a `.pfx`, put a colon and its password after the path.
  key:
    description: The client certificate's key, as a path or PEM text.
  jq-path:
    description: Use this jq program in place of the bundled one.
  openapi:
    description: 'Hold every response against this OpenAPI document: a path or a URL, placeholders allowed.'
  openapi-base:
    description: Where the operations live. Without this input, `{BASE_URL}`, else `{DEPLOYMENT_URL}`.
  openapi-check:
    description: 'What a response that departs from the document is: an `error` or a `warning`. `off` measures coverage alone.'
    default: error
  min-coverage:
    description: Fail below this percentage of operations.
    default: '0'
  openapi-smoke:
    description: Also request each GET that no file covered. Then the default `files` may match nothing.
    default: 'false'
  openapi-needs:
    description: A file that those requests need, such as the login.
  openapi-exclude:
    description: Path patterns, tags or operation ids, one a line, left out of those requests and of coverage.
  openapi-include:
    description: Written like `openapi-exclude`. Requests a GET that would be passed over for its name, such as `/export/formats`.
  openapi-discover:
    description: 'Fill path parameters from list responses: `/orders` gives the id for `/orders/{id}`.'
    default: 'false'
  openapi-baseline:
    description: A file of known findings that do not fail the run. `barb --update` writes it.
  http-environment:
    description: The environment to take from `http-client.env.json`.
  http-requests:
    description: The names of the requests in `.http` files to run, one per line. By default all run.
  http-writes:
    description: '`true`, or the names of the writes in `.http` files that may be sent. By default they are skipped.'
  verbose:
    description: Log every hop with its headers and bodies, redacted. On by itself when the job has debug logging.
    default: 'false'
  summary:
    description: '`full`, `failures` (bodies of failures only), `table` (no bodies) or `off`.'
    default: full
  comment:
    description: '`always` or `failure`: one pull-request comment for this step, updated in place.'
    default: 'off'
  comment-key:
    description: Tells this step's comment from those of the same step in other jobs.
    default: ${{ toJSON(matrix) }}
  github-token:
    description: Used for the comment only.
    default: ${{ github.token }}
  oidc-audience:
    description: Get an OIDC token for this audience and offer it as the secret `OIDC_TOKEN`.
  report-junit:
    description: Write a JUnit report to this file.
  report-tap:
    description: Write a TAP report to this file.
  report-json:
    description: Write a JSON report to this file.
  report-html:
    description: Write an HTML report to this file.
  report-markdown:
    description: Write the job summary to this file.
  shard:
    description: This matrix job's share of the cases, such as `2/4`.
  merge-reports:
    description: Patterns of the shards' JSON reports. Sends nothing, and reports them as one run.

outputs:
  barb-result:
    description: '`success` or `failure`.'
  barb-passed:
    description: The number of cases that passed.
  barb-failed:
    description: The number of cases that failed.
  barb-skipped:
    description: The number of cases that were skipped.
  barb-coverage:
    description: With `openapi`, the percentage of operations that were covered, rounded down.
  barb-captures:
    description: Every capture, as one JSON object of strings.

runs:
  using: node24
  main: dist/index.js
