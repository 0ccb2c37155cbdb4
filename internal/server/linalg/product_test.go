package linalg

import (
	"context"
	"errors"
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/format/table"
)

var kinds = map[string]func(*rand.Rand) float64{
	"small integers": func(rng *rand.Rand) float64 { return float64(rng.IntN(19) - 9) },
	"long integers":  func(rng *rand.Rand) float64 { return float64(rng.Int64N(1<<54) - 1<<53) },
	"all bits set":   func(*rand.Rand) float64 { return 1<<53 - 1 },
	"reals":          (*rand.Rand).NormFloat64,
	"wide range":     func(rng *rand.Rand) float64 { return math.Ldexp(rng.NormFloat64(), rng.IntN(200)-100) },
	"subnormal":      func(rng *rand.Rand) float64 { return 5e-324 * float64(rng.IntN(99)-49) },
	"huge":           func(rng *rand.Rand) float64 { return math.MaxFloat64 * (rng.Float64() - 0.5) },
}

func randomDense(rng *rand.Rand, rows, columns int, draw func(*rand.Rand) float64) *Matrix {
	values := make([]float64, rows*columns)
	for i := range values {
		values[i] = draw(rng)
	}
	return Dense(rows, columns, values)
}

// randomSparse repeats some places.
func randomSparse(rng *rand.Rand, rows, columns int, draw func(*rand.Rand) float64) *Matrix {
	var list triples
	for range rows * columns / 2 {
		_ = list.add(table.Entries{Row: rng.IntN(rows), Column: rng.IntN(columns), Values: []float64{draw(rng)}})
	}
	return list.compress(rows, columns)
}

const exactPrecision = 4400

func bruteForce(p product) []big.Float {
	want := make([]big.Float, p.a.Rows*p.width())
	term := new(big.Float).SetPrec(106)
	for i := range p.a.Rows {
		inners, values := p.a.row(i)
		for k, inner := range inners {
			for partner := range p.b.Rows {
				columns, factors := p.b.row(partner)
				for l := 0; l < len(columns) && partner%p.space == int(inner)%p.space; l++ {
					sum := &want[i*p.width()+int(columns[l])*(2*p.folds-1)+int(inner)/p.space-partner/p.space+p.folds-1]
					sum.SetPrec(exactPrecision).Add(sum, term.Mul(big.NewFloat(values[k]), big.NewFloat(factors[l])))
				}
			}
		}
	}
	return want
}

func TestEveryMethodIsExact(t *testing.T) {
	for name, draw := range kinds {
		rng := rand.New(rand.NewPCG(1, uint64(len(name))))
		check := func(methodName string, p product, compute method) {
			got := make([]matrix.Exact, p.a.Rows*p.width())
			compute(t.Context(), 0, got)
			want := bruteForce(p)
			for i := range want {
				if got[i].Big().Cmp(&want[i]) != 0 {
					t.Fatalf("%s, %s, space %d: number %d is %v, want %v", name, methodName, p.space, i, got[i].Big(), &want[i])
				}
			}
		}
		for _, random := range []func(*rand.Rand, int, int, func(*rand.Rand) float64) *Matrix{randomDense, randomSparse} {
			for _, space := range []int{1, 4, 70, 75} {
				inner := min(75, 11*space)
				p := product{random(rng, 2, inner, draw), random(rng, inner, 3, draw), space, matrix.Folds(inner, space)}
				check("direct", p, p.direct)
				check("transform", p, newTransform(p).compute)
			}
		}
		p := product{randomDense(rng, 18, 32, draw), randomDense(rng, 32, 17, draw), 32, 1}
		if sliced, ok := newSliced(p.a, p.b); ok {
			check("sliced", p, sliced.compute)
		} else if name != "wide range" {
			t.Errorf("%s were not sliced", name)
		}
	}
}

func TestMultiplyPassesEveryRowOfSeveralBlocks(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	a, b := randomDense(rng, 300, 16, kinds["small integers"]), randomDense(rng, 16, 1000, kinds["small integers"])
	next := 0
	err := Multiply(t.Context(), a, b, 16, func(i int, row []matrix.Exact) error {
		for j := range row {
			want := 0.0
			for k := range 16 {
				want += a.values[next*16+k] * b.values[k*1000+j]
			}
			if got, _ := row[j].Float(); got != want || i != next {
				t.Fatalf("entry (%d, %d) is %v, want %v in row %d", i, j, got, want, next)
			}
		}
		next++
		return nil
	})
	if err != nil || next != 300 {
		t.Errorf("%d rows, %v", next, err)
	}
}

func TestCancelledWorkEmitsNothing(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	a := Dense(1, 1, []float64{1})
	err := Multiply(ctx, a, a, 1, func(int, []matrix.Exact) error { return errors.New("a row was emitted") })
	if !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}
