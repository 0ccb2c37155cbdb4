package e2e

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/cheat"
	"github.com/sketchproof/sketchproof/internal/server/prove"
	"github.com/sketchproof/sketchproof/internal/server/provertest"
	"github.com/sketchproof/sketchproof/shared/protocol"
	"github.com/sketchproof/sketchproof/verifier"
)

const netCDFFill = 9.969209968386869e36

func within(q verifier.Question, share float64) verifier.Question {
	q.Within = share
	return q
}

func TestAShapeMayUseOnlyTheRoundingThatItNeeds(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 12))
	disc := slices.DeleteFunc(generate(300, 2, func() float64 { return 2*rng.Float64() - 1 }), func(p []float64) bool { return math.Hypot(p[0], p[1]) > 1 })
	fill := []float64{netCDFFill, netCDFFill}
	filled := append(slices.Clip(disc), fill)
	days := [][]float64{{1.7e18, 0}, {1.7e18, 200}, {1.7000864e18, 0}, {1.7000864e18, 200}}
	far := [][]float64{{0, 0}, {0, 4}, {1e16, 0}, {1e16 + 4, 0}}
	slabs := func(keepBound bool, witnesses [][]float64, slabs ...shape.Slab) prove.Hook {
		return cheat.On(func(s *prove.Search) {
			if s.Slabs = slabs; !keepBound {
				s.Lower, s.Witnesses, s.Steps = 0, witnesses, nil
			}
		})
	}
	diagonal := shape.Slab{Normal: []float64{1, -1}, Low: -5.6e21, High: 5.6e21}
	radius := func(r float64) prove.Hook { return cheat.On(func(s *prove.Search) { s.Radius = r }) }
	for name, c := range map[string]struct {
		points   [][]float64
		question verifier.Question
		lie      prove.Hook
	}{
		"two slabs beside a fill value": {filled, askSlabs(2), slabs(false, [][]float64{fill}, diagonal, diagonal)},
		"one slab beside a fill value":  {filled, askWidth, slabs(false, [][]float64{fill}, diagonal)},
		"a slab for the fill value alone": {[][]float64{{0, 0}, {1, 0}, fill}, askSlabs(2), slabs(false, [][]float64{fill},
			shape.Slab{Normal: []float64{0, 1}}, shape.Slab{Normal: []float64{1, 0}, Low: netCDFFill, High: netCDFFill + 8e21})},
		"tilted slabs through timestamps": {days, askSlabs(2), slabs(false, days,
			shape.Slab{Normal: []float64{1, 1}, Low: 1.7e18, High: 1.7e18 + 256}, shape.Slab{Normal: []float64{1, 1}, Low: 1.7000864e18, High: 1.7000864e18 + 256})},
		"balls around timestamps":       {days, askExact(2), radius(2200)},
		"barely larger balls":           {days, askExact(2), radius(101)},
		"a centre that was not rounded": {far, askExact(2), radius(2.9)},
	} {
		if result := provertest.FromPoints(t, c.points, nil).Ask(t, c.question, c.lie); result.Verdict != verifier.Bounded || result.Optimal {
			t.Errorf("%s: %s %+v", name, result.Verdict, result.Bracket)
		}
	}
	pair := provertest.FromPoints(t, [][]float64{{0, 0}, {0, 2}, {1e16, 0}}, nil)
	for _, q := range []verifier.Question{askExact(2), {Kind: "kcenter"}} {
		if result := pair.Ask(t, claiming(q, `{"centers": [[0, 1], [1e16, 0]], "radius": 17}`), nil); result.Optimal || result.Lower != 1 {
			t.Errorf("a radius of 17 where 1 does: %+v", result.Bracket)
		}
	}
	miss := provertest.FromPoints(t, days[:2], nil).Ask(t, claiming(ballQuestion, `{"center": [1.7e18, 0], "radius": 50}`), nil)
	if miss.Verdict != verifier.Refuted || miss.Cause == "rounding" {
		t.Errorf("a miss by 150 beside timestamps: %s", miss.Reason)
	}
}

func TestWithinMakesAMeasurementATest(t *testing.T) {
	pair := provertest.FromPoints(t, claimedRectangle, nil)
	for _, c := range []struct {
		question verifier.Question
		verdict  verifier.Verdict
		measured bool
	}{
		{claiming(ballQuestion, `[0, 0]`), verifier.Verified, true},
		{within(claiming(ballQuestion, `[0, 0]`), 0.999), verifier.Bounded, false},
		{within(claiming(ballQuestion, `[0, 0]`), 1), verifier.Verified, false},
		{within(claiming(askWidth, `{"normal": [1, 0], "low": 0, "high": 8}`), 0.3), verifier.Bounded, false},
		{within(claiming(ballQuestion, `{"center": [4, 3], "radius": 4}`), 0.5), verifier.Refuted, false},
		{within(verifier.Question{Kind: "kcenter", K: 1}, 0.01), verifier.Bounded, false},
		{within(askExact(2), 0.01), verifier.Verified, false},
	} {
		if result := pair.Ask(t, c.question, nil); result.Verdict != c.verdict || result.Measured != c.measured {
			t.Errorf("%s within %v: %s, measured %v", c.question.Claim, c.question.Within, result.Verdict, result.Measured)
		}
	}
	result := pair.Ask(t, claiming(askExact(0), `{"centers": [[4, 3]], "radius": 5, "inertia": -1}`), nil)
	if !slices.Equal(result.Unchecked, []string{"inertia"}) {
		t.Errorf("unchecked: %q", result.Unchecked)
	}
}

// A best answer is a true claim. With its size 1% smaller it leaves a point out, and 1% larger it is not the best.
func TestAShapeThatIsOffByAHundredthIsNeverVerified(t *testing.T) {
	for seed := range uint64(60) {
		rng := rand.New(rand.NewPCG(seed, 12))
		name, points, _ := ordinaryTable(rng, 30, 2+int(seed%2))
		if wild := []float64{0, -9999, 1e16, netCDFFill}[seed%4]; wild != 0 {
			points[0][rng.IntN(2)] = wild
		}
		pair := provertest.FromPoints(t, points, nil)
		for _, q := range []verifier.Question{ballQuestion, askExact(2), askWidth} {
			best := pair.Ask(t, q, nil)
			if result := pair.Ask(t, claiming(q, toJSON(t, best.Answer)), nil); result.Verdict != verifier.Verified {
				t.Errorf("%s, %s: the best answer is %s: %s", name, q.Kind, result.Verdict, result.Reason)
			}
			for _, factor := range []float64{0.99, 1.01} {
				claim := *best.Answer
				if claim.Slab != nil {
					claim.Slab = &verifier.Slab{Normal: claim.Normal, Low: claim.Low, High: claim.Low + factor*(claim.High-claim.Low)}
				} else {
					claim.Radius = new(factor * *claim.Radius)
				}
				if toJSON(t, claim) == toJSON(t, best.Answer) {
					continue // the change is below an ulp
				}
				if result := pair.Ask(t, within(claiming(q, toJSON(t, claim)), 0.001), nil); result.Verdict == verifier.Verified {
					t.Errorf("%s, %s: %v times the best is verified: %+v", name, q.Kind, factor, result.Bracket)
				}
			}
		}
	}
}

func TestHaversineFollowsTheColumnsNames(t *testing.T) {
	const oslo, stockholm = "10.75,59.91", "18.07,59.33"
	swap := func(row string) string { a, b, _ := strings.Cut(row, ","); return b + "," + a }
	for _, header := range []string{"longitude,latitude", "LNG,Lat", "pickup_long,y", "x,decimalLatitude", "Lon (deg),Lat (deg)"} {
		for _, text := range []string{header + "\n" + oslo + "\n" + stockholm, swap(header) + "\n" + swap(oslo) + "\n" + swap(stockholm)} {
			result := provertest.FromText(t, "towns.csv", text+"\n").Ask(t, metricKCenter(1, shape.Haversine), nil)
			if result.Verdict != verifier.Verified || math.Abs(result.Upper-416.439) > 1e-3 {
				t.Errorf("%q: %s, %+v", text, result.Reason, result.Bracket)
			}
			if guessed := strings.ContainsAny(header, "xy"); guessed != (len(result.Notes) == 1) {
				t.Errorf("%q has the notes %q", header, result.Notes)
			}
		}
	}
	pair := provertest.FromText(t, "trips.csv", "lat1,lat2\n1,2\n")
	if _, err := verifier.Verify(t.Context(), metricKCenter(1, shape.Haversine), pair.Options(nil), pair.Sketch(t)); err == nil {
		t.Error("two latitudes were taken for a place")
	}
}

func TestDataThatIsCollinearUpToRoundingIsVerified(t *testing.T) {
	for _, kind := range columnKinds {
		for _, line := range [][2]float64{{0.1, 0.3}, {1.1, 0}, {-1.0 / 3, 1e6}} {
			rng := rand.New(rand.NewPCG(2, 12))
			var points [][]float64
			for row := range 300 {
				x := kind.value(rng, row)
				points = append(points, []float64{x, line[0]*x + line[1]})
			}
			for _, q := range []verifier.Question{askWidth, askSlabs(2)} {
				t.Run(fmt.Sprint(kind.name, line, q.Kind), func(t *testing.T) { wantOptimal(t, provertest.FromPoints(t, points, nil).Ask(t, q, nil)) })
			}
		}
	}
}

func TestSlackShortensTheWorstCase(t *testing.T) {
	for d, q := range map[int]verifier.Question{2: askExact(1), 3: ballQuestion} {
		points := gaussian(20_000, d)
		for _, p := range points {
			length := shape.Euclidean.Distance(p, make([]float64, d))
			for j := range p {
				p[j] /= length
			}
		}
		pair := provertest.FromPoints(t, points, nil)
		tight, loose := pair.Ask(t, q, nil), pair.Ask(t, within(q, 0.005), nil)
		if loose.Verdict != verifier.Verified || loose.Optimal || loose.Upper > 1.005 || 3*loose.Cost.BytesReceived > tight.Cost.BytesReceived {
			t.Errorf("in %d columns: %s %+v in %d bytes, beside %d", d, loose.Verdict, loose.Bracket, loose.Cost.BytesReceived, tight.Cost.BytesReceived)
		}
		greedy := cheat.On(func(b *prove.Ball) { b.Radius *= 1.001 })
		if result := pair.Ask(t, within(ballQuestion, 0.005), greedy); result.Verdict != verifier.Bounded {
			t.Errorf("more than the slack is %s", result.Verdict)
		}
	}
	var lines [][]float64
	for i := range 20_000 {
		lines = append(lines, []float64{float64(i) / 7, float64(i)/21 + 100*float64(i%2)})
	}
	if result := provertest.FromPoints(t, lines, nil).Ask(t, within(askWidth, 0.01), nil); result.Verdict != verifier.Verified || result.Optimal {
		t.Errorf("two lines: %s %+v", result.Verdict, result.Bracket)
	}
}

func TestAnOlderProverAnswersWithoutTheSlack(t *testing.T) {
	pair := provertest.FromPoints(t, claimedRectangle, nil)
	options, dials := pair.Options(nil), 0
	newer := options.Dial
	options.Dial = func(ctx context.Context) (verifier.Conn, error) {
		if dials++; dials > 1 {
			return newer(ctx)
		}
		near, far := protocol.Pipe()
		go func() {
			ch := protocol.NewChannel(ctx, far, 1<<20)
			request, _ := ch.Request()
			_ = ch.Refuse(protocol.Refuse(protocol.Unsupported, "no %s", request.Question))
		}()
		return near, nil
	}
	result := must(verifier.Verify(t.Context(), within(ballQuestion, 0.01), options, pair.Sketch(t)))
	if wantRadius(t, result, 5); dials != 2 {
		t.Errorf("%d sessions", dials)
	}
}
