package matrices

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/internal/server/cheat"
	"github.com/sketchproof/sketchproof/internal/server/prove"
	"github.com/sketchproof/sketchproof/internal/server/provertest"
	"github.com/sketchproof/sketchproof/verifier"
)

type claim map[string]any

func claimPCA(t *testing.T, pair *provertest.Pair, c claim, epsilon float64) *verifier.Result {
	return pair.Ask(t, verifier.Question{Kind: "pca", Claim: must(json.Marshal(c)), Epsilon: epsilon}, nil)
}

func claimProduct(a, b, c file, epsilon float64) *verifier.Result {
	return must(multiply(a, b, 0, verifier.Question{Kind: "product", Epsilon: epsilon}, c.claim(), nil))
}

// wantAdvice checks the verdict by default, and that the epsilon which its reason names is accepted.
func wantAdvice(t *testing.T, verdict verifier.Verdict, words string, ask func(epsilon float64) *verifier.Result) {
	t.Helper()
	result := ask(0)
	wantVerdict(t, result, verdict, words)
	advice := regexp.MustCompile("`epsilon=(.*?)` would accept").FindStringSubmatch(result.Reason)
	if advice == nil {
		t.Fatalf("no epsilon is named in %q", result.Reason)
	}
	wantVerdict(t, ask(must(strconv.ParseFloat(advice[1], 64))), verifier.Verified, "")
}

func TestSmallVariancesAreJudgedOnTheirOwnScale(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 6))
	points := make([][]float64, 300)
	for i := range points {
		points[i] = []float64{2e5 + 3e4*rng.NormFloat64(), 0.9 * rng.NormFloat64(), 0.1 * rng.NormFloat64()}
	}
	pair := provertest.FromPoints(t, points, nil)
	truth := wantVerdict(t, pair.Ask(t, pca(3), nil), verifier.Verified, "")
	wantVerdict(t, claimPCA(t, pair, claim{"variances": []float64{truth.Variances[0], 0}}, 0), verifier.Refuted, "variance 2 is 0.")
	wantVerdict(t, claimPCA(t, pair, claim{"components": [][]float64{truth.Components[0], truth.Components[2]}}, 0), verifier.Refuted, "vector 2")
	wantVerdict(t, claimPCA(t, pair, claim{"variances": []float64{truth.Variances[0], 0}}, 1), verifier.Verified, "says little")

	// The prover's error on the second variance is within what the first one excuses.
	stamps := provertest.FromPoints(t, [][]float64{{1.7e18, 0}, {1.8e18, 0}, {1.7e18, 1}, {1.8e18, 1}}, nil)
	lie := cheat.On(func(c *prove.Components) { c.Values[1] = 1e-15 })
	if got := wantVerdict(t, stamps.Ask(t, pca(2), lie), verifier.Verified, ""); math.Abs(got.Variances[1]-1.0/3) > got.ErrorBounds[1] || got.ErrorBounds[1] > 1e-12 {
		t.Errorf("got %v ± %v, want 1/3", got.Variances, got.ErrorBounds)
	}
	wantVerdict(t, claimPCA(t, stamps, claim{"mean": []float64{1.75e18, 7}}, 0), verifier.Refuted, "mean of column 2")
	wantVerdict(t, claimPCA(t, stamps, claim{"components": [][]float64{{1, 0}, {5e-10, 1}}}, 0), verifier.Bounded, "vector 2 has a variance of 8")
	if got := claimPCA(t, stamps, claim{"mean": []float64{1.75e18, 0.5}, "error_bound": 0}, 0); got.Verdict != verifier.Verified || !slices.Equal(got.Unchecked, []string{"error_bound"}) {
		t.Errorf("got %+v", got)
	}
}

// Neither the residual nor the variance of the second vector shows that it leans towards the third.
func TestASmallComponentIsJudgedByItsDirection(t *testing.T) {
	pair := provertest.FromPoints(t, [][]float64{{1e9, 0, 0}, {-1e9, 0, 0}, {0, 1, 0}, {0, -1, 0}, {0, 0, 0.9}, {0, 0, -0.9}}, nil)
	wantVerdict(t, claimPCA(t, pair, claim{"components": [][]float64{{1, 0, 0}, {0, 1, 0.005}}}, 0), verifier.Refuted, "share along other components")
	wantVerdict(t, claimPCA(t, pair, claim{"components": [][]float64{{1, 0, 0}, {0, 1.01, 0}}}, 0), verifier.Verified, "only its direction")
}

func TestEveryVarianceOfRealFiles(t *testing.T) {
	housing := provertest.FromFile(t, "california_housing.csv")
	variances := wantVerdict(t, housing.Ask(t, pca(9), nil), verifier.Verified, "").Variances
	variances[8] = -5
	wantVerdict(t, claimPCA(t, housing, claim{"variances": variances}, 0), verifier.Refuted, "not -5")

	digits := provertest.FromFile(t, "digits.csv", "1-64")
	got := wantVerdict(t, digits.Ask(t, pca(64), nil), verifier.Verified, "")
	if got.Variances[60] < 1e-4 || got.Variances[61] != 0 {
		t.Errorf("the last variances are %v", got.Variances[60:])
	}
	wantVerdict(t, claimPCA(t, digits, claim{"mean": got.Mean, "variances": got.Variances, "components": got.Components}, 0), verifier.Verified, "")
}

func TestWhatIsOnlyTheRoundingOfTheDataCountsAsZero(t *testing.T) {
	pair := provertest.FromPoints(t, [][]float64{{0.1, 0.7, 0.8}, {0.2, 0.1, 0.3}, {-0.3, 0.6, 0.3}, {0, 0.3, 0.3}}, nil)
	truth := wantVerdict(t, pair.Ask(t, pca(3), nil), verifier.Verified, "")
	truth.Mean[0], truth.Variances[2] = 0, 1e-17
	wantVerdict(t, claimPCA(t, pair, claim{"variances": truth.Variances}, 0), verifier.Verified, "0 up to the rounding")
	wantVerdict(t, claimPCA(t, pair, claim{"mean": truth.Mean}, 0), verifier.Verified, "0 up to the rounding")
}

func TestASwallowedVarianceOfAWideTableIsBounded(t *testing.T) {
	points := generate(3, 513, func() float64 { return 0 })
	points[0][0], points[1][1] = 1e9, 1
	wantVerdict(t, provertest.FromPoints(t, points, nil).Ask(t, pca(2), nil), verifier.Bounded, "variance 2 is")
}

var cancel = coordinates("cancel.mtx", "general", 2, 2, []entry{{0, 0, 1e20}, {1, 1, 2}, {0, 0, 1}, {0, 0, -1e20}})

func TestRepeatedEntriesLeaveTheToleranceAlone(t *testing.T) {
	wantVerdict(t, claimProduct(cancel, cancel, text("c.csv", "100,100\n100,100\n"), 0), verifier.Refuted, "")
	wantVerdict(t, claimProduct(cancel, cancel, text("c.csv", "1,0\n0,4\n"), 0), verifier.Verified, "")
	tenths := coordinates("dups.mtx", "general", 1, 1, slices.Repeat([]entry{{0, 0, 0.1}}, 1000))
	wantVerdict(t, claimProduct(tenths, tenths, text("c.csv", "10000.000000000002\n"), 0), verifier.Verified, "")
	wantVerdict(t, claimProduct(tenths, text("one.csv", "1\n"), tenths, 0), verifier.Verified, "")
	wantVerdict(t, claimProduct(cancel, text("i.csv", "1,0\n0,1\n"), cancel, 0), verifier.Verified, "")
}

func TestProductEntriesAreJudgedOnTheirOwnScale(t *testing.T) {
	graded, tenth := text("g.csv", "1e20,0\n0,1.5\n"), text("tenth.csv", "0.1\n")
	wantVerdict(t, claimProduct(graded, graded, text("c.csv", "1e40,0\n0,2.2500001\n"), 0), verifier.Refuted, "row 2, column 2")
	wantVerdict(t, claimProduct(tenth, tenth, text("one.csv", "1\n"), 0.99), verifier.Bounded, "undecided")
	cancelled := func(row string, epsilon float64) *verifier.Result {
		return claimProduct(text("a.csv", row), text("b.csv", "1\n1\n1\n1\n"), text("c.csv", "5.551115123125783e-17\n"), epsilon)
	}
	wantVerdict(t, cancelled("0.1,0.2,-0.3,0\n", 0), verifier.Verified, "off by over 1%")
	wantAdvice(t, verifier.Bounded, "undecided", func(epsilon float64) *verifier.Result { return cancelled("0.1,0.2,-0.3,1e-17\n", epsilon) })
}

// chain has 2 on its diagonal but for its ends, and −1 beside it.
func chain(n int, end, scale float64) file {
	entries := []entry{{0, 0, end * scale}, {n - 1, n - 1, end * scale}}
	for i := 1; i < n; i++ {
		if entries = append(entries, entry{i, i - 1, -scale}); i < n-1 {
			entries = append(entries, entry{i, i, 2 * scale})
		}
	}
	return coordinates("chain.mtx", "symmetric", n, n, entries)
}

func TestSmallEigenvaluesAreJudgedOnTheirOwnScale(t *testing.T) {
	smallest := verifier.Question{K: 3, Which: "smallest"}
	wantEigenvalues(t, chain(20, 1e30, 1), "smallest", 0.0272773932, 0.1083655166, 0.2410524976)
	lie := cheat.On(func(step *prove.Eigenpairs) { step.Values[0] = -200.2 })
	wantVerdict(t, must(eigen(chain(20, 1e30, 1), smallest, verifier.Options{}, lie)), verifier.Bounded, "smallest is not proven")
	springs := text("s.csv", "1000000000000.25,-1e12,0\n-1e12,1000000000000.25,0\n0,0,1e12\n")
	zero := cheat.On(func(step *prove.Eigenpairs) { step.Values[0] = 0 })
	for _, a := range []file{chain(20, 1e30, 1), text("d.csv", "1,0,0\n0,1e-20,0\n0,0,1\n"), springs} {
		wantVerdict(t, must(eigen(a, smallest, verifier.Options{}, zero)), verifier.Bounded, "value 1 is 0")
	}
	for _, laplacian := range []file{chain(20, 1, 1), chain(20, 1, 1e-30), chain(20, 1, 1e30), chain(300, 1, 0.1)} {
		wantVerdict(t, must(eigen(laplacian, smallest, verifier.Options{}, nil)), verifier.Verified, "0 up to rounding")
	}
}

func TestASketchWithoutScalesIsJudgedSafely(t *testing.T) {
	older := func(a file) verifier.Source {
		saved := must(a.sketch(verifier.MatrixOptions{}).MarshalBinary())
		body := regexp.MustCompile(`"least".*?"seed"`).ReplaceAll(saved[:len(saved)-65], []byte(`"seed"`))
		return must(verifier.Open(fmt.Appendf(body, "%x\n", sha256.Sum256(body))))
	}
	q := verifier.Question{Kind: "eigen", Which: "smallest"}
	for a, verdict := range map[*file]verifier.Verdict{new(chain(20, 1, 1)): verifier.Verified, new(chain(20, 1, 0.1)): verifier.Bounded} {
		wantVerdict(t, must(verifier.Verify(t.Context(), q, withProver(verifier.Options{}, nil, *a), older(*a))), verdict, "")
	}
	a := text("g.csv", "1e20,0\n0,1.5\n")
	wantVerdict(t, must(verifier.Verify(t.Context(), product, withProver(text("c.csv", "1e40,0\n0,100\n").claim(), nil, a), older(a), older(a))), verifier.Bounded, "")
}

func TestARoundedClaimIsToldItsEpsilon(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	points := generate(30, 4, func() float64 { return 5 + rng.NormFloat64() })
	pair, a := provertest.FromPoints(t, points, nil), dense("a.npy", points)
	gram, _ := written(t, a.transposed(), a, "gram.npy")
	var vectors bytes.Buffer
	must(eigen(file{"gram.npy", gram}, verifier.Question{K: 3}, verifier.Options{Output: &verifier.MatrixOutput{Name: "v.npy", Writer: &vectors}}, nil))
	truth := pair.Ask(t, pca(3), nil).Answer
	for words, round := range map[string]func(float64) float64{
		"float32":    func(x float64) float64 { return float64(float32(x)) },
		"few digits": func(x float64) float64 { return math.Round(x*1e4) / 1e4 },
	} {
		rounded := func(rows ...[]float64) (out [][]float64) {
			for i, row := range rows {
				out = append(out, nil)
				for _, x := range row {
					out[i] = append(out[i], round(x))
				}
			}
			return out
		}
		for _, c := range []claim{{"mean": rounded(truth.Mean)[0]}, {"variances": rounded(truth.Variances)[0]}, {"components": rounded(truth.Components...)}} {
			wantAdvice(t, verifier.Refuted, words, func(epsilon float64) *verifier.Result { return claimPCA(t, pair, c, epsilon) })
		}
		wantAdvice(t, verifier.Refuted, words, func(epsilon float64) *verifier.Result {
			return claimProduct(a.transposed(), a, dense("c.npy", rounded(file{"gram.npy", gram}.rows()...)), epsilon)
		})
		wantAdvice(t, verifier.Refuted, words, func(epsilon float64) *verifier.Result {
			return must(eigen(file{"gram.npy", gram}, verifier.Question{Epsilon: epsilon}, dense("v.npy", rounded(file{"v.npy", vectors.Bytes()}.rows()...)).claim(), nil))
		})
	}
	if reason := claimPCA(t, pair, claim{"variances": []float64{9.5}}, 0).Reason; strings.Contains(reason, "epsilon") {
		t.Errorf("a wrong claim is told: %s", reason)
	}
}

func TestSymmetrize(t *testing.T) {
	read := func(a file) (*verifier.MatrixSketch, error) {
		in := a.input()
		in.Dialect = map[string]string{"symmetrize": "yes"}
		return verifier.SketchMatrix(t.Context(), in, verifier.MatrixOptions{})
	}
	identity := text("i.csv", "1,0,0\n0,1,0\n0,0,1\n")
	rows := [][]float64{{1, 2, 5e-324}, {5, 5e-324, 1.7e308}, {5e-324, 1.7e308, 0}}
	for _, name := range []string{"a.csv", "a.npy", "a.mtx"} {
		a := dense(name, rows)
		sketch := must(verifier.Open(must(must(read(a)).MarshalBinary())))
		o := withProver(text("c.csv", "1,3.5,5e-324\n3.5,5e-324,1.7e308\n5e-324,1.7e308,0\n").claim(), nil, a, identity)
		answer := wantVerdict(t, must(verifier.Verify(t.Context(), product, o, sketch, identity.sketch(verifier.MatrixOptions{}))), verifier.Verified, "")
		if *answer.ErrorBound != 0 || !sketch.(*verifier.MatrixSketch).Info().Symmetric {
			t.Errorf("%s: got %+v", name, answer)
		}
	}
	for _, a := range []file{tall, tall.transposed(), text("wide.csv", "1,2\n")} {
		_, err := read(a)
		wantError(t, err, "needs a square matrix")
	}
}
