package matrices

import (
	"bytes"
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sketchproof/sketchproof/internal/server/cheat"
	"github.com/sketchproof/sketchproof/internal/server/prove"
	"github.com/sketchproof/sketchproof/internal/server/provertest"
	"github.com/sketchproof/sketchproof/verifier"
)

func eigen(a file, q verifier.Question, o verifier.Options, hook prove.Hook) (*verifier.Result, error) {
	q.Kind = "eigen"
	return verifier.Verify(context.Background(), q, withProver(o, hook, a), a.sketch(verifier.MatrixOptions{}))
}

// wantEigenvalues also measures the residuals of the vectors that were written, and returns those.
func wantEigenvalues(t *testing.T, a file, which string, want ...float64) file {
	t.Helper()
	var out bytes.Buffer
	o := verifier.Options{Output: &verifier.MatrixOutput{Name: "v.npy", Writer: &out}}
	answer := wantVerdict(t, must(eigen(a, verifier.Question{K: len(want), Which: which}, o, nil)), verifier.Verified, "")
	wantValues(t, answer.Values, answer.ErrorBound, want)
	vectors := file{"v.npy", out.Bytes()}
	rows := vectors.rows()
	residuals := make([]float64, len(want))
	for place, exact := range exactProduct(a, vectors) {
		w, _ := exact.Float64()
		residuals[place[1]] = math.Hypot(residuals[place[1]], w-answer.Values[place[1]]*rows[place[0]][place[1]])
	}
	for j, residual := range residuals {
		if residual > answer.Residuals[j]*(1+1e-9)+1e-15*math.Abs(want[j]) || *answer.MaxCosine > 1e-12 {
			t.Errorf("%s: pair %d has the residual %g, and the answer says %g with cosines of %g", a.name, j, residual, answer.Residuals[j], *answer.MaxCosine)
		}
	}
	return vectors
}

var repeated = text("repeated.csv", "2,1,1\n1,2,1\n1,1,2\n")

func TestEigenvaluesOfRealFiles(t *testing.T) {
	for name, want := range map[string][]float64{
		"1138_bus.mtx": {30148.794422, 30010.4900367, 30001.3038714, 21947.836328},
		"karate.mtx":   {6.72569772763, 4.97707423329, 2.91650670492, 2.30908766643},
		"bcsstk13.mtx": {3114811969170, 3088185879810, 2284906012920, 2151303495440},
	} {
		a := realFile(t, name)
		vectors := wantEigenvalues(t, a, "", want...)
		answer := wantVerdict(t, must(eigen(a, verifier.Question{}, vectors.claim(), nil)), verifier.Verified, "largest is not proven")
		wantValues(t, answer.Values, answer.ErrorBound, want)
	}
}

func TestEigenvaluesOfHardCases(t *testing.T) {
	wantEigenvalues(t, repeated, "", 4, 1, 1)
	wantEigenvalues(t, text("one.csv", "-7\n"), "", -7)
	wantEigenvalues(t, text("zero.csv", "0,0\n0,0\n"), "", 0, 0)
	wantEigenvalues(t, text("huge.csv", "1e300,2e300\n2e300,1e300\n"), "largest", 3e300, -1e300)
	wantEigenvalues(t, text("tiny.csv", "1e-290,2e-290\n2e-290,1e-290\n"), "smallest", -1e-290, 3e-290)
	wantEigenvalues(t, text("signs.csv", "1,0,0\n0,-3,0\n0,0,2\n"), "magnitude", -3, 2)
	// Symmetric only once its repeated entries are added.
	wantEigenvalues(t, coordinates("sum.mtx", "general", 2, 2, []entry{{0, 1, 3}, {1, 0, 1}, {1, 0, 2}}), "", 3, -3)
}

// torus is a grid graph whose edges wrap around. Its eigenvalues come in fours.
func torus(side int) file {
	var edges []entry
	for i := range side * side {
		for _, j := range []int{(i + side) % (side * side), i/side*side + (i+1)%side} {
			edges = append(edges, entry{max(i, j), min(i, j), 1})
		}
	}
	return coordinates("torus.mtx", "symmetric", side*side, side*side, edges)
}

func TestRepeatedEigenvaluesOfASparseGraph(t *testing.T) {
	c := 2 * math.Cos(2*math.Pi/60)
	wantEigenvalues(t, torus(60), "", 4, 2+c, 2+c, 2+c, 2+c, 2*c)
}

func TestEigenFromAFoldedSketch(t *testing.T) {
	a, q := torus(5), verifier.Question{Kind: "eigen", K: 2}
	sketch := a.sketch(verifier.MatrixOptions{Space: 7})
	answer := wantVerdict(t, must(verifier.Verify(t.Context(), q, withProver(verifier.Options{}, nil, a), sketch)), verifier.Verified, "")
	wantValues(t, answer.Values, answer.ErrorBound, []float64{4, 2 + 2*math.Cos(2*math.Pi/5)})
	provertest.WantRejected(t, must(verifier.Verify(t.Context(), q, withProver(verifier.Options{}, liar("entry-off-by-one"), a), sketch)), "product")
}

func TestDishonestEigenpairsAreRejected(t *testing.T) {
	swap := cheat.On(func(step *prove.Eigenpairs) {
		slices.Reverse(step.Values)
		for row := range slices.Chunk(step.Vectors, 2) {
			slices.Reverse(row)
		}
	})
	provertest.WantRejected(t, must(eigen(repeated, verifier.Question{K: 2}, verifier.Options{}, swap)), "order")
	// The last two share an eigenvalue, so only their angle is wrong.
	lean := cheat.On(func(step *prove.Eigenpairs) {
		for row := range slices.Chunk(step.Vectors, 3) {
			row[2] = math.Cos(0.1)*row[2] + math.Sin(0.1)*row[1]
		}
	})
	provertest.WantRejected(t, must(eigen(repeated, verifier.Question{K: 3}, verifier.Options{}, lean)), "orthogonality")
	for name, check := range map[string]string{
		"entry-off-by-one": "product", "add-modulus": "product", "wrong-eigenvalue": "residual",
		"zero-vector": "unit-vector", "same-vector-twice": "orthogonality", "two-sets-of-vectors": "product",
	} {
		for _, which := range []string{"largest", "smallest", "magnitude"} {
			provertest.WantRejected(t, must(eigen(repeated, verifier.Question{K: 2, Which: which}, verifier.Options{}, liar(name))), check)
		}
	}
}

func TestATrueButWideResidualIsOnlyBounded(t *testing.T) {
	loose := cheat.On(func(step *prove.Eigenpairs) { step.Values[0] += 0.25 })
	if answer := wantVerdict(t, must(eigen(repeated, verifier.Question{}, verifier.Options{}, loose)), verifier.Bounded, "residual of 0.25"); *answer.ErrorBound < 0.25 {
		t.Errorf("4.25 is said to be within %v of an eigenvalue", *answer.ErrorBound)
	}
	wantVerdict(t, must(eigen(repeated, verifier.Question{Epsilon: 0.3}, verifier.Options{}, loose)), verifier.Verified, "")
	wantVerdict(t, must(eigen(torus(20), verifier.Question{K: 2, Epsilon: 1e-30}, verifier.Options{}, nil)), verifier.Bounded, "`epsilon=")
	wantVerdict(t, must(eigen(torus(60), verifier.Question{K: 9, BudgetSeconds: 0.001}, verifier.Options{}, nil)), verifier.Bounded, "`budget`")
}

func TestClaimedEigenvectors(t *testing.T) {
	ask := func(claim string, epsilon float64, hook prove.Hook) *verifier.Result {
		return must(eigen(repeated, verifier.Question{Epsilon: epsilon}, text("v.csv", claim).claim(), hook))
	}
	if answer := wantVerdict(t, ask("1,5\n1,-5\n1,0\n", 0, nil), verifier.Verified, ""); !slices.Equal(answer.Values, []float64{4, 1}) || *answer.ErrorBound != 0 {
		t.Errorf("got %+v", answer)
	}
	wantVerdict(t, ask("1,1,1\n5,-5,0\n", 0, nil), verifier.Verified, "")
	wantVerdict(t, ask("1,5\n1,-5.0001\n1,0\n", 0, nil), verifier.Refuted, "vector 2 is not an eigenvector")
	wantVerdict(t, ask("1,5\n1,-5.0001\n1,0\n", 1e-3, nil), verifier.Verified, "")
	wantVerdict(t, ask("1,1\n-1,0\n0,-1\n", 0, nil), verifier.Refuted, "cosine between vectors 1 and 2 is 0.5")
	wantVerdict(t, ask("1,2\n1,2\n1,2\n", 1e9, nil), verifier.Refuted, "cosine")
	wantVerdict(t, ask("1,0\n1,0\n1,0\n", 0, nil), verifier.Refuted, "vector 2 is zero")
	provertest.WantRejected(t, ask("1\n1\n1\n", 0, liar("entry-off-by-one")), "product")
}

func TestBadEigenQuestionsAreUsageErrors(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for _, bad := range []struct {
		a     file
		q     verifier.Question
		o     verifier.Options
		words string
	}{
		{a: square, words: "square.csv is not symmetric"},
		{a: text("ulp.csv", "1,0.1\n0.10000000000000002,1\n"), words: "not symmetric"},
		{a: dense("random.npy", generate(40, 40, rng.NormFloat64)), words: "not symmetric"},
		{a: coordinates("skew.mtx", "skew-symmetric", 2, 2, []entry{{1, 0, 1}}), words: "not symmetric"},
		{a: tall, words: "is 3×2"},
		{a: repeated, q: verifier.Question{K: 4}, words: "only 3 eigenpairs"},
		{a: repeated, q: verifier.Question{K: -1}, words: "at least 1"},
		{a: coordinates("long.mtx", "symmetric", 99999, 99999, nil), q: verifier.Question{K: 999}, words: "fewer eigenpairs"},
		{a: repeated, q: verifier.Question{Which: "best"}, words: "`which`"},
		{a: repeated, q: verifier.Question{Epsilon: math.NaN()}, words: "epsilon"},
		{a: repeated, q: verifier.Question{Claim: []byte("{}")}, words: "matrix file"},
		{a: repeated, o: square.claim(), words: "must have 3 entries"},
		{a: repeated, q: verifier.Question{K: 1}, o: tall.claim(), words: "leave out `k`"},
		{a: repeated, o: text("v.csv", "1e300\n0\n0\n").claim(), words: "length near 1"},
	} {
		_, err := eigen(bad.a, bad.q, bad.o, nil)
		wantError(t, err, bad.words)
	}
	wantVerdict(t, must(eigen(text("max.csv", "1e308,1e308\n1e308,1e308\n"), verifier.Question{}, verifier.Options{}, nil)), verifier.Unanswered, "beyond float64")
}
