#!/usr/bin/env bash
# Replaces dist/ with the files of a folder, pushes that to a branch, and starts CI there.
# The folder comes from a job that ran updated packages, so its files are copied but never run.
set -euo pipefail

built=$1
branch=$2

# A link or a hidden file such as .gitattributes could affect git itself, and the bundle has neither.
unexpected=$(find "$built" -mindepth 1 \( ! -type f -o -name '.*' \) -print)
if [ -n "$unexpected" ] || [ ! -f "$built/index.js" ]; then
  echo '::error::The build is not a flat folder of plain files with an index.js.'
  exit 1
fi

rm -rf dist
cp -R "$built" dist
# An artifact does not keep the modes of its files.
chmod 644 dist/*
chmod 755 dist/cli.js
git add --all dist
if git diff --cached --quiet; then
  echo 'dist/ is up to date.'
  exit 0
fi

# Dependabot stops rebasing a branch that others have committed to, unless the message has this marker.
git -c user.name='github-actions[bot]' -c user.email='41898282+github-actions[bot]@users.noreply.github.com' \
  commit --quiet -m 'Rebuild dist/' -m '[dependabot skip]'
# This fails if the branch has moved. The run for its new commit then does the work.
git push origin "HEAD:refs/heads/$branch"
# A push with the job's own token starts no workflow.
gh workflow run ci.yml --ref "$branch"
