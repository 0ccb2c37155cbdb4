package e2e

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/internal/core/bound"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/cheat"
	"github.com/sketchproof/sketchproof/internal/server/prove"
	"github.com/sketchproof/sketchproof/internal/server/provertest"
	"github.com/sketchproof/sketchproof/verifier"
)

var askWidth = verifier.Question{Kind: "width"}

func askSlabs(k int) verifier.Question { return verifier.Question{Kind: "kslab", K: k} }

func askExact(k int) verifier.Question { return verifier.Question{Kind: "kcenter", K: k, Exact: true} }

func searchName(q verifier.Question) string {
	if q.K == 0 {
		return q.Kind
	}
	return fmt.Sprint(q.Kind, q.K)
}

func wantOptimal(t testing.TB, result *verifier.Result) {
	t.Helper()
	if result.Verdict != verifier.Verified || !result.Optimal || result.Lower > result.Upper {
		t.Fatalf("%s (%s: %s), bracket %+v", result.Verdict, result.Cause, result.Reason, result.Bracket)
	}
}

func wantOptimum(t testing.TB, result *verifier.Result, optimum float64) {
	t.Helper()
	wantOptimal(t, result)
	if math.Abs(result.Upper-optimum) > 2e-9*optimum+provertest.Resolution(result.Witnesses) {
		t.Errorf("bracket %+v, want %v", result.Bracket, optimum)
	}
}

// A knownOptima lists optima that were computed by other methods.
type knownOptima struct {
	file           string
	columns        []string
	width          float64
	centers, slabs map[int]float64 // by k
}

var realOptima = []knownOptima{
	{
		"zipcodes.csv", []string{"longitude", "latitude"}, 77.03485673227,
		map[int]float64{2: 59.4533767354, 3: 40.0532900246, 5: 21.3953451579, 10: 12.6341800839},
		map[int]float64{2: 30.1174400688, 3: 15.908231241},
	},
	{"airports.csv", []string{"longitude", "latitude"}, 84.41227292723, nil, nil},
	{
		"pr439.csv", nil, 9315.80938017,
		map[int]float64{2: 5094.48200236, 3: 3989.30210062, 5: 2752.6386349, 8: 1990.28892375, 10: 1716.50990385},
		map[int]float64{2: 4630.97701096, 3: 3000.73591247},
	},
	{
		"usa13509.csv", nil, 234717.1953019,
		map[int]float64{2: 174514.641529, 3: 132531.671936, 5: 99986.8025987, 8: 75529.2559717},
		map[int]float64{2: 117353.344681},
	},
	{"bunny.csv", nil, 0.1006058147902, nil, nil},
	{"iris.csv", nil, 0.8220908796411, nil, nil},
	{"digits.csv", []string{"1-64"}, 0, map[int]float64{1: 42.43386923851}, nil},
}

func (known knownOptima) each(visit func(q verifier.Question, optimum float64)) {
	visit(askWidth, known.width)
	for k := range bound.MaxClusters {
		if radius, ok := known.centers[k]; ok {
			visit(askExact(k), radius)
		}
		if width, ok := known.slabs[k]; ok {
			visit(askSlabs(k), width)
		}
	}
}

func TestSearchesOfRealFiles(t *testing.T) {
	for _, known := range realOptima {
		t.Run(known.file, func(t *testing.T) {
			pair := provertest.FromFile(t, known.file, known.columns...)
			known.each(func(q verifier.Question, optimum float64) {
				t.Run(searchName(q), func(t *testing.T) { wantOptimum(t, pair.Ask(t, q, nil), optimum) })
			})
		})
	}
}

var paperRectangle = [][]float64{{0, 0}, {0, 1}, {10, 0}, {10, 1}}

func TestSearchesOfHardCases(t *testing.T) {
	for name, c := range map[string]struct {
		question verifier.Question
		points   [][]float64
		optimum  float64
	}{
		"almost collinear hull vertices": {askWidth, [][]float64{
			{7826, 5663}, {4190, 5685}, {882, 5699}, {879, 5390}, {871, 2696}, {865, 558}, {870, 140}, {7369, 119}, {7797, 119}, {7825, 5314}, {7826, 5598},
		}, 5559.001001962668},
		"the paper's counterexample":        {askWidth, paperRectangle, 1},
		"one slab":                          {askSlabs(1), paperRectangle, 1},
		"collinear":                         {askWidth, [][]float64{{0, 0}, {3, 7}, {6, 14}, {3, 7}}, 0},
		"one column":                        {askWidth, [][]float64{{-2}, {5}, {1}}, 7},
		"only the origin":                   {askSlabs(2), [][]float64{{0, 0}}, 0},
		"squares overflow":                  {askWidth, [][]float64{{-1e200, 0}, {1e200, 0}, {0, 1e199}}, 1e199},
		"more centres than distinct points": {askExact(3), [][]float64{{1, 1}, {1, 1}, {2, 5}}, 0},
	} {
		t.Run(name, func(t *testing.T) {
			wantOptimum(t, provertest.FromPoints(t, c.points, nil).Ask(t, c.question, nil), c.optimum)
		})
	}
}

// Every corner of a regular polygon is a witness, and one slab is one long path of cases.
func TestWidthOfARegularPolygon(t *testing.T) {
	const corners = 3000
	var points [][]float64
	for i := range corners {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / corners)
		points = append(points, []float64{cos, sin})
	}
	wantOptimum(t, provertest.FromPoints(t, points, nil).Ask(t, askSlabs(1), nil), 2*math.Cos(math.Pi/corners))
}

func TestSearchesOfAwkwardValues(t *testing.T) {
	for seed := range uint64(40) {
		rng := rand.New(rand.NewPCG(seed, 3))
		points := generate(1+rng.IntN(12), 1+rng.IntN(4), awkward(rng))
		pair := provertest.FromPoints(t, points, nil)
		for _, q := range []verifier.Question{askWidth, askSlabs(2), askExact(1 + rng.IntN(4))} {
			t.Run(fmt.Sprint(searchName(q), "/", seed), func(t *testing.T) {
				// A slab through values of wildly different sizes is only as sharp as the largest.
				result := pair.Ask(t, q, nil)
				if q.Exact || result.Verdict != verifier.Bounded || !bound.Tight(result.Lower+provertest.Resolution(points), result.Upper) {
					wantOptimal(t, result)
				}
			})
		}
	}
}

func TestSearchesIgnoreDeletedPoints(t *testing.T) {
	points := append(slices.Clone(paperRectangle), []float64{1e9, 77}, []float64{1e9, 77})
	pair := provertest.FromPoints(t, points, []int64{1, 2, 1, 1, 3, -3})
	wantOptimum(t, pair.Ask(t, askWidth, nil), 1)
	wantOptimum(t, pair.Ask(t, askSlabs(2), nil), 0)
	wantOptimum(t, pair.Ask(t, askExact(2), nil), 0.5)
}

func searchCheat(t *testing.T, name string) prove.Hook {
	t.Helper()
	found, ok := cheat.Find(name)
	if !ok {
		t.Fatalf("there is no cheat %q", name)
	}
	return found.New()
}

func TestDishonestSearchesAreRejected(t *testing.T) {
	questions := []verifier.Question{askWidth, askSlabs(2), askExact(3)}
	for name, checks := range map[string][3]string{
		"too-small":         {"cover", "cover", "cover"},
		"false-optimum":     {"cone-bound", "cone-bound", "case-bound"},
		"stretch-witnesses": {"witness", "witness", "witness"},
		"skip-cone":         {"cone-missing", "cone-missing"},
		"skip-case":         {"", "case-missing", "case-missing"},
		"paper-width":       {"cone-bound"},
	} {
		for d := 2; d <= 3; d++ {
			pair := provertest.FromPoints(t, gaussian(60, d), nil)
			for i, check := range checks {
				if check != "" {
					t.Run(fmt.Sprint(name, "/", searchName(questions[i]), "/", d), func(t *testing.T) {
						provertest.WantRejected(t, pair.Ask(t, questions[i], searchCheat(t, name)), check)
					})
				}
			}
		}
	}
}

func TestASkippedCaseIsAlsoRejectedWithoutExact(t *testing.T) {
	result := provertest.FromPoints(t, gaussian(60, 2), nil).Ask(t, verifier.Question{Kind: "kcenter", K: 3}, searchCheat(t, "skip-case"))
	provertest.WantRejected(t, result, "separation")
}

// The slab 0 ≤ x ≤ 10 holds the rectangle and has all four corners on its planes.
func TestThePapersWidthCertificateIsRejected(t *testing.T) {
	var sent prove.Search
	hook := cheat.Together(searchCheat(t, "paper-width"), cheat.On(func(search *prove.Search) { sent = *search }))
	provertest.WantRejected(t, provertest.FromPoints(t, paperRectangle, nil).Ask(t, askWidth, hook), "cone-bound")
	if slab := sent.Slabs[0]; !slices.Equal(slab.Normal, []float64{1, 0}) || slab.Low != 0 || slab.High != 10 || sent.Lower != 10 {
		t.Errorf("the prover sent %+v", sent)
	}
}

func TestMalformedSearchesAreRejected(t *testing.T) {
	pair := provertest.FromPoints(t, gaussian(60, 2), nil)
	for _, c := range []struct {
		question verifier.Question
		check    string
		alter    func(*prove.Search)
	}{
		{askWidth, "slab-width", func(s *prove.Search) { s.Slabs[0] = shape.Slab{Normal: []float64{0, 0}} }},
		{askSlabs(2), "limit", func(s *prove.Search) { s.Slabs = append(s.Slabs, s.Slabs[0]) }},
		{askSlabs(2), "cover", func(s *prove.Search) { s.Slabs = nil }},
		{askExact(2), "limit", func(s *prove.Search) { s.Centers = append(s.Centers, s.Centers[0]) }},
		{askExact(2), "cover", func(s *prove.Search) { s.Radius = -s.Radius }},
		{askExact(2), "no-witness", func(s *prove.Search) { s.Witnesses, s.Steps = nil, nil }},
		{askExact(2), "limit", func(s *prove.Search) { s.Witnesses = slices.Repeat(s.Witnesses, bound.MaxWitnesses) }},
		// A far witness would widen what counts as rounding, so it too must be in the data.
		{askWidth, "witness", func(s *prove.Search) { s.Witnesses = append(s.Witnesses, []float64{1e300, 0}) }},
	} {
		provertest.WantRejected(t, pair.Ask(t, c.question, cheat.On(c.alter)), c.check)
	}
}

func TestAWorseAnswerWithATrueBoundIsOnlyBounded(t *testing.T) {
	result := provertest.FromPoints(t, paperRectangle, nil).Ask(t, askExact(2), cheat.On(func(s *prove.Search) { s.Radius = 0.6 }))
	if result.Verdict != verifier.Bounded || *result.Bracket != (verifier.Bracket{Lower: 0.5, Upper: 0.6}) {
		t.Errorf("%s, bracket %+v", result.Verdict, result.Bracket)
	}
}

func TestSearchesThatCannotFinishAreBounded(t *testing.T) {
	for _, c := range []struct {
		question verifier.Question
		columns  int
		advice   string
	}{
		{askWidth, 64, "at most 14 columns"},
		{askWidth, 12, "`budget`"},
		{askSlabs(12), 2, "smaller `k`"},
		{askExact(64), 3, "smaller `k`"},
	} {
		c.question.BudgetSeconds = 0.2
		result := provertest.FromPoints(t, gaussian(1000, c.columns), nil).Ask(t, c.question, nil)
		if result.Verdict != verifier.Bounded || result.Optimal || result.Lower >= result.Upper || !strings.Contains(result.Reason, c.advice) {
			t.Errorf("%+v in %d columns: %s (%s), bracket %+v", c.question, c.columns, result.Verdict, result.Reason, result.Bracket)
		}
	}
}

func TestBadSearchesAreUsageErrors(t *testing.T) {
	pair := provertest.FromPoints(t, gaussian(10, 3), nil)
	for _, c := range []struct {
		question verifier.Question
		message  string
	}{
		{askSlabs(0), "needs `k`"},
		{askExact(0), "needs `k`"},
		{askExact(-1), "at least 1"},
		{askSlabs(65), "`k` from 1 to 64"},
		{verifier.Question{Kind: "kcenter", K: 2, Exact: true, Metric: "haversine"}, "euclidean"},
		{verifier.Question{Kind: "kslab", K: 2, Optimality: "oracle"}, "tree, gkr"},
		{verifier.Question{Kind: "kslab", K: 2, Optimality: "gkr"}, "in the plane"},
		{verifier.Question{Kind: "width", Optimality: "gkr"}, "leave it out"},
	} {
		if _, err := verifier.Verify(t.Context(), c.question, pair.Options(nil), pair.Sketch(t)); err == nil || !strings.Contains(err.Error(), c.message) {
			t.Errorf("%+v: got %v, want %q", c.question, err, c.message)
		}
	}
}

func TestASlabBeyondFloat64IsRefused(t *testing.T) {
	result := provertest.FromPoints(t, [][]float64{{-math.MaxFloat64}, {math.MaxFloat64}}, nil).Ask(t, askWidth, nil)
	if result.Verdict != verifier.Unanswered || result.Cause != "bad-data" {
		t.Errorf("%s (%s: %s)", result.Verdict, result.Cause, result.Reason)
	}
}

// toSixDecimals makes points like those of a text file.
func toSixDecimals(points [][]float64) [][]float64 {
	for _, point := range points {
		for j, x := range point {
			point[j] = math.Round(x*1e6) / 1e6
		}
	}
	return points
}

// gaussianClusters has twelve clusters of deviation 3 in a cube of side 100.
func gaussianClusters(n, d int) [][]float64 {
	rng := rand.New(rand.NewPCG(7, uint64(d)))
	centers, points := generate(12, d, rng.Float64), generate(n, d, rng.NormFloat64)
	for i, point := range points {
		for j, c := range centers[i%len(centers)] {
			point[j] = 100*c + 3*point[j]
		}
	}
	return toSixDecimals(points)
}

// noisyPlates has k tilted squares of side 100 in space, with Gaussian noise of deviation 0.05.
func noisyPlates(n, k int) [][]float64 {
	rng := rand.New(rand.NewPCG(8, uint64(k)))
	slopes, points := generate(k, 2, rng.NormFloat64), generate(n, 3, func() float64 { return 100*rng.Float64() - 50 })
	for i, point := range points {
		point[2] = 0.3*(slopes[i%k][0]*point[0]+slopes[i%k][1]*point[1]) + 0.05*rng.NormFloat64()
	}
	return toSixDecimals(points)
}

func TestSearchesOfAMillionClusteredPointsHaveShortProofs(t *testing.T) {
	pair := provertest.FromPoints(t, gaussianClusters(1_000_000, 2), nil)
	for _, q := range []verifier.Question{askWidth, askExact(5), askSlabs(2)} {
		result := pair.Ask(t, q, nil)
		if wantOptimal(t, result); result.Cost.BytesReceived+result.Cost.BytesSent > 256_000 {
			t.Errorf("%s: %+v", searchName(q), result.Cost)
		}
	}
}

// benchmarkSearch times a whole proof, from a finished sketch and index.
func benchmarkSearch(b *testing.B, pair *provertest.Pair, q verifier.Question) {
	b.Run(searchName(q), func(b *testing.B) {
		for b.Loop() {
			result := pair.Ask(b, q, nil)
			wantOptimal(b, result)
			b.ReportMetric(float64(result.Cost.BytesReceived+result.Cost.BytesSent)/1000, "KB")
			b.ReportMetric(1000*result.Cost.CheckSeconds, "verifier-ms")
			b.ReportMetric(float64(len(result.Witnesses)), "witnesses")
		}
	})
}

func BenchmarkSearchRealFiles(b *testing.B) {
	for _, known := range realOptima {
		b.Run(known.file, func(b *testing.B) {
			pair := provertest.FromFile(b, known.file, known.columns...)
			known.each(func(q verifier.Question, _ float64) { benchmarkSearch(b, pair, q) })
		})
	}
}

func BenchmarkSearchMillion(b *testing.B) {
	const n = 1_000_000
	for _, c := range []struct {
		name      string
		points    func() [][]float64
		questions []verifier.Question
	}{
		{"clusters2D", func() [][]float64 { return gaussianClusters(n, 2) }, []verifier.Question{askWidth, askExact(5), askSlabs(2)}},
		{"clusters3D", func() [][]float64 { return gaussianClusters(n, 3) }, []verifier.Question{askExact(2), askExact(3), askExact(4), askSlabs(2)}},
		{"plate3D", func() [][]float64 { return noisyPlates(n, 1) }, []verifier.Question{askWidth}},
		{"twoPlates3D", func() [][]float64 { return noisyPlates(n, 2) }, []verifier.Question{askSlabs(2)}},
	} {
		b.Run(c.name, func(b *testing.B) {
			pair := provertest.FromPoints(b, c.points(), nil)
			for _, q := range c.questions {
				benchmarkSearch(b, pair, q)
			}
		})
	}
}
