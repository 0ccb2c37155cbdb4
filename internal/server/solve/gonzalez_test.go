package solve_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sketchproof/sketchproof/internal/core/bound"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/solve"
)

func TestGonzalezCoversWithinTwiceItsSeparation(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 1200 {
		metric, k, dim := shape.Metric(random.IntN(4)), 1+random.IntN(6), 1+random.IntN(4)
		scale := []float64{1, 0.1, 1e200, 1e-200}[random.IntN(4)]
		if metric == shape.Haversine {
			dim, scale = 2, []float64{90, 1e-9}[random.IntN(2)]
		}
		points := ballCloud(random, []string{"grid", "solid"}[random.IntN(2)], 1+random.IntN(40), dim)
		scalePoint(points.Coords, scale)

		centers, coverage, err := solve.Gonzalez(t.Context(), setOf(t, points), metric, k)
		if err != nil || len(centers) > k {
			t.Fatalf("%d centres for k = %d: %v", len(centers), k, err)
		}
		cover := metric.Balls(centers, coverage.Radius)
		var brute float64
		for i := range points.Len() {
			if !shape.Contains(cover, points.At(i)) {
				t.Fatalf("%v: %v is not covered", metric, points.At(i))
			}
			nearest := math.Inf(1)
			for _, center := range centers {
				nearest = min(nearest, metric.Distance(center, points.At(i)))
			}
			brute = max(brute, nearest)
		}
		lower, _ := bound.Separation(metric, append(centers, coverage.Farthest), t.Context().Err)
		if math.Abs(coverage.Radius-brute) > 1e-12*brute || 2*lower > coverage.Radius || !bound.Tight(2*lower, coverage.Radius) {
			t.Fatalf("%v, k = %d: [%v, %v], and brute force finds %v", metric, k, lower, coverage.Radius, brute)
		}
	}
}
