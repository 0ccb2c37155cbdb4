package memshard

import (
	"context"

	"github.com/sketchproof/sketchproof/internal/core/cluster"
	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/server/parallel"
	"github.com/sketchproof/sketchproof/internal/server/shard"
)

// limbTile is how many points are cut into a limb at once.
const limbTile = 512

func (m *memShard) Assign(ctx context.Context, a shard.Assignment) (shard.Totals, error) {
	voronoi := cluster.NewVoronoi(a.Centers)
	totals, err := m.total(ctx, len(a.Centers), func(i int) (owner, end int) { return voronoi.Nearest(m.ix.Points.At(i)), i + 1 })
	if a.Squares && err == nil {
		totals.Squares = m.squares()
	}
	return totals, err
}

// total adds up each cluster. run gives the owner of a point, and how far the next points are known to share it.
func (m *memShard) total(ctx context.Context, k int, run func(i int) (owner, end int)) (shard.Totals, error) {
	limbs, points := m.limbs(), m.ix.Points
	parts := make([]shard.Totals, parallel.Shards(points.Len(), max(1<<10, k*len(limbs.All)/points.Dim)))
	parallel.Each(points.Len(), len(parts), func(part, from, to int) {
		totals := shard.Totals{Sizes: make([]int64, k), Limbs: make([]int64, k*len(limbs.All))}
		var sizes [limbTile]int64
		var runs []struct{ owner, end int } // within the tile
		for ; from < to && ctx.Err() == nil; from += limbTile {
			length := min(limbTile, to-from)
			runs = runs[:0]
			for i := 0; i < length; {
				owner, end := run(from + i)
				end = min(end-from, length)
				totals.Sizes[owner] += m.ix.Count(from+i, from+end)
				runs, i = append(runs, struct{ owner, end int }{owner, end}), end
			}
			repeats := m.ix.Count(from, from+length) != int64(length)
			for t, limb := range limbs.All {
				limbs.Cut(limb, points.Coords[from*points.Dim:], sizes[:length])
				for i := 0; repeats && i < length; i++ {
					sizes[i] *= m.ix.Count(from+i, from+i+1)
				}
				start := 0
				for _, r := range runs {
					var sum int64
					for _, size := range sizes[start:r.end] {
						sum += size
					}
					totals.Limbs[r.owner*len(limbs.All)+t] += sum
					start = r.end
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

// squares returns Σ x² by column.
func (m *memShard) squares() []matrix.Exact {
	var sums matrix.Sums
	for i := range m.ix.Len() {
		for bit, count := 0, m.ix.Count(i, i+1); count > 0; bit, count = bit+1, count>>1 {
			for j, x := range m.ix.Points.At(i) {
				if mantissa, exponent := matrix.Decompose(x); mantissa != 0 && count&1 == 1 {
					sums.Add(j, mantissa, mantissa, 2*exponent+bit)
				}
			}
		}
	}
	squares := make([]matrix.Exact, m.ix.Points.Dim)
	for j := range squares {
		sums.Take(j, &squares[j])
	}
	return squares
}

func (m *memShard) limbs() *cluster.Limbs { return cluster.NewLimbs(m.ix.Layout, m.place.Points) }
