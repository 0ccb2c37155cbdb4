package present

import (
	"slices"
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/verifier"
)

// fitResult has y = 1 + 2a − 3b, with the target between the features.
func fitResult(verdict verifier.Verdict) *verifier.Result {
	return &verifier.Result{Verdict: verdict, Question: "regress", Columns: []string{"a", "y", "b"}, Points: 4, Answer: &verifier.Answer{
		Target: "y", Features: []string{"a", "b"}, Coefficients: []float64{2, -3}, ErrorBounds: []float64{0, 0}, Intercept: new(1.0),
		RSS: new(4.0), RSquared: new(0.5), Mean: []float64{1, 0, 1}, Deviations: []float64{10, 7, 0.5}, ClaimedCoefficients: []float64{2, 4},
	}}
}

func TestALooseClaimIsNotCalledTheFit(t *testing.T) {
	r := fitResult(verifier.Verified)
	if got := State(r, Style{}).Headline; got != "the least-squares fit of the 4 points is about y = 1 + 2·a − 3·b, with R² = 0.5" {
		t.Error(got)
	}
	r.Asked, r.Answer.Excess = &verifier.Asked{Question: verifier.Question{Within: 0.5}, Claimed: true}, new(0.25)
	if got := State(r, Style{}).Headline; !strings.HasPrefix(got, "the claim's sum of squared residuals is at most 25% above") {
		t.Error(got)
	}
}

func TestARefutedClaimIsDrawnBesideTheProvenFit(t *testing.T) {
	subject := Subject{Result: fitResult(verifier.Refuted), Sample: [][]float64{{2, 5, 0}}}
	places := map[string][]float64{}
	for _, layer := range Draw(subject, Viewpoint{}).Layers {
		for _, m := range layer.Marks {
			places[layer.Label] = append(places[layer.Label], m.At[0])
		}
	}
	if !slices.Equal(places["Proven: coefficients"], []float64{20, -1.5}) || !slices.Equal(places["Refuted claim"], []float64{20, 2}) {
		t.Errorf("got %v", places)
	}
	// With b moved to its mean, the row lies on the line y = 2a − 2.
	line := Draw(subject, Viewpoint{View: "Fit"})
	if ends := line.Layers[1].Outlines[0].Corners; !slices.Equal(line.Sample[0], []float64{2, 2}) || !slices.Equal(slices.Concat(ends...), []float64{-19, -40, 21, 40}) {
		t.Errorf("got the row %v and the line %v", line.Sample, ends)
	}
}
