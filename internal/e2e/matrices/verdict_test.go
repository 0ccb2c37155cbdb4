package matrices

import (
	"flag"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sketchproof/sketchproof/internal/server/cheat"
	"github.com/sketchproof/sketchproof/internal/server/prove"
	"github.com/sketchproof/sketchproof/internal/server/provertest"
	"github.com/sketchproof/sketchproof/verifier"
)

var tables = flag.Int("tables", 20, "how many seeded tables TestVerdictsOnAwkwardTables tries")

// awkwardTable has outliers, fill values, timestamps and columns of very different scales.
func awkwardTable(rng *rand.Rand) [][]float64 {
	const fill = 9.969209968386869e36
	rows := generate(8+rng.IntN(20), 2+rng.IntN(4), rng.NormFloat64)
	for j := range rows[0] {
		kind, scale, odd := rng.IntN(7), math.Pow(10, float64(rng.IntN(31)-15)), rng.IntN(2)
		for i, row := range rows {
			switch {
			case kind == 0:
				row[j] *= scale
			case kind == 1:
				row[j] = math.Round(1.7e18 + 1e15*row[j])
			case kind == 2:
				row[j] = rng.Float64()
			case kind >= 3 && i == odd:
				row[j] = []float64{fill, -9999, 1e12, fill}[kind-3]
			case kind == 6 && i == 2:
				row[j] = -fill
			}
		}
	}
	return rows
}

func long(x float64) *big.Float      { return new(big.Float).SetPrec(1200).SetFloat64(x) }
func add(a, b *big.Float) *big.Float { return long(0).Add(a, b) }
func sub(a, b *big.Float) *big.Float { return long(0).Sub(a, b) }
func mul(a, b *big.Float) *big.Float { return long(0).Mul(a, b) }
func quo(a, b *big.Float) *big.Float { return long(0).Quo(a, b) }
func short(x *big.Float) float64     { f, _ := x.Float64(); return f }

func longMatrix(n int, entry func(i, j int) *big.Float) [][]*big.Float {
	a := make([][]*big.Float, n)
	for at := range n * n {
		a[at/n] = append(a[at/n], entry(at/n, at%n))
	}
	return a
}

// trueEigenpairs is Jacobi's method in 1,200 bits. The values fall, and the vectors are rows.
func trueEigenpairs(a [][]*big.Float) (values []float64, vectors [][]float64) {
	n, one := len(a), long(1)
	v := longMatrix(n, func(i, j int) *big.Float { return long(float64(1 - min(1, max(i-j, j-i)))) })
	for at := range 12 * n * n {
		i, j := at/n%n, at%n
		if i >= j || a[i][j].Sign() == 0 || a[i][j].MantExp(nil) < -700 {
			continue
		}
		zeta := quo(sub(a[j][j], a[i][i]), add(a[i][j], a[i][j]))
		root := long(0).Sqrt(add(one, mul(zeta, zeta)))
		if zeta.Sign() < 0 {
			root.Neg(root)
		}
		t := quo(one, add(zeta, root))
		c := quo(one, long(0).Sqrt(add(one, mul(t, t))))
		turn := func(x, y *big.Float) (*big.Float, *big.Float) {
			return mul(c, sub(x, mul(t, y))), mul(c, add(y, mul(t, x)))
		}
		for l := range n {
			a[i][l], a[j][l] = turn(a[i][l], a[j][l])
			v[i][l], v[j][l] = turn(v[i][l], v[j][l])
		}
		for l := range n {
			a[l][i], a[l][j] = turn(a[l][i], a[l][j])
		}
	}
	for i := range n {
		vectors = append(vectors, []float64{short(a[i][i])})
		for _, x := range v[i] {
			vectors[i] = append(vectors[i], short(x))
		}
	}
	slices.SortFunc(vectors, func(a, b []float64) int { return slices.Compare(b, a) })
	for i, row := range vectors {
		values, vectors[i] = append(values, row[0]), row[1:]
	}
	return values, vectors
}

func trueMoments(rows [][]float64) (mean []float64, covariance [][]*big.Float) {
	n, centre := float64(len(rows)), make([]*big.Float, len(rows[0]))
	for j := range centre {
		sum := long(0)
		for _, row := range rows {
			sum = add(sum, long(row[j]))
		}
		centre[j] = quo(sum, long(n))
		mean = append(mean, short(centre[j]))
	}
	return mean, longMatrix(len(centre), func(i, j int) *big.Float {
		sum := long(0)
		for _, row := range rows {
			sum = add(sum, mul(sub(long(row[i]), centre[i]), sub(long(row[j]), centre[j])))
		}
		return quo(sum, long(n-1))
	})
}

// offByOnePercent calls try with each value changed in turn.
func offByOnePercent(values []float64, try func()) {
	for i, x := range values {
		values[i] = x * (1 + 0.01*float64(1-i%2*2))
		try()
		values[i] = x
	}
}

// leaning returns the first i+1 vectors, with the last turned by 1% towards another.
func leaning(vectors [][]float64, i int) [][]float64 {
	turned := slices.Clone(vectors[i])
	for j, x := range vectors[(i+1)%len(vectors)] {
		turned[j] += x / 100
	}
	return append(slices.Clone(vectors[:i]), turned)
}

func TestVerdictsOnAwkwardTables(t *testing.T) {
	for seed := range *tables {
		rows := awkwardTable(rand.New(rand.NewPCG(uint64(seed), 12)))
		expect := func(verified bool, result *verifier.Result) {
			t.Helper()
			if verified != (result.Verdict == verifier.Verified) || result.Answer == nil {
				t.Errorf("seed %d: %s is %s (%s)", seed, result.Question, result.Verdict, result.Reason)
			}
		}
		wantWithinBounds := func(got []float64, result *verifier.Result, want []float64) {
			t.Helper()
			for i, bound := range result.Answer.ErrorBounds {
				if result.Verdict == verifier.Verified && (math.Abs(got[i]-want[i]) > bound+0x1p-53*math.Abs(want[i]) || bound > 2e-4*math.Abs(want[i])) {
					t.Errorf("seed %d: %s gives %v ± %g, want %v (%s)", seed, result.Question, got[i], bound, want[i], result.Reason)
				}
			}
		}

		mean, covariance := trueMoments(rows)
		d, pair := len(mean), provertest.FromPoints(t, rows, nil)
		rounded := generate(d, d, func() float64 { return 0 })
		for at := range d * d {
			rounded[at/d][at%d] = short(covariance[at/d][at%d])
		}
		variances, components := trueEigenpairs(covariance)
		own := pair.Ask(t, pca(d), nil)
		expect(true, own)
		wantWithinBounds(own.Answer.Variances, own, variances)
		c := claim{"mean": mean, "variances": variances, "components": components}
		expect(true, claimPCA(t, pair, c, 0))
		offByOnePercent(mean, func() { expect(false, claimPCA(t, pair, c, 0)) })
		offByOnePercent(variances, func() { expect(false, claimPCA(t, pair, c, 0)) })
		for i := range d {
			expect(false, claimPCA(t, pair, claim{"components": leaning(components, i)}, 0))
		}

		a, entries := dense("a.npy", rows), make([]float64, d*d)
		for place, exact := range exactProduct(a.transposed(), a) {
			entries[place[0]*d+place[1]] = short(exact)
		}
		askProduct := func() *verifier.Result {
			return claimProduct(a.transposed(), a, dense("c.npy", slices.Collect(slices.Chunk(entries, d))), 0)
		}
		expect(true, askProduct())
		offByOnePercent(entries, func() { expect(false, askProduct()) })

		s := dense("s.npy", rounded)
		values, vectors := trueEigenpairs(longMatrix(d, func(i, j int) *big.Float { return long(rounded[i][j]) }))
		own = must(eigen(s, verifier.Question{K: d}, verifier.Options{}, nil))
		if values[d-1] > 1e-9*values[0] {
			expect(true, own)
		}
		// Fill values in several columns can leave a matrix that is singular up to the rounding of its entries.
		least := math.Inf(1)
		for j, row := range rounded {
			least = min(least, row[j])
		}
		isZero := func(x float64) bool { return math.Abs(x) < 1e-4*least && math.Abs(x) < 1e-15*values[0] }
		if !slices.ContainsFunc(values, isZero) {
			wantWithinBounds(own.Answer.Values, own, values)
		}
		for i, vector := range vectors {
			ask := func(v []float64) *verifier.Result {
				return must(eigen(s, verifier.Question{}, dense("v.npy", [][]float64{v}).claim(), nil))
			}
			if result := ask(vector); result.Verdict == verifier.Refuted {
				t.Errorf("seed %d: true vector %d is refuted: %s", seed, i+1, result.Reason)
			}
			if slices.ContainsFunc(values, isZero) {
				continue
			}
			expect(false, ask(leaning(vectors, i)[i]))
			expect(false, must(eigen(s, verifier.Question{K: d}, verifier.Options{}, cheat.On(func(step *prove.Eigenpairs) {
				step.Values[i] = values[i] * 1.01
				slices.Sort(step.Values)
				slices.Reverse(step.Values)
			}))))
		}
	}
}
