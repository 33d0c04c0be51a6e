name: barb API smoke tests
description: Smoke-test an API from .barb, .hurl and .http files or its OpenAPI spec, with outputs and a job summary.
branding:
  icon: check-circle
  color: green

inputs:
  files:
    description: The files, folders or glob patterns to run, one per line. A line with `!` excludes.
    default: '**/*.barb'
  working-directory:
    description: The folder that relative paths in the inputs start from.
    default: '.'
  tags:
    description: Run only the files with one of these tags. `!slow` leaves out the files tagged `slow`.
  read-only:
    description: Skip the files that change data, and the files that depend on them.
    default: 'false'
  variables:
    description: Values for the placeholders in your files, one `NAME=value` per line.
  secrets:
    description: Like `variables`, but the values are hidden in the log, the summary and the reports.
  env-file:
    description: Files of variables, one per line. Without this input, `.env` is read if it exists.
  headers:
    description: 'Headers to add to every request, one `Name: value` per line. They may hold placeholders.'
  mask:
    description: The names of more variables and captures to treat as secret. `'*'` means all of them.
  unmask:
    description: The names of variables and captures that look secret but are not.
  export-env:
    description: Also pass the captures to later steps as environment variables.
    default: 'false'
  oidc-audience:
    description: Get GitHub's OIDC token for this audience, and pass it as the secret `OIDC_TOKEN`.
  wait-for:
    description: Poll this URL until it answers with a 2xx status, then start. It may hold placeholders.
  wait-timeout:
    description: How long to poll `wait-for` before the run fails.
    default: 2m
  timeout:
    description: The time limit for one request, including its redirects.
    default: 30s
  retry:
    description: How many times to retry a failed read, or a write that never reached the server.
    default: '0'
  retry-interval:
    description: The pause before each retry. A Retry-After header can lengthen it.
    default: 1s
  fail-on-status:
    description: Whether a status of 400 or more fails a test that does not check the status itself.
    default: 'true'
  fail-fast:
    description: Start no more tests after the first failure. Clean-ups still run.
    default: 'false'
  jobs:
    description: How many tests may run in parallel.
    default: '8'
  parallel-writes:
    description: '`true` runs writes in parallel too. `folders` does so, but keeps the order in each folder.'
    default: 'false'
  shard:
    description: The part of the tests that this matrix job runs. `2/4` is the second of four.
  merge-reports:
    description: Glob patterns of the shards' JSON reports. They are reported as one run; nothing is sent.
  openapi:
    description: 'Validate every response against this OpenAPI spec: a path, or a URL with placeholders.'
  openapi-base:
    description: The URL that the spec's paths start from. By default `{BASE_URL}`, or `{DEPLOYMENT_URL}`.
  openapi-check:
    description: 'How to treat a response that breaks the spec: `error`, `lenient`, `warning` or `off`.'
    default: error
  openapi-baseline:
    description: A file of known findings that do not fail the run. `barb --update` writes it.
  min-coverage:
    description: Fail the run if it covers less than this percentage of the spec's operations.
    default: '0'
  openapi-smoke:
    description: Also request each GET operation that no file covered. With this you need no request files.
    default: 'false'
  openapi-discover:
    description: 'Fill path parameters from list responses: `/orders` gives the id for `/orders/{id}`.'
    default: 'false'
  openapi-needs:
    description: A request file, such as your login, that fetching the spec and `openapi-smoke` depend on.
  openapi-exclude:
    description: Paths, tags or operation ids to leave out of `openapi-smoke` and coverage, one per line.
  openapi-include:
    description: GET operations to request although their names look risky, such as `/export/formats`.
  http-environment:
    description: The environment to take from `http-client.env.json`.
  http-requests:
    description: The names of the requests in `.http` files to run, one per line. By default all run.
  http-writes:
    description: The names of the writes in `.http` files to send, or `true` for all. Others are skipped.
  summary:
    description: 'Which bodies the job summary shows: `full`, `failures`, `table` (none), or `off` for no summary.'
    default: full
  verbose:
    description: Log every request and response, with secrets hidden. Debug logging turns this on too.
    default: 'false'
  comment:
    description: 'When to comment on the pull request: `always`, on `failure`, or `off`.'
    default: 'off'
  comment-key:
    description: Each value of this key gets its own comment. By default, each matrix job does.
    default: ${{ toJSON(matrix) }}
  github-token:
    description: The token that posts the comment. Nothing else uses it.
    default: ${{ github.token }}
  report-junit:
    description: Write a JUnit report to this file.
  report-tap:
    description: Write a TAP report to this file.
  report-json:
    description: Write a JSON report to this file.
  report-html:
    description: Write an HTML report to this file.
  report-markdown:
    description: Write the job summary as Markdown to this file.
  insecure:
    description: Accept any TLS certificate, even a self-signed or an expired one.
    default: 'false'
  cacert:
    description: The CA certificates to trust instead of the usual ones, as a path or PEM text.
  cert:
    description: 'A client certificate, as a path or PEM text. Add a password like this: `client.pfx:password`.'
  key:
    description: The client certificate's private key, as a path or PEM text.
  max-body:
    description: The largest response body to accept, after decompression.
    default: 64MiB
  jq-path:
    description: The path of a jq program to use instead of the bundled one.

outputs:
  barb-result:
    description: '`success` or `failure`.'
  barb-passed:
    description: The number of tests that passed.
  barb-failed:
    description: The number of tests that failed.
  barb-skipped:
    description: The number of tests that were skipped.
  barb-coverage:
    description: With `openapi`, the percentage of operations that were covered, rounded down.
  barb-captures:
    description: Every capture, as one JSON object of strings.

runs:
  using: node24
  main: dist/index.js
