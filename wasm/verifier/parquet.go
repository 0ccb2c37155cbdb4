//go:build js && wasm && parquet

package main

import _ "github.com/sketchproof/sketchproof/internal/shared/table/parquet" // registers the format
