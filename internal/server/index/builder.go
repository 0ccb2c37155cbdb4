package index

import (
	"context"
	"errors"
	"math"
	"math/bits"
	"runtime"
	"slices"
	"sync"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/bigslice"
	"github.com/sketchproof/sketchproof/internal/server/parallel"
	"github.com/sketchproof/sketchproof/internal/server/rolled"
	"github.com/sketchproof/sketchproof/internal/server/sealtree"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// A Builder collects rows, from any number of goroutines.
type Builder struct {
	mu       sync.Mutex
	summary  cell.Summary
	pageBits int // a page holds 2^pageBits rows
	pages    []page
	room     []float64 // for further pages
	rows     int
	weighted bool
	err      error
}

type page struct {
	values  []float64
	weights []int64 // nil while all are 1
}

// NewBuilder returns an empty builder.
func NewBuilder() *Builder { return &Builder{} }

// Add copies rows of finite values. Nil weights are all 1. Build reports any error.
func (b *Builder) Add(columns int, values []float64, weights []int64) {
	summary := cell.NewSummary(columns)
	err := summary.Add(values, weights)

	b.mu.Lock()
	defer b.mu.Unlock()
	if b.summary.Mask == nil {
		b.summary, b.pageBits = cell.NewSummary(columns), max(0, 16-bits.Len(uint(columns)))
	}
	if columns != len(b.summary.Mask) {
		err = errColumns
	} else if err == nil {
		err = b.summary.Merge(summary)
	}
	if b.err == nil {
		b.err = err
	}
	for b.err == nil && len(values) > 0 {
		rows := b.fillPage(values, weights)
		if values = values[rows*columns:]; weights != nil {
			weights = weights[rows:]
		}
	}
}

func (b *Builder) fillPage(values []float64, weights []int64) (rows int) {
	columns, size := len(b.summary.Mask), 1<<b.pageBits
	used := b.rows % size
	if used == 0 {
		if len(b.room) == 0 { // doubling, up to 4 MB at a time
			b.room = bigslice.Make[float64](size * columns * min(len(b.pages)+1, 16))
		}
		b.pages, b.room = append(b.pages, page{values: b.room[: 0 : size*columns]}), b.room[size*columns:]
	}
	p := &b.pages[len(b.pages)-1]
	rows = min(size-used, len(values)/columns)
	p.values = append(p.values, values[:rows*columns]...)
	if weights != nil {
		if p.weights == nil {
			p.weights, b.weighted = slices.Repeat([]int64{1}, size), true
		}
		copy(p.weights[used:], weights[:rows])
	}
	b.rows += rows
	return rows
}

// Bytes estimates the most memory that Build will take for the rows so far.
func (b *Builder) Bytes() int64 {
	b.mu.Lock()
	defer b.mu.Unlock()
	return 8 * int64(b.rows) * int64(2*len(b.summary.Mask)+b.summary.Mask.Variables()/WordBits+3)
}

// Build sorts the rows and merges equal ones. The builder cannot be used again.
func (b *Builder) Build(ctx context.Context) (*Index, error) {
	ix, counts, repeats, err := b.sort(ctx)
	if err != nil {
		return nil, err
	}
	if repeats || counts != nil {
		return ix, ix.mergeRepeats(ctx, counts)
	}
	return ix, nil
}

// ErrNoRows and ErrAllDeleted refuse a data set without points.
var (
	ErrNoRows     = protocol.Refuse(protocol.BadData, "the data set has no rows")
	ErrAllDeleted = protocol.Refuse(protocol.BadData, "every point of the data set is deleted")

	errColumns = errors.New("the files of the data set differ in their number of columns")
	errTooMany = protocol.Refuse(protocol.OverLimit, "one shard holds at most %d rows: serve this data set from a cluster with more shards", math.MaxInt32)
)

// sort returns all the rows in order, their weights unless all are 1, and whether any two are equal.
func (b *Builder) sort(ctx context.Context) (ix *Index, counts []int64, repeats bool, err error) {
	switch {
	case b.err != nil:
		return nil, nil, false, protocol.Refuse(protocol.BadData, "%v", b.err)
	case b.rows == 0:
		return nil, nil, false, ErrNoRows
	case b.rows > math.MaxInt32:
		return nil, nil, false, errTooMany
	}
	ix = &Index{Summary: b.summary, Layout: cell.NewLayout(b.summary.Mask), spare: make(chan []field.Element, 1), moments: new(keptMoments), Sealed: sealtree.NewCache(), rolled: new(rolled.Cache)}
	placeBits := bits.Len(uint(b.rows))
	order, spare := radixSort(b.leadingBits(ix.Layout, placeBits), placeBits)
	ix.Points, counts = b.gather(order, placeBits)
	b.dropRows()
	if err := ix.computeKeys(ctx, [][]uint64{order, spare}); err != nil {
		return nil, nil, false, err
	}
	repeats = ix.sortTies(ctx, counts, min(WordBits, 64-placeBits))
	return ix, counts, repeats, context.Cause(ctx)
}

// dropRows frees the unsorted rows, so that the keys can take their place.
func (b *Builder) dropRows() {
	const worthCollecting = 32 // pages
	many := len(b.pages) > worthCollecting
	if b.pages, b.room = nil, nil; many {
		runtime.GC()
	}
}

// leadingBits returns for each row the start of its key, above its place.
func (b *Builder) leadingBits(l *cell.Layout, placeBits int) []uint64 {
	packed, columns, first := bigslice.Make[uint64](b.rows), len(l.Mask), windows(l, 0)
	parallel.Each(len(b.pages), parallel.Shards(len(b.pages), 1), func(_, from, to int) {
		for p := from; p < to; p++ {
			place, values := p<<b.pageBits, b.pages[p].values
			for len(values) > 0 {
				words := packed[place:][:min(tileRows, len(values)/columns)]
				fillWord(words, values, columns, first)
				for i, word := range words {
					words[i] = word<<(64-WordBits)&^(1<<placeBits-1) | uint64(place+i)
				}
				place, values = place+len(words), values[len(words)*columns:]
			}
		}
	})
	return packed
}

// gather copies the rows in sorted order. Nil counts are all 1.
func (b *Builder) gather(order []uint64, placeBits int) (points shape.Points, counts []int64) {
	columns := len(b.summary.Mask)
	points = shape.Points{Dim: columns, Coords: bigslice.Make[float64](b.rows * columns)}
	if b.weighted {
		counts = slices.Repeat([]int64{1}, b.rows)
	}
	placeMask, rowMask, pageBits := 1<<placeBits-1, 1<<b.pageBits-1, uint(b.pageBits)&63
	parallel.Each(b.rows, parallel.Shards(b.rows, 1<<14), func(_, from, to int) {
		var rows [tileRows][]float64
		for ; from < to; from += tileRows {
			tile := order[from:min(from+tileRows, to)]
			for i, packed := range tile {
				place := int(packed) & placeMask
				p, row := &b.pages[place>>pageBits], place&rowMask
				if rows[i] = p.values[row*columns:]; p.weights != nil {
					counts[from+i] = p.weights[row]
				}
			}
			copyRows(points.Coords[from*columns:], rows[:len(tile)], columns)
		}
	})
	return points, counts
}

// copyRows goes by column, because in so short a loop many cache misses overlap.
func copyRows(coords []float64, rows [][]float64, columns int) {
	for j := range columns {
		for i, row := range rows {
			coords[i*columns+j] = row[j]
		}
	}
}
