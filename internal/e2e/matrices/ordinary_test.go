package matrices

import (
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sketchproof/sketchproof/verifier"
)

var matrices = flag.Int("matrices", 18, "how many seeded matrices TestOrdinaryMatricesAreVerified tries")

func TestOrdinaryMatricesAreVerified(t *testing.T) {
	for seed := range *matrices {
		rng := rand.New(rand.NewPCG(uint64(seed), 9))
		n := []int{1, 2, 3, 10, 40, 150, 400}[rng.IntN(5+min(2, seed/18))]
		x := generate(1, n, rng.NormFloat64)[0]
		one := func(set bool) float64 { return map[bool]float64{true: 1}[set] }
		entry := []func(i, j int) float64{
			func(int, int) float64 { return float64(float32(rng.NormFloat64())) },
			func(int, int) float64 { return 1 },
			func(int, int) float64 { return one(rng.IntN(n) < 2) },
			func(i, j int) float64 { return 2*one(i == j) - one(i == j+1) },
			func(i, j int) float64 { return one(i == j) * float64(i%3) },
			func(i, j int) float64 { return x[i] * x[j] },
			func(i, j int) float64 { return math.Exp(-(x[i] - x[j]) * (x[i] - x[j])) },
			func(i, j int) float64 { return 1 / float64(i+j+1) },
			func(i, j int) float64 { return rng.NormFloat64() * math.Exp(8*(x[i]+x[j])) },
		}[seed%9]
		rows := generate(n, n, func() float64 { return 0 })
		for i := range n {
			for j := range i + 1 {
				rows[i][j] = entry(i, j)
				rows[j][i] = rows[i][j]
			}
		}
		a := dense("a.npy", rows)
		q := verifier.Question{K: 1 + rng.IntN(min(n, 12)), Which: []string{"largest", "smallest", "magnitude"}[rng.IntN(3)]}
		for _, result := range []*verifier.Result{
			must(eigen(a, q, verifier.Options{}, nil)),
			must(multiply(a, a, rng.IntN(2)*(1+n/3), verifier.Question{Kind: "product"}, verifier.Options{}, nil)),
		} {
			if result.Verdict != verifier.Verified {
				t.Errorf("seed %d, %d rows, %s: %s (%s)", seed, n, result.Question, result.Verdict, result.Reason)
			}
		}
	}
}
