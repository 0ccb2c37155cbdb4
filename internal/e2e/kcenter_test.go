package e2e

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/internal/core/bound"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/cheat"
	"github.com/sketchproof/sketchproof/internal/server/prove"
	"github.com/sketchproof/sketchproof/internal/server/provertest"
	"github.com/sketchproof/sketchproof/verifier"
)

func metricKCenter(k int, metric shape.Metric) verifier.Question {
	return verifier.Question{Kind: "kcenter", K: k, Metric: metric.String()}
}

func wantFactorTwo(tb testing.TB, result *verifier.Result, k int) {
	tb.Helper()
	if result.Verdict != verifier.Verified {
		tb.Fatalf("%s (%s: %s), bracket %+v", result.Verdict, result.Cause, result.Reason, result.Bracket)
	}
	if len(result.Answer.Centers) > k || *result.Answer.Radius != result.Upper || result.Upper > 2*result.Lower*(1+1e-9)+1e-322 {
		tb.Fatalf("%d centres for k = %d, bracket %+v", len(result.Answer.Centers), k, result.Bracket)
	}
}

// leastDiameter is the least, over all ways to form k clusters, of the largest
// distance within one. The optimal radius is between its half and itself.
func leastDiameter(metric shape.Metric, points [][]float64, k int) float64 {
	best, labels := math.Inf(1), make([]int, len(points))
	var place func(i int, diameter float64)
	place = func(i int, diameter float64) {
		if i == len(points) {
			best = min(best, diameter)
			return
		}
		for labels[i] = range k {
			grown := diameter
			for j := range i {
				if labels[j] == labels[i] {
					grown = max(grown, metric.Distance(points[i], points[j]))
				}
			}
			if grown < best {
				place(i+1, grown)
			}
		}
	}
	place(0, 0)
	return best
}

func TestMetricKCenterAgreesWithBruteForce(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	for range 200 {
		metric, k := shape.Metric(rng.IntN(4)), 1+rng.IntN(3)
		points := generate(1+rng.IntN(8), 1+rng.IntN(4), awkward(rng))
		if metric == shape.Haversine {
			points = generate(len(points), 2, func() float64 {
				return []float64{90, -90, 0, 89.999, 180*rng.Float64() - 90}[rng.IntN(5)]
			})
			for _, p := range points {
				p[1] *= float64(2 * rng.IntN(3))
			}
		}
		result := provertest.FromPoints(t, points, nil).Ask(t, metricKCenter(k, metric), nil)
		wantFactorTwo(t, result, k)
		if diameter := leastDiameter(metric, points, k); 2*result.Lower > diameter*(1+1e-12)+1e-322 || 2*result.Upper < diameter*(1-1e-12) {
			t.Fatalf("%v, k = %d, %v: bracket %+v, least diameter %v", metric, k, points, result.Bracket, diameter)
		}
	}
}

func TestMetricKCenterOfZipCodes(t *testing.T) {
	pair := provertest.FromFile(t, "zipcodes.csv", "latitude", "longitude")
	for metric := range shape.Haversine + 1 {
		result := pair.Ask(t, metricKCenter(10, metric), nil)
		wantFactorTwo(t, result, 10)
		if optimum := 12.6341800839; result.Optimal || metric == shape.Euclidean && (result.Lower > optimum || result.Upper < optimum) {
			t.Errorf("%v: bracket %+v", metric, result.Bracket)
		}
	}
}

func TestHaversineCrossesTheDateLineAndThePole(t *testing.T) {
	const degree = shape.EarthRadius * math.Pi / 180
	points := [][]float64{{0, 179.5}, {0, -179.5}, {89.5, 10}, {89.5, -170}, {200, 0}, {200, 0}}
	result := provertest.FromPoints(t, points, []int64{1, 1, 1, 1, 1, -1}).Ask(t, metricKCenter(2, shape.Haversine), nil)
	if wantFactorTwo(t, result, 2); math.Abs(result.Upper-degree) > 1e-9 {
		t.Errorf("radius %v km, want one degree", result.Upper)
	}
}

func TestMoreCentresThanPointsIsOptimal(t *testing.T) {
	pair := provertest.FromPoints(t, [][]float64{{1, 1}, {1, 1}, {2, 5}}, nil)
	for metric := range shape.Haversine + 1 {
		if result := pair.Ask(t, metricKCenter(3, metric), nil); !result.Optimal || result.Upper != 0 {
			t.Errorf("%v: bracket %+v", metric, result.Bracket)
		}
	}
}

func TestABadLatitudeIsNamedAndSpendsNoTicket(t *testing.T) {
	result := provertest.FromPoints(t, [][]float64{{10, 10}, {200, 10}}, nil).Ask(t, metricKCenter(1, shape.Haversine), nil)
	if result.Verdict != verifier.Unanswered || !strings.Contains(result.Reason, "latitude 200") || result.TicketsLeft != 1 {
		t.Errorf("%+v", result)
	}
}

func TestMetricKCenterUsage(t *testing.T) {
	pair := provertest.FromPoints(t, gaussian(5, 3), nil)
	for want, question := range map[string]verifier.Question{
		"needs `k`":        {Kind: "kcenter"},
		"k is 1025":        {Kind: "kcenter", K: bound.MaxCenters + 1},
		"one of euclidean": {Kind: "kcenter", K: 2, Metric: "cosine"},
		"two columns":      {Kind: "kcenter", K: 2, Metric: "haversine"},
		"`exact`":          {Kind: "kcenter", K: 2, Optimality: "gkr"},
	} {
		if _, err := verifier.Verify(t.Context(), question, pair.Options(nil), pair.Sketch(t)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %q", question, err, want)
		}
	}
}

func TestTheLeastNegativeRadiusMissesEvenItsCentre(t *testing.T) {
	pair := provertest.FromPoints(t, [][]float64{{10, 20}}, nil)
	liar := cheat.On(func(step *prove.KCenter) { step.Radius = -math.SmallestNonzeroFloat64 })
	for metric := range shape.Haversine + 1 {
		provertest.WantRejected(t, pair.Ask(t, metricKCenter(1, metric), liar), "cover")
	}
}

func TestDishonestMetricKCenter(t *testing.T) {
	pair := provertest.FromPoints(t, gaussian(300, 2), nil)
	for metric := range shape.Haversine + 1 {
		ask := func(hook prove.Hook) *verifier.Result { return pair.Ask(t, metricKCenter(3, metric), hook) }
		for name, check := range map[string]string{"small-centers": "cover", "loose-centers": "separation", "invent-separation": "witness"} {
			provertest.WantRejected(t, ask(searchCheat(t, name)), check)
		}
		provertest.WantRejected(t, ask(cheat.On(func(step *prove.KCenter) { step.Radius = -step.Radius })), "cover")
		provertest.WantRejected(t, ask(cheat.On(func(step *prove.KCenter) { step.Centers = nil })), "cover")
		// k witnesses are far apart too, and show nothing.
		provertest.WantRejected(t, ask(cheat.On(func(step *prove.KCenter) { step.Witnesses = step.Witnesses[:3] })), "separation")
		provertest.WantRejected(t, ask(cheat.On(func(step *prove.KCenter) { step.Centers = step.Witnesses })), "limit")
		if result := ask(cheat.On(func(step *prove.KCenter) { step.Radius *= 1.001 })); result.Verdict != verifier.Bounded {
			t.Errorf("%v: a factor above 2 is %s", metric, result.Verdict)
		}
	}
	beyondThePole := cheat.On(func(step *prove.KCenter) { step.Centers[1], step.Radius = []float64{135, 0}, 1e4 })
	provertest.WantRejected(t, pair.Ask(t, metricKCenter(3, shape.Haversine), beyondThePole), "latitude")
}

func BenchmarkMetricKCenter(b *testing.B) {
	for _, c := range []struct {
		n, dim, k int
		metrics   []shape.Metric
	}{
		{1e6, 2, 20, []shape.Metric{shape.Euclidean, shape.Haversine}},
		{1e5, 64, 10, []shape.Metric{shape.Euclidean, shape.Manhattan, shape.Chebyshev}},
	} {
		for _, clusters := range []int{1, c.k} {
			b.Run(fmt.Sprintf("%dx%d/clusters=%d", c.n, c.dim, clusters), func(b *testing.B) {
				points, means := gaussian(c.n, c.dim), gaussian(clusters, c.dim)
				for i, p := range points {
					for j := range p {
						p[j] = math.Round((p[j]+5*means[i%clusters][j])*1e6) / 1e6
					}
				}
				pair := provertest.FromPoints(b, points, nil)
				for _, metric := range c.metrics {
					b.Run(metric.String(), func(b *testing.B) {
						for b.Loop() {
							result := pair.Ask(b, metricKCenter(c.k, metric), nil)
							wantFactorTwo(b, result, c.k)
							b.ReportMetric(float64(result.Cost.BytesReceived)/1e3, "KB")
							b.ReportMetric(float64(result.Cost.RoundTrips), "trips")
						}
					})
				}
			})
		}
	}
}
