package moments

import (
	"math/bits"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
)

// Products sums x_i·x_j exactly, in memory and time that grow with the square of the columns.
type Products struct {
	sums      matrix.Sums
	mantissas []int64
	exponents []int
}

// NewProducts returns the products of no rows.
func NewProducts(columns int) *Products {
	return &Products{mantissas: make([]int64, columns), exponents: make([]int, columns)}
}

// Add takes a point of finite values, count ≥ 0 times.
func (p *Products) Add(point []float64, count int64) {
	mantissas, exponents := p.mantissas[:len(point)], p.exponents[:len(point)]
	for j, x := range point {
		mantissas[j], exponents[j] = matrix.Decompose(x)
	}
	for left := uint64(count); left != 0; left &= left - 1 { // a count times a product may not fit a term
		at, bit := 0, bits.TrailingZeros64(left)
		for i, a := range mantissas {
			for j := i; j < len(mantissas); j, at = j+1, at+1 {
				if b := mantissas[j]; a != 0 && b != 0 {
					p.sums.Add(at, a, b, exponents[i]+exponents[j]+bit)
				}
			}
		}
	}
}

// Append appends the encodings of the sums for i ≤ j, by rows, and empties p.
func (p *Products) Append(b []byte) []byte {
	var moment matrix.Exact
	for at := range Count(len(p.mantissas)) - len(p.mantissas) {
		p.sums.Take(at, &moment)
		b = moment.Append(b)
	}
	return b
}

// Count is the number of column sums and products.
func Count(columns int) int { return columns * (columns + 3) / 2 }
