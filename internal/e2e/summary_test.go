package e2e

import (
	"cmp"
	"encoding/json"
	"math"
	"math/big"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/server/cheat"
	"github.com/sketchproof/sketchproof/internal/server/prove"
	"github.com/sketchproof/sketchproof/internal/server/provertest"
	"github.com/sketchproof/sketchproof/verifier"
)

var summaryQuestion = verifier.Question{Kind: "summary"}

// exactSummary computes in whole numbers, by the definitions, and sorts each column. Weights are not negative.
func exactSummary(points [][]float64, weights []int64, levels []float64) *verifier.Answer {
	d, a := len(points[0]), &verifier.Answer{Levels: levels}
	var n int64
	for _, weight := range weights {
		n += weight
	}
	// centred[j][i] is n·(x_ij − mean_j), in units of 2^units[j].
	centred, units := make([][]*big.Int, d), make([]int, d)
	wide := func(x *big.Int, exponent int) *big.Float {
		f := new(big.Float).SetPrec(400).SetInt(x)
		return f.SetMantExp(f, exponent)
	}
	nearest := func(x *big.Float) *float64 {
		if value, _ := x.Float64(); !math.IsInf(value, 0) {
			return &value
		}
		return nil
	}
	for j := range d {
		for _, p := range points {
			if _, exponent := math.Frexp(p[j]); p[j] != 0 {
				units[j] = min(units[j], exponent-53)
			}
		}
		sum, order := new(big.Int), []int{}
		for i, p := range points {
			x, _ := new(big.Float).SetMantExp(big.NewFloat(p[j]), -units[j]).Int(nil)
			sum.Add(sum, new(big.Int).Mul(x, big.NewInt(weights[i])))
			if centred[j] = append(centred[j], x.Mul(x, big.NewInt(n))); weights[i] > 0 {
				order = append(order, i)
			}
		}
		for _, x := range centred[j] {
			x.Sub(x, sum)
		}
		total := wide(sum, units[j])
		a.Sum = append(a.Sum, nearest(total))
		a.Mean = append(a.Mean, *nearest(total.Quo(total, big.NewFloat(float64(n)))))

		slices.SortFunc(order, func(p, q int) int { return cmp.Compare(points[p][j], points[q][j]) })
		ranked := func(rank int64) float64 {
			for _, i := range order {
				if rank -= weights[i]; rank < 0 {
					return points[i][j]
				}
			}
			return points[order[len(order)-1]][j]
		}
		a.Min, a.Max, a.Quantiles = append(a.Min, ranked(0)), append(a.Max, ranked(n-1)), append(a.Quantiles, nil)
		for _, level := range levels {
			place := float64(float64(n-1) * level)
			low, share := rational(ranked(int64(place))), rational(place-math.Floor(place))
			gap := new(big.Rat).Sub(rational(ranked(int64(place)+1)), low)
			value, _ := low.Add(low, gap.Mul(gap, share)).Float64()
			a.Quantiles[j] = append(a.Quantiles[j], value)
		}
	}
	products := func(j, k int) *big.Float {
		sum, term := new(big.Int), new(big.Int)
		for i, weight := range weights {
			if term.Mul(centred[j][i], centred[k][i]); weight != 1 {
				term.Mul(term, big.NewInt(weight))
			}
			sum.Add(sum, term)
		}
		return wide(sum, units[j]+units[k])
	}
	squares := make([]*big.Float, d)
	for j := range d {
		squares[j], a.Variance, a.Correlation = products(j, j), append(a.Variance, nil), append(a.Correlation, make([]*float64, d))
		if divisor := big.NewInt(n); n > 1 {
			a.Variance[j] = nearest(new(big.Float).Quo(squares[j], wide(divisor.Mul(divisor, divisor).Mul(divisor, big.NewInt(n-1)), 0)))
		}
		for k := range j + 1 {
			if scale := new(big.Float).Mul(squares[j], squares[k]); scale.Sign() > 0 {
				a.Correlation[j][k] = nearest(scale.Quo(products(j, k), scale.Sqrt(scale)))
				a.Correlation[k][j] = a.Correlation[j][k]
			}
		}
	}
	return a
}

// wantSummary demands the nearest floats. A quantile is rounded as NumPy rounds it, which
// the Python tests compare bit for bit, so here it may be off by the rounding of its column.
func wantSummary(t *testing.T, result *verifier.Result, want *verifier.Answer) {
	t.Helper()
	if result.Verdict != verifier.Verified {
		t.Fatalf("%s: %s", result.Verdict, result.Reason)
	}
	got := result.Answer
	for j, column := range want.Quantiles {
		for i, x := range column {
			scale := math.Abs(x)
			if want.Min[j] < 0 {
				scale = max(-want.Min[j], want.Max[j])
			}
			if math.Abs(got.Quantiles[j][i]-x) <= max(0x1p-50*scale, 1e-323) {
				column[i] = got.Quantiles[j][i]
			}
		}
	}
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("got  %s\nwant %s", must(json.Marshal(got)), must(json.Marshal(want)))
	}
}

func TestSummariesMatchExactArithmetic(t *testing.T) {
	for seed := range uint64(120) {
		rng := rand.New(rand.NewPCG(seed, 2))
		d, n := 1+rng.IntN(4), []int{1, 2, 11, 1 + rng.IntN(200)}[rng.IntN(4)]
		points, weights := generate(n, d, awkward(rng)), slices.Repeat([]int64{1}, n)
		other := awkward(rng) // columns of very different scales
		for i, p := range points {
			if p[0] = other(); seed%3 == 0 {
				weights[i] += rng.Int64N(1 << (seed / 3))
			}
		}
		sketched, deltas := points, slices.Clone(weights)
		if n > 2 && seed%2 == 0 { // an outlier comes and goes, and so does a row
			outlier := slices.Repeat([]float64{-3e200}, d)
			sketched, deltas = slices.Concat(points, [][]float64{outlier, points[1], outlier}), append(deltas, 2, -weights[1], -2)
			weights[1] = 0
		}
		levels := []float64{0.5, 0, 0.1, rng.Float64(), 1, 0.5}[:1+rng.IntN(6)]
		result := provertest.FromPoints(t, sketched, deltas).Ask(t, verifier.Question{Kind: "summary", Quantiles: levels}, nil)
		if wantSummary(t, result, exactSummary(points, weights, levels)); result.TicketsLeft != 0 {
			t.Errorf("%d tickets are left of 1", result.TicketsLeft)
		}
	}
}

func TestSummariesOfRealTables(t *testing.T) {
	for _, name := range strings.Fields(`airports.csv almost_cospherical.csv bunny.csv california_housing.csv cocircular.csv cube10.csv digits.csv iris.csv
		longley.csv pr439.csv usa13509.csv zipcodes.csv alltypes_tiny_pages.parquet byte_stream_split.zstd.parquet stable-Z1-cdf-sample-data.npy`) {
		t.Run(name, func(t *testing.T) {
			pair := provertest.FromFile(t, name)
			var points [][]float64
			var weights []int64
			for i := range pair.Index.Len() {
				points, weights = append(points, pair.Index.Points.At(i)), append(weights, pair.Index.Count(i, i+1))
			}
			wantSummary(t, pair.Ask(t, summaryQuestion, nil), exactSummary(points, weights, []float64{0.25, 0.5, 0.75}))
		})
	}
}

func TestASummaryNamesWhatDoesNotExist(t *testing.T) {
	const most = math.MaxFloat64
	for note, points := range map[string][][]float64{
		"one point has no variance":               {{1, -2}},
		"has no correlation: column 2":            {{1, 0}, {2, 0}},
		"has no correlation: column 1, column 2":  {{0, 0}, {0, 0}},
		"beyond float64 is left out: column 1, c": {{most, -most}, {most, most}},
	} {
		result := provertest.FromPoints(t, points, nil).Ask(t, summaryQuestion, nil)
		wantSummary(t, result, exactSummary(points, slices.Repeat([]int64{1}, len(points)), []float64{0.25, 0.5, 0.75}))
		if !strings.Contains(strings.Join(result.Notes, " "), note) {
			t.Errorf("%v: %q", points, result.Notes)
		}
	}
}

func TestASummaryOfEightColumnsIsShortAtAnyLength(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 8))
	var sizes []int64
	for _, n := range []int{6000, 60_000} {
		result := provertest.FromPoints(t, generate(n, 8, rng.NormFloat64), nil).Ask(t, summaryQuestion, nil)
		if sizes = append(sizes, result.Cost.BytesReceived); result.Verdict != verifier.Verified {
			t.Fatal(result.Reason)
		}
	}
	// Only the mask grows: ten times the rows bring values about three bits nearer to 0.
	if sizes[1] > 200_000 || float64(sizes[1]) > 1.1*float64(sizes[0]) {
		t.Errorf("the proofs have %v bytes", sizes)
	}
}

// Each prover here tells one lie and proves everything else honestly.
func TestEachCheckOfASummaryStopsALie(t *testing.T) {
	pair := provertest.FromPoints(t, [][]float64{{1, 7}, {2, 7}, {3, 8}, {4, 9}, {500, 9}}, nil)
	named := func(name string) prove.Hook { liar, _ := cheat.Find(name); return liar.New() }
	for name, c := range map[string]struct {
		check string
		hook  prove.Hook
	}{
		"the maximum is the value before": {"rank", cheat.On(func(r *prove.Ranked) { (*r)[0][4] = (*r)[0][3] })},
		"the minimum is the value after":  {"rank", cheat.On(func(r *prove.Ranked) { (*r)[0][0] = (*r)[0][1] })},
		"the median is a tied neighbour":  {"rank", cheat.On(func(r *prove.Ranked) { (*r)[1][2] = (*r)[1][1] })},
		"the median is not in the data":   {"rank", named("shift-quantile")},
		"the counts fit a false median":   {"sumcheck-round", cheat.On(func(r *prove.Ranked) { (*r)[0][2].Value = 3.5 })},
		"the rounds fit a false maximum":  {"sumcheck-final", named("hide-maximum")},
		"two lies about counts cancel":    {"sumcheck-round", cheat.On(func(b *prove.BoxCounts) { b.Counts[4]--; b.Counts[5]++ })},
		"a count is off":                  {"sumcheck-final", named("false-count")},
		"a sum is off":                    {"moments", cheat.On(func(m *prove.Moments) { m.Sums[0].Add(new(matrix.Exact).SetFloat(0x1p-1000)) })},
		"a square is negative":            {"moments", cheat.On(func(m *prove.Moments) { m.Gram[0].SetInt(-1) })},
		"a bit is changed":                {"moments", named("change-bit")},
	} {
		t.Run(name, func(t *testing.T) { provertest.WantRejected(t, pair.Ask(t, summaryQuestion, c.hook), c.check) })
	}
}
