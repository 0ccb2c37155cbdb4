package gkrprover

import (
	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/core/gkr"
)

// A Wire is the values of one wire in all 2ⁿ copies of a circuit. It is immutable.
type Wire interface {
	// read returns len(buffer) values from start, and may use buffer to hold them.
	read(start int, buffer []field.Element) []field.Element
	// bind fixes the last variable of a wire of size values, and so halves it.
	bind(size int, r field.Element) Wire
}

// Values is a wire of any field elements.
type Values []field.Element

func (v Values) read(start int, buffer []field.Element) []field.Element {
	return v[start : start+len(buffer)]
}

func (v Values) bind(size int, r field.Element) Wire {
	half := make(Values, size/2)
	for i := range half {
		half[i] = between(v[2*i], v[2*i+1], r)
	}
	return half
}

func between(a, b, r field.Element) field.Element {
	return field.Add(a, field.Mul(r, field.Sub(b, a)))
}

// Bits is a wire of zeros and ones: copy c is bit c%8 of byte c/8. It stays
// packed for three rounds, so it never takes more than a sixteenth of the memory
// of the same Values.
type Bits []byte

func (b Bits) unbound() packed {
	return packed{bits: b, width: 1, table: []field.Element{{}, field.One}}
}

func (b Bits) read(start int, buffer []field.Element) []field.Element {
	return b.unbound().read(start, buffer)
}

func (b Bits) bind(size int, r field.Element) Wire { return b.unbound().bind(size, r) }

// packed is Bits with up to three variables bound: each value is the table's
// entry for a run of width bits.
type packed struct {
	bits  Bits
	width int
	table []field.Element
}

func (p packed) read(start int, buffer []field.Element) []field.Element {
	mask := len(p.table) - 1
	for i := range buffer {
		position := (start + i) * p.width
		buffer[i] = p.table[int(p.bits[position>>3]>>(position&7))&mask]
	}
	return buffer
}

func (p packed) bind(size int, r field.Element) Wire {
	if p.width == 8 {
		half := make(Values, size/2)
		for i := range half {
			half[i] = between(p.table[p.bits[2*i]], p.table[p.bits[2*i+1]], r)
		}
		return half
	}
	table := make([]field.Element, 0, len(p.table)*len(p.table))
	for _, second := range p.table {
		for _, first := range p.table {
			table = append(table, between(first, second, r))
		}
	}
	return packed{bits: p.bits, width: 2 * p.width, table: table}
}

// evaluate returns a gate's wire. A product of Bits is Bits.
func evaluate(gate gkr.Gate, below []Wire, size int) Wire {
	leftBits, leftIsBits := below[gate.Left].(Bits)
	rightBits, rightIsBits := below[gate.Right].(Bits)
	if leftIsBits && rightIsBits && gate.Op == gkr.Mul {
		both := make(Bits, len(leftBits))
		for i := range both {
			both[i] = leftBits[i] & rightBits[i]
		}
		return both
	}
	values := make(Values, size)
	left, right := below[gate.Left].read(0, values), below[gate.Right].read(0, make(Values, size))
	for i := range values {
		values[i] = gate.Apply(left[i], right[i])
	}
	return values
}
