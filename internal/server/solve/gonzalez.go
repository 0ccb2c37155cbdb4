package solve

import (
	"context"
	"math"

	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/shard"
)

// Coverage says how far the points reach from their nearest centres.
type Coverage struct {
	// Radius is enough for the metric's balls to hold every point.
	Radius float64
	// Farthest is a point that needs that radius.
	Farthest []float64
}

// Gonzalez picks up to k centres among the points, each the farthest from those
// before it, and stops early if they cover with radius 0. The centres and the
// coverage's farthest point are pairwise at least the radius apart, so the radius
// is at most twice the optimum. The metric admits every point.
func Gonzalez(ctx context.Context, data *shard.Set, metric shape.Metric, k int) (centers [][]float64, coverage Coverage, err error) {
	return scaledGonzalez(ctx, data, shard.Nearest{Metric: metric, Scale: 1}, k)
}

// scaledGonzalez measures at the gauge's scale, and returns points as they are in the data.
func scaledGonzalez(ctx context.Context, data *shard.Set, g shard.Nearest, k int) (centers [][]float64, coverage Coverage, err error) {
	middle, err := middlePoint(ctx, data, g)
	for far := []shard.Far{{Point: middle, Score: 1}}; err == nil && len(centers) < k && far[0].Score > 0; {
		centers, g.Centers = append(centers, far[0].Point), append(g.Centers, shard.Scaled(far[0].Point, g.Scale))
		far, err = data.Farthest(ctx, g)
	}
	if err == nil {
		coverage, err = coverageBy(ctx, data, g)
	}
	return centers, coverage, err
}

// middlePoint returns a sampled point close to the mean. Any first centre gives
// the factor 2, but all later ones lie on the rim, and in many dimensions a
// central one serves most of the data far better than they do.
func middlePoint(ctx context.Context, data *shard.Set, g shard.Nearest) ([]float64, error) {
	sample, err := data.Sample(ctx, 1+data.Distinct/ballBlocks)
	mean := make([]float64, data.Dim)
	for _, point := range sample {
		for j, x := range point {
			mean[j] += x * g.Scale / float64(len(sample))
		}
	}
	best, least := data.First, math.Inf(1)
	for i := 0; i < len(sample) && g.Metric.Admits(mean); i++ {
		if distance := g.Metric.Distance(shard.Scaled(sample[i], g.Scale), mean); distance < least {
			best, least = sample[i], distance
		}
	}
	return best, err
}

// coverageBy estimates the farthest point, and then settles those that the estimates cannot tell from it.
func coverageBy(ctx context.Context, data *shard.Set, g shard.Nearest) (Coverage, error) {
	far, err := data.Farthest(ctx, g)
	if err != nil {
		return Coverage{}, err
	}
	farthest := far[0].Point
	g.Rigorous, g.Reached = true, g.Metric.Reach(g.Centers, shard.Scaled(farthest, g.Scale))
	if far, err = data.Farthest(ctx, g); err != nil {
		return Coverage{}, err
	}
	if far[0].Score > g.Reached {
		farthest = far[0].Point
	}
	radius := far[0].Score * (1 + g.Metric.Slack())
	if !shape.Finite(radius) {
		return Coverage{}, ErrRadiusOverflows
	}
	return Coverage{radius, farthest}, nil
}
