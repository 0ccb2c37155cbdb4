package index

import (
	"math"

	"github.com/sketchproof/sketchproof/internal/core/cell"
)

// A window is a column's sign, or up to 32 of its consecutive positions, that feed one word of the key.
type window struct {
	column, low int
	// places holds the key's bit for each position.
	places []uint64
	// spreader is nil for a short window, as on a wide table.
	spreader spreader
}

// A spreader ORs into each word its window's bits of every stride-th value.
type spreader interface {
	spread(words []uint64, values []float64, stride, low int)
}

// windows says how to compute one word of the keys.
func windows(l *cell.Layout, word int) (all []window) {
	first := word * WordBits
	latest := make(map[int]int) // by column
	for k := min(first+WordBits, len(l.Variables)) - 1; k >= first; k-- {
		v := l.Variables[k]
		n, ok := latest[v.Column]
		if !ok || v.Bit != all[n].low+len(all[n].places) || len(all[n].places) == 32 {
			n, latest[v.Column] = len(all), len(all)
			all = append(all, window{column: v.Column, low: v.Bit})
		}
		all[n].places = append(all[n].places, 1<<(first+WordBits-1-k))
	}
	for n, w := range all {
		if len(w.places) > 2 {
			all[n].spreader = newSpreader(w.places)
		}
	}
	return all
}

const tileRows = 256

// fillWord computes one word of the keys of some points.
func fillWord(words []uint64, coords []float64, columns int, all []window) {
	clear(words)
	for _, w := range all {
		switch column := coords[w.column:]; {
		case w.low == cell.SignBit:
			spreadSigns(words, column, columns, w.places[0])
		case w.spreader == nil:
			spreadSingly(words, column, columns, w.low, w.places)
		default:
			w.spreader.spread(words, column, columns, w.low)
		}
	}
}

//go:noinline
func spreadSigns(words []uint64, values []float64, stride int, place uint64) {
	for i := range words {
		words[i] |= place & -(math.Float64bits(values[i*stride]+0) >> 63) // +0 clears the sign of −0
	}
}

// spreadSingly takes one or two places.
func spreadSingly(words []uint64, values []float64, stride, low int, places []uint64) {
	first, last, top := places[0], places[len(places)-1], uint(len(places)-1)&1
	for i := range words {
		v := bitsFrom(values[i*stride], low)
		words[i] |= first&-(v&1) | last&-(v>>top&1)
	}
}

// bitsFrom returns the bits of |x| from position low upward.
func bitsFrom(x float64, low int) uint64 {
	m, own := cell.Split(x)
	return m<<uint(own-low) | m>>uint(low-own) // one shift is out of range and gives 0, or both are 0
}

// byteTables holds, at [n][b], the key's bits for the value b of a window's byte n.
type byteTables [4][256]uint64

func newByteTables(places []uint64) *byteTables {
	var tables byteTables
	for position, place := range places {
		for b := range 256 {
			tables[position/8][b] |= place * uint64(b>>(position%8)&1)
		}
	}
	return &tables
}

func (t *byteTables) spread(words []uint64, values []float64, stride, low int) {
	for i := range words {
		v := bitsFrom(values[i*stride], low)
		words[i] |= t[0][byte(v)] | t[1][byte(v>>8)] | t[2][byte(v>>16)] | t[3][byte(v>>24)]
	}
}
