# Pushing the tag v1.2.3 tests that commit, publishes a release, and moves v1 forward to it.
name: Release

on:
  push:
    tags: ['v[0-9]+.[0-9]+.[0-9]+']

permissions:
  contents: read

jobs:
  ci:
    uses: ./.github/workflows/ci.yml

  release:
    needs: ci
    runs-on: ubuntu-latest
    timeout-minutes: 5
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v7
      - name: Publish the release and move the major tag
        env:
          GH_TOKEN: ${{ github.token }}
        run: bash tools/release.sh "$GITHUB_REF_NAME"
