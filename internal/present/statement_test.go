package present

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/verifier"
)

func TestPrintedBoundsStayTrue(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	values := []float64{0, 1, 0.1, 999.4, 9.9999999, 9.99e-5, 1.0000001, -0.99999999, 5e-324, math.MaxFloat64}
	for range 3000 {
		values = append(values, (random.Float64()-0.5)*math.Pow10(random.IntN(600)-300))
	}
	read := func(text string) float64 { x, _ := strconv.ParseFloat(text, 64); return x }
	for _, x := range values {
		down, up := read(below(x, 3)), read(above(x, 3))
		if read(exact(x)) != x || down > x || up < x || up-down > 0.021*math.Abs(x) {
			t.Errorf("%v is shown as %s, between %s and %s", x, exact(x), below(x, 3), above(x, 3))
		}
	}
}

func TestFigures(t *testing.T) {
	for got, want := range map[string]string{
		about(172.9467014): "172.9467", about(1234567.8): "1234568", about(3114811969167): "3.114812e+12",
		odds(-55): "1 in 36 quadrillion", odds(-40): "1 in 1 trillion", odds(-240): "1 in 1e72",
		Bytes(999): "999 B", Bytes(999_600): "1 MB", Bytes(2_018_388): "2.02 MB",
		Count(-1234567, "witness"): "-1,234,567 witnesses",
	} {
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestHeadlinesDoNotMislead(t *testing.T) {
	type result = verifier.Result
	ball := func(verdict verifier.Verdict, lower, upper float64, optimal, claimed bool, within float64) result {
		return result{
			Verdict: verdict, Points: 4, Bracket: &verifier.Bracket{Lower: lower, Upper: upper, Optimal: optimal},
			Answer: &verifier.Answer{Center: []float64{0}, Radius: &upper},
			Asked:  &verifier.Asked{Claimed: claimed, Question: verifier.Question{Within: within}},
		}
	}
	measured := func(r result) result { r.Measured = true; return r }
	const verified, bounded = verifier.Verified, verifier.Bounded
	for want, r := range map[string]result{
		"Verified: a ball of radius 5 covers the 4 points, and that is optimal":                                                                            ball(verified, 5, 5, true, false, 0),
		"Verified: as claimed, a ball of radius 6.431 covers the 4 points, but the best radius may be as small as 0: rounding leaves a gap of 6.44":        ball(verified, 0, 6.431, true, true, 0),
		"Verified: as claimed, a ball of radius 20 covers the 4 points, but that may be up to 53.9% above the best; the best radius is at least 13":        ball(verified, 13, 20, false, true, 0),
		"Measured: the claim may be up to 33.34 times the best: it needs a ball of radius 100 to cover the 4 points, and the best radius is at least 3":    measured(ball(verified, 3, 100, false, true, 0)),
		"Measured: the claim may be any number of times the best":                                                                                          measured(ball(verified, 0, 100, false, true, 0)),
		"Measured: the claim is as good as the best":                                                                                                       measured(ball(verified, 3, 3, true, true, 0)),
		"Verified: the claim is within 7% of the best: a ball of radius 17 covers the 4 points, which may be up to 6.25% above the best":                   ball(verified, 16, 17, false, true, 0.07),
		"Verified: the answer is not shown to be within 1% of the best":                                                                                    ball(verified, 0, 1e-17, true, false, 0.01),
		"Bounded: the claim is not shown to be within 1% of the best":                                                                                      ball(bounded, 16, 17, false, true, 0.01),
		"Bounded: how near the answer is to the best is undecided: a ball of radius 1.000000001 covers the 4 points, which may be up to 3.334 times the b": ball(bounded, 0.3, 1.00000000001, false, false, 0),
		"Bounded: the claim is undecided, neither proven nor refuted: on the rim":                                                                          {Verdict: bounded, Reason: "on the rim", Asked: &verifier.Asked{Claimed: true}},
	} {
		if s := State(&r, Style{}); !strings.HasPrefix(s.Title+": "+s.Headline, want) {
			t.Errorf("got  %s: %s\nwant %s", s.Title, s.Headline, want)
		}
	}

	r := measured(ball(verified, 3, 100, false, true, 0))
	r.Unchecked = []string{"inertia"}
	caveats := strings.Join(State(&r, Style{Word: strings.NewReplacer("`within`", "--within").Replace}).Caveats, "\n")
	if !strings.Contains(caveats, "could not fail: set --within") || !strings.Contains(caveats, "not checked: the claim's inertia") {
		t.Error(caveats)
	}
}
