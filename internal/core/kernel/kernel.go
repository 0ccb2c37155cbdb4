// Package kernel is the hot loop of the point sketch. For each seed it computes
//
//	S = Σ δ · Π_{variables k set in the point} t_k
//
// It cuts each magnitude into digits at absolute positions, and looks up each
// digit's product of secrets in a table. Seeds are lanes, side by side in memory,
// so that a vector instruction serves several tickets. [Scale] lends the same
// arithmetic to the prover.
package kernel

import (
	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/field"
)

const (
	// tileRows keeps a tile's products in the first-level cache.
	tileRows = 256
	// tableBudget bounds the elements in an accumulator's tables. Past it they are built afresh.
	tableBudget = 8 << 20
)

// A multiplier sets products[i·lanes+l] *= table[entries[i]·lanes+l] for every i and l.
type multiplier func(products, table []field.Element, entries []uint32, lanes int)

// An implementation is a multiplier for a number of lanes that width divides.
type implementation struct {
	name     string
	width    int
	multiply multiplier
	// pair is for exactly two lanes. It fills a vector with several rows, and is nil for width 1.
	pair multiplier
}

// An Accumulator sums rows for several seeds. It is not safe for concurrent use.
type Accumulator struct {
	seeds     int
	digitBits int
	columns   []span
	banks     []*bank
	elements  int // in all tables

	mantissas [tileRows]uint64 // shifted to start on a digit
	digits    [tileRows]int32  // the number of each mantissa's lowest digit
	entries   [tileRows]uint32
}

// A span is the range of digits that a column's tables cover.
type span struct{ from, to int }

// New returns an accumulator that uses the fastest code for this processor.
func New(seeds []field.Seed, columns int) *Accumulator {
	return newAccumulator(seeds, columns, available()[0])
}

func newAccumulator(seeds []field.Seed, columns int, impl implementation) *Accumulator {
	a := &Accumulator{seeds: len(seeds), digitBits: 8, columns: make([]span, columns)}
	// Narrower digits cost more products, but keep a wide table's look-ups in cache.
	switch size := columns * len(seeds); {
	case size > 6400:
		a.digitBits = 2
	case size > 800:
		a.digitBits = 4
	}
	// The fingerprint is often the one seed beyond whole vectors, where a padded vector would be waste.
	if extra := len(seeds) % impl.width; extra == 1 || extra == 2 {
		a.banks = append(a.banks, newBank(seeds[:extra], columns, implementation{width: 2, multiply: impl.pair}))
		seeds = seeds[extra:]
	}
	if len(seeds) > 0 {
		a.banks = append(a.banks, newBank(seeds, columns, impl))
	}
	return a
}

// Add takes in rows of finite values. Nil weights are all 1.
func (a *Accumulator) Add(values []float64, weights []int64) {
	columns := len(a.columns)
	for len(values) > 0 {
		rows := min(tileRows, len(values)/columns)
		for _, b := range a.banks {
			b.start(rows)
		}
		for j := range columns {
			a.multiplyColumn(values, j, rows)
		}
		for _, b := range a.banks {
			b.finish(rows, weights)
		}
		values = values[rows*columns:]
		if weights != nil {
			weights = weights[rows:]
		}
	}
}

// Sums returns S for each seed.
func (a *Accumulator) Sums() []field.Element {
	sums := make([]field.Element, 0, a.seeds)
	for _, b := range a.banks {
		sums = append(sums, b.sums[:len(b.seeds)]...)
	}
	return sums
}

func (a *Accumulator) multiplyColumn(values []float64, j, rows int) {
	digitBits := uint(a.digitBits) & 15
	logBits := digitBits/4 + 1 // log₂ of 2, 4 or 8
	mantissas, digits, entries := a.mantissas[:rows], a.digits[:rows], a.entries[:rows]
	var union uint64
	var signs uint32
	lowest, highest := int32(cell.MagnitudeBits), int32(0)
	for i, stride := 0, len(a.columns); i < rows; i++ {
		x := values[i*stride+j]
		m, low := cell.Split(x)
		digit := int32(low >> (logBits & 3))
		mantissas[i], digits[i] = m<<(uint(low)&(digitBits-1)&7), digit
		union |= mantissas[i]
		var negative uint32
		if x < 0 {
			negative = 1
		}
		entries[i], signs = negative, signs|negative
		if m != 0 {
			lowest, highest = min(lowest, digit), max(highest, digit)
		}
	}
	if union == 0 {
		return
	}
	a.cover(j, span{int(lowest), int(highest) + (52+2*a.digitBits-1)/a.digitBits})
	if signs != 0 {
		for _, b := range a.banks {
			b.multiply(b.products, b.signs[j], entries, b.lanes)
		}
	}
	from := int32(a.columns[j].from)
	for i, digit := range digits {
		digits[i] = max(digit-from, 0) << digitBits // a zero finds 1 under any digit
	}
	digitMask := uint64(1)<<digitBits - 1
	for shift, slot := uint(0), 0; union>>shift != 0; shift, slot = shift+digitBits, slot+1 {
		if union>>shift&digitMask == 0 {
			continue
		}
		for i := findEntries(entries, digits, mantissas, shift, digitMask); i < len(mantissas); i++ {
			entries[i] = uint32(digits[i]) + uint32(mantissas[i]>>(shift&63)&digitMask)
		}
		for _, b := range a.banks {
			b.multiply(b.products, b.tables[j][slot<<digitBits*b.lanes:], entries, b.lanes)
		}
	}
}

// cover makes column j's tables reach over the needed digits.
func (a *Accumulator) cover(j int, need span) {
	have := a.columns[j]
	if have.from <= need.from && need.to <= have.to {
		return
	}
	if a.elements > tableBudget {
		clear(a.columns)
		for _, b := range a.banks {
			clear(b.tables)
		}
		have, a.elements = span{}, 0
	}
	if have.to > 0 {
		need = span{min(have.from, need.from), max(have.to, need.to)}
	}
	a.columns[j] = need
	for _, b := range a.banks {
		a.elements -= len(b.tables[j])
		b.grow(j, have, need, a.digitBits)
		a.elements += len(b.tables[j])
	}
}
