package solve

import (
	"context"
	"math"

	"github.com/sketchproof/sketchproof/internal/core/shape"
)

// Coverage says how far the points reach from their nearest centres.
type Coverage struct {
	// Radius is enough for the metric's balls to hold every point.
	Radius float64
	// Farthest indexes a point that needs that radius.
	Farthest int
}

// Gonzalez picks up to k centres among the points, each the farthest from those
// before it, and stops early if they cover with radius 0. The centres and the
// coverage's farthest point are pairwise at least the radius apart, so the radius
// is at most twice the optimum. There is a point, and the metric admits them all.
func Gonzalez(ctx context.Context, points shape.Points, metric shape.Metric, k int) (centers []int, coverage Coverage, err error) {
	clusters := newNearestCenters(points, metric)
	next, err := middlePoint(ctx, points, metric)
	for distance := 1.0; err == nil && len(centers) < k && distance > 0; {
		centers = append(centers, next)
		next, distance, err = clusters.add(ctx, points.At(next))
	}
	if err != nil {
		return nil, Coverage{}, err
	}
	coverage, err = clusters.coverage(ctx)
	return centers, coverage, err
}

// middlePoint returns a sampled point close to the mean. Any first centre gives
// the factor 2, but all later ones lie on the rim, and in many dimensions a
// central one serves most of the data far better than they do.
func middlePoint(ctx context.Context, points shape.Points, metric shape.Metric) (int, error) {
	stride := 1 + points.Len()/ballBlocks
	samples := float64((points.Len() + stride - 1) / stride)
	mean := make([]float64, points.Dim)
	for i := 0; i < points.Len(); i += stride {
		for j, x := range points.At(i) {
			mean[j] += x / samples
		}
	}
	best, least := 0, math.Inf(1)
	for i := 0; i < points.Len() && metric.Admits(mean); i += stride {
		if distance := metric.Distance(points.At(i), mean); distance < least {
			best, least = i, distance
		}
	}
	return best, ctx.Err()
}

// CoverageBy returns the coverage of the points by given centres. There is at
// least one of each, and the metric admits them all.
func CoverageBy(ctx context.Context, points shape.Points, metric shape.Metric, centers [][]float64) (Coverage, error) {
	clusters := newNearestCenters(points, metric)
	for _, center := range centers {
		if _, _, err := clusters.add(ctx, center); err != nil {
			return Coverage{}, err
		}
	}
	return clusters.coverage(ctx)
}

// nearestCenters tracks each point's nearest centre as centres are added.
type nearestCenters struct {
	points   shape.Points
	metric   shape.Metric
	centers  [][]float64
	owner    []int32
	distance []float64
	farthest int
}

func newNearestCenters(points shape.Points, metric shape.Metric) *nearestCenters {
	return &nearestCenters{points: points, metric: metric, owner: make([]int32, points.Len()), distance: make([]float64, points.Len())}
}

// add makes one pass, and returns the point that is then farthest from its centre.
func (c *nearestCenters) add(ctx context.Context, center []float64) (farthest int, distance float64, err error) {
	// A point within half the gap between its centre and the new one stays put.
	safe := make([]float64, len(c.centers))
	for i, old := range c.centers {
		safe[i] = min(c.metric.Distance(old, center), math.MaxFloat64) / 2
	}
	label := int32(len(c.centers))
	c.centers = append(c.centers, center)

	n := c.points.Len()
	leaders := make([]int, min(n, 256))
	err = eachBlock(ctx, len(leaders), len(c.points.Coords), func(b int) {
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
	return c.farthest, c.distance[c.farthest], err
}

// coverage settles, rigorously, the points that the estimates cannot tell from
// the farthest.
func (c *nearestCenters) coverage(ctx context.Context) (Coverage, error) {
	result := Coverage{Radius: c.metric.Reach(c.centers, c.points.At(c.farthest)), Farthest: c.farthest}
	var cover shape.Union
	for i, distance := range c.distance {
		if !shape.Finite(result.Radius) {
			break
		}
		if distance+c.metric.Margin(distance, c.points.Dim) <= result.Radius {
			continue
		}
		if err := ctx.Err(); err != nil {
			return Coverage{}, err
		}
		if cover == nil {
			cover = c.metric.Balls(c.centers, result.Radius)
		}
		if shape.Contains(cover[c.owner[i]], c.points.At(i)) {
			continue
		}
		if radius := c.metric.Reach(c.centers, c.points.At(i)); radius > result.Radius {
			result, cover = Coverage{Radius: radius, Farthest: i}, nil
		}
	}
	result.Radius *= 1 + c.metric.Slack()
	if !shape.Finite(result.Radius) {
		return Coverage{}, ErrRadiusOverflows
	}
	return result, nil
}
