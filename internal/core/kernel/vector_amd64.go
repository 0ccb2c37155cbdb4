//go:build !purego

package kernel

import (
	"slices"
	"sync"

	"golang.org/x/sys/cpu"

	"github.com/sketchproof/sketchproof/internal/core/field"
)

// available lists what this processor can run, fastest first.
var available = sync.OnceValue(func() (all []implementation) {
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX2 && cpu.X86.HasBMI2 {
		all = append(all, implementation{"avx512", 8, multiplyAVX512, multiplyPair, sumRowsAVX512})
	}
	if cpu.X86.HasAVX2 && cpu.X86.HasBMI2 {
		all = append(all, implementation{"avx2", 4, multiplyAVX2, multiplyPair, sumRowsAVX2})
	}
	return append(slices.DeleteFunc(all, failsSelfTest), portable)
})

// failsSelfTest multiplies words on which carries change. No test machine has every
// instruction set, and a wrong sum would make a sketch reject every honest prover.
func failsSelfTest(impl implementation) bool {
	table := []field.Element{
		{0}, {1}, {1<<32 - 1}, {1 << 32}, {1<<32 + 1}, {1 << 63}, {1<<63 - 1}, {field.Modulus - 1},
		{field.Modulus - 2}, {field.Modulus - 1<<32}, {0x9e3779b97f4a7c15}, {0x243f6a8885a308d3},
		{0xb7e151628aed2a6a}, {0x6a09e667f3bcc908}, {0xbb67ae8584caa73b}, {0xfedcba98ffffffff},
	}
	entries := []uint32{15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0}
	for _, a := range table {
		for _, lanes := range []int{1, 8} { // scalar and vector code
			got, want := slices.Repeat([]field.Element{a}, len(table)), slices.Repeat([]field.Element{a}, len(table))
			rows := entries[len(entries)-len(table)/lanes:]
			impl.multiply(got, table, rows, lanes)
			if multiplyPortable(want, table, rows, lanes); !slices.Equal(got, want) {
				return true
			}
		}
	}
	return false
}

//go:noescape
func multiplyAVX512(products, table []field.Element, entries []uint32, lanes int)

//go:noescape
func multiplyAVX2(products, table []field.Element, entries []uint32, lanes int)

//go:noescape
func sumRowsAVX512(table []field.Element, entries []uint32, factors int)

//go:noescape
func sumRowsAVX2(table []field.Element, entries []uint32, factors int)

// multiplyTwoRows takes two lanes, and leaves out an odd last row.
//
//go:noescape
func multiplyTwoRows(products, table []field.Element, entries []uint32, lanes int)

func multiplyPair(products, table []field.Element, entries []uint32, lanes int) {
	even := len(entries) &^ 1
	multiplyTwoRows(products, table, entries, lanes)
	multiplyPortable(products[even*lanes:], table, entries[even:], lanes)
}

// scaleVectors does [Scale] on as many weights as fill whole vectors.
func scaleVectors(weights, factors []field.Element, words []uint64, shift uint) (done int) {
	if !cpu.X86.HasAVX2 || len(factors) == 0 {
		return 0
	}
	done = len(weights) &^ 3
	scaleAVX2(weights[:done], factors, words, shift)
	return done
}

//go:noescape
func scaleAVX2(weights, factors []field.Element, words []uint64, shift uint)

// findEntries sets entries[i] = digits[i] + mantissas[i]>>shift&mask, for as many as fill whole vectors.
func findEntries(entries []uint32, digits []int32, mantissas []uint64, shift uint, mask uint64) (done int) {
	if !cpu.X86.HasAVX2 {
		return 0
	}
	done = len(entries) &^ 7
	entriesAVX2(entries[:done], digits[:done], mantissas[:done], shift, mask)
	return done
}

//go:noescape
func entriesAVX2(entries []uint32, digits []int32, mantissas []uint64, shift uint, mask uint64)
