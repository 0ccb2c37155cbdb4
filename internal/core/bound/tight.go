package bound

import (
	"math"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/shape"
)

// relativeGap is the widest bracket, as a share of its upper end, that counts as optimal.
const relativeGap = 1e-9

// Tight reports whether upper − lower ≤ 1e-9·upper, up to underflow.
func Tight(lower, upper float64) bool {
	return shape.Finite(upper) && upper-lower <= relativeGap*upper+Resolution(nil)
}

// Optimal reports whether a bracket is [Tight] but for what it costs to round the
// answer to float64. The answer is the slabs or, if there are none, balls of radius
// upper. The allowance never exceeds the witnesses' [Resolution].
func Optimal(lower, upper float64, slabs []shape.Slab, witnesses [][]float64) bool {
	if len(slabs) == 0 {
		return Tight(lower+ballResolution(lower, witnesses), upper)
	}
	ceiling := Resolution(witnesses)
	return !slices.ContainsFunc(slabs, func(slab shape.Slab) bool {
		var ulp float64
		for _, witness := range witnesses {
			ulp = max(ulp, UlpAlong(slab.Normal, witness))
		}
		return !Tight(lower+min(ceiling, roundingUlps(len(slab.Normal))*ulp), SlabWidth(slab))
	})
}

// Resolution is 4 + 3√d ulps of the points' largest coordinate.
func Resolution(points [][]float64) float64 {
	return resolution(points, func(int, float64) bool { return true })
}

// ballResolution leaves out the coordinates that a best centre can copy exactly: a
// constant column, and a value so large that its neighbours do not fit in one ball.
func ballResolution(radius float64, points [][]float64) float64 {
	if len(points) == 0 {
		return 0
	}
	varies := make([]bool, len(points[0]))
	for _, point := range points {
		for j, x := range point {
			varies[j] = varies[j] || x != points[0][j]
		}
	}
	return resolution(points, func(j int, x float64) bool { return varies[j] && shape.Ulp(x) <= 4*radius })
}

func resolution(points [][]float64, counts func(column int, x float64) bool) float64 {
	largest, dim := 0.0, 0
	for _, point := range points {
		dim = len(point)
		for j, x := range point {
			if math.Abs(x) > largest && counts(j, x) {
				largest = math.Abs(x)
			}
		}
	}
	return roundingUlps(dim) * shape.Ulp(largest)
}

// UlpAlong returns how far an ulp in every coordinate can move a point along a
// direction, which must not be zero.
func UlpAlong(direction, point []float64) float64 {
	var peak, squares, sum float64
	for _, w := range direction {
		peak = max(peak, math.Abs(w))
	}
	for j, w := range direction {
		w = math.Abs(w) / peak
		squares, sum = squares+w*w, sum+w*shape.Ulp(point[j])
	}
	return sum / math.Sqrt(squares)
}
