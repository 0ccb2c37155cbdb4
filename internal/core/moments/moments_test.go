package moments

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

var edges = []float64{0, math.Copysign(0, -1), 1, -1, 0.1, 5e-324, -2.2e-308, 2.3e-308, math.MaxFloat64, -1e200, 1 << 53}

func randomRows(rng *rand.Rand, rows, columns int) ([]float64, []int64) {
	values, weights := make([]float64, rows*columns), make([]int64, rows)
	for i := range values {
		values[i] = rng.NormFloat64()
		if rng.IntN(3) == 0 {
			values[i] = edges[rng.IntN(len(edges))]
		}
	}
	for i := range weights {
		weights[i] = []int64{1, 1, -1, 0, 7, math.MaxInt64, math.MinInt64}[rng.IntN(7)]
	}
	return values, weights
}

func TestSumAgreesWithRationalArithmetic(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 50 {
		columns := 1 + rng.IntN(40)
		values, weights := randomRows(rng, 8, columns)
		a := New([32]byte{byte(trial)}, columns)
		a.Add(values, weights)

		// In Montgomery form the stored words give Σ δ·⟨(1, x), α⟩²/2⁶⁴.
		want := new(big.Rat)
		for i, weight := range weights {
			inner := new(big.Rat).SetUint64(uint64(a.constant))
			for j, alpha := range a.alpha {
				term := new(big.Rat).SetFloat64(values[i*columns+j])
				inner.Add(inner, term.Mul(term, new(big.Rat).SetUint64(uint64(alpha))))
			}
			want.Add(want, inner.Mul(inner.Mul(inner, inner), new(big.Rat).SetInt64(weight)))
		}
		q := new(big.Int).SetUint64(a.field.Modulus())
		value := new(big.Int).ModInverse(new(big.Int).Lsh(want.Denom(), 64), q)
		value.Mod(value.Mul(value, want.Num()), q)
		if got := a.Sum().value; got != value.Uint64() {
			t.Fatalf("trial %d: got %d, want %d", trial, got, value)
		}
	}
}

func TestPartsAddAndDeletionsCancel(t *testing.T) {
	values, _ := randomRows(rand.New(rand.NewPCG(2, 2)), 4, 3)
	sumOf := func(values []float64, weights ...int64) Sum {
		a := New([32]byte{9}, 3)
		a.Add(values, weights)
		return a.Sum()
	}
	var merged Sum
	merged.Add(sumOf(values[6:]))
	merged.Add(sumOf(values[:6]))
	if merged != sumOf(values) {
		t.Error("the parts do not add up to the whole")
	}
	merged.Add(sumOf(values, -1, -1, -1, -1))
	if merged != (Sum{}) {
		t.Error("deleting every row does not leave the empty sum")
	}
}

func TestBinaryForm(t *testing.T) {
	a := New([32]byte{3}, 1)
	a.Add([]float64{2.5}, nil)
	for _, sum := range []Sum{{}, a.Sum()} {
		data, _ := sum.MarshalBinary()
		var back Sum
		if err := back.UnmarshalBinary(data); err != nil || back != sum {
			t.Errorf("got %v, %v, want %v", back, err, sum)
		}
		data[15] = 0xff
		if back.UnmarshalBinary(data) == nil || back.UnmarshalBinary(data[:9]) == nil {
			t.Error("a damaged sum was read")
		}
	}
}

func BenchmarkAdd(b *testing.B) {
	for _, columns := range []int{2, 64, 4096} {
		b.Run(fmt.Sprint(columns, "columns"), func(b *testing.B) {
			rng := rand.New(rand.NewPCG(3, 3))
			values := make([]float64, 1<<15)
			for i := range values {
				values[i] = rng.NormFloat64()
			}
			a := New([32]byte{}, columns)
			for b.Loop() {
				a.Add(values, nil)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(values)/columns), "ns/row")
		})
	}
}
