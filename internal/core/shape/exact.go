package shape

import (
	"math"
	"math/big"
)

// Exact is a dyadic rational: a float64, or a sum or product of them, with no
// rounding, overflow or underflow. It is immutable. The zero value is 0.
type Exact struct{ value *big.Float }

// unrounded returns a destination whose precision no result reaches. A
// big.Float allocates only the words that its value needs.
func unrounded() *big.Float { return new(big.Float).SetPrec(big.MaxPrec) }

func (x Exact) big() *big.Float {
	if x.value == nil {
		return new(big.Float)
	}
	return x.value
}

// Exactly converts v, which must be finite: check untrusted values with [Finite].
func Exactly(v float64) Exact { return Exact{big.NewFloat(v)} }

// Difference returns a − b.
func Difference(a, b float64) Exact { return Exactly(a).Sub(Exactly(b)) }

// Add returns x + y.
func (x Exact) Add(y Exact) Exact { return Exact{unrounded().Add(x.big(), y.big())} }

// Sub returns x − y.
func (x Exact) Sub(y Exact) Exact { return Exact{unrounded().Sub(x.big(), y.big())} }

// Mul returns x·y.
func (x Exact) Mul(y Exact) Exact { return Exact{unrounded().Mul(x.big(), y.big())} }

// Square returns x².
func (x Exact) Square() Exact { return x.Mul(x) }

// Abs returns |x|.
func (x Exact) Abs() Exact { return Exact{unrounded().Abs(x.big())} }

// Sign returns −1, 0 or 1.
func (x Exact) Sign() int { return x.big().Sign() }

// Cmp returns the sign of x − y.
func (x Exact) Cmp(y Exact) int { return x.big().Cmp(y.big()) }

// Max returns the larger of x and y.
func (x Exact) Max(y Exact) Exact {
	if x.Cmp(y) < 0 {
		return y
	}
	return x
}

// Down returns the largest float64 ≤ x, which may be −Inf.
func (x Exact) Down() float64 {
	v, accuracy := x.big().Float64()
	if accuracy == big.Above {
		return Below(v)
	}
	return v
}

// Up returns the smallest float64 ≥ x, which may be +Inf.
func (x Exact) Up() float64 {
	v, accuracy := x.big().Float64()
	if accuracy == big.Below {
		return Above(v)
	}
	return v
}

// Below returns the float64 before v: a lower bound on whatever rounded to v.
func Below(v float64) float64 { return math.Nextafter(v, math.Inf(-1)) }

// Above returns the float64 after v: an upper bound on whatever rounded to v.
func Above(v float64) float64 { return math.Nextafter(v, math.Inf(1)) }

// Ulp returns the spacing of float64 values around the finite v.
func Ulp(v float64) float64 {
	if v == 0 {
		return math.SmallestNonzeroFloat64
	}
	_, exponent := math.Frexp(v)
	return max(math.Ldexp(1, exponent-53), math.SmallestNonzeroFloat64)
}

// Dot returns ⟨a, b⟩ for finite vectors of one length.
func Dot(a, b []float64) Exact {
	var sum Exact
	for j := range a {
		sum = sum.Add(Exactly(a[j]).Mul(Exactly(b[j])))
	}
	return sum
}

// SquaredDistance returns ‖a − b‖² for finite vectors of one length.
func SquaredDistance(a, b []float64) Exact {
	var sum Exact
	for j := range a {
		if a[j] != b[j] { // most are equal in a sparse table
			sum = sum.Add(Difference(a[j], b[j]).Square())
		}
	}
	return sum
}

// SqrtDown returns the largest finite float64 ≤ √(numerator/denominator), for
// numerator ≥ 0 and denominator > 0.
func SqrtDown(numerator, denominator Exact) float64 {
	// The 64-bit estimate is far closer than one ulp, so it rounds to the answer
	// or to the float after it.
	estimate := new(big.Float).SetPrec(64).Quo(numerator.Abs().big(), denominator.big())
	root, _ := estimate.Sqrt(estimate).Float64()
	root = min(root, math.MaxFloat64)
	for root > 0 && Exactly(root).Square().Mul(denominator).Cmp(numerator) > 0 {
		root = Below(root)
	}
	return root
}

// SqrtUp returns the smallest float64 ≥ √(numerator/denominator), which may be
// +Inf, for numerator ≥ 0 and denominator > 0.
func SqrtUp(numerator, denominator Exact) float64 {
	root := SqrtDown(numerator, denominator)
	if Exactly(root).Square().Mul(denominator).Cmp(numerator) < 0 {
		return Above(root)
	}
	return root
}

// SumError bounds the rounding error of a float64 sum of n terms, relative to
// the sum of their magnitudes, when each term took at most four roundings and
// none underflowed. It is twice the textbook bound, which leaves room for the
// roundings of the comparison that uses it.
func SumError(n int) float64 { return float64(n+8) * 0x1p-52 }

// ScaleFor returns a power of two that brings length to where its square, and
// 2⁻¹⁰⁰ of its square, neither overflow nor underflow. It is 1 for ordinary lengths.
func ScaleFor(length float64) float64 {
	switch {
	case length > 0x1p300:
		return 0x1p-650
	case length < 0x1p-300:
		return 0x1p650
	}
	return 1
}
