# workflows/rebuild-dist.yml rebuilds dist/ for the npm updates.
version: 2
updates:
  - package-ecosystem: npm
    directory: /
    schedule:
      interval: weekly
    # A compromised release is usually withdrawn within days.
    cooldown:
      default-days: 7
    groups:
      minor-and-patch:
        update-types: [minor, patch]
    ignore:
      # The barb command still runs on Node 20, and undici 8 needs Node 22.
      - dependency-name: undici
        update-types: ['version-update:semver-major']
      - dependency-name: '@types/node'
        update-types: ['version-update:semver-major']
      # Its latest tag is an older and much slower build.
      - dependency-name: jq-wasm

  - package-ecosystem: github-actions
    directory: /
    schedule:
      interval: weekly
    cooldown:
      default-days: 7
    groups:
      actions:
        patterns: ['*']
