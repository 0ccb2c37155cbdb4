package index

import (
	"context"
	"math"
	"math/bits"

	"github.com/sketchproof/sketchproof/internal/server/bigslice"
	"github.com/sketchproof/sketchproof/internal/server/parallel"
	"github.com/sketchproof/sketchproof/internal/shared/cell"
)

// A window is up to 32 consecutive positions of a column that feed one word of the key.
type window struct {
	column, low int
	// places holds the key's bit for each position, or 0.
	places []uint64
	// spread[n][b] holds the key's bits for the value b of the window's byte n.
	// It is nil for a short window, as on a wide table.
	spread *[4][256]uint64
}

// windows says how to compute one word of the keys.
func windows(l *cell.Layout, word int) (all []window) {
	first := word * WordBits
	latest := make(map[int]int) // by column
	for k := min(first+WordBits, len(l.Variables)) - 1; k >= first; k-- {
		v := l.Variables[k]
		n, ok := latest[v.Column]
		if !ok || v.Bit == cell.SignBit || v.Bit >= all[n].low+32 {
			n, latest[v.Column] = len(all), len(all)
			all = append(all, window{column: v.Column, low: v.Bit})
		}
		w := &all[n]
		w.places = append(append(w.places, make([]uint64, v.Bit-w.low-len(w.places))...), 1<<(first+WordBits-1-k))
	}
	for n, w := range all {
		if len(w.places) > 2 {
			all[n].spread = spread(w.places)
		}
	}
	return all
}

func spread(places []uint64) *[4][256]uint64 {
	var tables [4][256]uint64
	for position, place := range places {
		for b := range 256 {
			tables[position/8][b] |= place * uint64(b>>(position%8)&1)
		}
	}
	return &tables
}

// bitsFrom returns the bits of |x| from position low upward.
func bitsFrom(x float64, low int) uint64 {
	m, own := cell.Split(x)
	return m<<uint(own-low) | m>>uint(low-own) // one shift is out of range and gives 0, or both are 0
}

const tileRows = 256

// fillWord computes one word of the keys of some points.
func fillWord(words []uint64, coords []float64, columns int, all []window) {
	clear(words)
	for _, w := range all {
		column, low, tables := coords[w.column:], w.low, w.spread
		switch first, last := w.places[0], w.places[len(w.places)-1]; {
		case low == cell.SignBit:
			for i := range words {
				words[i] |= first & -(math.Float64bits(column[i*columns]+0) >> 63) // +0 clears the sign of −0
			}
		case tables == nil:
			top := uint(len(w.places)-1) & 1
			for i := range words {
				v := bitsFrom(column[i*columns], low)
				words[i] |= first&-(v&1) | last&-(v>>top&1)
			}
		default:
			for i := range words {
				v := bitsFrom(column[i*columns], low)
				words[i] |= tables[0][byte(v)] | tables[1][byte(v>>8)] | tables[2][byte(v>>16)] | tables[3][byte(v>>24)]
			}
		}
	}
}

// computeKeys fills ix.keys, in the spare buffers as far as they go.
func (ix *Index) computeKeys(ctx context.Context, spare [][]uint64) error {
	n, columns := ix.Len(), ix.Points.Dim
	ix.keys = make([][]uint64, max(1, (len(ix.Layout.Variables)+WordBits-1)/WordBits))
	plans := make([][]window, len(ix.keys))
	for w := range ix.keys {
		if plans[w] = windows(ix.Layout, w); w < len(spare) {
			ix.keys[w] = spare[w][:n]
		} else {
			ix.keys[w] = bigslice.Make[uint64](n)
		}
	}
	rows := min(tileRows, max(8, 1<<15>>bits.Len(uint(columns)))) // a tile's coordinates stay in cache
	parallel.Each(n, parallel.Shards(n*len(plans), 1<<14), func(_, from, to int) {
		for ; from < to && ctx.Err() == nil; from += rows {
			for w, plan := range plans {
				fillWord(ix.keys[w][from:min(from+rows, to)], ix.Points.Coords[from*columns:], columns, plan)
			}
		}
	})
	return context.Cause(ctx)
}
