# The example suite as a team would run it. Copy this to .github/workflows/, and smoke/ to the repository's root.
name: Smoke test

on:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  smoke:
    runs-on: ubuntu-latest
    timeout-minutes: 10
    env:
      BASE_URL: https://staging.example.com
    steps:
      - uses: actions/checkout@v7
      - uses: OWNER/barb-action@v1
        id: api
        with:
          files: smoke
          variables: BASE_URL=${{ env.BASE_URL }}
          secrets: PASSWORD=${{ secrets.SMOKE_PASSWORD }}
          wait-for: '{BASE_URL}/health'
          openapi: '{BASE_URL}/openapi.json'
      - name: Use the token in a later step
        env:
          TOKEN: ${{ steps.api.outputs.TOKEN }}
        run: |
          curl --fail --header "Authorization: Bearer $TOKEN" "$BASE_URL/me"
