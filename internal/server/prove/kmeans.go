package prove

import (
	"slices"
	"time"

	"github.com/sketchproof/sketchproof/internal/core/cluster"
	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/server/linalg"
	"github.com/sketchproof/sketchproof/internal/server/shard"
	"github.com/sketchproof/sketchproof/internal/server/solve"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// KMeans is the step that holds the centres that the prover found.
type KMeans struct{ Centers [][]float64 }

// Listing is the step that chooses how clusters are proven. Pointwise lists each point in full, in place of moments and sums.
type Listing struct {
	Centers   [][]float64
	Pointwise bool
}

// Clusters is the step that holds each cluster's sums of limbs. It comes before the [Cover].
type Clusters struct {
	shard.Totals
	Cut *cluster.Limbs
}

func proveKMeans(s *session) (err error) {
	d := s.data.Dim
	k, claimed := s.ch.Int(min(cluster.MaxCenters, cluster.MaxCoordinates/d)), s.ch.Bool()
	search := solve.Lloyd{K: k, Limbs: cluster.NewLimbs(s.layout, s.data.Summary.Points)}
	var step KMeans
	if claimed {
		step.Centers = slices.Collect(slices.Chunk(s.ch.Floats(k*d), d))
	} else {
		search.Gain, search.Deadline = s.ch.Float(), time.Now().Add(s.readBudget())
	}
	const mostSums = 1 << 24
	switch err := s.ch.End(); {
	case err != nil:
		return err
	case k < 1:
		return errNoClusters
	case int64(k)*int64(len(search.Limbs.All)) > mostSums:
		return protocol.Refuse(protocol.OverLimit, "the values span too many binary positions for %d centres: choose a smaller `k`, or round the tiniest values to zero", k)
	}
	if !claimed {
		if step.Centers, err = search.Run(s.ctx, s.data); err != nil {
			return err
		}
		s.show(&step)
		s.ch.PutFloats(slices.Concat(step.Centers...)...)
	}
	return s.census.clusters(step.Centers)
}

// clusters is the cell proof, with each cell in one cluster, and the sums of each.
func (s byCells) clusters(centers [][]float64) (err error) {
	const momentBytes, sumBytes = 16, 8
	d, limbs := s.data.Dim, cluster.NewLimbs(s.layout, s.data.Summary.Points)
	// Where the moments and sums would be longer than the data, the data is sent.
	stated := momentBytes*int64(d)*int64(d-1)/2 + sumBytes*int64(len(centers))*int64(len(limbs.All))
	step := Listing{centers, d > matrix.MaxPCAColumns || s.data.Distinct*int64(len(s.layout.Variables))/8 < stated}
	s.show(&step)
	goal := shard.Goal{Region: shard.Region{Centers: step.Centers, Pointwise: step.Pointwise}}
	if goal.Picture, err = s.planPicture(); err != nil {
		return err
	}
	partition, err := s.data.Partition(s.ctx, goal)
	if err != nil {
		return err
	}
	cover := Cover{Layout: s.layout, Region: cluster.NewVoronoi(step.Centers)}
	if s.ch.PutBool(step.Pointwise); !step.Pointwise {
		if err := s.reserve(linalg.ComponentsBytes(d, 1)); err != nil {
			return err
		}
		if _, err := s.proveMoments(); err != nil {
			return err
		}
		cover.Clusters = &Clusters{partition.Totals, limbs}
		s.show(cover.Clusters)
		for _, sum := range cover.Clusters.Limbs {
			s.ch.PutSigned(sum)
		}
	}
	return s.proveCells(&cover, s.list(&cover, partition.Cells))
}

// term returns the term for the coins α and β, and the sum that is stated for it.
func (c *Clusters) term(alpha, beta field.Element) (_ *shard.LimbTerm, claim field.Element) {
	term, weights := &shard.LimbTerm{Beta: beta, Scales: cluster.Powers(alpha, len(c.Sizes))}, cluster.Powers(beta, len(c.Cut.All))
	for i, sum := range c.Limbs {
		claim = field.Add(claim, field.Mul(field.Mul(term.Scales[i/len(weights)], weights[i%len(weights)]), field.FromInt(sum)))
	}
	return term, claim
}
