package solve

import (
	"math"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/bound"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/shard"
)

// showScale reports whether rounding explains a slab's width. If it takes the point that
// is coarsest along the normal to show that, the point becomes a witness.
func (a *Argument) showScale(w *workingSet, slab shape.Slab) (bool, error) {
	explains := func(point []float64) bool {
		return bound.Tight(a.Lower+bound.RoundingAlong(slab.Normal, point), bound.SlabWidth(slab))
	}
	if bound.Tight(a.Lower, bound.SlabWidth(slab)) || slices.ContainsFunc(a.Witnesses, explains) {
		return true, nil
	}
	coarsest, err := w.data.Sift(w.ctx, shard.Coarsest{Normal: slab.Normal})
	if err != nil || !slices.ContainsFunc(coarsest, explains) {
		return false, err
	}
	a.Witnesses = append(a.Witnesses, coarsest...)
	return true, nil
}

// straighten turns a slab across one column where that is no wider, for such a slab needs
// no rounding. A slab is left out if those before it hold all its points.
func straighten(w *workingSet, slabs []shape.Slab) (kept []shape.Slab, err error) {
	for _, slab := range slabs {
		var lo, hi []float64
		err := w.data.Each(w.ctx, 1, func(point []float64, _ int64) error {
			holds := func(s shape.Slab) bool { return shape.Contains(s, point) }
			if len(slabs) > 1 && (!holds(slab) || slices.ContainsFunc(kept, holds)) {
				return nil
			}
			if lo == nil {
				lo, hi = slices.Clone(point), slices.Clone(point)
			}
			for j, x := range point {
				lo[j], hi[j] = math.Min(lo[j], x), math.Max(hi[j], x)
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
		for j := range lo {
			if hi[j]-lo[j] < bound.SlabWidth(slab) {
				slab = shape.Slab{Normal: make([]float64, len(lo)), Low: lo[j], High: hi[j]}
				slab.Normal[j] = 1
			}
		}
		if lo != nil {
			kept = append(kept, slab)
		}
	}
	return kept, nil
}
