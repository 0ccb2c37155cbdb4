package solve

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sketchproof/sketchproof/internal/core/bound"
	"github.com/sketchproof/sketchproof/internal/server/shard"
)

// spareOutliers returns k slabs of which some hold only far outliers, or nil if there are none.
//
// A tilted slab through a far point is as wide as that point's rounding, which may
// exceed all the other data. A slab across one column holds it at no cost.
func spareOutliers(ctx context.Context, w *workingSet, slabs *slabFamily, k int) shard.Covering {
	sample, err := w.data.Sample(w.ctx, 1+w.data.Distinct/64)
	if err != nil {
		w.fail(err)
		return nil
	}
	across := func(point []float64, column int) *shard.SlabForm {
		axis := make([]float64, len(point))
		axis[column] = 1
		return &shard.SlabForm{Height: shard.Height{Anchor: shard.Scaled(point, w.scale), Normal: axis}}
	}
	size := func(point []float64) float64 { return floats.Norm(point, math.Inf(1)) }
	bulk := across(slices.MinFunc(sample, func(a, b []float64) int { return cmp.Compare(size(a), size(b)) }), floats.MinIdx(w.extents))
	forms, c := shard.Covering{bulk}, &clustering{working: w, family: slabs, k: k, upper: math.Inf(1)}
	worst, whole := w.highest(forms)
	for before := whole; len(forms) < k && before > 0 && ctx.Err() == nil; {
		largest := size(worst)
		w.admit(worst) // or a refit would drop its slab
		forms = append(forms, across(worst, slices.IndexFunc(worst, func(x float64) bool { return math.Abs(x) == largest })))
		var reach float64
		if worst, reach = w.highest(forms); reach < bound.VisibleGap*whole && reach < before/2 {
			rest := &shard.SlabForm{Height: bulk.Height, Width: reach}
			c.improve(ctx, slices.Concat(forms[1:], layers(rest, k+1-len(forms))))
		}
		before = reach
	}
	return c.forms
}

// narrower returns the forms whose slabs are narrower once they are rounded. The second may be nil.
func narrower(w *workingSet, first, second shard.Covering) shard.Covering {
	if second == nil {
		return first
	}
	_, width, err := coveringSlabs(w, first)
	if _, other, otherErr := coveringSlabs(w, second); otherErr == nil && (err != nil || other < width) {
		return second
	}
	return first
}
