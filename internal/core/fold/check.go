package fold

import (
	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/core/residue"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// A Check compares a product A·B, as it streams, with the sketch of A and a sketch of B:
//
//	Σ α_i·β_j·s_ij(r) = Σ_y left[y]·right[y]  modulo the secret prime of A's sketch,
//
// where s_ij is the prover's polynomial for entry (i, j).
type Check struct {
	*matrix.Reducer
	secrets      *secrets
	beta         *residue.Weights
	folds, space int
	left, right  []residue.Element
	powers       *residue.Powers

	decoder matrix.Decoder
	spare   matrix.Exact
	sum     residue.Wide
}

// NewCheck takes α and r from A's sketch, and β from the seed of B's.
func NewCheck(ch *protocol.Channel, a *Sketch, rightSeed [32]byte) *Check {
	secrets := newSecrets(a.Seed)
	c := &Check{
		Reducer: matrix.NewReducer(secrets.field), secrets: secrets, beta: newSecrets(rightSeed).beta,
		space: a.Space, folds: matrix.Folds(a.Columns, a.Space), decoder: matrix.Decoder{From: ch},
	}
	c.left = c.residues(a.Left)
	return c
}

// residues reduces one side of a sketch. Its sums were weighted by words, and a word w stands for w·2⁻⁶⁴.
func (c *Check) residues(side []byte) (residues []residue.Element) {
	unit := c.Pow2(-64)
	EachSum(side, func(sum *matrix.Exact) { residues = append(residues, c.Mul(c.Exact(sum), unit)) })
	return residues
}

// ReadRow reads the polynomials of row i, and calls take with each one's constant term in entry.
func (c *Check) ReadRow(i, columns int, entry *matrix.Exact, take func(j int)) error {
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

// Risk is the probability that a false product passes.
func (c *Check) Risk() float64 { return matrix.Risk(2 * c.folds) }

// AddRight takes row i of a right factor that has no sketch.
func (c *Check) AddRight(i int, row []float64) {
	if c.right == nil {
		c.right, c.powers = make([]residue.Element, len(c.left)), c.NewPowers(c.secrets.inverseR)
	}
	var sum residue.Wide
	for j, x := range row {
		sum = c.MulAdd(sum, c.beta.At(j), c.Float(x))
	}
	c.right[i%c.space] = c.Add(c.right[i%c.space], c.Mul(c.Reduce(sum), c.powers.At(i/c.space)))
}

// Matches reports whether the rows were those of the product with b or, if that is nil, with what AddRight took.
func (c *Check) Matches(b *Sketch) bool {
	right := c.right
	if b != nil {
		right = c.residues(b.Right)
	}
	var want residue.Wide
	for y, left := range c.left {
		want = c.MulAdd(want, left, right[y])
	}
	return c.Mul(c.Reduce(c.sum), c.Pow(c.secrets.r, uint64(c.folds-1))) == c.Reduce(want)
}

// EachSum decodes one side of a sketch, and reports whether it could.
func EachSum(side []byte, take func(*matrix.Exact)) bool {
	var sum matrix.Exact
	for len(side) > 0 {
		var ok bool
		if side, ok = sum.Parse(side); !ok {
			return false
		}
		take(&sum)
	}
	return true
}

// PutSummary writes what tells an honest prover whether it has the same matrix.
func (m *Sketch) PutSummary(ch *protocol.Channel) {
	ch.PutInt(m.Rows)
	ch.PutInt(m.Columns)
	ch.PutWord(m.Checksum)
}

// ShapeMismatch is the error for factors that cannot be multiplied.
func ShapeMismatch(a string, aRows, aColumns int, b string, bRows, bColumns int) error {
	return usage.Errorf(usage.BadData, "the shapes do not match: %s is %d×%d and %s is %d×%d, but the first must have as many columns as the second has rows",
		a, aRows, aColumns, b, bRows, bColumns)
}
