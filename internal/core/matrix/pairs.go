package matrix

import (
	"math"
	"math/big"
)

// A Pair holds exact sums over the rows of a vector v and of w = A·v. They give the residual
// ‖w − λv‖/‖v‖ for any λ, with no cancellation. The zero value has seen no row.
type Pair struct {
	vv, vw, ww Exact
	v, term    Exact
}

// Add takes one row.
func (p *Pair) Add(v float64, w *Exact) {
	p.v.SetFloat(v)
	p.vv.Add(p.term.Mul(&p.v, &p.v))
	p.vw.Add(p.term.Mul(&p.v, w))
	p.ww.Add(p.term.Mul(w, w))
}

// SquaredNorm returns ‖v‖², rounded to nearest.
func (p *Pair) SquaredNorm() float64 {
	squared, _ := p.vv.Float()
	return squared
}

// Rayleigh returns the λ with the smallest residual, rounded. It may be infinite. v must not be 0.
func (p *Pair) Rayleigh() float64 { return Ratio(&p.vw, &p.vv) }

// Residual returns ‖w − λv‖/‖v‖, rounded up. v must not be 0.
func (p *Pair) Residual(lambda float64) float64 {
	var l, squared Exact // ‖w‖² + λ·(λ‖v‖² − 2⟨v,w⟩)
	l.SetFloat(lambda)
	squared.Mul(&l, &p.vv).Sub(&p.vw).Sub(&p.vw)
	if squared.Mul(&squared, &l).Add(&p.ww).Int.Sign() == 0 {
		return 0
	}
	// Both steps are good to 2⁻¹⁰⁰, so the next float above the nearest is an upper bound.
	ratio := new(big.Float).SetPrec(128).Quo(squared.Big(), p.vv.Big())
	residual, _ := ratio.Sqrt(ratio).Float64()
	return Up(residual)
}

// Ratio returns a/b to within one unit in the last place. b must not be 0.
func Ratio(a, b *Exact) float64 {
	ratio, _ := new(big.Float).SetPrec(128).Quo(a.Big(), b.Big()).Float64()
	return ratio
}

// cosineBlock rows are summed apart, which keeps the error of n rows near (256 + n/256)·u.
const cosineBlock = 256

// Cosines bounds the angles between k vectors that pass row by row.
type Cosines struct {
	k, rows  int
	block    []float64 // the rows that are not yet in products, vector after vector
	products []float64 // ⟨v_i, v_j⟩ for j < i, row after row
}

// NewCosines returns an accumulator for k vectors.
func NewCosines(k int) *Cosines {
	return &Cosines{k: k, block: make([]float64, k*cosineBlock), products: make([]float64, k*(k-1)/2)}
}

// Add takes one entry of each vector.
func (c *Cosines) Add(row []float64) {
	for i, x := range row {
		c.block[i*cosineBlock+c.rows%cosineBlock] = x
	}
	if c.rows++; c.rows%cosineBlock == 0 {
		c.flush()
	}
}

func (c *Cosines) flush() {
	products := c.products
	for i := range c.k {
		for j := range i {
			products[j] += Dot(c.block[i*cosineBlock:][:cosineBlock], c.block[j*cosineBlock:][:cosineBlock])
		}
		products = products[i:]
	}
	clear(c.block)
}

// An Angle names the two vectors that are nearest to parallel. The largest |cosine| between any
// two is within Margin of Cosine.
type Angle struct {
	First, Second  int
	Cosine, Margin float64
}

// Max returns the worst angle. The squared norms must be good to a few ulps, and lie between 2⁻⁵⁰⁰
// and 2⁵⁰⁰, so that nothing overflowed and underflow is negligible.
func (c *Cosines) Max(squaredNorms []float64) Angle {
	if c.k == 1 {
		return Angle{}
	}
	c.flush()
	// By Cauchy–Schwarz the sums err by γ·‖v_i‖‖v_j‖; 16 more roundings cover the quotient.
	worst := Angle{Second: 1, Margin: float64(min(c.rows, cosineBlock)+c.rows/cosineBlock+16) * Roundoff}
	products := c.products
	for i := range c.k {
		for j, product := range products[:i] {
			if cosine := math.Abs(product) / math.Sqrt(squaredNorms[i]*squaredNorms[j]); cosine > worst.Cosine {
				worst.Cosine, worst.First, worst.Second = cosine, j, i
			}
		}
		products = products[i:]
	}
	return worst
}
