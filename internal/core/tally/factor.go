package tally

import (
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/field"
)

// Powers gives y^v for any value v of G, from two short tables.
type Powers struct{ low, high [powerBase + 1]field.Element }

const powerBase = 1 << 11 // its square is MaxValue

// NewPowers tabulates y.
func NewPowers(y field.Element) *Powers {
	p := &Powers{}
	p.low[0], p.high[0] = field.One, field.One
	for i := range powerBase {
		p.low[i+1] = field.Mul(p.low[i], y)
	}
	for i := range powerBase {
		p.high[i+1] = field.Mul(p.high[i], p.low[powerBase])
	}
	return p
}

// At returns y^v.
func (p *Powers) At(v int) field.Element { return field.Mul(p.low[v%powerBase], p.high[v/powerBase]) }

// A Factor is the multilinear extension of one column's y^T, with its variables
// below position Bit bound. It is a function of bins cut at Bit, and 0 beyond Values.
type Factor struct {
	Bit    int
	First  int64
	Values []field.Element
}

// Factor returns column j's factor, with nothing bound.
func (t *Tally) Factor(j int, y *Powers) Factor {
	f := Factor{t.Cuts[j].Bit, t.Bins[j][0], make([]field.Element, len(t.steps[j]))}
	for i, step := range t.steps[j] {
		f.Values[i] = y.At(int(step))
	}
	return f
}

// At returns the factor's value on a bin.
func (f Factor) At(bin int64) field.Element {
	if i := uint64(bin - f.First); i < uint64(len(f.Values)) {
		return f.Values[i]
	}
	return field.Element{}
}

// Flip returns the bin that differs from this one in a variable of the column.
func (f Factor) Flip(bin int64, bit int) int64 {
	if bit == cell.SignBit {
		return ^bin
	}
	return bin ^ 1<<min(bit-f.Bit, 60) // 2⁶⁰ is beyond every grid, as are the higher bits
}

// Bind sets the column's lowest unbound variable to r. Positions below it that
// are not variables are 0 in every point.
func (f Factor) Bind(bit int, r field.Element) Factor {
	shift := bit + 1 - f.Bit
	first, last := f.First>>shift, (f.First+int64(len(f.Values))-1)>>shift
	if bit == cell.SignBit {
		first, last = 0, 0
	}
	bound := Factor{bit + 1, first, make([]field.Element, last-first+1)}
	for i := range bound.Values {
		parent := first + int64(i)
		sign := parent >> 63
		unset := (parent^sign)<<shift ^ sign
		at0 := f.At(unset)
		bound.Values[i] = field.Add(at0, field.Mul(r, field.Sub(f.At(f.Flip(unset, bit)), at0)))
	}
	return bound
}

// Extension returns the multilinear extension of y^G at r.
func (t *Tally) Extension(y *Powers, r []field.Element) field.Element {
	byColumn := make([][]int, len(t.steps))
	for k, v := range t.layout.Variables[:t.Depth] {
		byColumn[v.Column] = append(byColumn[v.Column], k)
	}
	product := field.One
	for j, variables := range byColumn {
		f := t.Factor(j, y)
		for _, k := range slices.Backward(variables) {
			f = f.Bind(t.layout.Variables[k].Bit, r[k])
		}
		product = field.Mul(product, f.At(0))
	}
	return product
}
