package prove

import (
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/shape"
)

// extent returns the corners of the box around the points.
func extent(points shape.Points) (lo, hi []float64) {
	lo, hi = slices.Clone(points.At(0)), slices.Clone(points.At(0))
	for i := range points.Len() {
		for j, x := range points.At(i) {
			if x < lo[j] {
				lo[j] = x
			} else if x > hi[j] {
				hi[j] = x
			}
		}
	}
	return lo, hi
}

// fineEnough returns the test that makes cells a useful density map of some
// thousand cells: none is coarse, and crowded ones are split further. It is nil
// where a map would be as long as the data.
func fineEnough(points shape.Points, total int64) func(lo, hi []float64, count int64) bool {
	coarsest, finest, crowd := 1.0/64, 1.0/512, total/2000
	switch {
	case points.Dim == 3:
		coarsest, finest = 1.0/12, 1.0/128
	case points.Dim > 3 && len(points.Coords) > 20_000:
		return nil
	}
	halfSide := func(lo, hi []float64) (longest float64) {
		for j := range lo {
			longest = max(longest, hi[j]/2-lo[j]/2)
		}
		return longest
	}
	whole := halfSide(extent(points))
	return func(lo, hi []float64, count int64) bool {
		side := halfSide(lo, hi)
		return side <= whole*finest || side <= whole*coarsest && count <= crowd
	}
}
