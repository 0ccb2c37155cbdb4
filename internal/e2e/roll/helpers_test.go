package roll

import (
	"cmp"
	"encoding/json"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/internal/server/provertest"
	"github.com/sketchproof/sketchproof/verifier"
)

var metrics = []string{"euclidean", "cosine", "dot"}

func generate(n, d int, value func() float64) [][]float64 {
	points := make([][]float64, n)
	for i := range points {
		for range d {
			points[i] = append(points[i], value())
		}
	}
	return points
}

// embeddings are float32 rows of length 1 around a common direction, with one column near 1e-33.
func embeddings(n, d int) [][]float64 {
	random := rand.New(rand.NewPCG(uint64(n), uint64(d)))
	points := generate(n, d, func() float64 { return 0.5 + random.NormFloat64() })
	for _, point := range points {
		point[1] *= 1e-32
		var squares float64
		for _, x := range point {
			squares += x * x
		}
		for j := range point {
			point[j] = float64(float32(point[j] / math.Sqrt(squares)))
		}
	}
	return points
}

// awkward returns a source of values of the i-th kind that strains the rounding.
func awkward(random *rand.Rand, i int) func() float64 {
	extremes := []float64{0, math.Copysign(0, -1), 1, -1, 5e-324, 1e-200, 1e130, -1e130, 0.1}
	kinds := []func() float64{
		random.NormFloat64,
		func() float64 { return float64(random.IntN(3) - 1) },
		func() float64 { return 1e9 + random.NormFloat64() },
		func() float64 { return 1e4 + float64(random.IntN(4)) },
		func() float64 { return math.Ldexp(random.NormFloat64(), random.IntN(120)-60) },
		func() float64 { return extremes[random.IntN(len(extremes))] },
		func() float64 { return float64(random.IntN(9)) * 5e-324 },
		func() float64 { return 1e-125 * random.NormFloat64() },
		func() float64 { return float64(random.IntN(20) / 19) },
	}
	return kinds[i%len(kinds)]
}

func numbered(n int) (labels []string) {
	for i := range n {
		labels = append(labels, strconv.Itoa(i))
	}
	return labels
}

// churn repeats some rows under other labels, adds a zero vector, and deletes some. It also returns what is left, one row for each occurrence.
func churn(random *rand.Rand, points [][]float64) (all [][]float64, weights []int64, labels []string, left []row) {
	all = slices.Concat(points, points[:len(points)/4], [][]float64{make([]float64, len(points[0]))})
	labels = numbered(len(all))
	for i := range all {
		weight := int64(1 + random.IntN(3)/2)
		if weights = append(weights, weight); i == 0 || random.IntN(5) > 0 {
			left = append(left, slices.Repeat([]row{{all[i], labels[i]}}, int(weight))...)
		}
	}
	for i, weight := range slices.Clone(weights) {
		if !slices.ContainsFunc(left, func(r row) bool { return r.label == labels[i] }) {
			all, weights, labels = append(all, all[i]), append(weights, -weight), append(labels, labels[i])
		}
	}
	return all, weights, labels, left
}

type row struct {
	point []float64
	label string
}

// rankOf is exact, and grows with the distance.
func rankOf(metric string, x, q []float64) (rank *big.Rat, distance float64) {
	sum := func(term func(a, b *big.Float) *big.Float) *big.Rat {
		total := new(big.Float).SetPrec(5000)
		for j := range x {
			total.Add(total, term(big.NewFloat(x[j]).SetPrec(5000), big.NewFloat(q[j]).SetPrec(5000)))
		}
		exact, _ := total.Rat(nil)
		return exact
	}
	root := func(r *big.Rat) *big.Float {
		f := new(big.Float).SetPrec(2400).SetRat(r)
		return f.Sqrt(f.Abs(f))
	}
	if metric == "euclidean" {
		rank = sum(func(a, b *big.Float) *big.Float { return a.Mul(a.Sub(a, b), a) })
		distance, _ = root(rank).Float64()
		return rank, distance
	}
	rank = sum(func(a, b *big.Float) *big.Float { return a.Neg(a.Mul(a, b)) })
	if distance, _ = rank.Float64(); metric == "dot" {
		return rank, distance
	}
	if rank.Sign() != 0 {
		rank.Mul(rank, new(big.Rat).Abs(rank))
		rank.Quo(rank, sum(func(a, _ *big.Float) *big.Float { return a.Mul(a, a) })).Quo(rank, sum(func(_, b *big.Float) *big.Float { return b.Mul(b, b) }))
	}
	against := root(rank)
	distance, _ = against.Add(against.Mul(against, big.NewFloat(float64(rank.Sign()))), big.NewFloat(1)).Float64()
	return rank, distance
}

// bruteForce sorts every row. Without labels, ties go by the coordinates alone.
func bruteForce(metric string, rows []row, query []float64, labelled bool) (sorted []row, distances []float64) {
	type ranked struct {
		row
		rank     *big.Rat
		distance float64
	}
	var all []ranked
	for _, r := range rows {
		rank, distance := rankOf(metric, r.point, query)
		if !labelled {
			r.label = ""
		}
		all = append(all, ranked{r, rank, distance})
	}
	slices.SortFunc(all, func(a, b ranked) int {
		return cmp.Or(a.rank.Cmp(b.rank), len(a.label)-len(b.label), strings.Compare(a.label, b.label), slices.Compare(a.point, b.point))
	})
	for _, r := range all {
		sorted, distances = append(sorted, r.row), append(distances, r.distance)
	}
	return sorted, distances
}

func asJSON(t *testing.T, value any) json.RawMessage {
	t.Helper()
	text, err := json.Marshal(value)
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func want(t *testing.T, result *verifier.Result, verdict verifier.Verdict, proof string) *verifier.Result {
	t.Helper()
	if result.Verdict != verdict || result.Proof != proof {
		t.Fatalf("got %s by %q (%s), want %s by %q", result.Verdict, result.Proof, result.Reason, verdict, proof)
	}
	return result
}

func wantMistake(t *testing.T, pair *provertest.Pair, q verifier.Question, words string) {
	t.Helper()
	if result, err := verifier.Verify(t.Context(), q, pair.Options(nil), pair.Sketch(t)); err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("got %+v and %v, want an error with %q", result, err, words)
	}
}
