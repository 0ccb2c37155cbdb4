// Package boxes is the mathematics of counts in boxes that need no list of cells.
//
// "x_j ≤ v" depends on column j's variables alone, and its multilinear extension takes one walk
// along them. An interval is a difference of two such steps, and a box a product of intervals.
package boxes

import (
	"math"

	"github.com/sketchproof/sketchproof/internal/core/shape"
)

// An Interval is the points with Lo ≤ x[Column] ≤ Hi. An open end is infinite.
type Interval struct {
	Column int
	Lo, Hi float64
}

// A Box is the points in all of its intervals, whose columns strictly increase. It is a [shape.Region].
type Box []Interval

// FromLimits returns the box lo1, hi1, lo2, hi2, …, without the intervals that hold every float.
func FromLimits(limits []float64) (b Box) {
	for j := range len(limits) / 2 {
		if lo, hi := limits[2*j], limits[2*j+1]; lo > -math.MaxFloat64 || hi < math.MaxFloat64 {
			b = append(b, Interval{j, lo, hi})
		}
	}
	return b
}

// Judge implements [shape.Region].
func (b Box) Judge(lo, hi []float64) shape.Side {
	side := shape.Inside
	for _, in := range b {
		switch lo, hi := lo[in.Column], hi[in.Column]; {
		case hi < in.Lo || lo > in.Hi:
			return shape.Outside
		case lo < in.Lo || hi > in.Hi:
			side = shape.Straddles
		}
	}
	return side
}

// Ends returns two thresholds such that, for every float x, [x in the interval] = [x ≤ upper] − [x ≤ lower].
func (in Interval) Ends() (lower, upper float64) { return math.Nextafter(in.Lo, math.Inf(-1)), in.Hi }
