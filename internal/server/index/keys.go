package index

import (
	"context"
	"math/bits"

	"github.com/sketchproof/sketchproof/internal/server/parallel"
	"github.com/sketchproof/sketchproof/internal/shared/cell"
)

// A window is up to 64 consecutive positions of a column that feed one word of the key.
type window struct {
	column, low int
	// spread[n][b] holds the key's bits for the value b of the window's byte n.
	// Its length is a power of two.
	spread [][]uint64
}

// windows says how to compute one word of the keys.
func windows(l *cell.Layout, word int) (all []window) {
	first := word * WordBits
	latest := make(map[int]int) // by column
	for k := min(first+WordBits, len(l.Variables)) - 1; k >= first; k-- {
		v := l.Variables[k]
		n, ok := latest[v.Column]
		if !ok || v.Bit == cell.SignBit || v.Bit >= all[n].low+64 {
			n, latest[v.Column] = len(all), len(all)
			all = append(all, window{column: v.Column, low: v.Bit})
		}
		w, offset := &all[n], v.Bit-all[n].low
		for len(w.spread) <= offset/8 {
			w.spread = append(w.spread, []uint64{0})
		}
		table := w.spread[offset/8]
		for len(table) <= 1<<(offset%8) {
			table = append(table, table...)
		}
		for b := 1 << (offset % 8); b < len(table); b++ {
			table[b] |= 1 << (first + WordBits - 1 - k)
		}
		w.spread[offset/8] = table
	}
	return all
}

const tileRows = 256

// fillWord computes one word of the keys of up to tileRows points.
func fillWord(words []uint64, coords []float64, columns int, all []window) {
	var scratch [tileRows]uint64
	seen := scratch[:len(words)]
	clear(words)
	for _, w := range all {
		for i := range seen {
			x := coords[i*columns+w.column]
			if w.low == cell.SignBit {
				var negative uint64
				if x < 0 {
					negative = 1
				}
				seen[i] = negative
				continue
			}
			// One of the two shifts is out of range and gives 0, or both are 0.
			m, low := cell.Split(x)
			seen[i] = m<<uint(low-w.low) | m>>uint(w.low-low)
		}
		for n, table := range w.spread {
			mask, shift := uint64(len(table)-1), uint(8*n)&63
			for i, v := range seen {
				words[i] |= table[v>>shift&mask]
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
			ix.keys[w] = make([]uint64, n)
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
