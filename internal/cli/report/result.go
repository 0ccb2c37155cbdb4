package report

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/sketchproof/sketchproof/verifier"
)

// Context is what the report needs besides the result.
type Context struct {
	Question verifier.Question
	// Claim means that the answer is the user's own.
	Claim bool
	// Saved means that the question was about a sketch file, whose tickets matter.
	Saved bool
	// Written lists the files that were made.
	Written []string
}

// Result prints a verdict, and what it proves.
func Result(w io.Writer, r *verifier.Result, c Context) error {
	verdict := string(r.Verdict)
	p := page{headline: strings.ToUpper(verdict[:1]) + verdict[1:] + ": "}
	switch r.Verdict {
	case verifier.Verified, verifier.Bounded:
		p.headline += statement(r, c) + "."
		if r.Reason != "" {
			p.add("note", "%s", r.Reason)
		}
	default:
		p.headline += strings.TrimSuffix(r.Reason, ".") + "."
	}
	if r.Verdict == verifier.Rejected {
		p.add("failed check", "%s", r.Cause)
		p.add("proven", "nothing: do not rely on this prover")
	}
	if r.Counterexample != nil {
		p.add("counterexample", "%s", vector(r.Counterexample))
	}
	if r.Answer != nil {
		p.addAnswer(r.Answer)
	}
	if r.Bracket != nil {
		p.add("bracket", "%s ≤ optimum ≤ %s", number(r.Lower), number(r.Upper))
	}
	if len(r.Columns) > 0 {
		p.addData(r.Columns, r.Points, r.SkippedRows)
	}
	if r.ErrorLog2 < 0 {
		p.add("risk", "the chance of being fooled is at most 2^%d", r.ErrorLog2)
	}
	if r.Cost.BytesReceived > 0 {
		p.addCost(r.Cost)
	}
	if c.Saved && len(r.Columns) > 0 {
		p.addTickets(r.TicketsLeft)
	}
	p.addEach("wrote", len(c.Written), func(i int) string { return c.Written[i] })
	return p.write(w)
}

// statement says in one sentence what is proven.
func statement(r *verifier.Result, c Context) string {
	a, points := r.Answer, count(r.Points, "point")
	switch r.Question {
	case "refill":
		return "the data is what was sketched, and the sketch has " + count(r.TicketsLeft, "new ticket")
	case "count":
		return fmt.Sprintf("the region holds %s of the %s", humanize.Comma(*a.Count), points)
	case "point":
		return fmt.Sprintf("%s occurs %s in the data", vector(c.Question.At), count(*a.Count, "time"))
	case "product":
		return productStatement(a, c)
	case "eigen":
		return fmt.Sprintf("the matrix is symmetric, and has %s within the residuals below", count(len(a.Values), "eigenpair"))
	case "pca":
		return fmt.Sprintf("%s of the %s", choose(len(a.Variances) == 1, "the largest principal component", fmt.Sprintf("the %d largest principal components", len(a.Variances))), points)
	}

	shapes, several := shapesOf(r, c.Question)
	sentence := fmt.Sprintf("%s%s %s the %s", choose(c.Claim, "as claimed, ", ""), shapes, choose(several, "cover", "covers"), points)
	switch {
	case r.Optimal:
		return sentence + ", and that is optimal"
	case r.Lower > 0:
		return fmt.Sprintf("%s, at most about %.3g times the optimum", sentence, r.Upper/r.Lower)
	}
	return sentence
}

func productStatement(a *verifier.Answer, c Context) string {
	product := fmt.Sprintf("the %d × %d product", a.Rows, a.Columns)
	switch {
	case c.Claim:
		return "the claim agrees with " + product
	case a.ErrorBound == nil || *a.ErrorBound == 0:
		return product + " is exact"
	}
	return fmt.Sprintf("every entry of %s is within %s of the true one", product, roughlyAbove(*a.ErrorBound))
}

func shapesOf(r *verifier.Result, q verifier.Question) (text string, several bool) {
	n, noun, measure := max(1, len(r.Answer.Centers)), "ball", "radius "
	if r.Question == "width" || r.Question == "kslab" {
		n, noun, measure = max(1, len(r.Answer.Slabs)), "slab", choose(len(r.Answer.Slabs) > 1, "width at most ", "width ")
	}
	unit := ""
	switch metric := cmp.Or(q.Metric, "euclidean"); metric {
	case "euclidean":
	case "haversine":
		unit = " km"
	default:
		measure = strings.ToUpper(metric[:1]) + metric[1:] + " " + measure
	}
	return fmt.Sprintf("%s of %s%s%s", choose(n == 1, "a "+noun, count(n, noun)), measure, number(r.Upper), unit), n > 1
}

func choose(condition bool, yes, no string) string {
	if condition {
		return yes
	}
	return no
}

func (p *page) addAnswer(a *verifier.Answer) {
	if a.Center != nil {
		p.add("center", "%s", vector(a.Center))
	}
	p.addEach("centers", len(a.Centers), func(i int) string { return vector(a.Centers[i]) })
	if a.Radius != nil {
		p.add("radius", "%s", number(*a.Radius))
	}
	if a.Slab != nil {
		p.add("slab", "%s", slab(*a.Slab))
	}
	p.addEach("slabs", len(a.Slabs), func(i int) string { return slab(a.Slabs[i]) })
	if a.Count != nil {
		p.add("count", "%d", *a.Count)
	}
	p.addEach("values", len(a.Values), func(i int) string {
		return fmt.Sprintf("%s, residual ≤ %s", number(a.Values[i]), roughlyAbove(a.Residuals[i]))
	})
	if a.MaxCosine != nil && len(a.Values) > 1 {
		p.add("cosines", "≤ %s between any two vectors", roughlyAbove(*a.MaxCosine))
	}
	if a.Mean != nil {
		p.add("mean", "%s", vector(a.Mean))
	}
	p.addEach("variances", len(a.Variances), func(i int) string { return number(a.Variances[i]) })
	p.addEach("components", len(a.Components), func(i int) string { return vector(a.Components[i]) })
	if a.Worst != nil {
		p.add("worst entry", "row %d, column %d: claimed %s, proven %s", a.Worst.Row, a.Worst.Column, number(a.Worst.Claimed), number(a.Worst.Proven))
	}
	if a.Tolerance != nil {
		p.add("tolerance", "%s", number(*a.Tolerance))
	}
	if a.ErrorBound != nil {
		p.add("error", "≤ %s in each value", roughlyAbove(*a.ErrorBound))
	}
}

func slab(s verifier.Slab) string {
	return fmt.Sprintf("%s ≤ ⟨%s, x⟩ ≤ %s", number(s.Low), vector(s.Normal), number(s.High))
}

func (p *page) addCost(c verifier.Cost) {
	p.add("cost", "%s received and %s sent in %s; the sketch is %s", size(c.BytesReceived), size(c.BytesSent), count(c.RoundTrips, "round trip"), size(c.SketchBytes))
	sketching := ""
	if c.SketchSeconds > 0 {
		sketching = seconds(c.SketchSeconds) + " reading, "
	}
	p.add("time", "%s%s waiting for the prover, %s checking", sketching, seconds(c.WaitSeconds), seconds(c.CheckSeconds))
}
