package linalg

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/format/table"
)

// symmetric builds a sparse matrix from one triangle.
func symmetric(n int, fill func(set func(i, j int, x float64))) *Matrix {
	var list triples
	fill(func(i, j int, x float64) {
		_ = list.add(table.Entries{Row: i, Column: j, Values: []float64{x}})
		if i != j {
			_ = list.add(table.Entries{Row: j, Column: i, Values: []float64{x}})
		}
	})
	return list.compress(n, n)
}

const side, order = 12, 144

var spectra = map[string]func(set func(i, j int, x float64)){
	"a torus, bipartite with repeated values": func(set func(i, j int, x float64)) {
		for i := range order {
			set(i, (i+side)%order, 1)
			set(i, i/side*side+(i+1)%side, 1)
		}
	},
	"a matching, whose two values fill the block": func(set func(i, j int, x float64)) {
		for i := 0; i < order; i += 2 {
			set(i, i+1, 1)
		}
	},
	"a star, of rank 2": func(set func(i, j int, x float64)) {
		for i := 1; i < order; i++ {
			set(0, i, 1)
		}
	},
	"a path with one huge value": func(set func(i, j int, x float64)) {
		set(0, 0, 1e4)
		for i := 1; i < order; i++ {
			set(i-1, i, 1)
		}
	},
	"random, mostly negative": func(set func(i, j int, x float64)) {
		rng := rand.New(rand.NewPCG(3, 3))
		for i := range order {
			set(i, i, -0.3)
			set(i, rng.IntN(order), rng.NormFloat64())
		}
	},
	"the identity": func(set func(i, j int, x float64)) {
		for i := range order {
			set(i, i, 1)
		}
	},
	"zero": func(func(i, j int, x float64)) {},
}

func TestIterationAgreesWithTheQRAlgorithm(t *testing.T) {
	const k, tolerance = 6, 1e-7
	for name, fill := range spectra {
		a := symmetric(order, fill)
		for _, which := range []matrix.Which{matrix.Largest, matrix.Smallest, matrix.Magnitude} {
			task := EigenTask{K: k, Which: which, Residual: func([]float64) float64 { return tolerance / 4 }}
			want, _ := solveDense(a, task)
			got, err := iterate(t.Context(), a, task, 1e8)
			if err != nil {
				t.Errorf("%s, end %d: %v", name, which, err)
				continue
			}
			for j, value := range got.Values {
				if which == matrix.Magnitude {
					value = math.Copysign(value, want.Values[j])
				}
				if math.Abs(value-want.Values[j]) > tolerance {
					t.Errorf("%s, end %d: got %v, want %v", name, which, got.Values, want.Values)
					break
				}
			}
			if residual, cosine := defects(a, got); residual > tolerance || cosine > 1e-12 {
				t.Errorf("%s, end %d: residual %g, cosine %g", name, which, residual, cosine)
			}
		}
	}
}

// defects returns the largest entries of A·V − V·Λ and VᵀV − I.
func defects(a *Matrix, p Pairs) (residual, cosine float64) {
	k := len(p.Values)
	for at, v := range p.Vectors {
		columns, values := a.row(at / k)
		r := -p.Values[at%k] * v
		for l, j := range columns {
			r += values[l] * p.Vectors[int(j)*k+at%k]
		}
		residual = max(residual, math.Abs(r))
	}
	for at, product := range inner(block{k, p.Vectors}, block{k, p.Vectors}) {
		if at/k == at%k {
			product--
		}
		cosine = max(cosine, math.Abs(product))
	}
	return residual, cosine
}

func TestADeadlineLeavesOrthonormalVectors(t *testing.T) {
	a := symmetric(order, spectra["random, mostly negative"])
	task := EigenTask{K: 4, Which: matrix.Magnitude, Residual: func([]float64) float64 { return 0 }, Deadline: time.Unix(0, 0)}
	pairs, err := iterate(t.Context(), a, task, 1e8)
	if err != nil {
		t.Fatal(err)
	}
	if residual, cosine := defects(a, pairs); residual < 1e-3 || cosine > 1e-12 {
		t.Errorf("residual %g, cosine %g", residual, cosine)
	}
}
