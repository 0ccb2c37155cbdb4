package e2e

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/server/cheat"
	"github.com/sketchproof/sketchproof/internal/server/prove"
	"github.com/sketchproof/sketchproof/internal/server/provertest"
	"github.com/sketchproof/sketchproof/internal/server/shard"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/verifier"
)

func askMeans(k int) verifier.Question { return verifier.Question{Kind: "kmeans", K: k} }

func claimMeans(format string, args ...any) verifier.Question {
	return claiming(askMeans(0), fmt.Sprintf(format, args...))
}

func listing(pointwise bool) prove.Hook {
	return cheat.On(func(l *prove.Listing) { l.Pointwise = pointwise })
}

// bruteClusters returns the sizes, means and inertia, from rational arithmetic on each point.
func bruteClusters(points [][]float64, weights []int64, centers [][]float64) (sizes []int64, means [][]float64, inertia float64) {
	exact := func(x float64) *big.Float { return new(big.Float).SetPrec(1 << 13).SetFloat64(x) }
	sizes, total := make([]int64, len(centers)), exact(0)
	sums := map[[2]int]*big.Float{}
	for i, point := range points {
		var owner int
		var least *big.Float
		for c, center := range centers {
			squared := exact(0)
			for j, x := range point {
				gap := exact(x)
				squared.Add(squared, gap.Mul(gap.Sub(gap, exact(center[j])), gap))
			}
			if least == nil || squared.Cmp(least) < 0 {
				owner, least = c, squared
			}
		}
		weight := exact(float64(weights[i]))
		sizes[owner] += weights[i]
		total.Add(total, least.Mul(least, weight))
		for j, x := range point {
			term := exact(x)
			if term.Mul(term, weight); sums[[2]int{owner, j}] != nil {
				term.Add(term, sums[[2]int{owner, j}])
			}
			sums[[2]int{owner, j}] = term
		}
	}
	for c, center := range centers {
		means = append(means, slices.Clone(center))
		for j := 0; j < len(center) && sizes[c] > 0; j++ {
			sum, _ := sums[[2]int{c, j}].Rat(nil)
			means[c][j], _ = sum.Quo(sum, big.NewRat(sizes[c], 1)).Float64()
		}
	}
	inertia, _ = total.Float64()
	return sizes, means, inertia
}

func wantClusters(t *testing.T, result *verifier.Result, points [][]float64, weights []int64) {
	t.Helper()
	a := result.Answer
	if a == nil {
		t.Fatalf("%s: %s", result.Verdict, result.Reason)
	}
	sizes, means, inertia := bruteClusters(points, weights, a.Centers)
	got := math.Inf(1)
	if a.Inertia != nil {
		got = *a.Inertia
	}
	if !slices.Equal(a.Sizes, sizes) || !reflect.DeepEqual(a.Means, means) || got != inertia || !(*a.Gain >= 0 && *a.Gain <= 1) {
		t.Fatalf("around %v: got %v %v %v and a gain of %v, want %v %v %v", a.Centers, a.Sizes, a.Means, got, *a.Gain, sizes, means, inertia)
	}
}

func TestClustersEqualBruteForce(t *testing.T) {
	for seed := range 120 {
		rng := rand.New(rand.NewPCG(uint64(seed), 14))
		value, d, n := awkward(rng), 1+rng.IntN(4), []int{3, 20, 90}[rng.IntN(3)]
		if seed%30 == 0 {
			n = 1500 // enough for the prover to take several rounds in one pass
		}
		points, weights := generate(n, d, value), slices.Repeat([]int64{1}, n)
		switch seed % 4 {
		case 1:
			for i := range weights {
				weights[i] += rng.Int64N(1 << 45)
			}
		case 2: // what is deleted leaves the mask wide
			extra := generate(1, d, func() float64 { return -1e9 * rng.Float64() })
			points, weights = slices.Concat(points, extra, extra, points[:n/3]), slices.Concat(weights, []int64{2, -2}, slices.Repeat([]int64{-1}, n/3))
		}
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			pair, k := provertest.FromPoints(t, points, weights), 1+rng.IntN(min(n-n/3, 5))
			claimed := claimMeans("%s", toJSON(t, generate(k, d, value)))
			for _, pointwise := range []bool{false, true} {
				options := pair.Options(listing(pointwise))
				options.Picture = seed%5 == 0
				wantClusters(t, must(verifier.Verify(t.Context(), claimed, options, pair.Sketch(t))), points, weights)
			}
			found := pair.Ask(t, askMeans(k), nil)
			if wantClusters(t, found, points, weights); found.Verdict != verifier.Verified {
				t.Errorf("the prover's own %d centres are %s: %s", k, found.Verdict, found.Reason)
			}
		})
	}
}

// twoGroups has the means 1 and 11, and around those an inertia of 4.
var twoGroups = [][]float64{{0}, {1}, {2}, {10}, {11}, {12}}

func TestKMeansVerdictsNameTheFlaw(t *testing.T) {
	tight := [][]float64{{-1.0001}, {-0.9999}, {0.9999}, {1.0001}}
	single := float64(float32(11.000001))
	for name, c := range map[string]struct {
		points          [][]float64
		claim           string
		within, epsilon float64
		want            verifier.Verdict
		says            []string
	}{
		"all true":             {claim: `{"centers": [[1], [11]], "inertia": 4, "sizes": [3, 3]}`, want: verifier.Verified},
		"centres alone":        {claim: `[[1], [11]]`, want: verifier.Verified},
		"scikit-learn's names": {claim: `{"cluster_centers_": [[1], [11]], "inertia_": 4.04}`, want: verifier.Refuted, says: []string{"inertia is 4.04"}},
		"a millionth off":      {claim: `{"centers": [[1], [11]], "inertia": 4.000004}`, want: verifier.Refuted, says: []string{"claimed inertia", "`epsilon=4.2e-06` would accept"}},
		"with epsilon":         {claim: `{"centers": [[1], [11]], "inertia": 4.000004}`, epsilon: 1e-5, want: verifier.Verified},
		"a huge epsilon":       {claim: `{"centers": [[1], [11]], "inertia": 9}`, epsilon: 10, want: verifier.Verified, says: []string{"says little"}},
		"cancelled inertia":    {points: tight, claim: `{"centers": [[-1], [1]], "inertia": 0}`, want: verifier.Refuted, says: []string{"claimed inertia is 0"}},
		"float32":              {claim: fmt.Sprintf(`{"centers": [[1], [%v]], "inertia": 4.000004}`, single), want: verifier.Verified, says: []string{"float32"}},
		"float32, 1% off":      {claim: fmt.Sprintf(`{"centers": [[1], [%v]], "inertia": 4.04}`, single), want: verifier.Refuted, says: []string{"claimed inertia"}},
		"sizes":                {claim: `{"centers": [[1], [11]], "sizes": [2, 4]}`, want: verifier.Refuted, says: []string{"size of cluster 1 is 3, not 2"}},
		"sizes and a tie": {points: [][]float64{{0}, {1}, {2}}, claim: `{"centers": [[0.5], [1.5]], "sizes": [1, 2]}`, within: 0.5,
			want: verifier.Bounded, says: []string{"rule for ties"}},
		"sizes and twins": {points: [][]float64{{0.1}, {0.1}, {5}}, claim: `{"centers": [[0.10000000000000002], [0.1], [5]], "sizes": [2, 0, 1]}`,
			want: verifier.Bounded, says: []string{"equal up to rounding"}},
		"sizes and no twins": {points: [][]float64{{0.1}, {0.1}, {5}}, claim: `{"centers": [[0.2], [0.1], [5]], "sizes": [2, 0, 1]}`,
			want: verifier.Refuted, says: []string{"at least 2 of the 3 points"}},
		"too many in all": {claim: `{"centers": [[1], [11]], "sizes": [3, 4]}`, want: verifier.Refuted, says: []string{"do not add up to the 6 points"}},
		"empty":           {claim: `[[1], [11], [500]]`, want: verifier.Refuted, says: []string{"cluster 3 is empty without need"}},
		"a repeated one":  {claim: `[[1], [1], [11]]`, want: verifier.Refuted, says: []string{"cluster 2 is empty without need"}},
		"empty by need":   {points: [][]float64{{1}, {1}, {5}}, claim: `[[1], [5], [5]]`, want: verifier.Verified, says: []string{"fewer distinct points"}},
		"first rows":      {claim: `[[0], [1]]`, want: verifier.Refuted, says: []string{"not converged", "`within` allows 1%"}},
		"a small gain":    {claim: `[[1.1], [11]]`, want: verifier.Verified},
		"a small within":  {claim: `[[1.1], [11]]`, within: 0.007, want: verifier.Refuted, says: []string{"gain 0.744%"}},
		"every flaw": {claim: `{"centers": [[1e6], [2e6]], "inertia": 1, "sizes": [3, 3]}`, want: verifier.Refuted,
			says: []string{"claimed inertia", "sizes are wrong", "empty without need", "not converged"}},
		"rounded means": {points: [][]float64{{0.1}, {0.1}, {0.7}}, claim: `{"centers": [[0.10000000000000003], [0.7]], "inertia": 0}`,
			want: verifier.Verified, says: []string{"float rounding"}},
		"not only rounded": {points: [][]float64{{0.1}, {0.1}, {1e15}}, claim: `[[0.2], [1e15]]`, want: verifier.Refuted, says: []string{"not converged"}},
		"an outlier": {points: append(slices.Clone(twoGroups), []float64{1e15}), claim: `{"centers": [[0], [1], [1e15]], "inertia": 303}`,
			want: verifier.Refuted, says: []string{"not converged"}},
		"timestamps": {points: [][]float64{{1.7e15}, {1.7e15 + 2}}, claim: `{"centers": [[1700000000000001]], "inertia": 2.02}`, want: verifier.Refuted},
		"a small column": {points: [][]float64{{0, 0.1}, {2e6, 0.3}}, claim: `[[1e6, 50]]`,
			want: verifier.Verified, says: []string{"far from the means"}},
		"overflow": {points: [][]float64{{-1e300}, {1e300}}, claim: `{"centers": [[0]], "inertia": 1e308}`, want: verifier.Refuted, says: []string{"beyond float64"}},
	} {
		t.Run(name, func(t *testing.T) {
			q, points := claimMeans("%s", c.claim), c.points
			if q.Within, q.Epsilon = c.within, c.epsilon; points == nil {
				points = twoGroups
			}
			result := provertest.FromPoints(t, points, nil).Ask(t, q, nil)
			missing := slices.ContainsFunc(c.says, func(words string) bool { return !strings.Contains(result.Reason, words) })
			if result.Verdict != c.want || missing || c.says == nil && c.want == verifier.Verified && result.Reason != "" {
				t.Errorf("got %s (%s), want %s with %q", result.Verdict, result.Reason, c.want, c.says)
			}
			wantClusters(t, result, points, slices.Repeat([]int64{1}, len(points)))
		})
	}
}

func TestKMeansMistakesSpendNoTicket(t *testing.T) {
	pair := provertest.FromPoints(t, twoGroups, nil)
	for says, q := range map[string]verifier.Question{
		"above the number of points": askMeans(7),
		"claim fewer centres":        claimMeans(`[[1],[2],[3],[4],[5],[6],[7]]`),
		"needs `k`":                  askMeans(0),
		"leave out `k`":              claiming(askMeans(3), `[[1],[2]]`),
		"below 1":                    {Kind: "kmeans", K: 2, Within: 5},
		"none is claimed":            {Kind: "kmeans", K: 2, Epsilon: 5},
		"no centres":                 claimMeans(`{"inertia": 4}`),
		"not lists of numbers":       claimMeans(`{"centers": []}`),
		"one size for each":          claimMeans(`{"centers": [[1]], "sizes": [3, 3]}`),
		"whole numbers":              claimMeans(`{"centers": [[1]], "sizes": [0.5]}`),
		"not negative":               claimMeans(`{"centers": [[1]], "inertia": -4}`),
		"has dimension 2":            claimMeans(`[[1, 2], [3, 4]]`),
	} {
		sketch := pair.Sketch(t).(*verifier.Sketch)
		_, err := verifier.Verify(t.Context(), q, pair.Options(nil), sketch)
		if mistake := (*usage.Error)(nil); !errors.As(err, &mistake) || !strings.Contains(err.Error(), says) || len(sketch.Info().Tickets) != 1 {
			t.Errorf("got %v, want a mistake with %q", err, says)
		}
	}
}

func TestPoorCentresFromTheProverAreOnlyBounded(t *testing.T) {
	for says, centers := range map[string][][]float64{"not converged": {{0}, {1}}, "empty": {{6}, {99}}} {
		result := provertest.FromPoints(t, twoGroups, nil).Ask(t, askMeans(2), cheat.On(func(k *prove.KMeans) { k.Centers = centers }))
		if result.Verdict != verifier.Bounded || !strings.Contains(result.Reason, says) {
			t.Errorf("%v: %s (%s)", centers, result.Verdict, result.Reason)
		}
	}
}

func TestKMeansGivesFarOutliersTheirOwnCentres(t *testing.T) {
	points := append(disc(40_000), []float64{1e6, 0}, []float64{0, -3e5})
	result := provertest.FromPoints(t, points, nil).Ask(t, askMeans(3), nil)
	if result.Verdict != verifier.Verified || !slices.Equal(slices.Sorted(slices.Values(result.Answer.Sizes)), []int64{1, 1, 40_000}) {
		t.Errorf("%s %+v", result.Verdict, result.Answer)
	}
}

// Each prover here tells one lie and proves everything else honestly.
func TestEachCheckOfClustersStopsALie(t *testing.T) {
	oneCell := cheat.Together(
		cheat.On(func(c *prove.Cover) { c.Cells = []prove.ListedCell{{Cell: shard.Cell{Count: 6}}} }),
		cheat.On(func(w *prove.WeightedCells) { *w = prove.WeightedCells{{Weight: field.One}} }))
	// moveSum keeps the total of each column, which the moments would show.
	moveSum := cheat.On(func(c *prove.Clusters) { c.Limbs[0], c.Limbs[1] = c.Limbs[0]-3, c.Limbs[1]+3 })
	demo := func(name string) prove.Hook {
		liar, _ := cheat.Find(name)
		return liar.New()
	}
	for _, c := range []struct {
		check, centers string
		points         [][]float64
		hook           prove.Hook
	}{
		{"voronoi", `[[1],[11]]`, twoGroups, cheat.On(func(l *prove.Listing) { *l = prove.Listing{Centers: [][]float64{{0}, {1e9}}} })},
		{"cluster-point", `[[0]]`, twoGroups, cheat.Together(listing(true), oneCell)},
		{"cluster-signs", `[[0]]`, append(twoGroups[:5:5], []float64{-1}), cheat.Together(listing(false), oneCell)},
		{"sumcheck-round", `[[0],[12]]`, twoGroups, cheat.Together(listing(false), moveSum)},
		{"sumcheck-final", `[[0],[12]]`, twoGroups, cheat.Together(listing(false), moveSum, cheat.ConsistentRounds())},
		{"limit", `[[1],[11]]`, twoGroups, cheat.Together(listing(false), cheat.On(func(c *prove.Clusters) { c.Limbs[0] = math.MaxInt64 }))},
		{"sumcheck-final", `[[1],[11]]`, twoGroups, demo("shift-mean")},
		{"moments", `[[1],[11]]`, twoGroups, demo("lower-inertia")},
		{"sumcheck-final", `[[1],[11]]`, twoGroups, cheat.Together(listing(false), demo("false-count"))},
		{"sumcheck-final", `[[1],[11]]`, twoGroups, cheat.Together(listing(true), demo("change-bit"))},
		{"total", `[[1],[11]]`, twoGroups, cheat.Together(listing(true), demo("drop-row"))},
	} {
		t.Run(c.check, func(t *testing.T) {
			provertest.WantRejected(t, provertest.FromPoints(t, c.points, nil).Ask(t, claimMeans("%s", c.centers), c.hook), c.check)
		})
	}
}

func TestALiarDoesNotSpoilTheMomentsThatTheIndexKeeps(t *testing.T) {
	pair, q := provertest.FromPoints(t, twoGroups, nil), claimMeans(`[[1],[11]]`)
	liar, _ := cheat.Find("lower-inertia")
	for range 2 {
		provertest.WantRejected(t, pair.Ask(t, q, liar.New()), "moments")
		wantClusters(t, pair.Ask(t, q, listing(false)), twoGroups, slices.Repeat([]int64{1}, 6))
	}
}

func BenchmarkKMeans(b *testing.B) {
	for _, c := range []struct {
		name   string
		points func() [][]float64
	}{
		{"disc/1000000x2", func() [][]float64 { return disc(1e6) }},
		{"gaussian/1000000x3", func() [][]float64 { return gaussian(1e6, 3) }},
		{"gaussian/100000x8", func() [][]float64 { return gaussian(1e5, 8) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			pair := provertest.FromPoints(b, c.points(), nil)
			claimed := askMeans(10)
			claimed.Claim = must(json.Marshal(pair.Ask(b, claimed, nil).Answer.Centers))
			for name, q := range map[string]verifier.Question{"search": askMeans(10), "claim": claimed, "ball": ballQuestion} {
				b.Run(name, func(b *testing.B) {
					for b.Loop() {
						result := pair.Ask(b, q, nil)
						if result.Verdict != verifier.Verified {
							b.Fatal(result.Reason)
						}
						b.ReportMetric(float64(result.Cost.BytesReceived)/1e3, "KB")
					}
				})
			}
		})
	}
}
