//go:build !purego

package kernel

import (
	"golang.org/x/sys/cpu"

	"github.com/sketchproof/sketchproof/internal/shared/field"
)

// available lists what this processor can run, fastest first.
func available() (all []implementation) {
	if cpu.X86.HasAVX512F {
		all = append(all, implementation{"avx512", 8, multiplyAVX512})
	}
	if cpu.X86.HasAVX2 {
		all = append(all, implementation{"avx2", 4, multiplyAVX2})
	}
	return append(all, portable)
}

//go:noescape
func multiplyAVX512(products, table []field.Element, entries []uint32, lanes int)

//go:noescape
func multiplyAVX2(products, table []field.Element, entries []uint32, lanes int)
