// Package cell turns points into bit strings, and prefixes of those into boxes.
//
// A coordinate is a sign and the binary expansion of its magnitude at absolute
// positions: bit b has the value 2^(b−1074). A variable is one such bit of one
// column that some point has set. A cell is a prefix of the ordered variables.
package cell

import (
	"math"
	"math/bits"

	"github.com/sketchproof/sketchproof/shared/protocol"
)

const (
	// MagnitudeBits is the number of positions, from 2⁻¹⁰⁷⁴ to 2¹⁰²³.
	MagnitudeBits = 2098
	// SignBit numbers the sign. It starts an octet of its own.
	SignBit = 2104
	// MaxVariables keeps the chance of a false proof below 2⁻⁴⁰.
	MaxVariables = 1 << 20
)

// Split returns m and low such that |x| = m·2^(low−1074), with m < 2⁵³.
func Split(x float64) (m uint64, low int) {
	raw := math.Float64bits(x)
	m, low = raw&(1<<52-1), int(raw>>52&0x7ff)
	if low != 0 {
		m, low = m|1<<52, low-1
	}
	return m, low
}

// A ColumnMask is the set of a column's variables.
type ColumnMask [33]uint64

// Has reports whether bit is a variable.
func (c *ColumnMask) Has(bit int) bool { return c[bit/64]>>(bit%64)&1 == 1 }

// include adds the bits of every stride-th value.
func (c *ColumnMask) include(values []float64, stride int) {
	var signs uint64
	least, full := c.fullExponents(values)
	for i := 0; i < len(values); i += stride {
		raw := math.Float64bits(values[i] + 0) // +0 clears the sign of −0
		if signs |= raw; raw>>52&0x7ff-least < full {
			continue
		}
		m, low := Split(values[i])
		word, shift := low>>6&31, uint(low&63)
		lower, upper := m<<shift, m>>1>>(63-shift)
		if lower&^c[word]|upper&^c[word+1] != 0 { // rare, so most values store nothing
			c[word], c[word+1] = c[word]|lower, c[word+1]|upper
		}
	}
	c[SignBit/64] |= signs >> 63 << (SignBit % 64)
}

// fullExponents returns a run of biased exponents, around the first value's, whose floats have only
// bits that are already variables. It is empty for few values, which would not repay the search.
func (c *ColumnMask) fullExponents(values []float64) (least, count uint64) {
	if len(values) < 1024 {
		return 0, 0
	}
	_, from := Split(values[0])
	to := from
	for to < MagnitudeBits && c.Has(to) {
		to++
	}
	for from > 0 && c.Has(from-1) {
		from--
	}
	return uint64(from + 1), uint64(max(to-from-52, 0))
}

// A Mask holds the variables of every column.
type Mask []ColumnMask

// Variables counts the mask's variables.
func (m Mask) Variables() (n int) {
	for j := range m {
		for _, word := range &m[j] {
			n += bits.OnesCount64(word)
		}
	}
	return n
}

// Contains reports whether m has every variable of other, which has as many columns.
func (m Mask) Contains(other Mask) bool {
	for j := range m {
		for w, word := range &other[j] {
			if word&^m[j][w] != 0 {
				return false
			}
		}
	}
	return true
}

// Runs lists a column's variables as pairs: the number of bits that are absent
// before a run, counted from the end of the last one, and the run's length.
func (c *ColumnMask) Runs() (runs [][2]int) {
	end := 0
	for bit := 0; bit <= SignBit; bit++ {
		if c[bit/64] == 0 {
			bit |= 63
		} else if c.Has(bit) {
			if bit > end || len(runs) == 0 {
				runs = append(runs, [2]int{bit - end, 0})
			}
			runs[len(runs)-1][1]++
			end = bit + 1
		}
	}
	return runs
}

// FromRuns is the inverse of [ColumnMask.Runs].
func FromRuns(runs [][2]int) (c ColumnMask, err error) {
	bit := 0
	for _, run := range runs {
		if run[0] < 0 || run[0] > SignBit || run[1] < 1 {
			return c, protocol.Reject("mask", "a mask has a malformed run")
		}
		bit += run[0]
		for range run[1] {
			if bit >= MagnitudeBits && bit != SignBit {
				return c, protocol.Reject("mask", "a mask has a bit that no float has")
			}
			c[bit/64] |= 1 << (bit % 64)
			bit++
		}
	}
	return c, nil
}
