package cell

import (
	"math"

	"github.com/sketchproof/sketchproof/internal/core/field"
)

// A Variable is one bit of one column.
type Variable struct{ Column, Bit int }

// A Layout orders a mask's variables: the signs, then the positions from high to
// low, with the columns interleaved.
type Layout struct {
	Mask      Mask
	Variables []Variable
	// Signs is the number of variables that are signs.
	Signs int

	rest  []float64 // by variable: the most that its column's later variables add
	reach []float64 // by column: the largest magnitude
}

// NewLayout keeps mask, which must not change afterwards.
func NewLayout(mask Mask) *Layout {
	l := &Layout{Mask: mask, Variables: make([]Variable, 0, mask.Variables()), reach: make([]float64, len(mask))}
	var used ColumnMask
	for j := range mask {
		for w, word := range &mask[j] {
			used[w] |= word
		}
	}
	for bit := SignBit; bit >= 0; bit-- {
		for j := 0; j < len(mask) && used.Has(bit); j++ {
			if mask[j].Has(bit) {
				l.Variables = append(l.Variables, Variable{j, bit})
			}
		}
		if bit == SignBit {
			l.Signs = len(l.Variables)
		}
	}
	l.rest = make([]float64, len(l.Variables))
	for k := len(l.Variables) - 1; k >= 0; k-- {
		v := l.Variables[k]
		l.rest[k] = l.reach[v.Column]
		if v.Bit != SignBit {
			l.reach[v.Column] = Extend(BitValue(v.Bit), l.rest[k])
		}
	}
	return l
}

// BitValue returns 2^(bit−1074).
func BitValue(bit int) float64 {
	if bit < 52 {
		return math.Float64frombits(1 << bit)
	}
	return math.Float64frombits(uint64(bit-51) << 52)
}

// Extend returns the largest float not above known + rest, where every bit of
// rest lies below every set bit of known. The data are floats, so rounding down
// loses none of them.
func Extend(known, rest float64) float64 {
	if known == 0 {
		return rest
	}
	_, knownLow := Split(known)
	m, restLow := Split(rest)
	return math.Float64frombits(math.Float64bits(known) + m>>uint(knownLow-restLow))
}

// A Cut says how much of a column the first variables of a layout decide.
type Cut struct {
	Bit  int     // the lowest position decided, or one above all the column's positions
	Rest float64 // the most that the lower positions add
}

// Cuts returns each column's cut at a depth of at least l.Signs.
func (l *Layout) Cuts(depth int) []Cut {
	cuts := make([]Cut, len(l.Mask))
	for j, reach := range l.reach {
		_, exponent := math.Frexp(reach)
		cuts[j] = Cut{exponent + 1074, reach}
	}
	for k := l.Signs; k < depth; k++ {
		cuts[l.Variables[k].Column] = Cut{l.Variables[k].Bit, l.rest[k]}
	}
	return cuts
}

// Open returns a ticket's secret point r and the multilinear extension of the
// frequencies there. With r_k = t_k/(1+t_k), a point's Lagrange factor is
// Π_{set} t_k · Π_{all} (1−r_k), so f̃(r) = sum · Π (1−r_k).
func (l *Layout) Open(seed field.Seed, sum field.Element) (r []field.Element, extension field.Element) {
	type octet struct {
		number  int
		secrets [8]field.Element
	}
	latest := make([]*octet, len(l.Mask))
	onePlusT := make([]field.Element, len(l.Variables))
	for k, v := range l.Variables {
		if latest[v.Column] == nil || latest[v.Column].number != v.Bit/8 {
			latest[v.Column] = &octet{v.Bit / 8, seed.Octet(v.Column, v.Bit/8)}
		}
		onePlusT[k] = field.Add(field.One, latest[v.Column].secrets[v.Bit%8])
	}
	r, extension = field.Inverses(onePlusT), sum
	for k, oneMinusR := range r {
		r[k], extension = field.Sub(field.One, oneMinusR), field.Mul(extension, oneMinusR)
	}
	return r, extension
}
