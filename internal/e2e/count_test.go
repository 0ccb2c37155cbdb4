package e2e

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sketchproof/sketchproof/internal/server/cheat"
	"github.com/sketchproof/sketchproof/internal/server/prove"
	"github.com/sketchproof/sketchproof/internal/server/provertest"
	"github.com/sketchproof/sketchproof/verifier"
)

func rational(v float64) *big.Rat { return new(big.Rat).SetFloat64(v) }

// holds decides a count's region by its definition.
func holds(q verifier.Question, p []float64) bool {
	d, sum := len(p), new(big.Rat)
	switch {
	case q.At != nil:
		return slices.Equal(q.At, p)
	case q.Ball != nil:
		for j, x := range p {
			gap := new(big.Rat).Sub(rational(x), rational(q.Ball[j]))
			sum.Add(sum, gap.Mul(gap, gap))
		}
		return sum.Cmp(new(big.Rat).Mul(rational(q.Ball[d]), rational(q.Ball[d]))) <= 0
	case q.Slab != nil:
		for j, x := range p {
			sum.Add(sum, new(big.Rat).Mul(rational(x), rational(q.Slab[j])))
		}
		return sum.Cmp(rational(q.Slab[d])) >= 0 && sum.Cmp(rational(q.Slab[d+1])) <= 0
	}
	for j, x := range p {
		if x < q.Box[2*j] || x > q.Box[2*j+1] {
			return false
		}
	}
	return true
}

func wantCount(t *testing.T, result *verifier.Result, q verifier.Question, points [][]float64, weights []int64) {
	t.Helper()
	var want int64
	for i, p := range points {
		if holds(q, p) && weights == nil {
			want++
		} else if weights != nil && holds(q, p) {
			want += weights[i]
		}
	}
	if result.Verdict != verifier.Verified || *result.Answer.Count != want {
		t.Fatalf("%+v: %s (%s) %+v, want %d", q, result.Verdict, result.Reason, result.Answer, want)
	}
}

func TestCountsMatchBruteForce(t *testing.T) {
	for seed := range uint64(150) {
		rng := rand.New(rand.NewPCG(seed, 0))
		value, d := awkward(rng), 1+rng.IntN(4)
		points := generate(1+rng.IntN(60), d, value)
		weights := make([]int64, len(points))
		for i := range weights {
			weights[i] = 1 + rng.Int64N(3)
		}
		for i := 1; i < len(weights) && i < 5 && weights[i] > 0; i++ {
			points, weights = append(points, points[i]), slices.Concat(weights, []int64{-weights[i]})
		}
		pair := provertest.FromPoints(t, points, weights)
		some := func() []float64 { return slices.Clone(points[rng.IntN(len(points))]) }
		interval := func() []float64 { a, b := value(), value(); return []float64{min(a, b), max(a, b)} }
		var box []float64
		for range d {
			box = append(box, interval()...)
		}
		radius := value()
		for _, q := range []verifier.Question{
			{Kind: "point", At: some()},
			{Kind: "point", At: generate(1, d, rng.NormFloat64)[0]},
			{Kind: "count", Box: box},
			{Kind: "count", Ball: append(some(), max(radius, -radius))},
			{Kind: "count", Slab: append(generate(1, d, func() float64 { return float64(rng.IntN(3) - 1) })[0], interval()...)},
		} {
			wantCount(t, pair.Ask(t, q, nil), q, points, weights)
		}
	}
}

func TestPolygonsAreClosed(t *testing.T) {
	var grid [][]float64
	for i := range 100 {
		grid = append(grid, []float64{float64(i % 10), float64(i / 10)})
	}
	result := provertest.FromPoints(t, grid, nil).Ask(t, verifier.Question{Kind: "count", Polygon: []float64{0, 0, 9, 0, 0, 9}}, nil)
	if result.Verdict != verifier.Verified || *result.Answer.Count != 55 {
		t.Errorf("%+v, want the 55 points with x + y ≤ 9", result)
	}
}

func TestTalliedCountsMatchBruteForce(t *testing.T) {
	const n, d = 4000, 12
	rng := rand.New(rand.NewPCG(7, 7))
	for name, c := range map[string]struct {
		value         func() float64
		centre, scale float64
	}{
		"gaussian":        {rng.NormFloat64, 0, 1},
		"small integers":  {func() float64 { return float64(rng.IntN(17)) }, 8, 5},
		"across 1024":     {func() float64 { return 1024 + rng.NormFloat64() }, 1024, 1},
		"negative offset": {func() float64 { return -1e6 + rng.NormFloat64() }, -1e6, 1},
		"huge":            {func() float64 { return 1e200 * rng.NormFloat64() }, 0, 1e200},
		"subnormal":       {func() float64 { return 1e-315 * rng.NormFloat64() }, 0, 1e-315},
	} {
		t.Run(name, func(t *testing.T) {
			points := generate(n, d, c.value)
			pair := provertest.FromPoints(t, points, nil)
			normal := slices.Repeat([]float64{1, -1, 0.5, -0.5}, d/4)
			for _, q := range []verifier.Question{
				{Kind: "count", Ball: append(slices.Repeat([]float64{c.centre}, d), 3.4*c.scale)},
				{Kind: "count", Slab: append(normal, -c.scale, 2*c.scale)},
			} {
				tallied := false
				wantCount(t, pair.Ask(t, q, cheat.On(func(c *prove.Cover) { tallied = c.Tally != nil })), q, points, nil)
				if !tallied {
					t.Errorf("%+v was not tallied", q)
				}
			}
		})
	}
}

func TestPicturesHoldEveryPoint(t *testing.T) {
	points := disc(20_000)
	pair := provertest.FromPoints(t, points, nil)
	options := pair.Options(nil)
	options.Picture = true
	result, err := verifier.Verify(t.Context(), ballQuestion, options, pair.Sketch(t))
	if err != nil || result.Verdict != verifier.Verified || len(result.Cells) < 2000 {
		t.Fatalf("%v, %+v", err, result)
	}
	var total int64
	for i, c := range result.Cells {
		if total += c.Count; i%100 == 0 {
			box := verifier.Question{Box: []float64{c.Lo[0], c.Hi[0], c.Lo[1], c.Hi[1]}}
			if held := slices.DeleteFunc(slices.Clone(points), func(p []float64) bool { return !holds(box, p) }); int64(len(held)) < c.Count {
				t.Errorf("%+v holds only %d points", c, len(held))
			}
		}
	}
	if total != int64(len(points)) {
		t.Errorf("the cells hold %d points", total)
	}
}
