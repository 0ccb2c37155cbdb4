#!/bin/sh
# Compiles the verifier to WebAssembly, without and with the Parquet reader, into web/static/assets.
set -eu
cd "$(dirname "$0")/.."

out=web/static/assets
mkdir -p "$out"

build() {
	GOOS=js GOARCH=wasm go build -trimpath -buildvcs=false -ldflags='-s -w' -tags "$2" -o "$out/$1" ./wasm/verifier
}

build verifier.wasm ""
build verifier-parquet.wasm parquet

# The glue must come from the toolchain that compiled the module.
cat "$(go env GOROOT)/lib/wasm/wasm_exec.js" >"$out/wasm_exec.js"
