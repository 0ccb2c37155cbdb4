package bound

import (
	"math"

	"github.com/sketchproof/sketchproof/internal/core/shape"
)

// MaxCenters is the largest k of metric k-center. Separation takes time k².
const MaxCenters = 1024

// Separation returns half the least distance between two witnesses, rounded
// down, or 0 if there are fewer than two. The metric admits every witness. The
// error is the first one from interrupted.
//
// Of k+1 witnesses, two share one of any k balls, so by the triangle inequality
// no k balls of a smaller radius hold them all.
func Separation(metric shape.Metric, witnesses [][]float64, interrupted func() error) (float64, error) {
	if len(witnesses) < 2 {
		return 0, nil
	}
	least := math.MaxFloat64
	// Farthest-first order puts the closest pairs last. Starting there, the
	// estimate rules out most others.
	for i := len(witnesses) - 1; i > 0; i-- {
		if err := interrupted(); err != nil {
			return 0, err
		}
		for _, other := range witnesses[:i] {
			if !metric.Exceeds(witnesses[i], other, least) {
				if err := interrupted(); err != nil {
					return 0, err
				}
				lo, _ := metric.Bracket(witnesses[i], other)
				least = min(least, lo)
			}
		}
	}
	return shape.Exactly(least).Mul(shape.Exactly(0.5)).Down(), nil
}
