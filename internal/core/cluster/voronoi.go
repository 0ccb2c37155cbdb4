// Package cluster is the arithmetic of k-means, without rounding error: which centre is
// nearest, the sums of each cluster, and the inertia and the gain that follow from them.
package cluster

import (
	"math"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/shape"
)

// underflow is more than any sum here can lose to tiny products.
const underflow = 0x1p-1020

// Voronoi gives each point to the nearest of some centres. A tie goes to the first.
type Voronoi struct {
	Centers [][]float64
	firsts  []int // the centres that repeat no earlier one
}

// NewVoronoi takes at least one centre. All are finite, and of one dimension.
func NewVoronoi(centers [][]float64) *Voronoi {
	v := &Voronoi{Centers: centers}
	for c, center := range centers {
		if !slices.ContainsFunc(centers[:c], func(earlier []float64) bool { return slices.Equal(earlier, center) }) {
			v.firsts = append(v.firsts, c)
		}
	}
	return v
}

// Nearest returns the centre that owns a point.
func (v *Voronoi) Nearest(point []float64) (owner int) {
	least, second := math.Inf(1), math.Inf(1)
	for _, c := range v.firsts {
		var squared float64
		for j, x := range v.Centers[c][:len(point)] {
			squared += (point[j] - x) * (point[j] - x)
		}
		if squared < least {
			owner, least, second = c, squared, least
		} else if squared < second {
			second = squared
		}
	}
	// Each is off by at most the share SumError. One that overflowed is nearly the largest float, or more.
	if least*(1+4*shape.SumError(len(point)))+underflow < min(second, math.MaxFloat64) {
		return owner
	}
	owner = 0
	for _, c := range v.firsts[1:] {
		if farther(v.Centers[owner], v.Centers[c], point, point) > 0 {
			owner = c
		}
	}
	return owner
}

// Place returns the centre that is strictly nearest to all of a box, or else the owner of a
// box that is one tied point. It fails for any other box, so ties can be counted.
func (v *Voronoi) Place(lo, hi []float64) (owner int, tied, ok bool) {
	owner = v.Nearest(lo)
	for _, c := range v.firsts {
		if c != owner && farther(v.Centers[owner], v.Centers[c], lo, hi) >= 0 {
			point := slices.Equal(lo, hi)
			return owner, point, point
		}
	}
	return owner, false, true
}

// Judge implements [shape.Region]: a box is inside if it can be placed.
func (v *Voronoi) Judge(lo, hi []float64) shape.Side {
	if _, _, ok := v.Place(lo, hi); ok {
		return shape.Inside
	}
	return shape.Straddles
}

// farther returns the sign of the largest ‖x − a‖² − ‖x − b‖² in a box. That is
// Σ (b_j − a_j)·((x_j − a_j) + (x_j − b_j)), which is linear, so it peaks at the corner towards b.
func farther(a, b, lo, hi []float64) int {
	corner := func(j int) float64 {
		if b[j] > a[j] {
			return hi[j]
		}
		return lo[j]
	}
	var estimate, magnitude float64
	for j := range a {
		step, fromA, fromB := b[j]-a[j], corner(j)-a[j], corner(j)-b[j]
		estimate += step * (fromA + fromB)
		magnitude += math.Abs(step) * (math.Abs(fromA) + math.Abs(fromB))
	}
	// After an overflow the margin is infinite or NaN, and neither comparison holds.
	switch margin := magnitude*shape.SumError(len(a)) + underflow; {
	case estimate > margin:
		return 1
	case estimate < -margin:
		return -1
	}
	var sum shape.Exact
	for j := range a {
		if a[j] != b[j] {
			sum = sum.Add(shape.Difference(b[j], a[j]).Mul(shape.Difference(corner(j), a[j]).Add(shape.Difference(corner(j), b[j]))))
		}
	}
	return sum.Sign()
}
