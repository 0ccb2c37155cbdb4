package solve

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sketchproof/sketchproof/internal/server/shard"
)

// A coneGame finds the best leaf for a cone: the convex combination z of
// differences of members that maximises min ⟨u_i, z⟩ over the corners u_i. By
// the minimax theorem that is also the least spread of the members along any
// convex combination of the corners.
//
// It is the revised simplex method on
//
//	max t  with  Σ_j x_j·⟨u_i, z_j⟩ − t − s_i = 0,  Σ x_j = 1,  x, s ≥ 0,
//
// where the caliper generates the columns z_j. Narrow cones make the basis
// ill-conditioned, so each pivot factors it afresh.
type coneGame struct {
	dim int

	// The outcome of solve.
	value     float64
	mix       []mixTerm
	shares    []float64 // the dual solution: a weight for each row
	direction []float64 // the corners, combined with those weights

	units    []float64    // of each corner's row
	unit     float64      // of t, and of every row that is not steep
	basis    []gameColumn // the first is t
	entering gameColumn
	factors  luFactors
	primal   []float64
	change   []float64
}

// A mixTerm is a share of the difference high − low of two members.
type mixTerm struct {
	high, low int32
	share     float64
}

type gameColumn struct {
	high, low int // low is −1 for t and the slacks
	entries   []float64
}

func newConeGame(dim int) *coneGame {
	dim = min(dim, maxDescentDim)
	vector := func() []float64 { return make([]float64, dim+1) }
	g := &coneGame{dim: dim, shares: vector(), units: vector(), direction: vector()[:dim], primal: vector(), change: vector()}
	g.factors = luFactors{entries: make([]float64, (dim+1)*(dim+1)), swaps: make([]int, dim+1)}
	g.entering.entries = vector()
	for range dim + 1 {
		g.basis = append(g.basis, gameColumn{entries: vector()})
	}
	return g
}

// A corner is steep if the members extend far more along it than along the best
// normal, as when one column holds timestamps. Rounding in its row would swamp the
// width, so the row has a unit of its own, and must be met with a margin.
const (
	steep       = 0x1p12
	steepMargin = 0x1p-42
)

func (g *coneGame) margin(row int) float64 {
	if g.units[row] == g.unit {
		return 0
	}
	return steepMargin
}

// shrink turns a row's share into its corner's weight in the direction.
func (g *coneGame) shrink(row int) float64 {
	if g.units[row] == g.unit {
		return 1
	}
	return g.unit / g.units[row]
}

// worth returns the width that a sum of columns shows. Half of a margin is left for rounding.
func (g *coneGame) worth(payoffs []float64) float64 {
	value := math.Inf(1)
	for i, payoff := range payoffs[:g.dim] {
		value = min(value, (payoff/payoffs[g.dim]+g.margin(i)/2)*g.units[i])
	}
	return value
}

// maxPivots ends any cycle that degeneracy or rounding makes.
func (g *coneGame) maxPivots() int { return 50 + 30*g.dim }

// solve plays the game on unit corners, and stops early once its value is enough.
func (g *coneGame) solve(ctx context.Context, c *caliper, corners []float64, enough float64) {
	g.start(c, corners)
	for pivot := 0; pivot < g.maxPivots() && g.value < enough && !c.finished(); pivot++ {
		if pivot%32 == 31 && ctx.Err() != nil || !g.factors.factor(g.basis) {
			break
		}
		clear(g.primal)
		g.primal[g.dim] = 1
		g.factors.solve(g.primal)
		g.record()
		if g.value >= enough || !g.price(c, corners) || !g.exchange() {
			break
		}
	}
}

// start takes the pair that is widest along the middle of the cone.
func (g *coneGame) start(c *caliper, corners []float64) {
	for i := range g.shares {
		g.shares[i] = 1 / float64(g.dim)
	}
	g.unit = c.extent
	for i := range g.dim {
		if g.units[i] = c.extentAlong(corners[i*g.dim:][:g.dim]); g.units[i] <= steep*g.unit {
			g.units[i] = g.unit
		}
	}
	g.generate(c, corners)
	g.basis[0].setSlack(0)
	for i := range g.dim {
		g.basis[0].entries[i] = -max(g.unit/g.units[i], steepMargin)
		g.change[i] = g.entering.entries[i] / -g.basis[0].entries[i]
	}
	tightest := floats.MinIdx(g.change[:g.dim])
	if g.margin(tightest) > 0 && g.change[tightest] < -1 {
		// From so far below zero, t would drown the other rows. A member less itself starts at −1.
		g.entering.high = g.entering.low
		for i := range g.dim {
			g.entering.entries[i] = -g.margin(i)
			if g.margin(i) > 0 && g.units[i] > g.units[tightest] {
				tightest = i
			}
		}
	}
	g.value = g.worth(g.entering.entries)
	g.mix = append(g.mix[:0], mixTerm{int32(g.entering.high), int32(g.entering.low), 1})
	for i := range g.dim {
		g.basis[i+1].setSlack(i)
	}
	g.basis[tightest+1], g.entering = g.entering, g.basis[tightest+1]
}

func (column *gameColumn) setSlack(row int) {
	clear(column.entries)
	column.low, column.entries[row] = -1, -1
}

// generate makes the best reply to the shares the entering column.
func (g *coneGame) generate(c *caliper, corners []float64) {
	clear(g.direction)
	for i := range g.dim {
		share := g.shares[i] * g.shrink(i)
		for j, x := range corners[i*g.dim:][:g.dim] {
			g.direction[j] += share * x
		}
	}
	high, low := c.measure(g.direction)
	g.entering.high, g.entering.low = high, low
	for i := range g.dim {
		along := shard.Height{Anchor: c.working.rows[low], Normal: corners[i*g.dim:][:g.dim]}
		g.entering.entries[i] = along.At(c.working.rows[high])/g.units[i] - g.margin(i)
	}
	g.entering.entries[g.dim] = 1
}

// record keeps the basic solution if it is the best so far. Its value is
// computed anew, so it is true even where the pivots have drifted.
func (g *coneGame) record() {
	payoffs := g.change
	clear(payoffs)
	for b, column := range g.basis {
		if column.low >= 0 && g.primal[b] > 0 {
			for i, entry := range column.entries {
				payoffs[i] += g.primal[b] * entry
			}
		}
	}
	value := g.worth(payoffs)
	if !(value > g.value) {
		return
	}
	g.value, g.mix = value, g.mix[:0]
	for b, column := range g.basis {
		if column.low >= 0 && g.primal[b] > 0 {
			g.mix = append(g.mix, mixTerm{int32(column.high), int32(column.low), g.primal[b] / payoffs[g.dim]})
		}
	}
}

// price chooses the entering column, and reports false at the optimum.
func (g *coneGame) price(c *caliper, corners []float64) bool {
	clear(g.shares)
	g.shares[0] = -1
	g.factors.solveTransposed(g.shares)
	// A steep row's share may be huge, and its rounding reaches the others.
	if row := floats.MinIdx(g.shares[:g.dim]); g.shares[row] < -max(1e-11, 1e-14*slices.Max(g.shares[:g.dim])) {
		g.entering.setSlack(row)
		return true
	}
	g.generate(c, corners)
	for _, column := range g.basis {
		if column.low == g.entering.low && column.high == g.entering.high {
			return false
		}
	}
	return floats.Dot(g.shares, g.entering.entries) > progress*math.Abs(g.primal[0])+0x1p-60
}

// exchange swaps the entering column for the first that it drives to zero.
func (g *coneGame) exchange() bool {
	copy(g.change, g.entering.entries)
	g.factors.solve(g.change)
	leaving, least := -1, math.Inf(1)
	for b := 1; b < len(g.basis); b++ {
		// The small addend prefers a large pivot among ties.
		if ratio := (max(g.primal[b], 0) + 0x1p-70) / g.change[b]; g.change[b] > 1e-14 && ratio < least {
			leaving, least = b, ratio
		}
	}
	if leaving >= 0 {
		g.basis[leaving], g.entering = g.entering, g.basis[leaving]
	}
	return leaving >= 0
}

// luFactors is P·B = L·U by partial pivoting. Most bases have three to five
// rows, where a call into LAPACK costs more than the arithmetic.
type luFactors struct {
	entries []float64
	swaps   []int
}

// factor reports false if the basis is singular.
func (f *luFactors) factor(basis []gameColumn) bool {
	n, a := len(basis), f.entries
	for j := range basis {
		for i, entry := range basis[j].entries {
			a[i*n+j] = entry
		}
	}
	for j := range n {
		best := j
		for i := j + 1; i < n; i++ {
			if math.Abs(a[i*n+j]) > math.Abs(a[best*n+j]) {
				best = i
			}
		}
		f.swaps[j] = best
		top, other := a[j*n:][:n], a[best*n:][:n]
		for k := range top {
			top[k], other[k] = other[k], top[k]
		}
		if !(math.Abs(top[j]) > 0x1p-200) {
			return false
		}
		for i := j + 1; i < n; i++ {
			row := a[i*n:][:n]
			row[j] /= top[j]
			for k := j + 1; k < n; k++ {
				row[k] -= row[j] * top[k]
			}
		}
	}
	return true
}

// solve replaces x by B⁻¹·x.
func (f *luFactors) solve(x []float64) {
	n, a := len(x), f.entries
	for i, swap := range f.swaps {
		x[i], x[swap] = x[swap], x[i]
		for k := range i {
			x[i] -= a[i*n+k] * x[k]
		}
	}
	for i := n - 1; i >= 0; i-- {
		for k := i + 1; k < n; k++ {
			x[i] -= a[i*n+k] * x[k]
		}
		x[i] /= a[i*n+i]
	}
}

// solveTransposed replaces y by B⁻ᵀ·y.
func (f *luFactors) solveTransposed(y []float64) {
	n, a := len(y), f.entries
	for i := range n {
		for k := range i {
			y[i] -= a[k*n+i] * y[k]
		}
		y[i] /= a[i*n+i]
	}
	for i := n - 1; i >= 0; i-- {
		for k := i + 1; k < n; k++ {
			y[i] -= a[k*n+i] * y[k]
		}
	}
	for i, swap := range slices.Backward(f.swaps) {
		y[i], y[swap] = y[swap], y[i]
	}
}
