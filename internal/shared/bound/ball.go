// Package bound checks lower-bound arguments about witness points, in exact
// arithmetic. A bound on the witnesses is a bound on any data that holds them.
package bound

import (
	"math"

	"github.com/sketchproof/sketchproof/internal/shared/shape"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// Ball returns a radius that every ball holding the witnesses reaches.
//
// For weights λ ≥ 0 scaled to sum to 1, μ = Σλp and any centre c,
// max‖p − c‖² ≥ Σλ‖p − c‖² ≥ Σλ‖p − μ‖² = Σλ‖p‖² − ‖μ‖².
func Ball(witnesses [][]float64, weights []float64) (lower float64, err error) {
	if len(witnesses) == 0 || len(weights) != len(witnesses) {
		return 0, protocol.Reject("ball-weights", "%d weights were given for %d witnesses", len(weights), len(witnesses))
	}
	var total, squares shape.Exact
	sums := make([]shape.Exact, len(witnesses[0]))
	for i, witness := range witnesses {
		if !shape.Finite(weights[i]) || weights[i] < 0 {
			return 0, protocol.Reject("ball-weights", "a witness has the weight %g, and weights must be finite and not negative", weights[i])
		}
		if len(witness) != len(sums) || !shape.Finite(witness...) {
			return 0, protocol.Reject("ball-witness", "a witness is not a finite point of the data's dimension")
		}
		weight := shape.Exactly(weights[i])
		total = total.Add(weight)
		for j, x := range witness {
			coordinate := shape.Exactly(x)
			weighted := weight.Mul(coordinate)
			sums[j] = sums[j].Add(weighted)
			squares = squares.Add(weighted.Mul(coordinate))
		}
	}
	if total.Sign() == 0 {
		return 0, protocol.Reject("ball-weights", "every witness has the weight zero")
	}
	variance := total.Mul(squares)
	for _, sum := range sums {
		variance = variance.Sub(sum.Square())
	}
	return shape.SqrtDown(variance, total.Square()), nil
}

// relativeGap is the widest bracket, as a share of its upper end, that counts as optimal.
const relativeGap = 1e-9

// Tight reports whether the bracket is narrow enough to call its answer optimal:
// upper − lower ≤ 1e-9·upper + [Resolution].
func Tight(lower, upper float64, witnesses [][]float64) bool {
	return shape.Finite(lower, upper) && upper-lower <= relativeGap*upper+Resolution(witnesses)
}

// Resolution is the distance that rounding a shape to float64 may cost near the
// points: 4 + 3√d ulps of their largest coordinate. Rounding moves a centre by up
// to √d/2 ulps, and each plane of a slab by more than √d.
func Resolution(points [][]float64) float64 {
	var largest float64
	var dimension int
	for _, point := range points {
		dimension = len(point)
		for _, x := range point {
			largest = max(largest, math.Abs(x))
		}
	}
	return (4 + 3*math.Sqrt(float64(dimension))) * shape.Ulp(largest)
}
