#!/usr/bin/env bash
# Publishes the checked-out commit as the release vX.Y.Z, and moves vX to it unless vX is at a later version.
# Steps that are already done are skipped, so a run that failed half-way can be repeated.
set -euo pipefail

tag=$1
major=${tag%%.*}

version_at() { git show "$1:package.json" | jq -r '"v" + .version'; }
highest() { sort -V | tail -n 1; }

if [ "$tag" != "$(version_at HEAD)" ]; then
  echo "::error::The tag is $tag, but package.json says $(version_at HEAD)."
  exit 1
fi

# The major tags say what has been released. A version's own tag may be of a commit that failed its tests.
git fetch --quiet --force --no-tags origin 'refs/tags/v*:refs/released/v*'
current=$(git rev-parse --quiet --verify "refs/released/$major" || true)
newest_in_major=$({ echo "$tag"; [ -z "$current" ] || version_at "$current"; } | highest)
newest_major=$({ echo "$major"; git for-each-ref --format='%(refname:lstrip=2)' refs/released | sed '/^v[0-9]*$/!d'; } | highest)

is_latest=false
if [ "$newest_in_major" = "$tag" ] && [ "$newest_major" = "$major" ]; then is_latest=true; fi

if gh release view "$tag" > /dev/null 2>&1; then
  echo "$tag is already published."
else
  gh release create "$tag" --verify-tag --generate-notes "--latest=$is_latest"
fi

if [ "$newest_in_major" = "$tag" ]; then
  # Refused if another release has moved the tag meanwhile. Then run this again.
  git push "--force-with-lease=refs/tags/$major:$current" origin "HEAD:refs/tags/$major"
else
  echo "$major stays at $newest_in_major."
fi
