package kernel

import (
	"math"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/field"
)

const (
	narrowColumns, narrowLanes = 4, 9
	// A mantissa is four digits at absolute positions, and a rest: its bits below and above
	// those, and its sign. The exponent says which bits the rest holds, so each has its own page.
	pageBits, wholeDigits = 11, 4
	valueFactors          = wholeDigits + 1
	pageElements          = narrowLanes << pageBits
	columnPages           = 24
	// An exponent gets its pages once it has cost about as much as building them.
	missesBeforePages = 1024
	// lookAhead is how many entries beyond its last a rowSummer reads, to prefetch their factors.
	lookAhead = 64
)

// A rowSummer takes an even number of rows of some entries of nine lanes. It multiplies the table's
// elements at all but a row's last entry, and subtracts that product from the elements at the last.
type rowSummer func(table []field.Element, entries []uint32, factors int)

// narrow is the short cut for long tables of few columns whose mantissas are full. It takes 8
// products for a row of two columns, where the general way takes 14.
//
// The last factor is never multiplied in. Its pages hold, negated, the sum of the other factors'
// product over the rows that have each entry, and [narrow.addSums] multiplies once for them all.
type narrow struct {
	seeds   []field.Seed
	sumRows rowSummer
	columns []narrowColumn
	table   []field.Element // an entry of zeros, and then pages
	entries []uint32
	left    []float64 // the rows that have an exponent without pages
}

type narrowColumn struct {
	exponents *[2048]exponentPages
	digits    map[int]uint32 // the first entry of each digit's page
	pages     int
}

type exponentPages struct {
	first   [valueFactors]uint32 // entry of each page
	low     uint16               // as from cell.Split
	lowBits uint8                // of the mantissa, below its whole digits
	ready   bool
	misses  uint64
}

// suits reports that most columns have full mantissas. The general way passes over empty digits.
func (n *narrow) suits(values []float64) bool {
	const sampleRows, lowest = 32, 1<<20 - 1
	full := 0
	for j := range n.columns {
		var union uint64
		for i := j; i < min(len(values), sampleRows*len(n.columns)); i += len(n.columns) {
			union |= math.Float64bits(values[i])
		}
		if union&lowest != 0 {
			full++
		}
	}
	return 2*full > len(n.columns)
}

// add takes in rows of weight 1, and returns those that it leaves to the general way.
func (n *narrow) add(values []float64) []float64 {
	columns := len(n.columns)
	if len(values) < tileRows*columns || !n.suits(values) {
		return values
	}
	if n.entries == nil {
		n.entries = make([]uint32, tileRows*columns*valueFactors+lookAhead)
		for j := range n.columns {
			n.columns[j] = narrowColumn{exponents: new([2048]exponentPages), digits: map[int]uint32{}}
		}
	}
	for n.left = n.left[:0]; len(values) > 0; {
		found := 0
		for len(values) > 0 && found < tileRows*columns*valueFactors {
			done := findFactors(n.entries[found:tileRows*columns*valueFactors], values, n.columns)
			if done < len(values) && found+done*valueFactors < tileRows*columns*valueFactors {
				done -= done % columns
				n.miss(values[done:][:columns])
				values = values[columns:]
			}
			found, values = found+done*valueFactors, values[done:]
		}
		if row := columns * valueFactors; found/row%2 == 1 {
			clear(n.entries[found:][:row])
			found += row
		}
		n.sumRows(n.table, n.entries[:found], columns*valueFactors)
	}
	return n.left
}

// findFactors fills entries from whole rows, up to the first value that lacks its pages.
func findFactors(entries []uint32, values []float64, columns []narrowColumn) (done int) {
	const mask = 1<<pageBits - 1
	for j := 0; done < len(values) && len(entries) >= valueFactors; done, entries = done+1, entries[valueFactors:] {
		raw := math.Float64bits(values[done] + 0) // +0 clears the sign of −0
		pages := &columns[j].exponents[raw>>52&2047]
		if !pages.ready {
			break
		}
		m := raw&^(1<<63) - uint64(pages.low)<<52
		digits, below := m>>(pages.lowBits&63), uint32(1)<<(pages.lowBits&31)-1
		out := (*[valueFactors]uint32)(entries)
		out[0] = pages.first[0] + uint32(digits)&mask
		out[1] = pages.first[1] + uint32(digits>>pageBits)&mask
		out[2] = pages.first[2] + uint32(digits>>(2*pageBits))&mask
		out[3] = pages.first[3] + uint32(digits>>(3*pageBits))&mask
		out[4] = pages.first[4] + uint32(m)&below + uint32(m>>(wholeDigits*pageBits))&^below + uint32(raw>>63)<<(pageBits-1)
		if j++; j == len(columns) {
			j = 0
		}
	}
	return done
}

func (n *narrow) miss(row []float64) {
	n.left = append(n.left, row...)
	for j, x := range row {
		c := &n.columns[j]
		if pages := &c.exponents[math.Float64bits(x)>>52&2047]; !pages.ready && c.pages+valueFactors <= columnPages {
			if pages.misses++; pages.misses == missesBeforePages {
				_, low := cell.Split(x)
				n.build(j, low, pages)
			}
		}
	}
}

func (n *narrow) build(j, low int, pages *exponentPages) {
	c := &n.columns[j]
	newPage := func() (first uint32) {
		if n.table == nil {
			n.table = make([]field.Element, narrowLanes, narrowLanes+len(n.columns)*columnPages*pageElements)
		}
		first = uint32(len(n.table) / narrowLanes)
		n.table, c.pages = n.table[:len(n.table)+pageElements], c.pages+1
		return first
	}
	lowest := (low + pageBits - 1) / pageBits
	pages.low, pages.lowBits, pages.ready = uint16(low), uint8(lowest*pageBits-low), true
	for k := range wholeDigits {
		first, ok := c.digits[lowest+k]
		if !ok {
			first = newPage()
			n.fill(n.page(first), j, func(bit int) int { return (lowest+k)*pageBits + bit })
		}
		pages.first[k], c.digits[lowest+k] = first, first
	}
	if pages.first[wholeDigits] = newPage(); j < len(n.columns)-1 {
		n.fill(n.page(pages.first[wholeDigits]), j, pages.positionInRest)
	}
}

func (n *narrow) page(first uint32) []field.Element {
	return n.table[first*narrowLanes:][:pageElements]
}

func (p *exponentPages) positionInRest(bit int) int {
	switch {
	case bit == pageBits-1:
		return cell.SignBit
	case bit < int(p.lowBits):
		return int(p.low) + bit
	}
	return int(p.low) + wholeDigits*pageBits + bit
}

// fill writes a page of column j, given the position for which each bit of an entry stands.
func (n *narrow) fill(page []field.Element, j int, position func(bit int) int) {
	for l, seed := range n.seeds {
		fill(page[l:], narrowLanes, pageBits, func(bit int) field.Element { return seed.Octet(j, position(bit)/8)[position(bit)%8] })
	}
}

// addSums adds S, over the rows that were taken in, for each seed.
func (n *narrow) addSums(sums []field.Element) {
	if n.table == nil {
		return
	}
	last, factors := len(n.columns)-1, make([]field.Element, pageElements)
	for e := range n.columns[last].exponents {
		if pages := &n.columns[last].exponents[e]; pages.ready {
			n.fill(factors, last, pages.positionInRest)
			for i, negated := range n.page(pages.first[wholeDigits]) {
				if l := i % narrowLanes; l < len(sums) {
					sums[l] = field.Sub(sums[l], field.Mul(negated, factors[i]))
				}
			}
		}
	}
}
