package cell

import (
	"math"
	"math/bits"
)

// Compare orders two points by their variables, as every layout that has their bits does. −0 is 0.
func Compare(a, b []float64) (order int) {
	const fraction = 52
	highest := -1
	for j, x := range a {
		p, q := math.Float64bits(x+0), math.Float64bits(b[j]+0)
		if p == q {
			continue
		}
		side := -1
		if p > q {
			side = 1
		}
		if (p^q)>>63 == 1 {
			return side
		}
		// Across exponents, the larger's leading bit decides.
		exponent := int(max(p, q) << 1 >> (fraction + 1))
		if position := max(exponent, 1) + min(bits.Len64(p^q)-1, fraction); position > highest {
			highest, order = position, side
		}
	}
	return order
}
