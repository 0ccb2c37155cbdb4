package matrix

import (
	"math"
	"math/big"
)

// A Covariance is built from a table's exact moments. Each entry is computed exactly and only then
// rounded, so a large offset costs no accuracy.
type Covariance struct {
	Mean []float64
	// Deviations are the standard deviations of the columns.
	Deviations []float64
	// Scaled is the covariance (divided by n−1) over 2^Exp, row after row, after Finish. Its largest
	// entry is near 1, and every entry is within 4u of itself, or within 2⁻¹⁰⁷⁴.
	Scaled []float64
	Exp    int

	sums      []Exact
	count     Exact
	divisor   float64 // n·(n−1)
	exponents []int16 // of the entries of Scaled, until Finish
	entry     Exact
	term      Exact

	// exact is the upper triangle of n·(n−1) times the covariance, with nil for 0, unless the table is
	// too wide. Its entries are multiples of 2^lowBit below 2^highBit.
	exact           []*big.Float
	lowBit, highBit int
}

// noExponent is below the exponent of every entry that is not zero.
const noExponent = 2 * lowestBit

// NewCovariance starts from the number of points, at least 2, and the sums of the columns.
func NewCovariance(count int64, sums []Exact) *Covariance {
	d := len(sums)
	c := &Covariance{
		Mean: make([]float64, d), Scaled: make([]float64, d*d), Exp: noExponent,
		sums: sums, exponents: make([]int16, d*d), Deviations: make([]float64, d), lowBit: -noExponent, highBit: noExponent,
	}
	if d <= MaxSpectrumColumns {
		c.exact = make([]*big.Float, d*d)
	}
	c.count.SetInt(count)
	c.divisor, _ = c.term.Mul(&c.count, c.entry.SetInt(count-1)).Float()
	for j := range sums {
		c.Mean[j] = Ratio(&sums[j], &c.count)
	}
	return c
}

// Set takes Σ x_i·x_j.
func (c *Covariance) Set(i, j int, products *Exact) {
	c.entry.Mul(&c.count, products).Sub(c.term.Mul(&c.sums[i], &c.sums[j]))
	if c.entry.Int.Sign() == 0 {
		return
	}
	top := c.entry.Int.BitLen() + c.entry.Exp
	if c.exact != nil {
		c.exact[i*len(c.sums)+j] = c.entry.Trim().Big()
		c.lowBit, c.highBit = min(c.lowBit, c.entry.Exp), max(c.highBit, top)
	}
	c.entry.Exp -= top
	numerator, _ := c.entry.Float()
	fraction, exponent := math.Frexp(numerator / c.divisor)
	exponent += top
	c.Exp = max(c.Exp, exponent)
	if i == j {
		c.Deviations[i] = math.Ldexp(math.Sqrt(math.Ldexp(fraction, exponent&1)), exponent>>1)
	}
	for _, at := range [2]int{i*len(c.sums) + j, j*len(c.sums) + i} {
		c.Scaled[at], c.exponents[at] = fraction, int16(exponent)
	}
}

// Finish brings the entries to one scale. Call it once, after every Set.
func (c *Covariance) Finish() {
	for at, exponent := range c.exponents {
		c.Scaled[at] = math.Ldexp(c.Scaled[at], int(exponent)-c.Exp)
	}
	c.exponents = nil
}

func (c *Covariance) row(i int) []float64 { return c.Scaled[i*len(c.Mean):][:len(c.Mean)] }
