#!/usr/bin/env bash
# record.sh COMMIT writes the fixtures of a release into testdata/releases/COMMIT. It builds that commit
# in a scratch clone, and runs today's recorders there. It needs what `make test` needs.
set -euo pipefail
cd "$(dirname "$0")/../.."
root=$PWD
fixtures=$root/internal/compat/testdata/releases/${1:?name a commit}
clone=$(mktemp -d)
trap 'rm -rf "$clone"' EXIT

mkdir "$fixtures" # those of a release never change
git clone --quiet --no-checkout . "$clone"
cd "$clone"
git checkout --quiet "$1"
rm -rf internal/compat
cp -R "$root/internal/compat" internal/
cp "$root/web/scripts/record-storage.mjs" web/scripts/
make build python/.venv/.installed

go test ./internal/compat -run '^TestRecord$' -record "$fixtures"
node web/scripts/record-storage.mjs >"$fixtures/browser.json"
python/.venv/bin/python "$root/python/tests/test_compat.py" >"$fixtures/python.json"
