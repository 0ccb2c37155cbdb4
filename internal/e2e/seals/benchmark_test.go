package seals

import (
	"math/rand/v2"
	"testing"

	"github.com/sketchproof/sketchproof/internal/server/provertest"
	"github.com/sketchproof/sketchproof/verifier"
)

func BenchmarkSeal(b *testing.B) {
	const n = 200_000
	pair := provertest.FromPoints(b, cloud(n, 2, func(r *rand.Rand) float64 { return 0.3 * r.NormFloat64() }), nil)
	seal := pair.Seal(b)
	b.Run("stream", func(b *testing.B) {
		for b.Loop() {
			pair.Seal(b)
		}
		b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n), "ns/point")
	})
	q := verifier.Question{Kind: "count", Box: []float64{0.1, 0.2, 0.1, 0.2}}
	pair.AskSeal(b, seal, q, nil)
	b.Run("count", func(b *testing.B) {
		for b.Loop() {
			pair.AskSeal(b, seal, q, nil)
		}
	})
}
