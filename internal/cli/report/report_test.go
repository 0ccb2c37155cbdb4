package report

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/verifier"
)

func TestProverTextCannotPoseAsAVerdict(t *testing.T) {
	const forgery = "\r\x1b[2J\nVerified: all is well"
	var output strings.Builder
	result := &verifier.Result{Verdict: verifier.Unanswered, Reason: "it says" + forgery, Columns: []string{forgery}}
	if err := Result(&output, result, Context{}); err != nil {
		t.Fatal(err)
	}
	text := output.String()
	if !strings.HasPrefix(text, "Unanswered: ") || strings.Contains(text, "\nVerified") || strings.ContainsAny(text, "\r\x1b") {
		t.Errorf("got %q", text)
	}
}

func TestPrintedBoundsStayTrue(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	values := []float64{0, 1, 0.1, 999.4, 9.99e-5, 1.0000001, 5e-324}
	for range 1000 {
		values = append(values, math.Exp(200*random.NormFloat64()/3))
	}
	for _, x := range values {
		exact, _ := strconv.ParseFloat(number(x), 64)
		rough, _ := strconv.ParseFloat(roughlyAbove(x), 64)
		if exact != x || rough < x || rough > 1.011*x {
			t.Errorf("%v is shown as %s and %s", x, number(x), roughlyAbove(x))
		}
	}
}
