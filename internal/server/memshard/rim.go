package memshard

import (
	"context"
	"math"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/shard"
)

// ballBlock is a range of points and, after a pass, its farthest point with the two
// largest scaled squared distances. Those are 0 if the pass found no need to scan it.
type ballBlock struct {
	number, start, end int
	farthest           int
	first, second      float64

	// At the last scan, no point was farther from center than reach, at that scale.
	center       []float64
	reach, scale float64
}

func (m *memShard) rim(ctx context.Context, g shard.Rim) ([]shard.Far, error) {
	if len(g.Center) == 0 {
		border := func(b int64) int {
			return int(max(0, min(b*m.place.Total/g.Blocks-m.place.Earlier, int64(m.ix.Len()))))
		}
		m.blocks = make([]ballBlock, 0, g.Blocks)
		for b := range g.Blocks {
			if start, end := border(b), border(b+1); start < end {
				m.blocks = append(m.blocks, ballBlock{number: int(b), start: start, end: end, farthest: start})
			}
		}
	}
	far, center := make([]shard.Far, len(m.blocks)), slices.Clone(g.Center)
	return far, eachBlock(ctx, len(far), len(center)*m.ix.Len(), func(i int) {
		b := &m.blocks[i]
		if len(center) == 0 || b.liesWithin(g.Reached, center, g.Scale) {
			b.first, b.second = 0, 0
		} else {
			b.scan(m.ix.Points, center, g.Scale)
		}
		far[i] = shard.Far{Block: b.number, Point: m.ix.Points.At(b.farthest), Score: b.first, RunnerUp: b.second}
	})
}

func (b *ballBlock) scan(points shape.Points, center []float64, scale float64) {
	farthest, first, second := b.start, 0.0, 0.0
	coords := points.Coords[b.start*points.Dim : b.end*points.Dim]
	for i := b.start; len(coords) > 0; i++ {
		squared := shard.ScaledGap(coords[:len(center)], center, scale)
		coords = coords[len(center):]
		if squared > second {
			second = squared
			if squared > first {
				farthest, first, second = i, squared, first
			}
		}
	}
	b.farthest, b.first, b.second = farthest, first, second
	b.center, b.reach, b.scale = center, math.Sqrt(first), scale
}

// liesWithin reports whether the triangle inequality puts the whole block nearer to
// a new center than a scaled squared distance. The margins dwarf their errors.
func (b *ballBlock) liesWithin(squared float64, center []float64, scale float64) bool {
	const rounding, underflow = 1e-6, 0x1p-500
	if b.scale != scale || !shape.Finite(squared) {
		return false
	}
	reach := b.reach + math.Sqrt(shard.ScaledGap(b.center, center, scale))
	return reach+underflow < math.Sqrt(squared)*(1-rounding)
}
