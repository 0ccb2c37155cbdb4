package cluster

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
)

func TestNearestIsExact(t *testing.T) {
	for _, c := range []struct {
		centers [][]float64
		point   []float64
		owner   int
		tied    bool
	}{
		{[][]float64{{0}, {2}}, []float64{1}, 0, true},
		{[][]float64{{1}, {1}, {5}}, []float64{2}, 0, false},
		{[][]float64{{-1, 0}, {1, 0}}, []float64{5e-324, 1e300}, 1, false},
		{[][]float64{{0}, {3e-200}}, []float64{2e-200}, 1, false},
		{[][]float64{{-1.7e308}, {-1.6e308}}, []float64{1.7e308}, 1, false},
		{[][]float64{{0, 0}, {0, 1e-9}, {9, 9}}, []float64{-1e9, 1e-9}, 1, false},
	} {
		if owner, tied, ok := NewVoronoi(c.centers).Place(c.point, c.point); owner != c.owner || tied != c.tied || !ok {
			t.Errorf("%v among %v: %d, %v, %v", c.point, c.centers, owner, tied, ok)
		}
	}
	if _, _, ok := NewVoronoi([][]float64{{0}, {2}}).Place([]float64{0}, []float64{1}); ok {
		t.Error("a box that touches a boundary is placed")
	}
}

func TestDriftBracketsTheStep(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 4))
	narrow := 0
	for trial := range 400 {
		scale, unit := math.Ldexp(1, 400*(trial%3-1)), math.Ldexp(1, -random.IntN(30))
		centers := [][]float64{{-scale, 0}, {scale * random.Float64(), 0}}
		voronoi, exact, rounded := NewVoronoi(centers), New(2, 2), New(2, 2)
		rounded.Squares = rounded.Squares[:1]
		for range 1 + random.IntN(12) {
			x := []float64{scale * random.NormFloat64(), scale * random.NormFloat64()}
			y, owner := slices.Clone(x), voronoi.Nearest(x)
			for j := range y {
				y[j] = math.Floor(x[j]/scale/unit) * scale * unit
				var gap, term matrix.Exact
				gap.SetFloat(x[j]).Sub(term.SetFloat(y[j]))
				rounded.Drift.Add(term.Mul(&gap, &gap))
			}
			exact.AddSums(owner, x, 1)
			rounded.AddSums(owner, y, 1)
			exact.Sizes[owner]++
		}
		rounded.Sizes = exact.Sizes
		want, got := exact.Step(centers), rounded.Step(centers)
		if math.Abs(got.Inertia-want.Inertia) > got.InertiaError+1e-15*want.Inertia || got.LeastGain > want.Gain || got.Gain < want.Gain || got.Pure || got.Mixed && want.Pure {
			t.Fatalf("trial %d: %+v does not hold %+v", trial, got, want)
		}
		if got.Gain-got.LeastGain < 1e-3 && got.InertiaError < 1e-3*got.Inertia && got.Mixed {
			narrow++
		}
	}
	if narrow < 100 {
		t.Errorf("only %d brackets are narrow", narrow)
	}
}
