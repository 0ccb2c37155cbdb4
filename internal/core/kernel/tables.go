package kernel

import (
	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/field"
)

const (
	// tableBudget bounds the elements in the tables of magnitudes. Past it they are built afresh.
	tableBudget = 8 << 20
	// signBits is how many columns share a table of signs.
	signBits = 4
)

// tables hold, for each value of a digit and then each lane, the product of the secrets of its bits.
type tables struct {
	seeds     []field.Seed
	lanes     int // len(seeds), or more as padding
	digitBits int
	places    [2048]place // by biased exponent

	columns    []span
	magnitudes [][]field.Element // by column, for the digits of its span
	signs      [][]field.Element // by group of columns
	elements   int               // in all magnitudes
}

// A span is the range of digits that a column's table covers.
type span struct{ from, to int }

// A place says where a mantissa's lowest bit lies: low = digit·digitBits + shift.
type place struct{ low, digit, shift, _ uint16 }

func newTables(seeds []field.Seed, lanes, columns int) tables {
	t := tables{
		seeds: seeds, lanes: lanes, digitBits: 9, columns: make([]span, columns),
		magnitudes: make([][]field.Element, columns), signs: make([][]field.Element, (columns+signBits-1)/signBits),
	}
	// Narrower digits cost more products, but keep a wide table's look-ups in cache.
	switch size := columns * len(seeds); {
	case size > 6400:
		t.digitBits = 2
	case size > 800:
		t.digitBits = 4
	case size > 40:
		t.digitBits = 8
	}
	for exponent := range t.places {
		low := max(exponent-1, 0)
		t.places[exponent] = place{low: uint16(low), digit: uint16(low / t.digitBits), shift: uint16(low % t.digitBits)}
	}
	return t
}

// cover returns column j's table, widened to reach over the needed digits.
func (t *tables) cover(j int, need span) []field.Element {
	have := t.columns[j]
	if have.from <= need.from && need.to <= have.to {
		return t.magnitudes[j]
	}
	if t.elements > tableBudget {
		clear(t.columns)
		clear(t.magnitudes)
		have, t.elements = span{}, 0
	}
	if have.to > 0 {
		need = span{min(have.from, need.from), max(have.to, need.to)}
	}
	size := t.lanes << t.digitBits
	table := make([]field.Element, (need.to-need.from)*size)
	if have.to > 0 {
		copy(table[(have.from-need.from)*size:], t.magnitudes[j])
	}
	for l := range t.seeds {
		octet, secrets := -1, [8]field.Element{}
		for digit := need.from; digit < need.to; digit++ {
			if digit < have.from || have.to <= digit {
				fill(table[(digit-need.from)*size+l:], t.lanes, t.digitBits, func(k int) field.Element {
					bit := digit*t.digitBits + k
					if bit/8 != octet {
						octet, secrets = bit/8, t.seeds[l].Octet(j, bit/8)
					}
					return secrets[bit%8]
				})
			}
		}
	}
	t.elements += len(table) - len(t.magnitudes[j])
	t.columns[j], t.magnitudes[j] = need, table
	return table
}

func (t *tables) signsOf(group int) []field.Element {
	if t.signs[group] == nil {
		first := group * signBits
		t.signs[group] = make([]field.Element, t.lanes<<signBits)
		for l := range t.seeds {
			fill(t.signs[group][l:], t.lanes, min(signBits, len(t.columns)-first), func(k int) field.Element {
				return t.seeds[l].Octet(first+k, cell.SignBit/8)[0]
			})
		}
	}
	return t.signs[group]
}

// fill writes one lane of a digit of some bits.
func fill(products []field.Element, lanes, bits int, secretOf func(bit int) field.Element) {
	products[0] = field.One
	for k := range bits {
		secret := secretOf(k)
		for v := range 1 << k {
			products[(v|1<<k)*lanes] = field.Mul(products[v*lanes], secret)
		}
	}
}
