package matrices

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/sketchproof/sketchproof/internal/server/cheat"
	"github.com/sketchproof/sketchproof/internal/server/prove"
	"github.com/sketchproof/sketchproof/internal/server/provertest"
	"github.com/sketchproof/sketchproof/verifier"
)

func pca(k int) verifier.Question { return verifier.Question{Kind: "pca", K: k} }

func wantVariances(t *testing.T, pair *provertest.Pair, want ...float64) *verifier.Answer {
	t.Helper()
	result := pair.Ask(t, pca(len(want)), nil)
	answer := wantVerdict(t, result, verifier.Verified, "")
	wantValues(t, answer.Variances, answer.ErrorBound, want)
	if result.TicketsLeft != 1 || result.Cost.RoundTrips != 1 || result.ErrorLog2 > -50 {
		t.Errorf("got %+v, want one message and no ticket spent", result)
	}
	return answer
}

func TestVariancesOfRealFiles(t *testing.T) {
	wantVariances(t, provertest.FromFile(t, "zipcodes.csv", "longitude", "latitude"), 277.856078724, 28.9364074439)
	wantVariances(t, provertest.FromFile(t, "iris.csv"), 4.22824170603, 0.242670747929, 0.0782095000429)
	wantVariances(t, provertest.FromFile(t, "digits.csv", "1-64"), 179.006930098, 163.717746882, 141.788439092)
}

func TestVariancesOfHardCases(t *testing.T) {
	of := func(weights []int64, points ...[]float64) *provertest.Pair {
		return provertest.FromPoints(t, points, weights)
	}
	if mean := wantVariances(t, of(nil, []float64{10001, 10000}, []float64{10000, 10001}), 1, 0).Mean; !slices.Equal(mean, []float64{10000.5, 10000.5}) {
		t.Errorf("the mean is %v", mean)
	}
	wantVariances(t, of(nil, []float64{1e15 + 1, 1e300}, []float64{1e15, 1e300}), 0.5, 0)
	wantVariances(t, of(nil, []float64{-1e150, 5e-324}, []float64{1e150, 1e-200}), 2e300, 0)
	wantVariances(t, of(nil, []float64{-1e-140}, []float64{1e-140}), 2e-280)
	wantVariances(t, of([]int64{5}, []float64{0.1, 7}), 0, 0)
	wantVariances(t, of([]int64{1 << 40, 1 << 40}, []float64{0}, []float64{2}), 1)
	// A deleted outlier leaves no trace.
	wantVariances(t, of([]int64{1, 3, 1, -3}, []float64{0}, []float64{1e200}, []float64{2}, []float64{1e200}), 2)

	wantVerdict(t, of(nil, []float64{1e9, 0}, []float64{-1e9, 0}, []float64{0, 1}).Ask(t, pca(2), nil), verifier.Verified, "")

	overflowing := of(nil, []float64{-1e200}, []float64{1e200})
	_, err := verifier.Verify(t.Context(), pca(1), overflowing.Options(nil), overflowing.Sketch(t))
	wantError(t, err, "beyond float64")
}

func TestComponentsAgreeWithTheSVD(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	for trial := range 40 {
		n, d := 2+rng.IntN(40), 1+rng.IntN(20)
		k := 1 + rng.IntN(min(n, d))
		if trial == 0 { // wide enough for the iterative solver
			n, d, k = 60, 210, 3
		}
		points, weights := generate(n, d, rng.NormFloat64), make([]float64, n)
		counts := make([]int64, n)
		for i := range counts {
			counts[i] = 1 + rng.Int64N(5)
			weights[i] = float64(counts[i])
		}
		var svd stat.PC
		var vectors mat.Dense
		if !svd.PrincipalComponents(mat.NewDense(n, d, slices.Concat(points...)), weights) {
			t.Fatal("the SVD failed")
		}
		svd.VectorsTo(&vectors)
		first := wantVariances(t, provertest.FromPoints(t, points, counts), svd.VarsTo(nil)[:k]...).Components[0]
		if cosine := mat.Dot(mat.NewVecDense(d, first), vectors.ColView(0)); math.Abs(cosine) < 1-1e-9 {
			t.Errorf("trial %d: the first components have a cosine of %v", trial, cosine)
		}
	}
}

// axes has the variances 3.6, 1.6 and 0.4 along its axes, and the mean (0, 0, 10).
var axes = [][]float64{{3, 0, 10}, {-3, 0, 10}, {0, 2, 10}, {0, -2, 10}, {0, 0, 11}, {0, 0, 9}}

func TestDishonestComponentsAreRejected(t *testing.T) {
	pair := provertest.FromPoints(t, axes, nil)
	for name, check := range map[string]string{
		"inflate-variance": "moments", "zero-vector": "unit-vector", "same-vector-twice": "orthogonality", "lesser-component": "largest",
	} {
		provertest.WantRejected(t, pair.Ask(t, pca(2), liar(name)), check)
	}
	provertest.WantRejected(t, pair.Ask(t, pca(3), liar("lesser-component")), "order")
	provertest.WantRejected(t, pair.Ask(t, pca(2), cheat.On(func(c *prove.Components) { c.Values[0] *= 1 + 1e-11 })), "residual")
	provertest.WantRejected(t, pair.Ask(t, pca(2), cheat.On(func(m *prove.Moments) { m.Sums[2].SetInt(61) })), "moments")
	provertest.WantRejected(t, pair.Ask(t, pca(2), cheat.On(func(m *prove.Moments) { m.Gram[1].SetInt(1).Exp = -2149 })), "number")
	// The first is right, and the third stands in for the second.
	provertest.WantRejected(t, pair.Ask(t, pca(2), cheat.On(func(c *prove.Components) {
		c.Values[1], c.Vectors = c.Values[1]/4, []float64{1, 0, 0, 0, 0, 1}
	})), "largest")

	nearTie := provertest.FromPoints(t, [][]float64{{1, 0}, {-1, 0}, {0, 1 + 1e-11}, {0, -1 - 1e-11}}, nil)
	provertest.WantRejected(t, nearTie.Ask(t, pca(1), liar("lesser-component")), "largest")
}

func TestClaimedComponents(t *testing.T) {
	pair := provertest.FromPoints(t, axes, nil)
	ask := func(claim string, epsilon float64) (*verifier.Result, error) {
		return verifier.Verify(t.Context(), verifier.Question{Kind: "pca", Claim: []byte(claim), Epsilon: epsilon}, pair.Options(nil), pair.Sketch(t))
	}
	wantVerdict(t, must(ask(string(must(json.Marshal(pair.Ask(t, pca(3), nil).Answer))), 0)), verifier.Verified, "")
	wantVerdict(t, must(ask(`{"components": [[-2,0,0], [0,1,0]]}`, 0)), verifier.Verified, "")
	wantVerdict(t, must(ask(`{"variances": [3.601]}`, 0.01)), verifier.Verified, "")
	wantVerdict(t, must(ask(`{"variances": [3.6]}`, 1e-20)), verifier.Bounded, "too near")
	for claim, words := range map[string]string{
		`{"variances": [3, 1.333]}`:           "variance 1 is 3.6",
		`{"mean": [0, 0, 10.000001]}`:         "mean of column 3",
		`{"components": [[0,1,0]]}`:           "vector 1 has a variance of 1.6",
		`{"components": [[1,0,0], [0,0,0]]}`:  "component 2 is zero",
		`{"components": [[1,0,0], [-1,0,0]]}`: "vector 2",
	} {
		wantVerdict(t, must(ask(claim, 0)), verifier.Refuted, words)
	}
	wantVerdict(t, must(ask(`{"components": [[1,0,0], [1,0,0]]}`, 99)), verifier.Refuted, "cosine")
	for claim, words := range map[string]string{
		`{}`: "empty", `{"radius": 1}`: "radius", `{"mean": [1]}`: "3 entries", `{"variances": [4,3,2,1]}`: "only 3 components",
		`{"variances": [1]} {}`: "text after", `{"variances": [2,1], "components": [[1,0,0]]}`: "one of each",
	} {
		_, err := ask(claim, 0)
		wantError(t, err, words)
	}
	o := pair.Options(nil)
	o.ClaimedMatrix = new(text("c.csv", "1,0,0\n0,1,0\n").input())
	wantVerdict(t, must(verifier.Verify(t.Context(), pca(0), o, pair.Sketch(t))), verifier.Verified, "")
}

func TestVariancesLessExactThanAskedAreOnlyBounded(t *testing.T) {
	question := pca(1)
	question.Epsilon = 1e-30
	wantVerdict(t, provertest.FromPoints(t, axes, nil).Ask(t, question, nil), verifier.Bounded, "`epsilon=")
}

func TestBadPCAQuestionsAreUsageErrors(t *testing.T) {
	without := must(verifier.NewSketch(verifier.SketchOptions{SkipPCA: true}))
	must(0, without.Add(axes, nil))
	for words, source := range map[string]verifier.Source{
		"without its PCA part": without,
		"at least two points":  provertest.FromPoints(t, axes[:1], nil).Sketch(t),
		"only 3 components":    provertest.FromPoints(t, axes, nil).Sketch(t),
		"without `matrix`":     square.sketch(verifier.MatrixOptions{}),
	} {
		_, err := verifier.Verify(t.Context(), pca(4), verifier.Options{}, source)
		wantError(t, err, words)
	}
}
