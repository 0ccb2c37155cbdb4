package e2e

import (
	"encoding/json"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/internal/server/provertest"
	"github.com/sketchproof/sketchproof/verifier"
)

// mixed has a timestamp, a tiny column, an outlier, a centred column and a constant one.
const mixed = `time,tiny,outlier,centred,flat
1700000001,1e-12,1,0.1,0.1
1700000002,2e-12,2,0.2,0.1
1700000003,4e-12,3,-0.3,0.1
1700000007,8e-12,1e15,0,0.1
`

func TestEachClaimedNumberIsJudgedOnItsOwnScale(t *testing.T) {
	pair := provertest.FromText(t, "mixed.csv", mixed)
	own := pair.Ask(t, verifier.Question{Kind: "summary", Quantiles: []float64{0.1, 0.9}}, nil)
	const verified, refuted = verifier.Verified, verifier.Refuted
	for _, c := range []struct {
		claim   string
		within  float64
		verdict verifier.Verdict
		says    string
	}{
		{string(must(json.Marshal(own))), 0, verified, "each of the claim's 51 numbers"},
		{`{"mean": [1700000003.25, 3.75e-12, null, null, 0.10000000000000002], "count": 4}`, 0, verified, "4 numbers"},
		{`{"time": {"count": 4, "std": 2.6299556396765835, "min": 1700000001, "10%": 1700000001.3, "median": 1700000002.5}}`, 0, verified, "5 numbers"},
		{`{"quantiles": {"outlier": [1.75, 2.5, 250000000000002.25], "tiny": {"0.5": 3e-12}}, "correlation": {"time": {"time": 1}}}`, 0, verified, "5 numbers"},
		{`{"sum": {"centred": 5.551115123125783e-17}}`, 0, verified, "near 0 beside its column"},
		{`{"variance": {"flat": 1.9e-34}}`, 0, verified, "near 0 beside its column"},

		{`{"mean": {"time": 1700000003.3}}`, 0, refuted, "the mean of time is 1700000003.25, not 1700000003.3"},
		{`{"mean": {"tiny": 0}}`, 0, refuted, "mean of tiny"},
		{`{"mean": {"centred": 1e-10}}`, 0, refuted, "mean of centred"},
		{`{"sum": {"tiny": 1.5001e-11}}`, 0, refuted, "`within=7.1e-05` would accept it"},
		{`{"median": {"outlier": 2.5001}}`, 0, refuted, "the 0.5 quantile of outlier is 2.5"},
		{`{"median": {"outlier": 2}}`, 0, refuted, "neighbouring value"},
		{`{"min": {"outlier": 0.999999}, "max": {"outlier": 1000000000000001}}`, 0, refuted, "wrong numbers: 2 of 2"},
		{`{"variance": {"time": 5.1875}}`, 0, refuted, "divides by n,"},
		{`{"variance": {"time": 6.9167}}`, 0, refuted, "variance of time"},
		{`{"variance": {"tiny": -1e308}}`, 0, refuted, "variance of tiny"},
		{`{"correlation": {"time": {"flat": 0}}}`, 0, refuted, "does not exist"},
		{`{"correlation": {"time": {"tiny": 42}}}`, 0, refuted, "correlation of time and tiny"},
		{`{"count": 5}`, 0.5, refuted, "the number of points is 4, not 5"},

		{`{"sum": {"tiny": 1.5001e-11}}`, 7.1e-5, verified, "within a share of 7.1e-05"},
		{`{"sum": {"tiny": 1.5001e-11}}`, 6e-5, refuted, "sum of tiny"},
		{`{"mean": {"time": 1700001000}}`, 1e-6, verified, "says little"},
	} {
		result := pair.Ask(t, verifier.Question{Kind: "summary", Claim: []byte(c.claim), Within: c.within}, nil)
		if result.Verdict != c.verdict || !strings.Contains(result.Reason, c.says) || result.Answer.Max[2] != 1e15 {
			t.Errorf("%.200s: %s (%s)", c.claim, result.Verdict, result.Reason)
		}
	}
}

// The position of the level 0.07 among 101 values is 7.000000000000001, and that of 0.08 is 8.
func TestAQuantileMayRoundItsPositionOtherwise(t *testing.T) {
	next := -9.0
	pair := provertest.FromPoints(t, generate(101, 1, func() float64 { next++; return next }), nil)
	for claim, want := range map[string]verifier.Verdict{
		`{"7%": -1, "8%": 1.8e-15, "9%": 0.9999999999999982}`: verifier.Verified,
		`{"7%": -1.000000001}`:                                verifier.Refuted, `{"8%": 1e-10}`: verifier.Refuted, `{"100%": 92.00000000000001}`: verifier.Refuted,
	} {
		if result := pair.Ask(t, verifier.Question{Kind: "summary", Claim: []byte(claim)}, nil); result.Verdict != want {
			t.Errorf("%s: %s (%s)", claim, result.Verdict, result.Reason)
		}
	}
}

func TestOppositeOutliersDoNotExcuseAMean(t *testing.T) {
	pair := provertest.FromPoints(t, [][]float64{{1e18}, {3}, {-1e18}}, nil)
	for mean, want := range map[float64]verifier.Verdict{1: verifier.Verified, 0: verifier.Bounded, 1.001: verifier.Bounded, 1e6: verifier.Refuted} {
		if result := pair.Ask(t, verifier.Question{Kind: "summary", Claim: fmt.Appendf(nil, `{"mean": %v}`, mean)}, nil); result.Verdict != want {
			t.Errorf("%v: %s (%s)", mean, result.Verdict, result.Reason)
		}
	}
}

func TestMistakesInASummarySpendNoTicket(t *testing.T) {
	pair := provertest.FromText(t, "a.csv", "x,y\n1,2\n3,5\n")
	claim := func(text string) verifier.Question { return verifier.Question{Claim: []byte(text)} }
	for says, q := range map[string]verifier.Question{
		"25 is not one":           {Quantiles: []float64{25, 50}},
		"NaN is not one":          {Quantiles: []float64{math.NaN()}},
		"at most 256":             {Quantiles: make([]float64, 257)},
		"a summary is exact":      {Within: 0.1},
		"is a JSON object":        claim(`[1, 2]`),
		"has no number":           claim(`{"mean": [null, null]}`),
		`"skew" is neither`:       claim(`{"mean": [2, 3.5], "skew": [0, 0]}`),
		`"kurtosis" of x`:         claim(`{"x": {"kurtosis": 1}}`),
		"which statistic":         claim(`{"x": 2, "y": 3.5}`),
		`names the column "z"`:    claim(`{"mean": {"z": 1}}`),
		"each of the 2 columns":   claim(`{"mean": [2]}`),
		"mean of y is not a":      claim(`{"mean": [2, "3.5"]}`),
		"beyond float64":          claim(`{"mean": [2, 1e999]}`),
		"there are 3 levels":      claim(`{"quantiles": [[1], [2]]}`),
		"not a level from 0 to 1": claim(`{"quantiles": {"x": {"50": 2}}}`),
		"7 is not one":            claim(`{"levels": [7], "quantiles": [[1], [2]]}`),
		"not those of":            {Quantiles: []float64{0.5}, Claim: []byte(`{"levels": [0.1], "quantiles": [[1], [2]]}`)},
	} {
		q.Kind = "summary"
		sketch := pair.Sketch(t).(*verifier.Sketch)
		if _, err := verifier.Verify(t.Context(), q, pair.Options(nil), sketch); err == nil || !strings.Contains(err.Error(), says) || len(sketch.Info().Tickets) != 1 {
			t.Errorf("want %q, got %v", says, err)
		}
	}
}
