package cheat

import (
	"context"
	"math"
	"slices"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/server/linalg"
	"github.com/sketchproof/sketchproof/internal/server/prove"
)

var matrixCheats = []Cheat{
	{"entry-off-by-one", "Changes the last bit of one entry of the exact product.", []string{"product", "eigen"}, func() prove.Hook {
		return onLastEntry(nudge)
	}},
	{"add-modulus", "Adds its field's modulus to one entry, which is then wrong but right modulo the field.", []string{"product", "eigen"}, func() prove.Hook {
		return onLastEntry(func(entry *matrix.Exact) {
			modulus := matrix.Exact{Exp: entry.Exp}
			modulus.Int.Set(fr.Modulus())
			entry.Add(&modulus)
		})
	}},
	{"wrong-eigenvalue", "Overstates the first eigenvalue, and claims that its residual is small.", []string{"eigen"}, func() prove.Hook {
		return Together(
			On(func(step *prove.Eigenpairs) { overstate(step.Values) }),
			On(func(residual *prove.Residual) { *residual /= 1e6 }),
		)
	}},
	{"zero-vector", "Sends the zero vector, for which A·v = λ·v holds whatever λ is.", []string{"eigen", "pca"}, func() prove.Hook {
		return onPairs(func(pairs *linalg.Pairs) {
			for at := len(pairs.Values) - 1; at < len(pairs.Vectors); at += len(pairs.Values) {
				pairs.Vectors[at] = 0
			}
		})
	}},
	{"same-vector-twice", "Sends the first eigenpair twice, when k is 2 or more.", []string{"eigen", "pca"}, func() prove.Hook {
		return onPairs(repeatFirst)
	}},
	{"two-sets-of-vectors", "Shows orthogonal vectors, but multiplies the matrix by others that have small residuals.", []string{"eigen"}, func() prove.Hook {
		return On(func(step *prove.Eigenpairs) {
			k := len(step.Values)
			repeatFirst(&step.Pairs)
			step.Multiplied, step.Vectors = step.Vectors, make([]float64, len(step.Vectors))
			for j := range k {
				step.Vectors[j*k+j] = 1
			}
		})
	}},
	{"inflate-variance", "Changes the last bit of one column's sum of squares, and proves the components of that covariance.", []string{"pca"}, func() prove.Hook {
		return On(func(moments *prove.Moments) { nudge(&moments.Gram[0]) })
	}},
	{"lesser-component", "Leaves out the first principal component, and presents the second as the first.", []string{"pca"}, func() prove.Hook {
		return On(skipFirstComponent)
	}},
}

// nudge adds one unit: 1 to a whole number, and its last bit to a fraction.
func nudge(x *matrix.Exact) {
	unit := new(matrix.Exact).SetInt(1)
	unit.Exp = min(x.Trim().Exp, 0)
	x.Add(unit)
}

// overstate moves the first value away from the others, so that they stay in order.
func overstate(values []float64) {
	away := values[0] - values[len(values)-1]
	if away == 0 {
		away = values[0]
	}
	values[0] += math.Copysign(max(math.Abs(values[0]), math.Abs(away), 1)/100, away)
}

func onLastEntry(alter func(*matrix.Exact)) prove.Hook {
	return On(func(row *prove.ProductRow) {
		if row.Index == row.Rows-1 {
			alter(row.Entry(len(row.Numbers)/row.Stride - 1))
		}
	})
}

func onPairs(alter func(*linalg.Pairs)) prove.Hook {
	return Together(
		On(func(step *prove.Eigenpairs) { alter(&step.Pairs) }),
		On(func(step *prove.Components) { alter(&step.Pairs) }),
	)
}

func repeatFirst(pairs *linalg.Pairs) {
	if k := len(pairs.Values); k > 1 {
		pairs.Values[1] = pairs.Values[0]
		for row := range slices.Chunk(pairs.Vectors, k) {
			row[1] = row[0]
		}
	}
}

// skipFirstComponent sends true eigenpairs from the second on. If all were asked for, the first goes last.
func skipFirstComponent(step *prove.Components) {
	k := len(step.Values)
	more, err := linalg.Components(context.Background(), step.Covariance, min(k+1, len(step.Covariance.Mean)))
	if err != nil {
		return
	}
	width := len(more.Values)
	for j := range k {
		step.Values[j] = more.Values[(j+1)%width]
		for i := range step.Covariance.Mean {
			step.Vectors[i*k+j] = more.Vectors[i*width+(j+1)%width]
		}
	}
}
