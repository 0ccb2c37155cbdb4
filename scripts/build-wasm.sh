#!/bin/sh
# Compiles the verifier to WebAssembly, without and with the heavy readers, into web/static/assets.
set -eu
cd "$(dirname "$0")/.."

out=web/static/assets
mkdir -p "$out"

build() {
	name=$1
	shift
	GOOS=js GOARCH=wasm go build -trimpath -buildvcs=false -ldflags='-s -w' "$@" -o "$out/$name" ./wasm/verifier
}

# Inlining adds to the download, so only the packages that run for each row or cell have it.
own=$(go list -m)/internal
set -- -gcflags=all=-l
for hot in runtime internal/runtime/... internal/abi internal/byteorder math math/bits encoding/binary \
	crypto/internal/fips140/sha256 crypto/internal/fips140deps/byteorder \
	"$own/core/..." "$own/format/number" "$own/format/csv" "$own/format/table"; do
	set -- "$@" "-gcflags=$hot="
done
build verifier.wasm "$@"
build verifier-parquet.wasm -tags parquet

# The glue must come from the toolchain that compiled the module.
cat "$(go env GOROOT)/lib/wasm/wasm_exec.js" >"$out/wasm_exec.js"
