#!/usr/bin/env bash
# Writes release archives, the sdist and this platform's wheel to dist/. Run it
# through `make dist`, which builds the page first. PLATFORMS narrows the archives.
set -euo pipefail
cd "$(dirname "$0")/.."

platforms=${PLATFORMS:-linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64}
python=${PYTHON:-python3}
dist=${DIST:-dist}
version=$(sed -n 's/^const version = "\(.*\)"$/\1/p' cmd/sketchproof/version.go)

stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
mkdir -p "$dist" "$stage/out"

for platform in $platforms; do
  os=${platform%/*} arch=${platform#*/}
  name=sketchproof-$version-$os-$arch
  echo "Building $name"
  CGO_ENABLED=0 GOOS=$os GOARCH=$arch go build -ldflags='-s -w' -trimpath -o "$stage/$name/" ./cmd/sketchproof
  cp -R LICENSE README.md docs "$stage/$name/"
  if [ "$os" = windows ]; then
    "$python" -m zipfile -c "$stage/out/$name.zip" "$stage/$name"
  else
    tar -C "$stage" -czf "$stage/out/$name.tar.gz" "$name"
  fi
done

echo "Building the sdist, and the wheel from it"
SKETCHPROOF_PAGE_BUILT=1 "$python" -m build --outdir "$stage/out" python

sums=$(cd "$stage/out" && if command -v sha256sum >/dev/null; then sha256sum -- *; else shasum -a 256 -- *; fi)
mv "$stage"/out/* "$dist/"
echo "$sums" >"$dist/SHA256SUMS"
ls -l "$dist"
