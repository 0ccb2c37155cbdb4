package present

import (
	"slices"
	"strconv"

	"github.com/sketchproof/sketchproof/verifier"
)

func init() {
	topics = append(topics, topic{
		has:  func(a *verifier.Answer) bool { return len(a.Values) > 0 },
		name: func(a *verifier.Answer) string { return "the eigenvalues " + vector(a.Values, 6, about) },
		say: func(r *verifier.Result, asked verifier.Asked) string {
			return "the matrix is symmetric, and has eigenvalues of about " + vector(r.Answer.Values, 4, about) +
				choose(asked.Claimed, " for the claimed vectors", "") + "; in full, they are right " + accuracy(r.Answer)
		},
		draw: func(f *figure) { f.addChart("Eigenvalues", rankFirst, f.spectrum) },
	})
}

func (f *figure) spectrum() Scene {
	values, residuals := f.answer.Values, f.answer.Residuals
	// Only a proof bounds the error, so an unproven value has no bar.
	bounded := f.facts.Answer != nil && len(residuals) == len(values)
	size, pen := max(1.5, min(4.5, 200/float64(len(values)))), Pen{Stroke: f.tone, Width: 1.75}
	stems := Layer{Pen: Pen{Stroke: "muted", Width: 0.5}}
	bars := Layer{Pen: pen, Glyph: []Stroke{{"m-" + exact(2*size) + ",0h" + exact(4*size), pen}}}
	dots := Layer{Label: f.label("eigenvalues"), Glyph: []Stroke{{disc(size), f.pen(1)}}}
	for i, value := range values {
		at := func(y float64) []float64 { return []float64{float64(i + 1), y} }
		dot := Mark{At: at(value), Title: f.label("eigenvalue " + strconv.Itoa(i+1)), Rows: [][2]string{{"value", exact(value)}}}
		if dot.Text = []string{Rounded(value, 6)}; bounded {
			low, high, residual := at(value-residuals[i]), at(value+residuals[i]), above(residuals[i], 3)
			bars.Outlines = append(bars.Outlines, segment(low, high))
			bars.Marks = append(bars.Marks, Mark{At: low}, Mark{At: high, Text: append(dot.Text, "± "+residual)})
			dot.Text, dot.Rows = nil, append(dot.Rows, [2]string{"error at most", residual})
		}
		stems.Outlines, dots.Marks = append(stems.Outlines, segment(at(0), dot.At)), append(dots.Marks, dot)
	}
	if bounded {
		meaning := choose(f.proven, "an eigenvalue lies within each bar", "each bar is a vector's residual")
		dots.Label = f.label(meaning + ", at most ± " + above(slices.Max(residuals), 3))
	}
	return series("Eigenvalues", "eigenpair", "eigenvalue", values, stems, bars, dots)
}
