package regression

import (
	"math/big"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
)

// Vectors and inner products are exact. What follows from them is rounded to stepBits, in a range
// of exponents that no data leaves.

func fresh() *big.Float                     { return new(big.Float).SetPrec(stepBits) }
func number(x float64) *big.Float           { return fresh().SetFloat64(x) }
func sum(x, y *big.Float) *big.Float        { return fresh().Add(x, y) }
func difference(x, y *big.Float) *big.Float { return fresh().Sub(x, y) }
func product(x, y *big.Float) *big.Float    { return fresh().Mul(x, y) }
func squared(x *big.Float) *big.Float       { return product(x, x) }
func root(x *big.Float) *big.Float          { return fresh().Sqrt(x) }

// ratio is 0 if x is, and otherwise infinite if y is 0.
func ratio(x, y *big.Float) *big.Float {
	if x.Sign() == 0 {
		return fresh()
	}
	return fresh().Quo(x, y)
}

// shifted returns x·2ⁿ.
func shifted(x *big.Float, n int) *big.Float { return new(big.Float).SetMantExp(x, n) }

// top returns the least n with |x| < 2ⁿ, unless x is 0.
func top(x *big.Float) int { return x.MantExp(nil) }

// nearest returns the nearest float64, and never −0.
func nearest(x *big.Float) float64 {
	if value, _ := x.Float64(); value != 0 {
		return value
	}
	return 0
}

func set(z, x *matrix.Exact) *matrix.Exact {
	z.Int.Set(&x.Int)
	z.Exp = x.Exp
	return z
}

// setBig takes a finite x of at most stepBits.
func setBig(z *matrix.Exact, x *big.Float) {
	z.Exp = top(x) - stepBits
	shifted(x, -z.Exp).Int(&z.Int)
}

// round keeps the first bits of z, and rounds to the nearest.
func round(z *matrix.Exact, bits int) {
	if extra := z.Int.BitLen() - bits; extra > 0 {
		z.Int.Rsh(&z.Int, uint(extra-1)).Add(&z.Int, big.NewInt(1)).Rsh(&z.Int, 1)
		z.Exp += extra
	}
	z.Trim()
}

// dot returns Σ uᵢvᵢ over the entries of u.
func dot(u, v vector) *matrix.Exact {
	var total, term matrix.Exact
	for i := range u {
		if u[i].Int.Sign() != 0 {
			total.Add(term.Mul(&u[i], &v[i]))
		}
	}
	return &total
}
