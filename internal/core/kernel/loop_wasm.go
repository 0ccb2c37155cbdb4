//go:build !purego

package kernel

import "github.com/sketchproof/sketchproof/internal/core/field"

// available lists what this processor can run, fastest first.
func available() []implementation {
	return []implementation{{name: "wasm", width: 1, multiply: multiplyWasm}, portable}
}

//go:noescape
func multiplyWasm(products, table []field.Element, entries []uint32, lanes int)
