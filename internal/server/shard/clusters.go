package shard

import (
	"context"

	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/core/matrix"
)

// An Assignment gives each point to its nearest centre.
type Assignment struct {
	Centers [][]float64
	// Squares asks for those of the [Totals].
	Squares bool
}

// Totals are each cluster's size, and the sums of its points' limbs, cluster after cluster.
type Totals struct {
	Sizes, Limbs []int64
	// Squares is Σ x² by column, if it was asked for.
	Squares []matrix.Exact
}

// Add adds the totals of other points.
func (t Totals) Add(other Totals) {
	for i, size := range other.Sizes {
		t.Sizes[i] += size
	}
	for i, sum := range other.Limbs {
		t.Limbs[i] += sum
	}
	for j := range other.Squares {
		t.Squares[j].Add(&other.Squares[j])
	}
}

// A LimbTerm is Scales[c]·Σ_t Beta^(t+1)·limb_t(x), on each cell of cluster c.
type LimbTerm struct {
	Beta   field.Element
	Scales []field.Element
}

// Assign adds up the shards' totals.
func (s *Set) Assign(ctx context.Context, a Assignment) (Totals, error) {
	parts, err := ask(ctx, s.shards, func(ctx context.Context, _ int, s Shard) (Totals, error) { return s.Assign(ctx, a) })
	if err != nil {
		return Totals{}, err
	}
	for _, part := range parts[1:] {
		parts[0].Add(part)
	}
	return parts[0], nil
}
