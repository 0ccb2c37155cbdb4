package shard_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/internal/server/cheat"
	"github.com/sketchproof/sketchproof/internal/server/index"
	"github.com/sketchproof/sketchproof/internal/server/memshard"
	"github.com/sketchproof/sketchproof/internal/server/prove"
	"github.com/sketchproof/sketchproof/internal/server/provertest"
	"github.com/sketchproof/sketchproof/internal/server/shard"
	"github.com/sketchproof/sketchproof/verifier"
)

// split returns the pair with its points in n shards, each with a mask of its own.
// The last fails at that call, unless it is 0.
func split(t *testing.T, whole *provertest.Pair, n, failAt int) *provertest.Pair {
	t.Helper()
	ix, indexes := whole.Index, make([]*index.Index, n)
	for s := range indexes {
		start, end := s*ix.Len()/n, (s+1)*ix.Len()/n
		builder := index.NewBuilder()
		for i := start; i < end; i++ {
			builder.Add(ix.Points.Dim, ix.Points.At(i), []int64{ix.Count(i, i+1)})
		}
		var err error
		if indexes[s], err = builder.Build(t.Context()); err != nil && start < end {
			t.Fatal(err)
		}
	}
	pair := *whole
	pair.Shards = func() (shards []shard.Shard) {
		for _, ix := range indexes {
			shards = append(shards, wire(memshard.New(ix)))
		}
		shards[n-1].(*wired).calls = failAt
		return shards
	}
	return &pair
}

func cloud(n, d int, value func(random *rand.Rand, i, j int) float64) [][]float64 {
	random, points := rand.New(rand.NewPCG(uint64(n), uint64(d))), make([][]float64, n)
	for i := range points {
		for j := range d {
			points[i] = append(points[i], value(random, i, j))
		}
	}
	return points
}

func uniform(random *rand.Rand, _, _ int) float64 { return 4*random.Float64() - 2 }

func gaussian(random *rand.Rand, _, _ int) float64 {
	return math.Round(4096*random.NormFloat64()) / 4096
}

// questions are all those about points of d columns that end quickly.
func questions(d int) []verifier.Question {
	zeros, ones := slices.Repeat([]float64{0}, d), slices.Repeat([]float64{1}, d)
	centered, across := strings.ReplaceAll(fmt.Sprint(zeros), " ", ","), strings.ReplaceAll(fmt.Sprint(ones), " ", ",")
	claim := func(format string, args ...any) json.RawMessage { return fmt.Appendf(nil, format, args...) }
	all := []verifier.Question{
		{Kind: "ball"},
		{Kind: "kcenter", K: 5},
		{Kind: "kcenter", K: 2, Metric: "manhattan"},
		{Kind: "count", Box: slices.Repeat([]float64{-1, 1.5}, d)},
		{Kind: "count", Ball: append(zeros, math.Sqrt(float64(d)))},
		{Kind: "count", Slab: append(ones, -0.5, 1)},
		{Kind: "point", At: ones},
		{Kind: "pca", K: 1},
		{Kind: "summary", Quantiles: []float64{0.01, 0.5, 0.9}},
		{Kind: "nearest", K: 2, At: ones},
		{Kind: "nearest", K: 1, Metric: "cosine", Queries: [][]float64{ones, ones}},
		{Kind: "kmeans", K: 2},
		{Kind: "kmeans", Claim: claim(`[%s,%s]`, centered, across)},
		{Kind: "ball", Claim: claim(`{"center":%s}`, centered)},
		{Kind: "ball", Claim: claim(`{"center":%s,"radius":1}`, centered)},
		{Kind: "kcenter", K: 2, Claim: claim(`{"centers":[%s,%s],"radius":1000}`, centered, across)},
	}
	if d >= 16 { // where those take the roll
		all = append(all, verifier.Question{Kind: "ball", Via: "cells"}, verifier.Question{Kind: "kmeans", K: 2, Via: "cells"})
	}
	if d != 2 {
		return all
	}
	return append(all, []verifier.Question{
		{Kind: "width"},
		{Kind: "kslab", K: 2},
		{Kind: "kcenter", K: 2, Exact: true},
		{Kind: "kcenter", K: 2, Exact: true, Optimality: "gkr"},
		{Kind: "kcenter", K: 3, Metric: "haversine"},
		{Kind: "count", Polygon: []float64{-1, -1, 2, 0, 0, 1.5}},
		{Kind: "width", Claim: claim(`{"normal":%s}`, across)},
		{Kind: "kslab", K: 2, Claim: claim(`{"slabs":[{"normal":[1,0],"low":0,"high":1},{"normal":[1,1],"low":0,"high":1}]}`)},
	}...)
}

// agree allows a search to break a tie otherwise, and so to end elsewhere within its tolerance.
func agree(q verifier.Question, got, want *verifier.Result) bool {
	if got.Verdict != want.Verdict || got.Proof != want.Proof || (got.Bracket == nil) != (want.Bracket == nil) {
		return false
	}
	if got.Bracket != nil && (q.Exact || q.Kind == "width" || q.Kind == "kslab") {
		return got.Optimal == want.Optimal && max(math.Abs(got.Lower-want.Lower), math.Abs(got.Upper-want.Upper)) <= 1e-9*want.Upper
	}
	return reflect.DeepEqual(got.Bracket, want.Bracket) && reflect.DeepEqual(got.Answer, want.Answer)
}

func TestShardsChangeNoAnswer(t *testing.T) {
	spread := cloud(300, 2, uniform)
	for name, c := range map[string]struct {
		points  [][]float64
		weights []int64
	}{
		"uniform": {points: cloud(2500, 2, uniform)},
		"clustered": {points: cloud(600, 2, func(random *rand.Rand, i, j int) float64 {
			return float64(i%3*(7-20*j)) + 1e-3*random.NormFloat64()
		})},
		"repeats on a grid": {points: cloud(500, 2, func(random *rand.Rand, _, _ int) float64 { return float64(random.IntN(7) - 3) })},
		"tiny":              {points: cloud(40, 2, func(random *rand.Rand, _, _ int) float64 { return 1e-200 * random.NormFloat64() })},
		"all equal":         {points: slices.Repeat([][]float64{{1, 1}}, 20)},
		"the origin":        {points: slices.Repeat([][]float64{{0, 0}}, 2)},
		"three points":      {points: [][]float64{{1, 1}, {-3, 0.5}, {1, 2}}},
		"deletions": {
			slices.Concat(spread, [][]float64{{80, 1e-9}, {80, 1e-9}}, spread[:100]),
			slices.Concat(slices.Repeat([]int64{1}, 300), []int64{5, -5}, slices.Repeat([]int64{-1, 3}, 50)),
		},
		"wide": {points: cloud(4000, 16, gaussian)},
	} {
		t.Run(name, func(t *testing.T) {
			whole := provertest.FromPoints(t, c.points, c.weights)
			pairs := map[int]*provertest.Pair{1: split(t, whole, 1, 0), 2: split(t, whole, 2, 0), 7: split(t, whole, 7, 0)}
			tallies := 0
			countTallies := cheat.On(func(c *prove.Cover) {
				if c.Tally != nil {
					tallies++
				}
			})
			for _, q := range questions(len(c.points[0])) {
				want := whole.Ask(t, q, nil)
				if want.Verdict == verifier.Rejected || want.Verdict == verifier.Unanswered {
					t.Fatalf("%+v: %s", q, want.Reason)
				}
				for n, pair := range pairs {
					if got := pair.Ask(t, q, countTallies); !agree(q, got, want) {
						t.Errorf("%+v on %d shards: %s %+v (%s), want %s %+v", q, n, got.Verdict, got.Bracket, got.Reason, want.Verdict, want.Bracket)
					}
				}
			}
			if name == "wide" && tallies == 0 {
				t.Error("no proof used the tally")
			}
			for n, pair := range pairs {
				sketch := pair.Sketch(t).(*verifier.Sketch)
				if result, err := sketch.RefillFrom(t.Context(), 1, pair.Options(nil)); err != nil || result.Verdict != verifier.Verified {
					t.Errorf("refill from %d shards: %+v, %v", n, result, err)
				}
			}
		})
	}
}

func TestShardsAddFewCellsToAPicture(t *testing.T) {
	whole := provertest.FromPoints(t, cloud(3000, 2, gaussian), nil)
	cells := func(pair *provertest.Pair) int {
		options := pair.Options(nil)
		options.Picture = true
		result, err := verifier.Verify(t.Context(), verifier.Question{Kind: "ball"}, options, pair.Sketch(t))
		if err != nil || result.Verdict != verifier.Verified {
			t.Fatalf("%+v, %v", result, err)
		}
		return len(result.Cells)
	}
	if one, seven := cells(whole), cells(split(t, whole, 7, 0)); seven < one || seven > one+one/20 {
		t.Errorf("%d cells from seven shards, and %d from one", seven, one)
	}
}

func TestAFailingShardLeavesTheQuestionUnanswered(t *testing.T) {
	whole := provertest.FromPoints(t, cloud(30, 2, gaussian), nil)
	for _, q := range questions(2) {
		want := whole.Ask(t, q, nil)
		for failAt := 1; ; failAt += 1 + failAt/8 {
			got := split(t, whole, 2, failAt).Ask(t, q, nil)
			if failAt > 3 && agree(q, got, want) {
				break // the question needs fewer calls
			}
			if got.Verdict != verifier.Unanswered || !strings.Contains(got.Reason, errLost.Error()) {
				t.Fatalf("%+v, with a failure at call %d: %s (%s)", q, failAt, got.Verdict, got.Reason)
			}
		}
	}
}
