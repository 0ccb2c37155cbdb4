package shard_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sketchproof/sketchproof/internal/server/provertest"
	"github.com/sketchproof/sketchproof/verifier"
)

func TestShardsChangeNoSealAndNoCut(t *testing.T) {
	for name, points := range map[string][][]float64{
		"uniform":      cloud(900, 2, uniform),
		"few a shard":  cloud(30, 2, uniform),
		"a grid":       cloud(500, 2, func(random *rand.Rand, _, _ int) float64 { return float64(random.IntN(12) - 3) }),
		"three points": {{1, 1}, {-3, 0.5}, {1, 2}},
		"the origin":   slices.Repeat([][]float64{{0, 0}}, 2),
		"five columns": cloud(400, 5, gaussian),
	} {
		t.Run(name, func(t *testing.T) {
			whole := provertest.FromPoints(t, points, nil)
			seal, pairs := whole.Seal(t), map[int]*provertest.Pair{}
			for _, n := range []int{1, 2, 7} {
				if pairs[n] = split(t, whole, n, 0); pairs[n].Seal(t).Info().ID != seal.Info().ID {
					t.Errorf("%d shards give another ID", n)
				}
			}
			for _, q := range questions(len(points[0])) {
				if q.Optimality == "gkr" {
					continue
				}
				want := whole.AskSeal(t, seal, q, nil)
				if want.Verdict == verifier.Rejected || want.Verdict == verifier.Unanswered {
					t.Fatalf("%+v: %s", q, want.Reason)
				}
				for n, pair := range pairs {
					got := pair.AskSeal(t, seal, q, nil)
					if !agree(q, got, want) || q.Kind == "count" && got.Cost.BytesReceived != want.Cost.BytesReceived {
						t.Errorf("%+v on %d shards: %s (%s) in %d bytes, want %s in %d", q, n, got.Verdict, got.Reason, got.Cost.BytesReceived, want.Verdict, want.Cost.BytesReceived)
					}
				}
			}
		})
	}
}
