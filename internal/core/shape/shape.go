// Package shape decides, without rounding error, whether a box lies inside or
// outside a region.
//
// Each predicate first runs in float64 with a bound on its own error, and falls
// back to [Exact] when that cannot decide. The bounds allow one rounding for
// each operation, so they also hold where the compiler fuses a multiply and an
// add.
package shape

import "math"

// Points is a row-major table of finite coordinates.
type Points struct {
	Dim    int
	Coords []float64
}

// Len returns the number of points.
func (p Points) Len() int {
	if p.Dim == 0 {
		return 0
	}
	return len(p.Coords) / p.Dim
}

// At returns point i. It aliases p.Coords.
func (p Points) At(i int) []float64 {
	return p.Coords[i*p.Dim : (i+1)*p.Dim : (i+1)*p.Dim]
}

// Rows returns the points with the given indices. They alias p.Coords.
func (p Points) Rows(indices []int) [][]float64 {
	rows := make([][]float64, len(indices))
	for i, index := range indices {
		rows[i] = p.At(index)
	}
	return rows
}

// Side is where a box lies in relation to a region.
type Side int

// Inside and Outside speak of every point of the box. Straddles promises nothing.
const (
	Straddles Side = iota
	Inside
	Outside
)

// Region is a closed set of points. Regions are safe for concurrent use.
type Region interface {
	// Judge places the closed box lo ≤ x ≤ hi, whose corners are finite and have
	// the region's dimension. Inside and Outside are always true. Straddles may be
	// conservative, but not when lo = hi, except for a [Haversine] ball.
	Judge(lo, hi []float64) Side
}

// Contains reports whether point is proven to lie in region.
func Contains(region Region, point []float64) bool {
	return region.Judge(point, point) == Inside
}

// Finite reports whether no value is infinite or NaN.
func Finite(values ...float64) bool {
	for _, v := range values {
		if !(math.Abs(v) <= math.MaxFloat64) {
			return false
		}
	}
	return true
}

// Union is the points that lie in any member. A box counts as inside only if
// one member holds all of it.
type Union []Region

// Judge implements [Region].
func (u Union) Judge(lo, hi []float64) Side {
	side := Outside
	for _, member := range u {
		switch member.Judge(lo, hi) {
		case Inside:
			return Inside
		case Straddles:
			side = Straddles
		case Outside:
		}
	}
	return side
}

// Simplest returns the union's only member, if it has just one. Some proofs are
// shorter for a single shape.
func (u Union) Simplest() Region {
	if len(u) == 1 {
		return u[0]
	}
	return u
}

// Box is the points with Lo ≤ x ≤ Hi in every column. Its limits may be infinite.
type Box struct{ Lo, Hi []float64 }

// Judge implements [Region].
func (b Box) Judge(lo, hi []float64) Side {
	side := Inside
	for j := range b.Lo {
		if hi[j] < b.Lo[j] || lo[j] > b.Hi[j] {
			return Outside
		}
		if !(b.Lo[j] <= lo[j] && hi[j] <= b.Hi[j]) {
			side = Straddles
		}
	}
	return side
}
