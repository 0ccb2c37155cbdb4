package moments

import (
	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/core/residue"
)

// A Check compares claimed moments with a [Sum]. If they match, they are the exact moments of the
// data, except with probability 2⁻⁵⁰.
type Check struct {
	reducer *matrix.Reducer
	alpha   []residue.Element // α₀ first
	total   residue.Wide
}

// NewCheck returns a check for sums that were made from this seed.
func NewCheck(seed [32]byte, columns int) *Check {
	a := New(seed, columns)
	return &Check{reducer: matrix.NewReducer(a.field), alpha: append([]residue.Element{a.constant}, a.alpha...)}
}

// Add takes Σ δ·x_i·x_j, once for each i ≤ j. Columns count from 1, and x₀ is 1.
func (c *Check) Add(i, j int, moment *matrix.Exact) {
	r := c.reducer
	weight := r.Mul(c.alpha[i], c.alpha[j])
	if i != j {
		weight = r.Add(weight, weight)
	}
	c.total = r.MulAdd(c.total, weight, r.Exact(moment))
}

// Matches reports whether the moments taken so far give the sum.
func (c *Check) Matches(sum Sum) bool {
	return canonical(c.reducer.Modulus(), uint64(c.reducer.Reduce(c.total))) == sum
}
