package cluster

import (
	"math"
	"math/bits"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/core/matrix"
)

// A Limb of a point is the sign of one coordinate, times the number that some consecutive positions of it spell.
type Limb struct{ Column, Low int }

// Limbs cut the coordinates so finely that each limb's sum over all the points is below 2⁶² in size.
type Limbs struct {
	All []Limb
	// Largest is the greatest size of a limb.
	Largest int64

	layout  *cell.Layout
	numbers []int // by variable: its limb, unless it is a sign
}

// NewLimbs starts each limb at the lowest variable of its column that no limb has yet.
func NewLimbs(layout *cell.Layout, points int64) *Limbs {
	width := 62 - bits.Len64(uint64(points))
	l := &Limbs{Largest: 1<<width - 1, layout: layout, numbers: make([]int, len(layout.Variables))}
	latest := map[int]int{} // by column
	for k := len(layout.Variables) - 1; k >= layout.Signs; k-- {
		v := layout.Variables[k]
		if t, ok := latest[v.Column]; !ok || v.Bit >= l.All[t].Low+width {
			latest[v.Column], l.All = len(l.All), append(l.All, Limb{v.Column, v.Bit})
		}
		l.numbers[k] = latest[v.Column]
	}
	return l
}

// Cut writes one limb of consecutive points, whose coordinates start those given, until sizes is full.
func (l *Limbs) Cut(limb Limb, coordinates []float64, sizes []int64) {
	at, dim, largest := limb.Column, len(l.layout.Mask), uint64(l.Largest)
	for i := range sizes {
		x := coordinates[at]
		m, low := cell.Split(x)
		// Rotating puts the bits in place. Those that went round, or all if the limb is out of reach, are masked.
		up := max(-64, min(low-limb.Low, 64))
		size, sign := int64(bits.RotateLeft64(m, up)&kept[uint8(up)]&largest), int64(math.Float64bits(x))>>63
		sizes[i], at = size^sign-sign, at+dim
	}
}

// kept has the bits that a shift to the left leaves, by the shift as a signed byte.
var kept = func() (masks [256]uint64) {
	for shift := range 64 {
		masks[shift], masks[uint8(-shift)] = math.MaxUint64<<shift, math.MaxUint64>>shift
	}
	return masks
}()

// Join adds the sums of the limbs to those of their columns.
func (l *Limbs) Join(columns []matrix.Exact, sums []int64) {
	var term matrix.Exact
	for t, limb := range l.All {
		term.SetInt(sums[t]).Exp = limb.Low - 1074
		columns[limb.Column].Add(&term)
	}
}

// Slopes returns u, by variable, such that Σ_t weights_t·limb_t(x) = Σ_k ±u_k·x_k, with the sign of k's column.
func (l *Limbs) Slopes(weights []field.Element) []field.Element {
	slopes := make([]field.Element, len(l.numbers))
	for k := l.layout.Signs; k < len(slopes); k++ {
		t := l.numbers[k]
		slopes[k] = field.Mul(weights[t], field.FromInt(1<<(l.layout.Variables[k].Bit-l.All[t].Low)))
	}
	return slopes
}

// Powers returns x, x², …, xⁿ.
func Powers(x field.Element, n int) []field.Element {
	powers := make([]field.Element, n)
	for i, power := 0, x; i < n; i, power = i+1, field.Mul(power, x) {
		powers[i] = power
	}
	return powers
}
