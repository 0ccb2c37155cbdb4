package kernel

import "github.com/sketchproof/sketchproof/internal/core/field"

// Scale sets weights[i] *= factors[words[i]>>shift mod len(factors)], where that length is a power of two.
// It is the hot loop of the sum-check's prover.
func Scale(weights, factors []field.Element, words []uint64, shift uint) {
	words = words[:len(weights)]
	done := scaleVectors(weights, factors, words, shift&63)
	scalePortable(weights[done:], factors, words[done:], shift)
}

func scalePortable(weights, factors []field.Element, words []uint64, shift uint) {
	mask := uint64(len(factors) - 1)
	for i, word := range words[:len(weights)] {
		weights[i] = field.Mul(weights[i], factors[word>>(shift&63)&mask])
	}
}
