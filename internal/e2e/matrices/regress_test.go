package matrices

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/server/cheat"
	"github.com/sketchproof/sketchproof/internal/server/prove"
	"github.com/sketchproof/sketchproof/internal/server/provertest"
	"github.com/sketchproof/sketchproof/shared/protocol"
	"github.com/sketchproof/sketchproof/verifier"
)

// fitLast asks for the fit of the last column.
func fitLast(points [][]float64) verifier.Question {
	return verifier.Question{Kind: "regress", Target: fmt.Sprint(len(points[0]))}
}

// rationalFit solves the normal equations by Gauss–Jordan elimination. It also returns the diagonal of their inverse.
func rationalFit(points [][]float64, weights []int64, q verifier.Question) (beta, inverse []*big.Rat, rss *big.Rat) {
	rat := func(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }
	mul := func(x, y *big.Rat) *big.Rat { return new(big.Rat).Mul(x, y) }
	var rows [][]*big.Rat
	for _, point := range points {
		if !q.NoIntercept {
			point = append([]float64{1}, point...)
		}
		rows = append(rows, nil)
		for _, x := range point {
			rows[len(rows)-1] = append(rows[len(rows)-1], rat(x))
		}
	}
	weight := func(i int) *big.Rat {
		if weights == nil {
			return rat(1)
		}
		return big.NewRat(weights[i], 1)
	}
	p := len(rows[0]) - 1
	a := make([][]*big.Rat, p)
	for i := range a {
		for j := range 2*p + 1 {
			a[i] = append(a[i], rat(0))
			for k := 0; k < len(rows) && j <= p; k++ {
				a[i][j].Add(a[i][j], mul(weight(k), mul(rows[k][i], rows[k][j])))
			}
		}
		if a[i][p+1+i] = rat(1); i > 0 || q.NoIntercept {
			a[i][i].Add(a[i][i], rat(q.Ridge))
		}
	}
	for k := range a {
		for i := range a {
			factor := new(big.Rat).Quo(a[i][k], a[k][k])
			for j := k; j < len(a[i]) && i != k; j++ {
				a[i][j].Sub(a[i][j], mul(factor, a[k][j]))
			}
		}
	}
	for i := range a {
		beta, inverse = append(beta, new(big.Rat).Quo(a[i][p], a[i][i])), append(inverse, new(big.Rat).Quo(a[i][p+1+i], a[i][i]))
	}
	rss = rat(0)
	for k, row := range rows {
		residual := new(big.Rat).Set(row[p])
		for i, b := range beta {
			residual.Sub(residual, mul(b, row[i]))
		}
		rss.Add(rss, mul(weight(k), mul(residual, residual)))
	}
	return beta, inverse, rss
}

func nearestFloat(x *big.Rat) float64 {
	value, _ := x.Float64()
	return value
}

func wantClose(t *testing.T, what string, got, want, share float64) {
	t.Helper()
	if !(math.Abs(got-want) <= share*math.Abs(want)) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

// wantRationalFit also requires the answer to pass as a claim.
func wantRationalFit(t *testing.T, points [][]float64, weights []int64, q verifier.Question) {
	t.Helper()
	pair := provertest.FromPoints(t, points, weights)
	result := pair.Ask(t, q, nil)
	a := wantVerdict(t, result, verifier.Verified, "")
	beta, inverse, rss := rationalFit(points, weights, q)
	got, bounds, errors := a.Coefficients, a.ErrorBounds, a.StandardErrors
	if !q.NoIntercept {
		got, bounds = append([]float64{*a.Intercept}, got...), append([]float64{*a.InterceptErrorBound}, bounds...)
	}
	for j, want := range beta {
		off := new(big.Rat).Sub(want, new(big.Rat).SetFloat64(got[j]))
		if off.Abs(off).Cmp(new(big.Rat).SetFloat64(bounds[j])) > 0 || bounds[j] > 0x1p-52*math.Abs(got[j])+1e-323 {
			t.Errorf("term %d is %v ± %v, want %v", j, got[j], bounds[j], nearestFloat(want))
		}
	}
	wantClose(t, "the rss", *a.RSS, nearestFloat(rss), 1e-15)
	if freedom := result.Points - int64(len(beta)); (errors != nil) != (q.Ridge == 0 && freedom > 0) {
		t.Errorf("the standard errors are %v", errors)
	} else {
		for j, got := range errors {
			variance := new(big.Rat).Mul(rss, inverse[len(inverse)-len(errors)+j])
			want, _ := new(big.Float).Sqrt(new(big.Float).SetRat(variance.Quo(variance, big.NewRat(freedom, 1)))).Float64()
			wantClose(t, "a standard error", got, want, 1e-15)
		}
	}
	if result.TicketsLeft != 1 || result.Cost.RoundTrips != 1 || result.ErrorLog2 > -50 || result.Proof != "moments" {
		t.Errorf("got %+v, want one message and no ticket spent", result)
	}
	q.Claim = must(json.Marshal(result))
	wantVerdict(t, pair.Ask(t, q, nil), verifier.Verified, "")
}

// The values are those that NIST certifies.
func TestRegressionOfLongley(t *testing.T) {
	a := wantVerdict(t, provertest.FromFile(t, "longley.csv").Ask(t, verifier.Question{Kind: "regress", Target: "y"}, nil), verifier.Verified, "")
	for j, want := range []float64{15.06187227, -0.03581917929, -2.020229804, -1.033226867, -0.05110410565, 1829.151465} {
		wantClose(t, a.Features[j], a.Coefficients[j], want, 1e-9)
	}
	wantClose(t, "the intercept", *a.Intercept, -3482258.635, 1e-9)
	wantClose(t, "R²", *a.RSquared, 0.995479005, 1e-9)
}

func TestPolynomialFitsAreExact(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for degree := 1; degree <= 10; degree++ {
		for _, start := range []float64{0, 2000} {
			var points [][]float64
			for i := range 21 {
				x, y, point := start+float64(i)+float64(degree%2)*rng.Float64(), float64(degree%3)*rng.NormFloat64(), []float64{}
				for power := 1; power <= degree; power++ {
					point = append(point, math.Pow(x, float64(power)))
					y += point[power-1]
				}
				points = append(points, append(point, y))
			}
			wantRationalFit(t, points, nil, fitLast(points))
		}
	}
}

func TestRegressionAgreesWithRationals(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	for trial := range 48 {
		d := 2 + rng.IntN(4)
		points := generate(d+rng.IntN(12), d, rng.NormFloat64)
		weights := make([]int64, len(points))
		for i, point := range points {
			weights[i] = 1 + rng.Int64N(1+int64(trial%2)*1000)
			for j := range point {
				point[j] = [...]float64{point[j], point[j] + 1e12, math.Ldexp(point[j], 150*j-300), point[j]}[trial/2%4]
				if i == 0 && trial/2%4 == 3 {
					point[j] = 1e100
				}
			}
		}
		q := fitLast(points)
		q.NoIntercept, q.Ridge = trial/8%2 == 1, [...]float64{0, 2.5, 1e-30}[trial/16]
		wantRationalFit(t, points, weights, q)
	}
}

func TestAPerfectFitIsExactAndDeletionsLeaveNoTrace(t *testing.T) {
	points := [][]float64{{0, 1, 3}, {1, 5, 5}, {1e200, 3, -7}, {2, 0, 7}, {4, 4, 11}, {1e200, 3, -7}}
	a := wantVerdict(t, provertest.FromPoints(t, points, []int64{1, 1, 2, 1, 1, -2}).Ask(t, fitLast(points), nil), verifier.Verified, "")
	if !slices.Equal(slices.Concat(a.Coefficients, a.ErrorBounds, a.StandardErrors, []float64{*a.Intercept, *a.RSS, *a.RSquared}), []float64{2, 0, 0, 0, 0, 0, 3, 0, 1}) {
		t.Errorf("got %s", must(json.Marshal(a)))
	}
}

func TestRSquared(t *testing.T) {
	points := [][]float64{{0, 1}, {1, 1}, {2, 4}}
	pair, q := provertest.FromPoints(t, points, nil), fitLast(points)
	wantClose(t, "R²", *pair.Ask(t, q, nil).Answer.RSquared, 0.75, 0)
	q.NoIntercept = true
	wantClose(t, "R² about 0", *pair.Ask(t, q, nil).Answer.RSquared, 0.9, 0)
	constant := provertest.FromPoints(t, [][]float64{{0, 1}, {1, 1}}, nil).Ask(t, fitLast(points), nil)
	if constant.Answer.RSquared != nil || !strings.Contains(strings.Join(constant.Notes, ";"), "the target is constant") {
		t.Errorf("got %+v", constant)
	}
}

func TestCollinearColumnsAreNamed(t *testing.T) {
	for table, words := range map[string]string{
		"a,b,c,y\n1,0,1,1\n0,1,1,2\n2,5,7,4\n3,1,4,4\n7,7,14,0\n":                      `"c" is collinear with "a", "b"; so the best coefficients are not unique`,
		"a,c,b,y\n3,1,1,1\n6,2,1,2\n15,5,7,4\n-3,-1,4,4\n":                             `"c" is collinear with "a";`,
		"a,c,y\n1,0,1\n0,1,2\n1,0,4\n0,1,4\n":                                          `"c" is collinear with the intercept, "a";`,
		"c,a,y\n0.1,1,1\n0.1,2,2\n0.1,4,4\n":                                           `"c" is constant`,
		"a,c,y\n1,0,1\n2,0,2\n4,0,5\n":                                                 `"c" is always 0`,
		"a,c,y\n0.3,0.7,1\n2.9,0.1,2\n":                                                `the number of points is only 2; collinear with earlier columns: "c"`,
		"a,b,c,y\n0.1,0.2,0.3,1\n0.7,0.1,0.8,2\n1.1,2.2,3.3,4\n0.4,0,0.4,3\n1,1,2,0\n": `"c" is collinear with "a", "b", up to float rounding`,
	} {
		a := wantVerdict(t, provertest.FromText(t, "t.csv", table).Ask(t, verifier.Question{Kind: "regress", Target: "y"}, nil), verifier.Verified, words)
		if held := a.Coefficients[slices.Index(a.Features, "c")] == 0; !slices.Equal(a.Collinear, []string{"c"}) || held == strings.Contains(words, "rounding") {
			t.Errorf("%q: got %s", table, must(json.Marshal(a)))
		}
	}
	// One tiny difference makes two columns independent.
	points := [][]float64{{1, 3, 1}, {2, 6, 3}, {3, 9, 2}, {0, 1e-300, 7}}
	wantRationalFit(t, points, nil, fitLast(points))
}

func TestDishonestMomentsAreRejected(t *testing.T) {
	pair := provertest.FromPoints(t, axes, nil)
	for _, hook := range []prove.Hook{liar("tilt-fit"), liar("shift-column"), cheat.On(func(m *prove.Moments) { m.Gram[5].SetInt(0) })} {
		provertest.WantRejected(t, pair.Ask(t, fitLast(axes), hook), "moments")
	}
}

// An honest prover refuses such data, but its moments pass the check.
func TestMomentsOfAnAbsentPointsDeletionAreNoFit(t *testing.T) {
	points := [][]float64{{-2, -2, -2}, {2, 2, 2}, {1, 0, 1}, {0, 1, 0}}
	for _, absent := range [][]float64{{9, 0, 0}, {2, -2, 0}, {2, 2, -2}} {
		sketch := must(verifier.NewSketch(verifier.SketchOptions{}))
		must(0, sketch.Add(append(points, absent), []int64{1, 1, 1, 1, -1}))
		lie := cheat.Together(
			cheat.On(func(data *prove.Dataset) { data.Matches = true }),
			cheat.On(func(m *prove.Moments) {
				var term matrix.Exact
				for i, gram := 0, m.Gram; i < len(absent); i++ {
					m.Sums[i].Sub(term.SetFloat(absent[i]))
					for _, x := range absent[i:] {
						gram[0].Sub(term.SetFloat(absent[i] * x))
						gram = gram[1:]
					}
				}
			}),
		)
		_, err := verifier.Verify(t.Context(), fitLast(points), provertest.FromPoints(t, points, nil).Options(lie), sketch)
		wantError(t, err, "a sum of squares is negative")
	}
}

func TestAnOlderProverIsAskedForPCA(t *testing.T) {
	pair := provertest.FromText(t, "t.csv", design(1, ""))
	options, dials := pair.Options(nil), 0
	options.Dial = func(ctx context.Context) (verifier.Conn, error) {
		if dials++; dials > 1 {
			return pair.Dial(nil)(ctx)
		}
		near, far := protocol.Pipe()
		go func() {
			ch := protocol.NewChannel(ctx, far, 1<<20)
			_, _ = ch.Request()
			_ = ch.Refuse(protocol.Refuse(protocol.Unsupported, "no such question"))
		}()
		return near, nil
	}
	result := must(verifier.Verify(t.Context(), verifier.Question{Kind: "regress", Target: "y"}, options, pair.Sketch(t)))
	if a := wantVerdict(t, result, verifier.Verified, ""); dials != 2 || !slices.Equal(a.Coefficients, []float64{2, 3}) {
		t.Errorf("got %v in %d sessions", a.Coefficients, dials)
	}
}
