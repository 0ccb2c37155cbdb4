package matrix

import (
	"math/bits"

	"github.com/sketchproof/sketchproof/internal/core/residue"
)

// A Reducer finds the residues of exact numbers.
type Reducer struct {
	residue.Field
	powers []residue.Element // powers[i] completes a word whose lowest bit is worth 2^(lowestBit+i)
}

// NewReducer returns a reducer to the field f.
func NewReducer(f residue.Field) *Reducer {
	r := &Reducer{f, make([]residue.Element, highestBit-lowestBit+1)}
	power := f.Pow2(lowestBit + 64)
	for i := range r.powers {
		r.powers[i], power = power, f.Add(power, power)
	}
	return r
}

// Exact returns the residue of a number that [Exact.Parse] found to be in range.
func (r *Reducer) Exact(z *Exact) residue.Element {
	var sum residue.Wide
	for i, word := range z.Int.Bits() {
		sum = r.MulAdd(sum, residue.Element(word), r.powers[z.Exp-lowestBit+i*bits.UintSize])
	}
	return r.signed(r.Reduce(sum), int64(z.Int.Sign()))
}

// Float returns the residue of a finite x.
func (r *Reducer) Float(x float64) residue.Element {
	mantissa, exponent := Decompose(x)
	return r.signed(r.Mul(residue.Element(max(mantissa, -mantissa)), r.powers[exponent-lowestBit]), mantissa)
}

func (r *Reducer) signed(x residue.Element, sign int64) residue.Element {
	mask := residue.Element(sign >> 63) // signs are random, and a branch would be mispredicted
	return r.Sub(x&^mask, x&mask)
}
