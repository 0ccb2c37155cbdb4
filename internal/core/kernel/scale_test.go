package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sketchproof/sketchproof/internal/core/field"
)

var scalers = map[string]func(weights, factors []field.Element, words []uint64, shift uint){"fastest": Scale, "portable": scalePortable}

func scaleInput(rng *rand.Rand, n, variables int) (weights, factors []field.Element, words []uint64) {
	edges := []uint64{0, 1, 1<<32 - 1, 1 << 32, 1 << 63, field.Modulus - 1<<32, field.Modulus - 1}
	elements := make([]field.Element, n+1<<variables)
	for i := range elements {
		if elements[i][0] = rng.Uint64N(field.Modulus); rng.IntN(3) == 0 {
			elements[i][0] = edges[rng.IntN(len(edges))]
		}
	}
	for range n {
		words = append(words, rng.Uint64())
	}
	return elements[:n], elements[n:], words
}

func TestScaleMatchesTheLibrary(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for name, scale := range scalers {
		for n := range 200 {
			weights, factors, words := scaleInput(rng, n, rng.IntN(13))
			want, shift := slices.Clone(weights), rng.UintN(61)
			for i, word := range words {
				want[i].Mul(&want[i], &factors[word>>shift%uint64(len(factors))])
			}
			if scale(weights, factors, words, shift); !slices.Equal(weights, want) {
				t.Fatalf("%s is wrong on %d weights and %d factors", name, n, len(factors))
			}
		}
	}
}

func BenchmarkScale(b *testing.B) {
	weights, factors, words := scaleInput(rand.New(rand.NewPCG(3, 3)), 1<<20, 12)
	for name, scale := range scalers {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				scale(weights, factors, words, 12)
			}
		})
	}
}
