package matrices

import (
	"math"
	"testing"

	"github.com/sketchproof/sketchproof/internal/server/provertest"
	"github.com/sketchproof/sketchproof/verifier"
)

// The product is 1 + 2⁻⁶⁰, whose distance from the claim rounds to the tolerance.
func TestAProductJustBeyondTheToleranceIsNotVerified(t *testing.T) {
	ask := func(tail float64) *verifier.Result {
		a, b := dense("a.npy", [][]float64{{1, tail}}), text("b.csv", "1\n1\n")
		return must(multiply(a, b, 0, verifier.Question{Kind: "product", Epsilon: 0.5}, text("c.csv", "0.5\n").claim(), nil))
	}
	wantVerdict(t, ask(0), verifier.Verified, "")
	wantVerdict(t, ask(0x1p-60), verifier.Bounded, "too near")
}

func TestRoundingRefutesNoEigenvector(t *testing.T) {
	ask := func(offDiagonal, epsilon float64, claim string) *verifier.Result {
		a := dense("a.npy", [][]float64{{1, offDiagonal}, {offDiagonal, 1}})
		return must(eigen(a, verifier.Question{Epsilon: epsilon}, text("v.csv", claim).claim(), nil))
	}
	wantVerdict(t, ask(0x1p-60, 1e-30, "1\n1\n"), verifier.Bounded, "too near") // exact, but its eigenvalue is no float
	wantVerdict(t, ask(0.5, 0.5, "1\n0\n"), verifier.Bounded, "too near")       // the residual is the tolerance
	wantVerdict(t, ask(0.5, 0.499, "1\n0\n"), verifier.Refuted, "not an eigenvector")
}

func TestAMeanAtTheLargestFloatIsCompared(t *testing.T) {
	pair := provertest.FromPoints(t, [][]float64{{math.MaxFloat64, 1}, {math.MaxFloat64, 3}}, nil)
	wantVerdict(t, pair.Ask(t, verifier.Question{Kind: "pca", Claim: []byte(`{"mean": [0, 2]}`)}, nil), verifier.Refuted, "mean of column 1")
}
