name: CI

on:
  push:
    branches: [main]
  pull_request:
  workflow_call:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with:
          node-version: 24.19.0
      - run: npm ci
      - run: npm run test:unit
      - run: npm run test:e2e

  # Everything, on Node 20 and on the runner's Node. dist/ is built on Linux, so it is compared there.
  full:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with:
          node-version: 20
      - run: command -v nginx || (sudo apt-get update -qq && sudo apt-get install -y -qq nginx)
      - run: npm test
      - run: npm run test:e2e -- --runner-node
      - run: npm run test:browser

  use-the-action:
    strategy:
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v5
      - run: node examples/api.js > api.log 2>&1 &
      - uses: ./
        id: api
        with:
          files: examples/smoke
          variables: BASE_URL=http://127.0.0.1:3000
          secrets: PASSWORD=open-sesame
          wait-for: '{BASE_URL}/health'
      - name: Use the outputs
        env:
          PASSED: ${{ steps.api.outputs.barb-passed }}
          TOKEN: ${{ fromJSON(steps.api.outputs.barb-captures).TOKEN }}
        run: |
          test "$PASSED" = 6
          curl --fail --header "Authorization: Bearer $TOKEN" http://127.0.0.1:3000/me
