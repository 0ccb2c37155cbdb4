package bound

import (
	"math"

	"github.com/sketchproof/sketchproof/internal/core/shape"
)

// relativeGap is the widest bracket, as a share of its upper end, that counts as optimal.
const relativeGap = 1e-9

// Tight reports whether upper − lower ≤ 1e-9·upper, up to underflow.
func Tight(lower, upper float64) bool {
	return shape.Finite(upper) && upper-lower <= relativeGap*upper+4*math.SmallestNonzeroFloat64
}
