package e2e

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/cheat"
	"github.com/sketchproof/sketchproof/internal/server/prove"
	"github.com/sketchproof/sketchproof/internal/server/provertest"
	"github.com/sketchproof/sketchproof/verifier"
)

func claiming(q verifier.Question, claim string) verifier.Question {
	q.Claim = json.RawMessage(claim)
	return q
}

func toJSON(t *testing.T, value any) string {
	t.Helper()
	text, err := json.Marshal(value)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// claimedRectangle has a smallest ball of radius 5 around (4, 3), and a width of 6.
var claimedRectangle = [][]float64{{0, 0}, {8, 0}, {0, 6}, {8, 6}, {4, 1}}

func TestAnEarlierResultIsAClaimThatHolds(t *testing.T) {
	pair := provertest.FromPoints(t, gaussian(200, 2), nil)
	questions := []verifier.Question{ballQuestion, askWidth, askSlabs(2), askExact(3), byGKR(askExact(2)), byGKR(askSlabs(2))}
	for metric := range shape.Haversine + 1 {
		questions = append(questions, metricKCenter(4, metric))
	}
	for _, q := range questions {
		earlier := pair.Ask(t, q, nil)
		q.K = 0 // the claim says how many
		result := pair.Ask(t, claiming(q, toJSON(t, earlier)), nil)
		if result.Verdict != verifier.Verified || *result.Bracket != *earlier.Bracket || !reflect.DeepEqual(result.Answer, earlier.Answer) {
			t.Errorf("%+v: %s (%s), bracket %+v after %+v", q, result.Verdict, result.Reason, result.Bracket, earlier.Bracket)
		}
	}
}

func TestClaimsThatCoverAreMeasured(t *testing.T) {
	pair := provertest.FromPoints(t, claimedRectangle, nil)
	for _, c := range []struct {
		question     verifier.Question
		claim        string
		lower, upper float64
		reason       string
	}{
		{ballQuestion, `{"center": [4, 3], "r2": 25}`, 5, 5, "is optimal"},
		{ballQuestion, `{"center": [4, 3], "radius": 6}`, 5, 6, "at most 20.01% above"},
		{ballQuestion, `[0, 0]`, 5, 10, "at most 100"},
		{askWidth, `{"normal": [0, -2]}`, 6, 6, "is optimal"},
		{askWidth, `{"normal": [1, 0], "low": 0, "high": 8}`, 6, 8, "width is at most 33.35%"},
		{askExact(0), `{"cluster_centers_": [[0, 3], [8, 3]]}`, math.Hypot(11.0/8, 3), math.Sqrt(20), "above the best"},
		{askExact(5), `[[4, 3]]`, 0, 5, "as small as 0"},
	} {
		result := pair.Ask(t, claiming(c.question, c.claim), nil)
		if result.Verdict != verifier.Verified || result.Upper != c.upper || math.Abs(result.Lower-c.lower) > 1e-8 || !strings.Contains(result.Reason, c.reason) {
			t.Errorf("%s: %s (%s), bracket %+v", c.claim, result.Verdict, result.Reason, result.Bracket)
		}
	}
}

func TestFalseClaimsAreRefutedAndRoundingIsNamed(t *testing.T) {
	pair := provertest.FromPoints(t, claimedRectangle, nil)
	for _, c := range []struct {
		question             verifier.Question
		claim, cause, repair string
	}{
		{ballQuestion, `{"center": [0, 0], "radius": 1}`, "", "radius 10,"},
		{ballQuestion, `{"center": [4, 3], "radius": 4.999999999999999}`, "rounding", "radius 5,"},
		{ballQuestion, `{"center": [4, 3], "radius": 4.99999}`, "", "radius 5,"},
		{askWidth, `{"normal": [0, 2], "low": 1, "high": 8}`, "", "outward by 2,"},
		{askWidth, `{"normal": [0, 1], "low": 1e-17, "high": 6}`, "rounding", "outward by 1e-17"},
		{askSlabs(2), `[{"normal": [0, 1], "low": 0, "high": 0}, {"normal": [0, 1], "low": 6, "high": 6}]`, "", "outward by 1,"},
		{metricKCenter(0, shape.Manhattan), `{"centers": [[0, 3], [8, 3]], "radius": 3}`, "", "radius 6,"},
		{metricKCenter(0, shape.Haversine), `{"centers": [[0, 3], [8, 3]], "radius": 3}`, "", "radius 49"},
	} {
		result := pair.Ask(t, claiming(c.question, c.claim), nil)
		inData := slices.ContainsFunc(claimedRectangle, func(p []float64) bool { return slices.Equal(p, result.Counterexample) })
		if result.Verdict != verifier.Refuted || result.Cause != c.cause || !strings.Contains(result.Reason, c.repair) || !inData || result.Answer != nil {
			t.Errorf("%s: %+v", c.claim, result)
		}
	}
}

func TestAPointOnAHaversineRimIsNeitherVerifiedNorRefuted(t *testing.T) {
	claim := fmt.Sprintf(`{"centers": [[0, 0]], "radius": %v}`, shape.EarthRadius*math.Pi/2)
	result := provertest.FromPoints(t, [][]float64{{0, 0}, {0, 90}}, nil).Ask(t, claiming(metricKCenter(1, shape.Haversine), claim), nil)
	if result.Verdict != verifier.Bounded || result.Cause != "rounding" || result.Counterexample != nil {
		t.Errorf("%+v", result)
	}
}

func TestClaimsAgreeWithBruteForce(t *testing.T) {
	rng := rand.New(rand.NewPCG(11, 12))
	verdicts := map[verifier.Verdict]int{}
	for trial := range 300 {
		value, d, k := awkward(rng), 1+rng.IntN(3), 1+rng.IntN(2)
		points := generate(1+rng.IntN(7), d, value)
		var q verifier.Question
		var answer verifier.Answer
		var region shape.Union
		if trial%2 == 0 {
			metric, centers := shape.Metric(rng.IntN(3)), generate(k, d, value)
			radius := metric.Distance(centers[0], points[0])
			q, answer, region = metricKCenter(k, metric), verifier.Answer{Centers: centers, Radius: &radius}, metric.Balls(centers, radius)
		} else {
			q = askSlabs(k)
			for _, normal := range generate(k, d, func() float64 { return float64(1+rng.IntN(3)) / 10 }) {
				a, b := shape.Dot(normal, points[0]).Down(), shape.Dot(normal, points[rng.IntN(len(points))]).Up()
				slab := shape.Slab{Normal: normal, Low: min(a, b), High: max(a, b)}
				answer.Slabs, region = append(answer.Slabs, verifier.Slab(slab)), append(region, slab)
			}
		}
		want := verifier.Verified
		if slices.ContainsFunc(points, func(p []float64) bool { return !shape.Contains(region, p) }) {
			want = verifier.Refuted
		}
		result := provertest.FromPoints(t, points, nil).Ask(t, claiming(q, toJSON(t, answer)), nil)
		if result.Verdict != want || want == verifier.Refuted && shape.Contains(region, result.Counterexample) {
			t.Fatalf("%s on %v: got %+v, want %s", toJSON(t, answer), points, result, want)
		}
		verdicts[want]++
	}
	if min(verdicts[verifier.Verified], verdicts[verifier.Refuted]) < 50 {
		t.Errorf("too few of one verdict: %v", verdicts)
	}
}

func TestADeletedPointRefutesNothing(t *testing.T) {
	pair := provertest.FromPoints(t, [][]float64{{-1}, {1}, {9}, {9}}, []int64{1, 1, 1, -1})
	q := claiming(ballQuestion, `{"center": [0], "radius": 1}`)
	wantRadius(t, pair.Ask(t, q, nil), 1)
	provertest.WantRejected(t, pair.Ask(t, q, nameFarthest([]float64{9})), "witness")
}

func nameFarthest(points ...[]float64) prove.Hook {
	return cheat.On(func(step *prove.Claim) { step.Farthest = points })
}

func TestDishonestClaimChecks(t *testing.T) {
	pair := provertest.FromPoints(t, claimedRectangle, nil)
	trueBall := claiming(ballQuestion, `{"center": [4, 3], "radius": 6}`)
	falseBall := claiming(ballQuestion, `{"center": [0, 0], "radius": 7.9999999999999}`)
	trueSlab := claiming(askWidth, `{"normal": [1, 0], "low": 0, "high": 8}`)
	falseSlab := claiming(askWidth, `{"normal": [1, 0], "low": 0, "high": 7}`)
	openSlab := claiming(askWidth, `{"normal": [1, 0]}`)
	for name, c := range map[string]struct {
		question verifier.Question
		hook     prove.Hook
		check    string
	}{
		"a false ball passed":         {falseBall, searchCheat(t, "hide-counterexample"), "cover"},
		"a false slab passed":         {falseSlab, searchCheat(t, "hide-counterexample"), "cover"},
		"a true ball refuted":         {trueBall, searchCheat(t, "invent-counterexample"), "witness"},
		"a true slab refuted":         {trueSlab, searchCheat(t, "invent-counterexample"), "witness"},
		"a counterexample inside":     {trueBall, nameFarthest([]float64{0, 0}), "claim-counterexample"},
		"a wide miss called rounding": {falseBall, nameFarthest([]float64{8, 0}), "cover"},
		"a point out of all reach":    {trueBall, nameFarthest([]float64{math.MaxFloat64, math.MaxFloat64}), "claim-overflow"},
		"an open size overstated":     {claiming(ballQuestion, `[4, 3]`), searchCheat(t, "invent-counterexample"), "witness"},
		"an open size understated":    {openSlab, nameFarthest([]float64{0, 0}, []float64{4, 1}), "cover"},
		"an open size not settled":    {openSlab, nameFarthest([]float64{0, 0}), "claim-extremes"},
		"a loose ball called optimal": {trueBall, cheat.On(func(ball *prove.Ball) { ball.Lower = 6 }), "ball-bound"},
		"a loose slab called optimal": {trueSlab, searchCheat(t, "paper-width"), "cone-bound"},
		"invented witnesses":          {trueSlab, searchCheat(t, "stretch-witnesses"), "witness"},
	} {
		t.Run(name, func(t *testing.T) { provertest.WantRejected(t, pair.Ask(t, c.question, c.hook), c.check) })
	}
}

func TestBadClaimsAreUsageErrors(t *testing.T) {
	pair := provertest.FromPoints(t, claimedRectangle, nil)
	const two = `[[0, 0], [1, 1]]`
	const slab = `{"normal": [1, 0], "low": 0, "high": 8}`
	for want, q := range map[string]verifier.Question{
		"dimension 3":      claiming(ballQuestion, `{"center": [1, 2, 3], "radius": 1}`),
		"ask kcenter":      claiming(ballQuestion, two),
		"ask kslab":        claiming(askWidth, "["+slab+","+slab+"]"),
		"k is 1":           claiming(askExact(1), two),
		"k is -1":          claiming(askExact(-1), two),
		"euclidean metric": claiming(verifier.Question{Kind: "kcenter", Exact: true, Metric: "manhattan"}, two),
		"`optimality=gkr`": claiming(byGKR(askWidth), slab),
	} {
		if _, err := verifier.Verify(t.Context(), q, pair.Options(nil), pair.Sketch(t)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", q.Claim, err, want)
		}
	}
}
