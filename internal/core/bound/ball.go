// Package bound checks lower-bound arguments about witness points, in exact
// arithmetic. A bound on the witnesses is a bound on any data that holds them.
package bound

import (
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// Ball returns a radius that every ball holding the witnesses reaches. The
// error is a rejection, or the first one from interrupted.
//
// For weights λ ≥ 0 scaled to sum to 1, μ = Σλp and any centre c,
// max‖p − c‖² ≥ Σλ‖p − c‖² ≥ Σλ‖p − μ‖² = Σλ‖p‖² − ‖μ‖².
func Ball(witnesses [][]float64, weights []float64, interrupted func() error) (lower float64, err error) {
	if len(witnesses) == 0 || len(weights) != len(witnesses) {
		return 0, protocol.Reject("ball-witnesses", "%d weights were given for %d witnesses", len(weights), len(witnesses))
	}
	var total, squares shape.Exact
	sums := make([]shape.Exact, len(witnesses[0]))
	for i, witness := range witnesses {
		if !shape.Finite(weights[i]) || weights[i] < 0 {
			return 0, protocol.Reject("ball-weights", "a witness has the weight %g, and weights must be finite and not negative", weights[i])
		}
		if err := interrupted(); err != nil {
			return 0, err
		}
		weight := shape.Exactly(weights[i])
		total = total.Add(weight)
		for j, x := range witness {
			if x == 0 {
				continue
			}
			coordinate := shape.Exactly(x)
			weighted := weight.Mul(coordinate)
			sums[j] = sums[j].Add(weighted)
			squares = squares.Add(weighted.Mul(coordinate))
		}
	}
	if total.Sign() == 0 {
		return 0, protocol.Reject("ball-witnesses", "every witness has the weight zero")
	}
	variance := total.Mul(squares)
	for _, sum := range sums {
		variance = variance.Sub(sum.Square())
	}
	return shape.SqrtDown(variance, total.Square()), nil
}
