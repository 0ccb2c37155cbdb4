package cell

import (
	"math"
	"math/bits"
)

// Fork numbers the first variable on which two points differ, among those of all floats: the signs,
// then the positions from high to low, with the columns interleaved. Ascending means that b has it
// set, and so comes after a. Equal points fork at [math.MaxInt].
func Fork(a, b []float64) (variable int, ascending bool) {
	const fraction = 52
	least := math.MaxInt // twice the variable, and 1 more if b has it set
	for j, x := range a {
		p, q := math.Float64bits(x+0), math.Float64bits(b[j]+0)
		_, set := bits.Sub64(p, q, 0)
		if (p^q)>>63 == 1 {
			return j, set == 1
		}
		// Across exponents, the larger's leading bit is the first to differ.
		position := max(int(max(p, q)<<1>>(fraction+1)), 1) - 1 + min(bits.Len64(p^q)-1, fraction)
		if p != q {
			least = min(least, 2*((MagnitudeBits-position)*len(a)+j)+int(set))
		}
	}
	if least == math.MaxInt {
		return least, false
	}
	return least / 2, least%2 == 1
}

// Compare orders two points by their variables, as every layout that has their bits does.
func Compare(a, b []float64) int {
	switch variable, ascending := Fork(a, b); {
	case variable == math.MaxInt:
		return 0
	case ascending:
		return -1
	}
	return 1
}
