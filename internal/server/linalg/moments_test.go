package linalg

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
)

func TestMomentsAreExact(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	kinds := []func() float64{
		rng.NormFloat64,
		func() float64 { return float64(rng.IntN(3)) },
		func() float64 { return 0 },
		func() float64 { return -math.Nextafter(2, 0) }, // the largest digits, all of one sign
		func() float64 { return math.Ldexp(rng.Float64()-0.5, rng.IntN(2098)-1074) },
		func() float64 { return math.MaxFloat64 },
		func() float64 { return 5e-324 * float64(rng.IntN(99)-49) },
		func() float64 { return math.Exp(10 * rng.NormFloat64()) },
	}
	for _, rows := range []int{1, 7, blockLength, 3*blockLength + 5} {
		for _, weight := range []func(int) int64{func(int) int64 { return 1 }, func(i int) int64 { return int64(1 + i/(3*blockLength)) }, func(i int) int64 { return int64(i%6) << (i % 3 * 30) }} {
			var values []float64
			want := make([]matrix.Exact, (len(kinds)+1)*(len(kinds)+2)/2)
			for i := range rows {
				row, at := []float64{1}, 0
				for _, kind := range kinds {
					row = append(row, kind())
				}
				values = append(values, row[1:]...)
				for j, x := range row {
					for _, y := range row[j:] {
						var a, b matrix.Exact
						want[at].Add(a.Mul(a.Mul(a.SetFloat(x), b.SetFloat(y)), b.SetInt(weight(i))))
						at++
					}
				}
			}
			got, err := Moments(t.Context(), values, len(kinds), weight)
			if err != nil {
				t.Fatal(err)
			}
			for at := range want {
				if got[at].Sub(&want[at]).Int.Sign() != 0 {
					t.Fatalf("%d rows: moment %d is off by %v", rows, at, got[at].Big())
				}
			}
		}
	}
}

func TestAGramKeepsRowsBetweenCalls(t *testing.T) {
	g := NewGram(1)
	g.Add([]float64{1, 2}, nil)
	g.Add([]float64{3}, []int64{6})
	g.Add([]float64{0.5}, nil)
	triangle := g.Take()
	for at, want := range []float64{9, 21.5, 59.25} {
		if got, _ := triangle[at].Float(); got != want {
			t.Errorf("moment %d is %v, want %v", at, got, want)
		}
	}
}

func BenchmarkMoments(b *testing.B) {
	const rows, columns = 100_000, 21
	rng, values := rand.New(rand.NewPCG(1, 1)), make([]float64, rows*columns)
	for i := range values {
		values[i] = rng.NormFloat64()
	}
	for b.Loop() {
		g := NewGram(columns)
		g.Add(values, nil)
		g.Take()
	}
}
