package index

import (
	"context"
	"math/bits"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/server/bigslice"
	"github.com/sketchproof/sketchproof/internal/server/parallel"
)

func keyWords(l *cell.Layout) int { return max(1, (len(l.Variables)+WordBits-1)/WordBits) }

// computeKeys fills ix.keys, in the spare buffers as far as they go.
func (ix *Index) computeKeys(ctx context.Context, spare [][]uint64) error {
	n, columns := ix.Len(), ix.Points.Dim
	ix.keys = make([][]uint64, keyWords(ix.Layout))
	plans := make([][]window, len(ix.keys))
	for w := range ix.keys {
		if plans[w] = windows(ix.Layout, w); w < len(spare) {
			ix.keys[w] = spare[w][:n]
		} else {
			ix.keys[w] = bigslice.In[uint64](ix.Scratch, n)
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
