package memshard

import (
	"context"

	"github.com/sketchproof/sketchproof/internal/core/cluster"
	"github.com/sketchproof/sketchproof/internal/server/parallel"
	"github.com/sketchproof/sketchproof/internal/server/shard"
)

func (m *memShard) Assign(ctx context.Context, a shard.Assignment) (shard.Totals, error) {
	voronoi := cluster.NewVoronoi(a.Centers)
	totals, err := m.total(ctx, len(a.Centers), m.ix.Len(), func(i int) (start, end, owner int) {
		return i, i + 1, voronoi.Nearest(m.ix.Points.At(i))
	})
	if a.Squares {
		all := cluster.New(1, m.ix.Points.Dim)
		for i := 0; i < m.ix.Len() && err == nil; i++ {
			if all.AddSums(0, m.ix.Points.At(i), m.ix.Count(i, i+1)); i%1024 == 0 {
				err = ctx.Err()
			}
		}
		totals.Squares = all.Squares
	}
	return totals, err
}

// total adds up ranges of points, each of which has one owner.
func (m *memShard) total(ctx context.Context, k, ranges int, at func(n int) (start, end, owner int)) (shard.Totals, error) {
	limbs, points := m.limbs(), m.ix.Points
	parts := make([]shard.Totals, parallel.Shards(ranges, max(1<<10, k*len(limbs.All)/points.Dim)))
	parallel.Each(ranges, len(parts), func(part, from, to int) {
		totals := shard.Totals{Sizes: make([]int64, k), Limbs: make([]int64, k*len(limbs.All))}
		for n := from; n < to && (n%64 != 0 || ctx.Err() == nil); n++ {
			start, end, owner := at(n)
			sums, size := totals.Limbs[owner*len(limbs.All):], m.ix.Count(start, end)
			totals.Sizes[owner] += size
			for i, count := start, int64(1); i < end; i++ {
				if size != int64(end-start) {
					count = m.ix.Count(i, i+1)
				}
				point := points.At(i)
				for t, limb := range limbs.All {
					sums[t] += count * limbs.Of(limb, point[limb.Column])
				}
			}
		}
		parts[part] = totals
	})
	for _, part := range parts[1:] {
		parts[0].Add(part)
	}
	return parts[0], ctx.Err()
}

func (m *memShard) limbs() *cluster.Limbs { return cluster.NewLimbs(m.ix.Layout, m.place.Points) }
