//go:build js && wasm && parquet

package main

import _ "github.com/sketchproof/sketchproof/internal/format/all" // registers the formats
