package index

import (
	"context"
	"sync/atomic"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/server/linalg"
)

// keptColumns is the widest table whose moments are small enough to keep.
const keptColumns = 32

// Moments returns the upper triangle of Σ (1, x)ᵀ(1, x), which the caller may change.
// A narrow table takes a pass over its points only for the first question that asks.
func (ix *Index) Moments(ctx context.Context) ([]matrix.Exact, error) {
	if kept := ix.moments.Load(); kept != nil {
		return cloned(*kept), nil
	}
	triangle, err := linalg.Moments(ctx, ix.Points.Coords, ix.Points.Dim, func(i int) int64 { return ix.Count(i, i+1) })
	if err == nil && ix.Points.Dim <= keptColumns {
		ix.moments.Store(new(cloned(triangle)))
	}
	return triangle, err
}

func cloned(numbers []matrix.Exact) []matrix.Exact {
	copies := make([]matrix.Exact, len(numbers))
	for i := range numbers {
		copies[i].Int.Set(&numbers[i].Int)
		copies[i].Exp = numbers[i].Exp
	}
	return copies
}

// keptMoments is shared by all the copies of an index.
type keptMoments = atomic.Pointer[[]matrix.Exact]
