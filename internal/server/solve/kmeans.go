package solve

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	kmeans "github.com/sketchproof/sketchproof/internal/core/cluster"
	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/parallel"
	"github.com/sketchproof/sketchproof/internal/server/shard"
)

// Lloyd is a search for K centres that one more step improves by at most the share Gain.
type Lloyd struct {
	K        int
	Gain     float64
	Deadline time.Time
	Limbs    *kmeans.Limbs
}

// Run starts from the best of some runs of k-means++ on a sample. Its steps over all the points are
// exact, so the centres do not depend on the shards. At the deadline it returns those that it has.
func (l Lloyd) Run(ctx context.Context, data *shard.Set) ([][]float64, error) {
	const enough = 1e-5 // of gain, however much more is allowed
	sample, err := l.newSample(ctx, data)
	if err != nil {
		return nil, err
	}
	centers := sample.bestCenters(l.K)
	var squares []matrix.Exact
	for steps := 0; time.Now().Before(l.Deadline); steps++ {
		totals, err := data.Assign(ctx, shard.Assignment{Centers: centers, Squares: steps == 0})
		if err != nil {
			return nil, err
		}
		if steps == 0 {
			squares = totals.Squares
		}
		clusters := kmeans.New(l.K, data.Dim)
		clusters.Sizes, clusters.Squares = totals.Sizes, squares
		for c, sums := range clusters.Sums {
			l.Limbs.Join(sums, totals.Limbs[c*len(l.Limbs.All):])
		}
		step := clusters.Step(centers)
		if empty := slices.Index(clusters.Sizes, 0); empty >= 0 && step.Mixed {
			far, err := data.Farthest(ctx, shard.Nearest{Centers: step.Means, Scale: 1})
			if err != nil {
				return nil, err
			}
			step.Means[empty] = far[0].Point
		} else if step.Gain <= l.Gain && (step.Gain <= enough && steps > 0 || step.Gain == 0 || steps >= 20) {
			break
		}
		centers = step.Means
	}
	return centers, ctx.Err()
}

// A sample is weighted points, times a scale at which squared distances stay finite.
type sample struct {
	points  [][]float64
	weights []float64
	scale   float64
	stopped func() bool
}

// newSample takes evenly spaced points, and the outliers that those would miss.
func (l Lloyd) newSample(ctx context.Context, data *shard.Set) (*sample, error) {
	lo, hi, err := data.Extent(ctx)
	if err != nil {
		return nil, err
	}
	halfway := time.Now().Add(time.Until(l.Deadline) / 2)
	s := &sample{
		scale:   shape.ScaleFor(max(-slices.Min(lo), slices.Max(hi))),
		stopped: func() bool { return ctx.Err() != nil || time.Now().After(halfway) },
	}
	add := func(point []float64, weight float64) {
		s.points, s.weights = append(s.points, shard.Scaled(point, s.scale)), append(s.weights, weight)
	}
	stride := 1 + data.Distinct/int64(max(8*l.K, min(1<<14, 1<<23/(l.K*data.Dim))))
	err = data.Each(ctx, stride, func(point []float64, count int64) error {
		add(point, float64(count)*float64(stride))
		return nil
	})
	for from := len(s.points) - 1; stride > 1 && err == nil && len(s.points) <= from+min(l.K, 16) && !s.stopped(); {
		var far []shard.Far
		if far, err = data.Farthest(ctx, shard.Nearest{Centers: s.points[from:], Scale: s.scale}); err == nil {
			add(far[0].Point, 1)
		}
	}
	return s, err
}

func (s *sample) bestCenters(k int) [][]float64 {
	runs := max(4, min(16, 1<<21/(len(s.points)*k*len(s.points[0]))))
	centers, inertias := make([][][]float64, runs), make([]float64, runs)
	parallel.Each(runs, parallel.Shards(runs, 1), func(_, from, to int) {
		for run := from; run < to; run++ {
			centers[run] = s.seed(k, rand.New(rand.NewPCG(uint64(run), 0))) //nolint:gosec // a search that can be repeated
			inertias[run] = s.refine(centers[run])
		}
	})
	best := centers[max(0, slices.Index(inertias, slices.Min(inertias)))]
	for _, center := range best {
		for j, x := range center {
			center[j] = max(-math.MaxFloat64, min(x/s.scale, math.MaxFloat64))
		}
	}
	return best
}

// seed is greedy k-means++: each centre is the best of a few points, drawn by their share of the inertia.
func (s *sample) seed(k int, random *rand.Rand) (centers [][]float64) {
	costs, tried, best := slices.Clone(s.weights), make([]float64, len(s.points)), make([]float64, len(s.points))
	for len(centers) < k {
		if len(centers) > 0 && s.stopped() {
			centers = append(centers, slices.Clone(s.points[random.IntN(len(s.points))]))
			continue
		}
		var total float64
		for _, cost := range costs {
			total += cost
		}
		var chosen []float64
		least := math.Inf(1)
		for range 2 + int(math.Log(float64(k))) {
			drawn, inertia := 0, 0.0
			for left := total * random.Float64(); drawn < len(costs)-1 && left >= costs[drawn]; drawn++ {
				left -= costs[drawn]
			}
			for i, point := range s.points {
				if tried[i] = s.weights[i] * squaredGap(point, s.points[drawn]); len(centers) > 0 {
					tried[i] = min(tried[i], costs[i])
				}
				inertia += tried[i]
			}
			if chosen == nil || inertia < least {
				chosen, least, tried, best = s.points[drawn], inertia, best, tried
			}
		}
		centers, costs, best = append(centers, slices.Clone(chosen)), best, costs
	}
	return centers
}

// refine takes Lloyd's steps on the sample until they gain little, and returns the inertia before the last.
func (s *sample) refine(centers [][]float64) float64 {
	before := math.Inf(1)
	for step := 0; step < 100 && !s.stopped(); step++ {
		inertia, dim := 0.0, len(centers[0])
		pulls, weights := make([]float64, len(centers)*dim), make([]float64, len(centers))
		for i, point := range s.points {
			owner, least := 0, math.Inf(1)
			for c, center := range centers {
				if gap := squaredGap(point, center); gap < least {
					owner, least = c, gap
				}
			}
			inertia, weights[owner] = inertia+s.weights[i]*least, weights[owner]+s.weights[i]
			for j, x := range point {
				pulls[owner*dim+j] += s.weights[i] * (x - centers[owner][j])
			}
		}
		for i, pull := range pulls {
			centers[i/dim][i%dim] += pull / max(weights[i/dim], 1)
		}
		if inertia >= (1-1e-5)*before {
			return inertia
		}
		before = inertia
	}
	return before
}
