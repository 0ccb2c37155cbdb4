package matrices

import (
	"fmt"
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/internal/server/provertest"
	"github.com/sketchproof/sketchproof/verifier"
)

type claimCase struct {
	claim   string
	within  float64
	verdict verifier.Verdict
	words   string
}

func wantRulings(t *testing.T, table string, ridge float64, cases ...claimCase) {
	t.Helper()
	pair := provertest.FromText(t, "t.csv", table)
	for _, c := range cases {
		r := pair.Ask(t, verifier.Question{Kind: "regress", Target: "y", Claim: []byte(c.claim), Within: c.within, Ridge: ridge}, nil)
		if r.Verdict != c.verdict || !strings.Contains(r.Reason, c.words) {
			t.Errorf("%s within %v: got %s (%s), want %s (%s)", c.claim, c.within, r.Verdict, r.Reason, c.verdict, c.words)
		}
	}
}

// design has y = 1 + 2a + 3b ± noise, where the noise is orthogonal to all three.
func design(noise float64, more string) string {
	table := "a,b,y\n"
	for _, p := range [][2]float64{{0, 0}, {1, 0}, {0, 1}, {3, 2}} {
		table += fmt.Sprintf("%v,%v,%v\n%[1]v,%[2]v,%[4]v\n", p[0], p[1], 1+2*p[0]+3*p[1]+noise, 1+2*p[0]+3*p[1]-noise)
	}
	return table + more
}

func TestClaimedFits(t *testing.T) {
	wantRulings(t, design(1, ""), 0,
		claimCase{`{"coefficients": [2, 3], "intercept": 1}`, 0, verifier.Verified, ""},
		claimCase{`{"coef_": [[2.000001, 3]], "intercept_": [1]}`, 0, verifier.Verified, ""},
		claimCase{`{"params": {"b": 3, "const": 1, "A": 2}}`, 0, verifier.Verified, ""},
		claimCase{`[2, 3]`, 0, verifier.Verified, ""},
		claimCase{`[3, 2]`, 0, verifier.Refuted, "should be"},
		claimCase{`{"coefficients": [2, 3.1], "intercept": 1}`, 0, verifier.Refuted, `is 1.25% above the least, where 0.0001% is allowed: the coefficient of "b" should be 3, not 3.1`},
		claimCase{`{"coefficients": [2, 3.1], "intercept": 1}`, 0.0124, verifier.Refuted, "1.25%"},
		claimCase{`{"coefficients": [2, 3.1], "intercept": 1}`, 0.0126, verifier.Verified, "judges only the residual"},
		claimCase{`{"coefficients": [2, 3], "intercept": 0}`, 0, verifier.Refuted, "the intercept should be 1, not 0"},
		claimCase{`{"coefficients": [1e308, -1e308], "intercept": 5e-324}`, 0, verifier.Refuted, "should be"},
	)
	wantRulings(t, design(1, ""), 4, claimCase{`[2, 3]`, 0, verifier.Refuted, "with the ridge's penalty"})
}

func TestClaimsOnAPerfectFit(t *testing.T) {
	wantRulings(t, design(0, ""), 0,
		claimCase{`{"coefficients": [2, 3], "intercept": 1}`, 0, verifier.Verified, ""},
		claimCase{`{"coefficients": [2.0000000000000013, 2.999999999999999], "intercept": 1.0000000000000009}`, 0, verifier.Verified, "only up to float rounding"},
		claimCase{`{"coefficients": [2.0000000000000013, 3], "intercept": 1}`, 0.01, verifier.Verified, "only up to float rounding"},
		claimCase{`[2.00000001, 3]`, 0, verifier.Refuted, "right to six digits"},
		claimCase{`[2.000000238418579, 3]`, 0, verifier.Bounded, "the claim is in float32"},
		claimCase{`[2.001, 3]`, 1e300, verifier.Refuted, `the least is 0: the coefficient of "a"`},
	)
	wantRulings(t, "a,b,y\n0.1,5,0.3\n0.2,1,0.6\n0.7,2,2.1\n1.3,8,3.9\n", 0,
		claimCase{`{"coefficients": [3.0000000000000004, -2e-17], "intercept": 4e-16}`, 0, verifier.Verified, ""},
		claimCase{`{"coefficients": [3, 1e-7], "intercept": 0}`, 0, verifier.Refuted, `"b"`},
	)
}

func TestNoDefaultToleranceSwallowsACoefficient(t *testing.T) {
	wantRulings(t, design(1, "1,1,1e9\n1,1,-999999988\n"), 0,
		claimCase{`{"coefficients": [2, 3], "intercept": 1}`, 0, verifier.Verified, ""},
		claimCase{`{"coefficients": [2, -3], "intercept": 1}`, 0, verifier.Refuted, `"b" should be 3, not -3; its residual is within`},
		claimCase{`{"coefficients": [2, -3], "intercept": 1}`, 1e-6, verifier.Verified, `"b" should be 3, not -3`},
	)
	wantRulings(t, design(40, ""), 0, claimCase{`{"coefficients": [2, 3], "intercept": 1.03}`, 0, verifier.Bounded, "the intercept should be 1"})
	// An outlier on the plane makes rounding look as large as the other coefficient.
	wantRulings(t, design(0, "1e30,0,2e30\n"), 0, claimCase{`{"coefficients": [2, 300], "intercept": 1}`, 0, verifier.Bounded, `"b" should be`})
	wantRulings(t, "a,b,y\n1e9,0,1e9\n-1e9,0,-1e9\n0,1e-9,1e-3\n0,-1e-9,-1e-3\n0,0,10\n0,0,-10\n", 0,
		claimCase{`[1, 1e6]`, 0, verifier.Verified, ""},
		claimCase{`[1, 0]`, 0, verifier.Refuted, `"b" should be`},
	)
}

func TestClaimsOnCollinearColumns(t *testing.T) {
	wantRulings(t, "a,b,y\n0,0,0\n0,0,2\n1,3,10\n1,3,12\n", 0,
		claimCase{`[10, 0]`, 0, verifier.Verified, "not unique"},
		claimCase{`[1, 3]`, 0, verifier.Verified, "not unique"},
		claimCase{`[2, 3]`, 0, verifier.Refuted, `"a" should be 1, not 2`},
	)
	table := "a,b,y\n0.1,0.3,0\n0.1,0.3,2\n0.2,0.6,1\n0.2,0.6,3\n0.7,2.1,6\n0.7,2.1,8\n0.3,0.9,4\n0.3,0.9,2\n1.1,3.3,12\n0.6,1.8,4\n0.1,0.3,2\n"
	wantRulings(t, table, 0,
		claimCase{`[1, 3]`, 0, verifier.Bounded, "taken to be exactly so"},
		claimCase{`[2, 3]`, 0, verifier.Refuted, "up to float rounding"},
	)
}

func TestBadRegressionsAreUsageErrors(t *testing.T) {
	pair := provertest.FromText(t, "t.csv", design(1, ""))
	claim := func(text string) verifier.Question { return verifier.Question{Target: "y", Claim: []byte(text)} }
	for words, q := range map[string]verifier.Question{
		"needs `target`": {}, `one of "a", "b", "y"`: {Claim: []byte("[1]")}, `"z" is not among`: {Target: "z"}, `"4" is not among`: {Target: "4"},
		"positive number": {Target: "y", Ridge: -1}, "the fit is exact": {Target: "y", Within: 0.1},
		"leave out `no-intercept`": {Target: "y", NoIntercept: true, Claim: []byte(`{"coef": [1, 2], "intercept": 1}`)},
		"has 3 coefficients":       claim(`[1, 2, 3]`), "no coefficients": claim(`{"radius": 1}`), `"intercpt"`: claim(`{"coef": [1, 2], "intercpt": 1}`),
		`no numbers for "b"`: claim(`{"coef": {"a": 1}}`), `coefficient for "c"`: claim(`{"coef": {"a": 1, "b": 1, "c": 0}}`),
		"intercept twice": claim(`{"coef": {"a": 1, "b": 1, "const": 0}, "intercept": 1}`), "one list": claim(`[[1, 2], [3, 4]]`),
		`a fit of "a"`: claim(`{"coef": [1, 2], "intercept": 1, "target": "a"}`), "not one number": claim(`{"coef": [1, 2], "intercept": [1, 2]}`),
	} {
		q.Kind = "regress"
		_, err := verifier.Verify(t.Context(), q, pair.Options(nil), pair.Sketch(t))
		wantError(t, err, words)
	}
	for words, points := range map[string][][]float64{"a column to predict from": {{1}, {2}}, "beyond float64": {{0, 0}, {1e-300, 1e300}}} {
		pair := provertest.FromPoints(t, points, nil)
		_, err := verifier.Verify(t.Context(), fitLast(points), pair.Options(nil), pair.Sketch(t))
		wantError(t, err, words)
	}
}
