package memshard

import (
	"context"
	"math/bits"

	"github.com/sketchproof/sketchproof/internal/core/boxes"
	"github.com/sketchproof/sketchproof/internal/server/parallel"
	"github.com/sketchproof/sketchproof/internal/server/shard"
)

// cores is how many may share a pass over some coordinates of every point.
func (m *memShard) cores(columns int) int { return parallel.Shards(m.ix.Len()*columns, parallelWork) }

// firstMiss returns the first column in which a point lies outside a box, or the number of columns.
func firstMiss(box boxes.Box, point []float64) int {
	for _, in := range box {
		if x := point[in.Column]; x < in.Lo || x > in.Hi {
			return in.Column
		}
	}
	return len(point)
}

func (m *memShard) Count(ctx context.Context, box boxes.Box) (count int64, _ error) {
	counts := make([]int64, m.cores(len(box)))
	parallel.Each(m.ix.Len(), len(counts), func(core, from, to int) {
		var inside int64
		for i := from; i < to; i++ {
			if firstMiss(box, m.ix.Points.At(i)) == m.ix.Points.Dim {
				inside += m.ix.Count(i, i+1)
			}
		}
		counts[core] = inside
	})
	for _, inside := range counts {
		count += inside
	}
	return count, ctx.Err()
}

func (m *memShard) Histograms(ctx context.Context, b shard.Binning) ([]shard.Bin, error) {
	total := 0
	for _, ranges := range b.Ranges {
		total += len(ranges)
	}
	parts := make([][]shard.Bin, m.cores(len(b.Ranges)))
	parallel.Each(m.ix.Len(), len(parts), func(core, from, to int) {
		parts[core] = make([]shard.Bin, total<<b.Bits)
		for tile := max(16, 1<<14/len(b.Ranges)); from < to && ctx.Err() == nil; from += tile { // its rows stay in cache
			bins := parts[core]
			for j, ranges := range b.Ranges {
				if len(ranges) > 0 {
					m.fillBins(bins, b, j, from, min(from+tile, to))
				}
				bins = bins[len(ranges)<<b.Bits:]
			}
		}
	})
	for _, part := range parts[1:] {
		for i, bin := range part {
			parts[0][i].Add(bin)
		}
	}
	return parts[0], ctx.Err()
}

func (m *memShard) fillBins(bins []shard.Bin, b shard.Binning, column, from, to int) {
	ranges, coords, dim := b.Ranges[column], m.ix.Points.Coords[column:], m.ix.Points.Dim
	for i := from; i < to; i++ {
		key, place := shard.Key(coords[i*dim]), 0
		for n := len(ranges); n > 1; n -= n / 2 { // to the last range that starts at or before key
			place += n / 2 & ifAtLeast(key, ranges[place+n/2].Lo)
		}
		if r := ranges[place]; key-r.Lo <= r.Hi-r.Lo {
			bins[place<<b.Bits+int((key-r.Lo)>>b.Shift(r))].Add(shard.Bin{Count: m.ix.Count(i, i+1), KeyRange: shard.KeyRange{Lo: key, Hi: key}})
		}
	}
}

// ifAtLeast returns all ones if a ≥ b, and otherwise 0. A search over random values cannot afford a branch.
func ifAtLeast(a, b uint64) int {
	_, borrow := bits.Sub64(a, b, 0)
	return int(borrow) - 1
}
