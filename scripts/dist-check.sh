#!/usr/bin/env bash
# Installs the archive, the wheel and the last commit (through a git URL), each
# in a new folder outside the checkout, and has each prove a ball and serve the
# page. Run it through `make test-install`.
set -euo pipefail
cd "$(dirname "$0")/.."

checkout=$PWD
python=$("${PYTHON:-python3}" -c 'import sys; print(sys.executable)')
scratch=$(mktemp -d)
demo=
trap '[ -z "$demo" ] || kill "$demo"; rm -rf "$scratch"' EXIT

fail() {
  echo "FAIL: $*" >&2
  exit 1
}

fetch() {
  "$python" -c 'import sys, urllib.request as web
sys.stdout.buffer.write(web.build_opener(web.ProxyHandler({})).open(sys.argv[1], timeout=30).read())' "$1"
}

check_command() {
  local command=$1 url=
  "$command" --version
  "$command" verify ball points.csv --json >result.json
  "$python" -c 'import json
result = json.load(open("result.json"))
assert result["optimal"] and abs(result["upper"] - 5) < 1e-9, result'

  "$command" demo --listen 127.0.0.1:0 >demo.out &
  demo=$!
  for _ in $(seq 100); do
    url=$(grep -o 'http://[^ ]*' demo.out) && break
    sleep 0.1
  done
  [ -n "$url" ] || fail "$command demo printed no URL"
  fetch "$url/" | cmp - "$checkout/web/static/index.html" || fail "$command does not serve the page"
  [ "$(fetch "$url/assets/verifier.wasm" | wc -c)" -gt 100000 ] || fail "$command does not serve the wasm verifier"
  kill "$demo"
  wait "$demo"
  demo=
}

check_package() {
  local environment=$1 requirement=$2
  "$python" -m venv "$environment"
  "$environment/bin/pip" install --quiet --disable-pip-version-check "$requirement"
  check_command "$environment/bin/sketchproof"
  "$environment/bin/python" -c 'import sketchproof
assert abs(sketchproof.verify("points.csv", "ball").upper - 5) < 1e-9
sketchproof.Widget("points.csv", "ball").close()'
}

DIST=$scratch/dist PLATFORMS=$(go env GOOS)/$(go env GOARCH) PYTHON=$python scripts/dist.sh
cd "$scratch"
printf 'x,y\n0,0\n6,8\n3,3\n' >points.csv

echo "== The archive"
tar -xzf dist/*-"$(go env GOARCH)".tar.gz
check_command ./sketchproof-*/sketchproof

echo "== The wheel, which was built from the sdist"
check_package from-wheel dist/*.whl

echo "== pip install from git"
check_package from-git "git+file://$checkout#subdirectory=python"

echo "All three installations work."
