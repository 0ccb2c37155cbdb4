package verifier

import (
	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/core/residue"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// matrices returns the sketches that a question is about, and where the prover keeps their files.
func (r request) matrices(count int) (sketches []*MatrixSketch, parts []protocol.Part, err error) {
	if len(r.sources) != count {
		return nil, nil, usage.Errorf(usage.BadOption, "%s takes %s, not %d", r.Kind, [...]string{1: "one matrix", 2: "two matrices"}[count], len(r.sources))
	}
	if len(r.Datasets) != 0 && len(r.Datasets) != count {
		return nil, nil, usage.Errorf(usage.BadOption, "%s takes one `dataset` for each matrix, not %d for %d", r.Kind, len(r.Datasets), count)
	}
	for i, source := range r.sources {
		m, ok := source.(*MatrixSketch)
		if !ok || m == nil || m.rows == 0 {
			return nil, nil, usage.Errorf(usage.BadSketch, "%s needs a sketch of a matrix: sketch the file with `matrix`", r.Kind)
		}
		part := m.part
		if len(r.Datasets) > 0 {
			part.Name = r.Datasets[i]
		} else if part.Name == "-" {
			return nil, nil, usage.Errorf(usage.BadOption, "the sketch does not say which of the prover's files holds the matrix: name it with `dataset`")
		}
		sketches, parts = append(sketches, m), append(parts, part)
	}
	return sketches, parts, nil
}

// proofLimit is the most bytes that so many exact numbers, each with a float beside it, can take.
func proofLimit(numbers int64) int64 { return 1<<20 + numbers*(matrix.MaxEncoded+9) }

// A productCheck compares a product A·B, as it streams, with the sketch of A and a sketch of B:
//
//	Σ α_i·β_j·s_ij(r) = Σ_y left[y]·right[y]  modulo the secret prime of A's sketch,
//
// where s_ij is the prover's polynomial for entry (i, j).
type productCheck struct {
	*matrix.Reducer
	secrets *matrixSecrets
	beta    *residue.Weights
	folds   int
	left    []residue.Element

	decoder matrix.Decoder
	spare   matrix.Exact
	sum     residue.Wide
}

// newProductCheck takes α and r from A's sketch, and β from the seed of B's.
func (s *session) newProductCheck(a *MatrixSketch, rightSeed [32]byte) *productCheck {
	secrets := newMatrixSecrets(a.seed)
	c := &productCheck{
		Reducer: matrix.NewReducer(secrets.field), secrets: secrets, beta: newMatrixSecrets(rightSeed).beta,
		folds: matrix.Folds(a.columns, a.space), decoder: matrix.Decoder{From: s.ch},
	}
	c.left = c.residues(a.left)
	s.risk += matrix.Risk(2 * c.folds)
	return c
}

// residues reduces one side of a sketch. Its sums were weighted by words, and a word w stands for w·2⁻⁶⁴.
func (c *productCheck) residues(side []byte) (residues []residue.Element) {
	unit := c.Pow2(-64)
	eachSum(side, func(sum *matrix.Exact) { residues = append(residues, c.Mul(c.Exact(sum), unit)) })
	return residues
}

// readRow reads the polynomials of row i, and calls take with each one's constant term in entry.
func (c *productCheck) readRow(i, columns int, entry *matrix.Exact, take func(j int)) error {
	var row residue.Wide
	for j := range columns {
		var value residue.Element // s_ij(r)·r^(1−h), by Horner's rule in 1/r
		for power := 1 - c.folds; power < c.folds; power++ {
			coefficient := &c.spare
			if power == 0 {
				coefficient = entry
			}
			if err := c.decoder.Next(coefficient); err != nil {
				return err
			}
			value = c.Add(c.Mul(value, c.secrets.inverseR), c.Exact(coefficient))
		}
		row = c.MulAdd(row, c.beta.At(j), value)
		take(j)
	}
	c.sum = c.MulAdd(c.sum, c.secrets.alpha.At(i), c.Reduce(row))
	return c.decoder.End()
}

// matches reports whether the rows were those of the product with the matrix that has this right side.
func (c *productCheck) matches(right []residue.Element) bool {
	var want residue.Wide
	for y, left := range c.left {
		want = c.MulAdd(want, left, right[y])
	}
	return c.Mul(c.Reduce(c.sum), c.Pow(c.secrets.r, uint64(c.folds-1))) == c.Reduce(want)
}
