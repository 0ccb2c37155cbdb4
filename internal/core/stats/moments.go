// Package stats turns exact moments and order statistics into the numbers of a summary.
package stats

import (
	"math"
	"math/big"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
)

// MaxColumns bounds a summary, whose correlations grow with the square of it.
const MaxColumns = 1 << 11

// precision leaves a result within 2⁻¹²⁰ of itself before it is rounded to a float.
const precision = 128

// Moments holds what a table's exact moments say of its columns. Everything that can cancel
// is computed exactly, so a large offset costs no accuracy. A statistic is NaN where the data
// does not define it, and infinite where it is beyond float64.
type Moments struct {
	count matrix.Exact
	sums  []matrix.Exact
	// spreads[i][j−i] is n·Σ x_i·x_j − Σ x_i·Σ x_j, which is n·(n−1) times the covariance.
	spreads [][]big.Float
	roots   []big.Float // of the diagonal, on first use
	pairs   *big.Float  // n·(n−1)

	entry, term matrix.Exact
}

// NewMoments starts on a table of n points.
func NewMoments(n int64, columns int) *Moments {
	m := &Moments{sums: make([]matrix.Exact, columns), spreads: make([][]big.Float, columns), roots: make([]big.Float, columns)}
	m.pairs = m.entry.Mul(m.count.SetInt(n), m.term.SetInt(n-1)).Big()
	return m
}

// Take receives Σ x_i·x_j for 0 ≤ i ≤ j, by rows. Columns count from 1 here, and x₀ is 1.
func (m *Moments) Take(i, j int, moment *matrix.Exact) {
	switch {
	case j == 0:
	case i == 0:
		m.sums[j-1].Add(moment)
	default:
		if i == j {
			m.spreads[i-1] = make([]big.Float, len(m.sums)-i+1)
		}
		m.entry.Mul(&m.count, moment).Sub(m.term.Mul(&m.sums[i-1], &m.sums[j-1]))
		m.spreads[i-1][j-i].SetPrec(precision).Set(m.entry.Big())
	}
}

// Sum returns that of column j.
func (m *Moments) Sum(j int) float64 {
	sum, _ := m.sums[j].Float()
	return sum
}

// Mean returns that of column j.
func (m *Moments) Mean(j int) float64 { return matrix.Ratio(&m.sums[j], &m.count) }

// Variance divides by n − 1.
func (m *Moments) Variance(j int) float64 { return rounded(m.variance(j)) }

// Deviation is the root of the variance. It may be a float where that is not.
func (m *Moments) Deviation(j int) float64 {
	variance := m.variance(j)
	if variance == nil {
		return math.NaN()
	}
	return rounded(variance.Sqrt(variance))
}

func (m *Moments) variance(j int) *big.Float {
	if m.pairs.Sign() == 0 || m.spreads[j][0].Sign() < 0 { // negative only if a point was deleted too often
		return nil
	}
	return new(big.Float).SetPrec(precision).Quo(&m.spreads[j][0], m.pairs)
}

// Correlation returns Pearson's, which a constant column does not have.
func (m *Moments) Correlation(i, j int) float64 {
	i, j = min(i, j), max(i, j)
	for _, k := range [2]int{i, j} {
		if m.spreads[k][0].Sign() <= 0 {
			return math.NaN()
		}
		if m.roots[k].Sign() == 0 {
			m.roots[k].Sqrt(&m.spreads[k][0])
		}
	}
	scale := new(big.Float).Mul(&m.roots[i], &m.roots[j])
	return rounded(scale.Quo(&m.spreads[i][j-i], scale))
}

func rounded(x *big.Float) float64 {
	if x == nil {
		return math.NaN()
	}
	value, _ := x.Float64()
	return value
}
