// Package plot draws a result as a standalone SVG, in the style of the page's plots.
// Only what is proven is drawn solid; a claim that is not is dashed, and labelled so.
package plot

import (
	"fmt"
	"io"
	"strings"

	"github.com/sketchproof/sketchproof/internal/core/claim"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/verifier"
)

// SVG draws the result of q. Without cells in r, the data itself does not show. A
// product's entries are not in its result: [Heatmap.SVG] draws those.
func SVG(w io.Writer, q verifier.Question, r *verifier.Result) error {
	return write(w, r, func(c *canvas) {
		answer, status := drawnAnswer(q, r)
		switch r.Question {
		case "product":
			c.message("The entries of the product were not kept.")
		case "eigen":
			drawEigenvalues(c, answer, status)
		case "pca":
			drawScree(c, answer, status)
		default:
			drawFigure(c, newFigure(q, r, answer, status))
		}
	})
}

// A standing says how far a drawn answer can be trusted.
type standing struct {
	label, color string
	proven       bool
}

var standings = map[verifier.Verdict]standing{
	verifier.Verified:   {"Proven", "#0c7548", true},
	verifier.Bounded:    {"Proven", "#0c7548", true},
	verifier.Refuted:    {"Refuted claim", "#8b2fb0", false},
	verifier.Rejected:   {"Rejected, not proven", dangerColor, false},
	verifier.Unanswered: {"Not proven", "#935900", false},
}

// style returns the attributes of a shape with this standing.
func (s standing) style(fillOpacity float64) string {
	if !s.proven {
		return fmt.Sprintf(`fill="none" stroke="%s" stroke-width="1.75" stroke-dasharray="6 5"`, s.color)
	}
	return fmt.Sprintf(`fill="%[1]s" fill-opacity="%[2]g" stroke="%[1]s" stroke-width="1.75"`, s.color, fillOpacity)
}

// drawnAnswer returns the proven answer, or else the user's claim.
func drawnAnswer(q verifier.Question, r *verifier.Result) (verifier.Answer, standing) {
	status := standings[r.Verdict]
	// Refuted eigenvectors have proven residuals, which show how far off they are.
	if r.Answer != nil && (status.proven || r.Verdict == verifier.Refuted && r.Question == "eigen") {
		return *r.Answer, status
	}
	if status.proven {
		return verifier.Answer{}, status
	}
	return claimedShapes(q, len(r.Columns)), status
}

// claimedShapes is empty for a claim that has none, is malformed, or leaves their size open.
func claimedShapes(q verifier.Question, dimension int) (answer verifier.Answer) {
	if len(q.Claim) == 0 || dimension == 0 {
		return answer
	}
	switch q.Kind {
	case "ball", "kcenter":
		metric, _ := shape.ParseMetric(q.Metric) // The verifier has refused an unknown one.
		if c, err := claim.ParseBalls(q.Claim, metric, dimension); err == nil && !c.Open {
			answer.Centers, answer.Radius = c.Centers, &c.Radius
		}
	case "width", "kslab":
		if c, err := claim.ParseSlabs(q.Claim, dimension); err == nil && !c.Open {
			for _, slab := range c.Slabs {
				answer.Slabs = append(answer.Slabs, verifier.Slab(slab))
			}
		}
	}
	return answer
}

func write(w io.Writer, r *verifier.Result, draw func(*canvas)) error {
	status, ok := standings[r.Verdict]
	if !ok {
		return fmt.Errorf("cannot plot a result with the verdict %q", r.Verdict)
	}
	verdict := strings.ToUpper(string(r.Verdict[:1])) + string(r.Verdict[1:])
	c := newCanvas(verdict, headline(r), status.color)
	draw(c)
	_, err := io.WriteString(w, c.document())
	return err
}

func headline(r *verifier.Result) string {
	switch {
	case r.Verdict == verifier.Rejected || r.Verdict == verifier.Unanswered:
		return r.Question + ": nothing is proven"
	case r.Question == "product" && r.Answer != nil:
		return fmt.Sprintf("product of size %d × %d", r.Answer.Rows, r.Answer.Columns)
	case r.Question == "product" || r.Question == "eigen":
		return r.Question
	}
	text := r.Question + " on " + counted(r.Points, "point")
	switch {
	case r.Bracket == nil:
		return text
	case r.Optimal:
		return text + ", optimal"
	default:
		return fmt.Sprintf("%s; the optimum is between %s and %s", text, outward(r.Lower, 6, -1), outward(r.Upper, 6, 1))
	}
}
