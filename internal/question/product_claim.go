package question

import (
	"math"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/model"
)

// A productClaim holds each entry of a claim against the prover's product. It uses no secret, and is
// reported only after that product is proven.
type productClaim struct {
	productQuestion
	epsilon float64
	// Any order of float64 operations errs by at most γₙ·Σ|a||b|. That is below noise for every
	// entry, and below terms times the tops of its row and column.
	noise, terms float64

	// The farthest entry, among those that fare worst.
	worst      model.MatrixEntry
	comparison comparison
	severity   int

	bound, tolerance, peak float64 // the largest distance, tolerance and entry
	swallowed              bool    // some entry is off by over 1%
	difference             matrix.Exact
}

func (q productQuestion) newClaim(epsilon float64) *productClaim {
	c := &productClaim{productQuestion: q, epsilon: epsilon, severity: -1}
	if inner := float64(q.a.Columns); !q.ofIntegers() || q.reach(1) > 1<<52 { // or else every partial sum is a float
		gamma := (inner + 2) * matrix.Roundoff
		c.noise, c.terms = finite(q.reach(gamma)+inner*math.SmallestNonzeroFloat64), inner*gamma
	}
	return c
}

func (c *productClaim) add(i, j int, entry *matrix.Exact) {
	claimed := c.claim.Row(i)[j]
	proven, rounding := entry.Float()
	difference, inexact := c.difference.SetFloat(claimed).Sub(entry).Float()
	this := comparison{measured: math.Abs(difference), allowed: c.epsilon}
	if c.epsilon == 0 {
		underflow := float64(c.a.Columns) * math.SmallestNonzeroFloat64
		this.excused = min(c.noise, math.Ldexp(c.terms, c.a.Size.RowTops.At(i)+c.b.Size.ColumnTops.At(j))+underflow)
		// An entry far below the least possible term is 0 or has cancelled, and takes that term's scale.
		own := max(matrix.OwnShare*math.Abs(proven), 1e-6*c.a.Size.Least*c.b.Size.Least)
		this.allowed = finite(max(min(this.excused, own), 2*rounding))
	}
	above := this.measured
	if inexact > 0 {
		above = matrix.Up(above)
	}
	if this.measured == this.allowed { // only then can its rounding decide
		this.margin = above - this.measured
	}
	c.bound, c.tolerance, c.peak = max(c.bound, above), max(c.tolerance, this.allowed), max(c.peak, math.Abs(proven))
	c.swallowed = c.swallowed || this.measured > math.Abs(proven)/100
	severity := 0
	if this.fails() {
		severity = 2
	} else if !this.passes() {
		severity = 1
	}
	if severity > c.severity || severity == c.severity && this.measured > c.comparison.measured {
		c.worst, c.comparison, c.severity = model.MatrixEntry{Row: i + 1, Column: j + 1, Claimed: claimed, Proven: proven}, this, severity
	}
}

func (c *productClaim) judge(result *model.Result, hasOutput bool) *model.Result {
	r := ruling{needed: c.bound}
	r.require(c.comparison, 1, "row %d, column %d of the claim is %v and the product has %v there: they differ by",
		c.worst.Row, c.worst.Column, c.worst.Claimed, c.worst.Proven)
	if c.swallowed && c.severity == 0 {
		r.caveats = append(r.caveats, "some entries are so near 0, beside their tolerance, that they are off by over 1% of themselves")
	}
	answer := result.Answer
	if answer.Tolerance, answer.Worst = &c.tolerance, &c.worst; c.severity > 0 {
		answer.Tolerance = &c.comparison.allowed
	}
	if hasOutput {
		c.bound = max(c.bound, *answer.ErrorBound)
	}
	if answer.ErrorBound = &c.bound; math.IsInf(c.bound, 0) {
		answer.ErrorBound = nil
	}
	return r.apply(result, c.peak, c.claim.Values)
}
