// Package kernel is the hot loop of the point sketch. For each seed it computes
//
//	S = Σ δ · Π_{variables k set in the point} t_k
//
// It cuts each magnitude into digits at absolute positions, and looks up each
// digit's product of secrets in a table. The signs of four columns are one more
// digit. Seeds are lanes, side by side in memory, so that a vector instruction
// serves several tickets. [Scale] lends the same arithmetic to the prover.
package kernel

import (
	"math"
	"math/bits"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/field"
)

// tileRows keeps a tile's products in the first-level cache.
const tileRows = 128

// A multiplier sets products[i·lanes+l] *= table[entries[i]·lanes+l] for every i and l.
type multiplier func(products, table []field.Element, entries []uint32, lanes int)

// An implementation takes width lanes at once, and the lanes that remain one by one.
type implementation struct {
	name     string
	width    int
	multiply multiplier
	// pair is for exactly two lanes. It fills a vector with several rows, and is nil for width 1.
	pair multiplier
	// sumRows is nil if there is none.
	sumRows rowSummer
}

// An Accumulator sums rows for several seeds. It is not safe for concurrent use.
type Accumulator struct {
	tables
	multiply multiplier
	products []field.Element // by row of the tile, then lane
	started  bool            // the products have their first factor
	sums     []field.Element
	narrow   *narrow // nil if the short cut does not apply

	mantissas [tileRows]uint64 // shifted to start on a digit
	digits    [tileRows]int32  // the first entry of each mantissa's lowest digit
	entries   [tileRows]uint32
	negatives [tileRows]uint32 // a bit for each column
}

// New returns an accumulator that uses the fastest code for this processor.
func New(seeds []field.Seed, columns int) *Accumulator {
	return newAccumulator(seeds, columns, available()[0])
}

func newAccumulator(seeds []field.Seed, columns int, impl implementation) *Accumulator {
	// The fingerprint is often the one seed beyond whole vectors. The scalar units, which
	// would be idle, take it for less than a padded vector costs.
	lanes := len(seeds)
	if extra := lanes % impl.width; extra > 2 {
		lanes += impl.width - extra
	}
	if lanes == 2 && impl.pair != nil {
		impl.multiply = impl.pair
	}
	a := &Accumulator{
		tables: newTables(seeds, lanes, columns), multiply: impl.multiply,
		products: make([]field.Element, tileRows*lanes), sums: make([]field.Element, len(seeds)),
	}
	if impl.sumRows != nil && columns <= narrowColumns && len(seeds) <= narrowLanes && 2*len(seeds) > narrowLanes {
		a.narrow = &narrow{seeds: seeds, sumRows: impl.sumRows, columns: make([]narrowColumn, columns)}
	}
	return a
}

// Add takes in rows of finite values. Nil weights are all 1.
func (a *Accumulator) Add(values []float64, weights []int64) {
	columns := len(a.columns)
	if a.narrow != nil && weights == nil {
		values = a.narrow.add(values)
	}
	for len(values) > 0 {
		rows := min(tileRows, len(values)/columns)
		a.started = false
		for j := range columns {
			a.multiplyMagnitudes(values[j:rows*columns], j, rows)
			if j%signBits == signBits-1 || j == columns-1 {
				a.multiplySigns(j/signBits, rows)
			}
		}
		if weights != nil {
			a.weigh(weights[:rows])
			weights = weights[rows:]
		}
		for l := range a.sums {
			a.sums[l] = field.Add(a.sums[l], sumEvery(a.lanes, a.products[l:rows*a.lanes]))
		}
		values = values[rows*columns:]
	}
}

// Sums returns S for each seed.
func (a *Accumulator) Sums() []field.Element {
	sums := slices.Clone(a.sums)
	if a.narrow != nil {
		a.narrow.addSums(sums)
	}
	return sums
}

func (a *Accumulator) multiplyMagnitudes(values []float64, j, rows int) {
	union, least, greatest := a.split(values, uint(j%signBits), rows)
	if union == 0 {
		return
	}
	_, lowest := cell.Split(math.Float64frombits(least))
	_, highest := cell.Split(math.Float64frombits(greatest))
	table := a.cover(j, span{lowest / a.digitBits, highest/a.digitBits + (52+2*a.digitBits-1)/a.digitBits})
	digitBits := uint(a.digitBits) & 15
	mantissas, digits, entries := a.mantissas[:rows], a.digits[:rows], a.entries[:rows]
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
		a.apply(table[slot<<digitBits*a.lanes:], entries)
	}
}

// split fills mantissas, digits and one bit of negatives from a column. It returns the union
// of the mantissas, and the bits of the least and the greatest magnitude other than zero.
func (a *Accumulator) split(values []float64, signBit uint, rows int) (union, least, greatest uint64) {
	least = math.MaxUint64
	for i, stride := 0, len(a.columns); i < min(rows, tileRows); i++ {
		raw := math.Float64bits(values[i*stride] + 0) // +0 clears the sign of −0
		magnitude := raw &^ (1 << 63)
		place := a.places[magnitude>>52]
		m := (magnitude - uint64(place.low)<<52) << (place.shift & 63)
		a.mantissas[i], a.digits[i] = m, int32(place.digit)
		a.negatives[i] |= uint32(raw>>63) << (signBit & 7)
		union, least, greatest = union|m, min(least, magnitude-1), max(greatest, magnitude)
	}
	return union, least + 1, greatest
}

func (a *Accumulator) multiplySigns(group, rows int) {
	if negatives := a.negatives[:rows]; !a.started || slices.ContainsFunc(negatives, func(n uint32) bool { return n != 0 }) {
		a.apply(a.signsOf(group), negatives)
		clear(negatives)
	}
}

// apply gives each row's product one more factor.
func (a *Accumulator) apply(table []field.Element, entries []uint32) {
	if a.started {
		a.multiply(a.products, table, entries, a.lanes)
		return
	}
	a.started = true
	for i, entry := range entries {
		copy(a.products[i*a.lanes:], table[int(entry)*a.lanes:][:a.lanes])
	}
}

func (a *Accumulator) weigh(weights []int64) {
	for i, weight := range weights {
		if weight != 1 {
			factor, products := field.FromInt(weight), a.products[i*a.lanes:][:a.lanes]
			for l := range products {
				products[l] = field.Mul(products[l], factor)
			}
		}
	}
}

// sumEvery adds every stride-th element.
func sumEvery(stride int, elements []field.Element) field.Element {
	var low, high, carry uint64
	for i := uint(0); i < uint(len(elements)); i += uint(stride) {
		low, carry = bits.Add64(low, elements[i][0], 0)
		high, _ = bits.Add64(high, 0, carry)
	}
	return field.FromSum(low, high)
}
