package census

import (
	"math"

	"github.com/sketchproof/sketchproof/internal/core/cluster"
	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/core/roll"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// Clusters implements [Census]. The prover states each cluster's sum S of the rounded rows y that
// will not come in full. For fresh probes r, the roll then proves Σ ⟨r, y⟩, which must be ⟨r, S⟩.
// Which rows those are is not the prover's choice, or it could pick them to fit the probes.
func (c *Roll) Clusters(voronoi *cluster.Voronoi) (*cluster.Clustering, error) {
	k, dim := len(voronoi.Centers), len(c.Sums.Columns)
	proven, decoder := cluster.New(k, dim), matrix.Decoder{From: c.Channel}
	proven.Squares = proven.Squares[:1]
	for i := range k * dim {
		if err := decoder.Next(&proven.Sums[i/dim][i%dim]); err != nil {
			return nil, err
		}
	}
	if err := decoder.End(); err != nil {
		return nil, err
	}
	if err := c.Channel.End(); err != nil {
		return nil, err
	}
	probes := roll.NewProbes(dim)
	var term, factor matrix.Exact
	owed := make([]matrix.Exact, k*len(probes)) // ⟨r, S⟩ − Σ ⟨r, y⟩
	for p, probe := range probes {
		for j, r := range probe {
			c.Channel.PutSigned(int64(r))
			for i := range k {
				owed[i*len(probes)+p].Add(term.Mul(factor.SetInt(int64(r)), &proven.Sums[i][j]))
			}
		}
	}
	if err := c.Channel.Flush(); err != nil {
		return nil, err
	}

	screen, rounder, bits := roll.NewClusterScreen(voronoi.Centers, probes), roll.NewRounder(dim), roll.Bits(dim)
	times := func(count, value int64, exponent int) *matrix.Exact {
		if term.SetInt(value).Exp = exponent; count != 1 {
			term.Mul(&term, factor.SetInt(count))
		}
		return &term
	}
	err := c.call(screen, newHistogram(c.Picture, voronoi), func(key *roll.Key, x *roll.Rounded, scores []int64, count int64) error {
		owner, ok := screen.Owner(x, scores)
		if !ok {
			return protocol.Reject("roll-owner", "the roll gives a row's scores, where only the row itself can settle its cluster")
		}
		unit := int(key.Exponent) - bits
		for p, score := range scores[len(scores)-len(probes):] {
			owed[owner*len(probes)+p].Sub(times(count, score, unit))
		}
		proven.Sizes[owner] += count
		proven.Squares[0].Add(times(count, key.Norm, 2*unit))
		proven.Drift.Add(times(count, int64(dim), 2*unit-2))
		return nil
	}, func(row []float64, _ string, count int64) error {
		if screen.Owns(rounder, row) {
			return protocol.Reject("roll-needless", "the roll gives a row in full whose scores settle its cluster, and so takes it out of the stated sums")
		}
		owner, tied, _ := voronoi.Place(row, row)
		if proven.Sizes[owner] += count; tied {
			proven.Ties += count
		}
		proven.AddSums(owner, row, count)
		return nil
	})
	if err != nil {
		return nil, err
	}
	for i := range owed {
		if owed[i].Int.Sign() != 0 {
			return nil, protocol.Reject("roll-sums", "the sum that the prover stated for a cluster is not that of its rows")
		}
	}
	_, b := roll.ProbeShape(dim)
	c.Risk += math.Ldexp(1, -len(probes)*(b+1))
	return proven, nil
}
