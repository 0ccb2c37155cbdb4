package matrix

import "math"

// OwnShare is the most, as a share of a value, that a default tolerance allows it to be off.
const OwnShare = 1e-4

// Spread times a residual bounds the error of one of k eigenvalues.
func Spread(k int) float64 { return 1.5 * math.Sqrt(float64(k)) }

// RoundingResidual is the largest residual that float64 arithmetic on the whole matrix explains.
func RoundingResidual(values []float64, size Size) float64 {
	tolerance := size.Norm(1e-12)
	for _, value := range values {
		tolerance = max(tolerance, 1e-9*math.Abs(value))
	}
	return tolerance
}

// DefaultResiduals returns the residual that eigen accepts for each value, unless the user names
// one. Zero has no scale of its own, so a value within zero of it takes that of the smallest row.
func DefaultResiduals(values []float64, size Size) (tolerances []float64, zero float64) {
	rounding, floor := RoundingResidual(values, size), size.Floor
	if floor == 0 && !size.Fractions {
		floor = 1
	}
	zero = min(size.Norm(1e-12), OwnShare*floor)
	for _, value := range values {
		tolerances = append(tolerances, min(rounding, OwnShare*math.Abs(value)/Spread(len(values))))
	}
	return tolerances, zero
}
