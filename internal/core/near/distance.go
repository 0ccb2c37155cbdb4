// Package near ranks points by their distance from a query, without rounding error.
package near

import (
	"math"
	"math/big"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/core/shape"
)

// A Metric says what is near.
type Metric int

// The metrics, numbered as on the wire.
const (
	Euclidean Metric = iota
	// Cosine is 1 − cos. The query is not zero; a point that is has the distance 1.
	Cosine
	// Dot is −⟨x, q⟩.
	Dot
)

// A Distance is exact, and immutable.
type Distance struct {
	metric Metric
	// rank = top/bottom grows with the distance: it is ‖x − q‖², −cos·|cos| or −⟨x, q⟩.
	top, bottom *matrix.Exact
}

func one() *matrix.Exact { return new(matrix.Exact).SetInt(1) }

func dot(a, b []float64) *matrix.Exact {
	var sum, x, y, term matrix.Exact
	for j := range a {
		if a[j] != 0 && b[j] != 0 {
			sum.Add(term.Mul(x.SetFloat(a[j]), y.SetFloat(b[j])))
		}
	}
	return &sum
}

func negated(x *matrix.Exact) *matrix.Exact { return new(matrix.Exact).Sub(x) }

// signedSquare returns x·|x|.
func signedSquare(x *matrix.Exact) *matrix.Exact {
	square := new(matrix.Exact).Mul(x, x)
	if x.Int.Sign() < 0 {
		return negated(square)
	}
	return square
}

// Between returns the distance of a finite point from a finite query.
func (m Metric) Between(point, query []float64) Distance {
	if m == Euclidean {
		var sum, x, y, term matrix.Exact
		for j := range point {
			if point[j] != query[j] {
				x.SetFloat(point[j]).Sub(y.SetFloat(query[j]))
				sum.Add(term.Mul(&x, &x))
			}
		}
		return Distance{m, &sum, one()}
	}
	against := negated(dot(point, query))
	if m == Dot || against.Int.Sign() == 0 {
		return Distance{m, against, one()}
	}
	return Distance{m, signedSquare(against), new(matrix.Exact).Mul(dot(point, point), dot(query, query))}
}

// Exactly returns a finite distance, to compare with those of points.
func (m Metric) Exactly(distance float64) Distance {
	top := new(matrix.Exact).SetFloat(distance)
	switch m {
	case Euclidean:
		top = signedSquare(top)
	case Cosine:
		top = signedSquare(top.Sub(one()))
	case Dot:
	}
	return Distance{m, top, one()}
}

// Cmp returns the sign of d − other.
func (d Distance) Cmp(other Distance) int {
	var left, right matrix.Exact
	return left.Mul(d.top, other.bottom).Sub(right.Mul(other.top, d.bottom)).Int.Sign()
}

// Float returns a point's distance to within an ulp. It may be infinite.
func (d Distance) Float() float64 {
	wide := func() *big.Float { return new(big.Float).SetPrec(128) }
	value := wide().Quo(d.top.Big(), d.bottom.Big())
	switch root := wide().Sqrt(wide().Abs(value)); {
	case d.metric == Euclidean:
		value = root
	case d.metric == Cosine && value.Sign() >= 0:
		value.Add(root, big.NewFloat(1))
	case d.metric == Cosine: // 1 − cos = (1 − cos²)/(1 + cos), which does not cancel
		sine := new(matrix.Exact).Mul(d.top, one()).Add(new(matrix.Exact).Mul(d.bottom, one()))
		value.Quo(sine.Big(), d.bottom.Big()).Quo(value, root.Add(root, big.NewFloat(1)))
	}
	rounded, _ := value.Float64()
	return rounded + 0
}

// Estimate returns the distance in float64, and a bound on its error. After an overflow either may be NaN.
func (m Metric) Estimate(point, query []float64) (distance, margin float64) {
	const underflow = 0x1p-1020
	switch m {
	case Cosine:
		cosine, _ := cosine(point, query)
		return 1 - cosine, 2 * shape.SumError(len(point))
	case Dot:
		for j, x := range point {
			term := x * query[j]
			distance, margin = distance-term, margin+math.Abs(term)
		}
		return distance, margin*shape.SumError(len(point)) + underflow
	default:
		distance = shape.Euclidean.Distance(point, query)
		return distance, shape.Euclidean.Margin(distance, len(point))
	}
}

// Upper returns a number that the distance does not exceed. It is infinite only if the distance overflows.
func (m Metric) Upper(point, query []float64) float64 {
	if distance, margin := m.Estimate(point, query); shape.Finite(distance + margin) {
		return distance + margin
	}
	return shape.Above(m.Between(point, query).Float())
}

// unitScale returns a power of two that brings the largest magnitude near 1.
func unitScale(values []float64) float64 {
	_, exponent := math.Frexp(max(slices.Max(values), -slices.Min(values)))
	return math.Ldexp(1, max(-1000, min(-exponent, 1000)))
}

// cosine also returns the length of a, times its [unitScale]. It rounds alike on all platforms.
func cosine(a, b []float64) (cosine, length float64) {
	var ab, aa, bb float64
	scaleA, scaleB := unitScale(a), unitScale(b)
	for j := range a {
		x, y := a[j]*scaleA, b[j]*scaleB
		ab, aa, bb = ab+float64(x*y), aa+float64(x*x), bb+float64(y*y)
	}
	if aa == 0 || bb == 0 {
		return 0, 0
	}
	return ab / math.Sqrt(aa*bb), math.Sqrt(aa)
}
