package e2e

import (
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sketchproof/sketchproof/internal/server/provertest"
	"github.com/sketchproof/sketchproof/verifier"
)

var tables = flag.Int("tables", 40, "how many seeded tables TestOrdinaryTablesAreVerified tries")

// A column returns the value in a row.
type column func(rng *rand.Rand, row int) float64

var columnKinds = []struct {
	name  string
	value column
}{
	{"normal", func(rng *rand.Rand, _ int) float64 { return rng.NormFloat64() }},
	{"float32", func(rng *rand.Rand, _ int) float64 { return float64(rng.Float32()) }},
	{"rating", func(rng *rand.Rand, _ int) float64 { return float64(1 + rng.IntN(5)) }},
	{"flag", func(rng *rand.Rand, _ int) float64 { return float64(rng.IntN(8) / 7) }},
	{"constant", func(*rand.Rand, int) float64 { return 2024.1 }},
	{"id", func(_ *rand.Rand, row int) float64 { return float64(row) }},
	{"seconds", func(rng *rand.Rand, row int) float64 { return float64(1_700_000_000 + 3600*row + rng.IntN(60)) }},
	{"nanoseconds", func(rng *rand.Rand, _ int) float64 { return 1.7e18 + 3e16*rng.Float64() }},
	{"latitude", func(rng *rand.Rand, _ int) float64 { return math.Round(40.75e6+3e4*rng.NormFloat64()) / 1e6 }},
	{"longitude", func(rng *rand.Rand, _ int) float64 { return math.Round(-73.98e6+3e4*rng.NormFloat64()) / 1e6 }},
	{"price", func(rng *rand.Rand, _ int) float64 { return math.Round(100*math.Exp(3*rng.NormFloat64())) / 100 }},
	{"cauchy", func(rng *rand.Rand, _ int) float64 { return rng.NormFloat64() / rng.NormFloat64() }},
	{"p-value", func(rng *rand.Rand, _ int) float64 { return math.Exp(-20 * rng.ExpFloat64()) }},
}

// ordinaryTable has columns of one kind, of one kind but for the first, or of any. Some tables
// have weights, and some end by deleting rows.
func ordinaryTable(rng *rand.Rand, n, d int) (name string, points [][]float64, weights []int64) {
	points, name = generate(n, d, func() float64 { return 0 }), fmt.Sprintf("%dx%d", n, d)
	kind, varied := 0, []int{1, 2, d}[rng.IntN(3)]
	for j := range d {
		if j < varied {
			if kind = rng.IntN(len(columnKinds)); j < 6 {
				name += "," + columnKinds[kind].name
			}
		}
		for i := range points {
			points[i][j] = columnKinds[kind].value(rng, i)
		}
	}
	weights = slices.Repeat([]int64{1}, n)
	switch rng.IntN(4) {
	case 0:
		for i := range weights {
			weights[i] += rng.Int64N(1 << 30)
		}
	case 1:
		points, weights = append(points, points[:n/3]...), append(weights, slices.Repeat([]int64{-1}, n/3)...)
	}
	return name, points, weights
}

// everyQuestion leaves out the searches that are not promised to finish in so many columns.
func everyQuestion(rng *rand.Rand, points [][]float64) []verifier.Question {
	d, a, b := len(points[0]), points[rng.IntN(len(points))], points[rng.IntN(len(points))]
	var box []float64
	var distance, sumA, sumB float64
	for j := range d {
		box = append(box, min(a[j], b[j]), max(a[j], b[j]))
		distance, sumA, sumB = math.Hypot(distance, a[j]-b[j]), sumA+a[j], sumB+b[j]
	}
	questions := []verifier.Question{
		ballQuestion,
		{Kind: "point", At: a},
		{Kind: "count", Box: box},
		{Kind: "count", Ball: append(slices.Clone(a), distance)},
		{Kind: "count", Slab: append(slices.Repeat([]float64{1}, d), min(sumA, sumB), max(sumA, sumB))},
		{Kind: "kcenter", K: 1 + rng.IntN(12), Metric: []string{"euclidean", "manhattan", "chebyshev"}[rng.IntN(3)]},
		claiming(ballQuestion, string(must(json.Marshal(a)))),
	}
	if len(points) > 1 && d <= 256 {
		questions = append(questions, verifier.Question{Kind: "pca", K: 1 + rng.IntN(d)})
	}
	if d <= 1000 {
		questions = append(questions, askMeans(min(len(points)-len(points)/2, 1+len(points)%7)))
	}
	if d <= 4 {
		questions = append(questions, askWidth, askExact(2+rng.IntN(2)))
	}
	if d == 2 {
		questions = append(questions, askSlabs(2))
	}
	if d == 2 && !slices.ContainsFunc(points, func(p []float64) bool { return math.Abs(p[0]) > 90 }) {
		questions = append(questions, verifier.Question{Kind: "kcenter", K: 4, Metric: "haversine"})
	}
	return questions
}

func TestOrdinaryTablesAreVerified(t *testing.T) {
	for seed := range *tables {
		rng := rand.New(rand.NewPCG(uint64(seed), 9))
		d := []int{1, 2, 2, 2, 3, 3, 4, 4, 8, 30}[seed%10]
		if seed%50 == 49 {
			d = []int{200, 200, 1000, 4096}[seed/50%4]
		}
		n := min([]int{1, 2, 5, 40, 40, 500, 500, 5000}[rng.IntN(8)], 1+30_000/d)
		name, points, weights := ordinaryTable(rng, n, d)
		t.Run(fmt.Sprint(seed, ":", name), func(t *testing.T) {
			pair := provertest.FromPoints(t, points, weights)
			for _, q := range everyQuestion(rng, points) {
				options := pair.Options(nil)
				options.Picture = rng.IntN(2) == 0
				result := must(verifier.Verify(t.Context(), q, options, pair.Sketch(t)))
				if result.Verdict != verifier.Verified {
					t.Errorf("%s, k = %d: %s %v: %s", q.Kind, q.K, result.Verdict, result.Bracket, result.Reason)
				} else if (q.Kind == "count" || q.Kind == "point") && n*d <= 2000 {
					wantCount(t, result, q, points, weights)
				}
			}
		})
	}
}
