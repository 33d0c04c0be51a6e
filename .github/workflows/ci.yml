name: CI

on:
  push:
    branches: [main]
  pull_request:
  workflow_call:
  # rebuild-dist.yml starts CI this way after it has pushed a commit.
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-node@v7
        with:
          node-version: 24.19.0
      - run: npm ci
      - run: npm run test:unit
      - run: npm run test:e2e

  # Runs every check, on Node 20 and on the runner's Node. dist/ is built on Linux, so it is compared there.
  full:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-node@v7
        with:
          node-version: 20
      - name: Install the programs that the tests drive
        run: |
          sudo apt-get update -qq && sudo apt-get install -y -qq fish nginx zsh
          "$CONDA/bin/conda" create --yes --quiet --prefix build/act --override-channels --channel conda-forge act=0.2.87
          echo "$PWD/build/act/bin" >> "$GITHUB_PATH"
      - run: npm test
      - run: npm run test:e2e -- --runner-node
      - run: npm run test:browser

  use-the-action:
    strategy:
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 5
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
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
