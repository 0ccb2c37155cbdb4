package moments

import (
	"math/bits"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
)

// Exact sums the moments themselves, in memory and time that grow with the square of the columns.
type Exact struct {
	sums      matrix.Sums
	mantissas []int64 // of (1, x)
	exponents []int
}

// NewExact returns the moments of no rows.
func NewExact(columns int) *Exact {
	e := &Exact{mantissas: make([]int64, columns+1), exponents: make([]int, columns+1)}
	e.mantissas[0] = 1
	return e
}

// Add takes a point of finite values, count ≥ 0 times.
func (e *Exact) Add(point []float64, count int64) {
	for j, x := range point {
		e.mantissas[j+1], e.exponents[j+1] = matrix.Decompose(x)
	}
	for left := uint64(count); left != 0; left &= left - 1 { // a count times a product may not fit a term
		at, bit := 0, bits.TrailingZeros64(left)
		for i, a := range e.mantissas {
			for j := max(i, 1); j < len(e.mantissas); j, at = j+1, at+1 {
				if b := e.mantissas[j]; a != 0 && b != 0 {
					e.sums.Add(at, a, b, e.exponents[i]+e.exponents[j]+bit)
				}
			}
		}
	}
}

// Take returns the encodings of Σ x_i·x_j for 0 ≤ i ≤ j, j ≥ 1 and x₀ = 1, by rows, and empties e.
func (e *Exact) Take() (encoded []byte) {
	var moment matrix.Exact
	for at := range Count(len(e.mantissas) - 1) {
		e.sums.Take(at, &moment)
		encoded = moment.Append(encoded)
	}
	return encoded
}

// Count is the number of moments that [Exact.Take] returns.
func Count(columns int) int { return columns * (columns + 3) / 2 }
