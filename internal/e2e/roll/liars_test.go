package roll

import (
	"math"
	"slices"
	"testing"

	"github.com/sketchproof/sketchproof/internal/core/near"
	"github.com/sketchproof/sketchproof/internal/server/cheat"
	"github.com/sketchproof/sketchproof/internal/server/prove"
	"github.com/sketchproof/sketchproof/internal/server/provertest"
	"github.com/sketchproof/sketchproof/internal/server/shard"
	"github.com/sketchproof/sketchproof/verifier"
)

func TestEachLiarMeetsItsCheck(t *testing.T) {
	points, weights := embeddings(301, 24), slices.Repeat([]int64{1}, 300)
	weights[7] = 2
	pair := provertest.FromLabelled(t, points[:300], weights, numbered(300), 1)
	for name, check := range map[string]string{
		"hide-neighbor": "roll-scores", "wrap-score": "roll-scores", "repeat-row": "roll-order",
		"invent-neighbor": "roll-rows", "swap-label": "roll-rows", "skip-row": "roll-rows",
	} {
		liar, _ := cheat.Find(name)
		for _, metric := range metrics {
			t.Run(name+"/"+metric, func(t *testing.T) {
				provertest.WantRejected(t, pair.Ask(t, verifier.Question{Kind: "nearest", K: 5, Metric: metric, At: points[300]}, liar.New()), check)
			})
		}
	}
	liar, _ := cheat.Find("false-cluster-sum")
	provertest.WantRejected(t, pair.Ask(t, verifier.Question{Kind: "kmeans", K: 3}, liar.New()), "roll-sums")
}

// A liar that told no lie would look like a lie that passed.
func TestEveryLiarLiesOnAnyTable(t *testing.T) {
	for _, d := range []int{2, 16} {
		points := embeddings(40, d)
		for i := range points {
			points[i][1] = float64(i%7) / 8
		}
		questions := []verifier.Question{{Kind: "nearest", K: 2, At: points[0]}, {Kind: "kmeans", K: 2}}
		if d > 2 {
			questions = append(questions, verifier.Question{Kind: "ball"}, verifier.Question{Kind: "count", Ball: append(slices.Clone(points[0]), 1.2)})
		}
		for _, pair := range []*provertest.Pair{provertest.FromPoints(t, points, nil), provertest.FromLabelled(t, points, nil, numbered(40), 1)} {
			for _, liar := range cheat.All() {
				for _, q := range questions {
					if !slices.Contains(liar.Questions, q.Kind) {
						continue
					}
					if r := pair.Ask(t, q, liar.New()); r.Verdict != verifier.Rejected {
						t.Errorf("%s on %s of %d columns: %s by %s (%s)", liar.Name, q.Kind, d, r.Verdict, r.Proof, r.Reason)
					}
				}
			}
		}
	}
}

func TestEachCheckStopsALie(t *testing.T) {
	points := append(embeddings(100, 16), make([]float64, 16))
	pair := provertest.FromLabelled(t, points, nil, numbered(len(points)), 1)
	nearest := verifier.Question{Kind: "nearest", K: 3, At: points[0]}
	row := func(full bool, alter func(*shard.Row)) prove.Hook {
		return cheat.On(func(p *prove.Page) {
			alter(&p.Rows[slices.IndexFunc(p.Rows, func(r shard.Row) bool { return (r.Point != nil) == full })])
		})
	}
	shorten := cheat.On(func(p *prove.Page) {
		for i := range p.Rows {
			p.Rows[i].Point = nil
		}
	})
	mirrored := slices.Clone(points[0])
	mirrored[0] *= -1 - 1e-12
	claimed := nearest
	claimed.K, claimed.Claim = 0, asJSON(t, []int{0, 50})
	for _, c := range []struct {
		check string
		q     verifier.Question
		hook  prove.Hook
	}{
		{"roll-count", nearest, row(false, func(r *shard.Row) { r.Count++ })},
		{"roll-count", nearest, cheat.On(func(p *prove.Page) { // a neighbour that occurs 0 times adds to no sum
			p.Rows = append(p.Rows, shard.Row{})
			cheat.Replace(p, len(p.Rows)-1, points[0], "nobody")
		})},
		{"roll-total", nearest, cheat.On(func(p *prove.Page) { p.Rows = p.Rows[1:] })},
		{"roll-key", nearest, row(false, func(r *shard.Row) { r.Key.Exponent = -2000 })},
		{"roll-key", nearest, row(false, func(r *shard.Row) { r.Key.Norm = -1 })},
		{"roll-values", nearest, row(true, func(r *shard.Row) { r.Point = slices.Repeat([]float64{math.Inf(1)}, 16) })},
		{"roll-rows", nearest, row(false, func(r *shard.Row) { r.Key.Norm++ })},
		{"roll-rows", nearest, row(false, func(r *shard.Row) { r.Key.Exponent += 4 })},
		{"roll-rows", nearest, cheat.On(func(p *prove.Page) { // the zero vector adds to no score
			p.Rows[slices.IndexFunc(p.Rows, func(r shard.Row) bool { return r.Key.Norm == 0 })].Key.Hash[19]++
		})},
		{"roll-scores", nearest, row(false, func(r *shard.Row) { r.Scores[0]-- })},
		{"cover", nearest, shorten},
		{"boundary", verifier.Question{Kind: "count", Ball: append(make([]float64, 16), 1)}, shorten},
		{"roll-owner", verifier.Question{Kind: "kmeans", Claim: asJSON(t, points[:2])}, shorten},
		{"roll-owner", verifier.Question{Kind: "kmeans", Claim: asJSON(t, [][]float64{points[0], mirrored})}, cheat.On(func(p *prove.Page) {
			// The zero vector lies on the border, and adds to no cluster's sum.
			p.Rows[slices.IndexFunc(p.Rows, func(r shard.Row) bool { return r.Key.Norm == 0 })].Point = nil
		})},
		{"roll-witness", verifier.Question{Kind: "ball"}, liar("invent-witness")},
		{"nearest-reach", nearest, cheat.On(func(s *near.Search) { s.K-- })},
		{"nearest-reach", verifier.Question{Kind: "nearest", K: 3, At: points[0], Via: "cells"}, cheat.On(func(r *prove.Reaches) { r.Reaches[0] = -1 })},
		{"nearest-reach", nearest, cheat.On(func(r *prove.Reaches) { r.Reaches[0] *= 1 - 1e-12 })}, // the third row comes in full, but lies beyond it
		{"nearest-label", claimed, cheat.On(func(p *prove.Page) {
			p.Rows[slices.IndexFunc(p.Rows, func(r shard.Row) bool { return r.Label == "50" })].Point = nil
		})},
	} {
		t.Run(c.check, func(t *testing.T) { provertest.WantRejected(t, pair.Ask(t, c.q, c.hook), c.check) })
	}
}

func liar(name string) prove.Hook {
	found, _ := cheat.Find(name)
	return found.New()
}
