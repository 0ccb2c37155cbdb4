package fold

import (
	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/core/residue"
)

// secrets are the coins of a matrix sketch. None is ever revealed.
type secrets struct {
	field       residue.Field
	r, inverseR residue.Element
	alpha, beta *residue.Weights // for the rows of a left factor, and the columns of a right one
}

func newSecrets(seed [32]byte) *secrets {
	coins := residue.NewCoins(seed, "matrix")
	r := coins.Next()
	return &secrets{coins.Field, r, coins.Field.Inverse(r), residue.NewWeights(seed, "rows"), residue.NewWeights(seed, "columns")}
}

// A folder builds the left side of a sketch. The right side is that of the transpose.
type folder struct {
	field   residue.Field
	space   int
	weights *residue.Weights
	powers  *residue.Powers
	sums    matrix.Sums
}

func (f *folder) add(entries matrix.Entries) {
	switch values := entries.Values; {
	case entries.Rows != nil:
		for k, value := range values {
			power, y := f.fold(entries.Columns[k])
			f.addTerm(y, value, f.field.Mul(f.weights.At(entries.Rows[k]), power))
		}
	case entries.Down:
		power, y := f.fold(entries.Column)
		for k, value := range values {
			f.addTerm(y, value, f.field.Mul(f.weights.At(entries.Row+k), power))
		}
	default:
		for inner := entries.Column; len(values) > 0; {
			power, y := f.fold(inner)
			weight, length := f.field.Mul(f.weights.At(entries.Row), power), min(len(values), f.space-y)
			for k, value := range values[:length] {
				f.addTerm(y+k, value, weight)
			}
			inner, values = inner+length, values[length:]
		}
	}
}

// fold writes the inner index as x·v + y, and returns rˣ and y. A weight times r⁰ is the same word
// in every field.
func (f *folder) fold(inner int) (power residue.Element, y int) {
	return f.powers.At(inner / f.space), inner % f.space
}

func (f *folder) addTerm(y int, value float64, weight residue.Element) {
	if mantissa, exponent := matrix.Decompose(value); mantissa != 0 {
		f.sums.Add(y, mantissa, int64(weight), exponent)
	}
}

func (f *folder) encode(inner int) (encoded []byte) {
	var sum matrix.Exact
	for y := range min(inner, f.space) {
		f.sums.Take(y, &sum)
		encoded = sum.Append(encoded)
	}
	return encoded
}

func transposed(e matrix.Entries) matrix.Entries {
	return matrix.Entries{Row: e.Column, Column: e.Row, Down: !e.Down, Rows: e.Columns, Columns: e.Rows, Values: e.Values}
}

// skewness is αᵀAβ − αᵀAᵀβ, the difference of the fingerprints of A and its transpose.
type skewness struct {
	secrets *secrets
	reducer *matrix.Reducer
	sum     residue.Wide
}

func (s *skewness) add(entries matrix.Entries) {
	f, alpha, beta := s.secrets.field, s.secrets.alpha, s.secrets.beta
	for k, value := range entries.Values {
		if i, j := entries.At(k); value != 0 {
			weight := f.Sub(f.Mul(alpha.At(i), beta.At(j)), f.Mul(alpha.At(j), beta.At(i)))
			s.sum = f.MulAdd(s.sum, weight, s.reducer.Float(value))
		}
	}
}
