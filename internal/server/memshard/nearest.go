package memshard

import (
	"context"
	"math"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/bigslice"
	"github.com/sketchproof/sketchproof/internal/server/shard"
)

// nearestCenters tracks each point's nearest centre as centres are added.
type nearestCenters struct {
	points   shape.Points
	metric   shape.Metric
	centers  [][]float64
	owner    []int32
	distance []float64
	farthest int
}

func (m *memShard) farthestFromCenters(ctx context.Context, g shard.Nearest) ([]shard.Far, error) {
	m.rescale(g.Scale)
	c := m.nearest
	if c == nil || c.metric != g.Metric || !slices.EqualFunc(c.centers, g.Centers[:min(len(c.centers), len(g.Centers))], slices.Equal) {
		c = &nearestCenters{points: m.scaled, metric: g.Metric, owner: bigslice.In[int32](m.ix.Scratch, m.ix.Len()), distance: bigslice.In[float64](m.ix.Scratch, m.ix.Len())}
		m.nearest = c
	}
	for _, center := range g.Centers[len(c.centers):] {
		if err := c.add(ctx, center); err != nil {
			return nil, err
		}
	}
	if !g.Rigorous {
		return []shard.Far{{Point: m.ix.Points.At(c.farthest), Score: c.distance[c.farthest]}}, nil
	}
	far := shard.Far{Score: g.Reached}
	var cover shape.Union
	for i, distance := range c.distance {
		if !shape.Finite(far.Score) {
			break
		}
		if distance+c.metric.Margin(distance, c.points.Dim) <= far.Score {
			continue
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if cover == nil {
			cover = c.metric.Balls(c.centers, far.Score)
		}
		if shape.Contains(cover[c.owner[i]], c.points.At(i)) {
			continue
		}
		if radius := c.metric.Reach(c.centers, c.points.At(i)); radius > far.Score {
			far, cover = shard.Far{Point: m.ix.Points.At(i), Score: radius}, nil
		}
	}
	return []shard.Far{far}, nil
}

// add makes one pass, and finds the point that is then farthest from its centre.
func (c *nearestCenters) add(ctx context.Context, center []float64) error {
	// A point within half the gap between its centre and the new one stays put.
	safe := make([]float64, len(c.centers))
	for i, old := range c.centers {
		safe[i] = min(c.metric.Distance(old, center), math.MaxFloat64) / 2
	}
	label := int32(len(c.centers))
	c.centers = append(c.centers, center)

	n := c.points.Len()
	leaders := make([]int, min(n, 256))
	err := eachBlock(ctx, len(leaders), len(c.points.Coords), func(b int) {
		start, end := b*n/len(leaders), (b+1)*n/len(leaders)
		leader := start
		for i := start; i < end; i++ {
			if label == 0 || c.distance[i] >= safe[c.owner[i]] {
				if d := c.metric.Distance(c.points.At(i), center); label == 0 || d < c.distance[i] {
					c.owner[i], c.distance[i] = label, d
				}
			}
			if c.distance[i] > c.distance[leader] {
				leader = i
			}
		}
		leaders[b] = leader
	})
	c.farthest = leaders[0]
	for _, leader := range leaders {
		if c.distance[leader] > c.distance[c.farthest] {
			c.farthest = leader
		}
	}
	return err
}
