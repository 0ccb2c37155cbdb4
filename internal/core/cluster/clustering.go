package cluster

import (
	"math"
	"math/big"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
)

// The most centres, and the most coordinates in all of them.
const (
	MaxCenters     = 1 << 12
	MaxCoordinates = 1 << 20
)

// A Clustering is what a census proves of the points that each centre owns.
//
// Sizes and Ties are exact. Sums and Squares are exact too, but a census may take them
// over a stand-in y for each point x, such as the point rounded, if it bounds the Drift.
type Clustering struct {
	Sizes []int64
	// Ties counts the points that two different centres are nearest to.
	Ties int64
	// Sums holds Σ y, by cluster and column.
	Sums [][]matrix.Exact
	// Squares adds up to Σ ‖y‖² over all clusters. It goes by column, unless a census cuts it to one number.
	Squares []matrix.Exact
	// Drift is at least Σ ‖x − y‖² over all points.
	Drift matrix.Exact
}

// New returns k empty clusters.
func New(k, dim int) *Clustering {
	return &Clustering{Sizes: make([]int64, k), Sums: slices.Collect(slices.Chunk(make([]matrix.Exact, k*dim), dim)), Squares: make([]matrix.Exact, dim)}
}

// AddSums adds a point, count times, to Squares and to the sums of its cluster.
func (c *Clustering) AddSums(owner int, point []float64, count int64) {
	var x, times, term, square matrix.Exact
	times.SetInt(count)
	for j, value := range point {
		square.Mul(term.Mul(x.SetFloat(value), &times), &x)
		c.Sums[owner][j].Add(&term)
		c.Squares[min(j, len(c.Squares)-1)].Add(&square)
	}
}

// TakeMoment fills Squares from the moments of a census.
func (c *Clustering) TakeMoment(i, j int, moment *matrix.Exact) {
	if i == j && i > 0 {
		c.Squares[i-1].Add(moment)
	}
}

// Means returns each cluster's mean, rounded to float64. An empty cluster keeps its centre.
func (c *Clustering) Means(centers [][]float64) [][]float64 {
	means := make([][]float64, len(centers))
	for i, size := range c.Sizes {
		means[i] = slices.Clone(centers[i])
		for j := 0; j < len(means[i]) && size > 0; j++ {
			mean := quotient(&c.Sums[i][j], new(matrix.Exact).SetInt(size))
			means[i][j] = max(-math.MaxFloat64, min(mean, math.MaxFloat64)) // only stand-ins can overflow
		}
	}
	return means
}

// inertias returns Σ (y − c)² = Σ y² + Σ_c c·(n_c·c − 2·S_c), in the parts that Squares has.
func (c *Clustering) inertias(centers [][]float64) []matrix.Exact {
	var x, size, factor, term matrix.Exact
	parts := make([]matrix.Exact, len(c.Squares))
	for j := range parts {
		parts[j].Add(&c.Squares[j])
	}
	for i, center := range centers {
		size.SetInt(c.Sizes[i])
		for j, value := range center {
			factor.Mul(x.SetFloat(value), &size).Sub(&c.Sums[i][j]).Sub(&c.Sums[i][j])
			parts[min(j, len(parts)-1)].Add(term.Mul(&factor, &x))
		}
	}
	return parts
}

// A Step is one of Lloyd's: each centre moves to its mean, and keeps its points.
type Step struct {
	Means [][]float64
	// Inertia is that before the step, which may round to infinity. InertiaError bounds what the drift adds to its error.
	Inertia, InertiaError float64
	// The step takes a share of the inertia between LeastGain and Gain. Without drift the two are equal.
	LeastGain, Gain float64
	// ColumnGains has each column's gain as a share of that column's own inertia, if that is known.
	ColumnGains []float64
	// Pure means that no cluster holds two different points, and Mixed that one does. Drift may leave both unknown.
	Pure, Mixed bool
}

// Step measures the centres that made the clustering.
func (c *Clustering) Step(centers [][]float64) Step {
	s := Step{Means: c.Means(centers)}
	befores, afters := c.inertias(centers), c.inertias(s.Means)
	var before, after matrix.Exact
	for j := range befores {
		before.Add(&befores[j])
		after.Add(&afters[j])
	}
	if s.Inertia, _ = before.Float(); c.Drift.Int.Sign() != 0 {
		c.bracket(&s, centers, &before)
		return s
	}
	s.Gain, s.Pure = share(&before, &after), after.Int.Sign() == 0
	s.LeastGain, s.Mixed = s.Gain, !s.Pure
	for j := 0; j < len(befores) && len(befores) == len(centers[0]); j++ {
		s.ColumnGains = append(s.ColumnGains, share(&befores[j], &afters[j]))
	}
	return s
}

// bracket allows for the drift. The roots of the inertia, of what a step takes from it, and of what
// is left are each the length of a projection of all the x − c, so each is off by at most √Drift.
func (c *Clustering) bracket(s *Step, centers [][]float64, inertia *matrix.Exact) {
	const safe = 1 + 0x1p-40 // far above the rounding of a few operations
	wide := func() *big.Float { return new(big.Float).SetPrec(128) }
	root := func(x *big.Float) *big.Float { return wide().Sqrt(wide().Abs(x)) }
	ratio := func(x, y *big.Float) float64 {
		q, _ := wide().Quo(x, y).Float64()
		return q
	}
	taken := wide() // Σ ‖S_c − n_c·c‖² ÷ n_c
	for i, center := range centers {
		var x, size, pull, square, sum matrix.Exact
		size.SetInt(c.Sizes[i])
		for j, value := range center {
			pull.Mul(x.SetFloat(value), &size).Sub(&c.Sums[i][j])
			sum.Add(square.Mul(&pull, &pull))
		}
		if c.Sizes[i] > 0 {
			taken.Add(taken, wide().Quo(sum.Big(), size.Big()))
		}
	}
	drift, whole := root(c.Drift.Big()), root(inertia.Big())
	longest := wide().Add(whole, drift)
	slack, _ := wide().Mul(drift, wide().Add(whole, longest)).Float64()
	s.InertiaError = slack*safe + math.SmallestNonzeroFloat64

	// In units of the longest that the whole can be:
	d, w, t := ratio(drift, longest)*safe+0x1p-500, ratio(whole, longest), ratio(root(taken), longest)
	least, most := max(t/safe-d, 0), (t*safe+d)/max(w/safe-d, 0)
	s.LeastGain, s.Gain = least*least/safe, min(most*most*safe, 1)
	s.Mixed = w*w/safe-t*t*safe > d*d*safe
}

// share returns (before − after) ÷ before, or 0 if there is nothing to share.
func share(before, after *matrix.Exact) float64 {
	if before.Int.Sign() == 0 {
		return 0
	}
	return quotient(new(matrix.Exact).Add(before).Sub(after), before)
}

// quotient returns the float64 nearest to x/y, for y ≠ 0.
func quotient(x, y *matrix.Exact) float64 {
	a, _ := x.Big().Rat(nil)
	b, _ := y.Big().Rat(nil)
	q, _ := new(big.Rat).Quo(a, b).Float64()
	return q
}
