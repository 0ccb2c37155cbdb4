package present

import (
	"math"
	"slices"
	"strings"

	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/verifier"
)

func init() {
	topics = append(topics, topic{
		has: func(a *verifier.Answer) bool { return len(a.Min) > 0 },
		name: func(a *verifier.Answer) string {
			return "a summary with values from " + about(slices.Min(a.Min)) + " to " + about(slices.Max(slices.Concat(a.Min, a.Max)))
		},
		say: func(r *verifier.Result, asked verifier.Asked) string {
			subject := Count(len(r.Answer.Min), "column") + " of " + Count(r.Points, "point")
			if asked.Claimed {
				return "the claim agrees with the exact summary of " + subject
			}
			return "the summary of " + subject + " is exact, up to the rounding of each number to float64"
		},
		draw: drawSummary,
	})
}

// percent names a level. Fifteen digits hide the rounding of the product.
func percent(level float64) string { return Rounded(100*level, 15) + "%" }

func orNone(x *float64, write func(float64) string) string {
	if x == nil {
		return "none"
	}
	return write(*x)
}

// isSummary reports whether an answer has the order statistics of d columns. A claim or a liar's may not.
func isSummary(a *verifier.Answer, d int) bool {
	return d > 0 && len(a.Min) == d && len(a.Max) == d && len(a.Quantiles) == d && len(a.Levels) > 0 &&
		!slices.ContainsFunc(a.Quantiles, func(column []float64) bool { return len(column) != len(a.Levels) })
}

func hasMoments(a *verifier.Answer, d int) bool {
	return len(a.Sum) == d && len(a.Mean) == d && len(a.Variance) == d && len(a.Correlation) == d &&
		!slices.ContainsFunc(a.Correlation, func(row []*float64) bool { return len(row) != d })
}

// addSummary gives each column a line, and takes what it has shown out of the answer.
func (s *Statement) addSummary(a *verifier.Answer, columns []string, w writer) {
	d := len(columns)
	if !isSummary(a, d) || !hasMoments(a, d) {
		return
	}
	byColumn := func(label string, line func(j int) string) {
		s.Add(label, each(d, 2*int(w), func(j int) string { return columns[j] + ": " + line(j) })...)
	}
	byColumn("quantiles", func(j int) string {
		levels := joined(len(a.Levels), int(w), func(i int) string { return percent(a.Levels[i]) + " " + exact(a.Quantiles[j][i]) })
		return "min " + exact(a.Min[j]) + ", " + levels + ", max " + exact(a.Max[j])
	})
	byColumn("moments", func(j int) string {
		return "sum " + orNone(a.Sum[j], exact) + ", mean " + exact(a.Mean[j]) + ", variance " + orNone(a.Variance[j], exact)
	})
	if d > 1 {
		byColumn("correlation", func(j int) string {
			return joined(d, int(w), func(i int) string {
				return orNone(a.Correlation[j][i], func(x float64) string { return Rounded(x, 4) })
			})
		})
	}
	*a = verifier.Answer{}
}

// mostBoxes is how many columns one plot can tell apart.
const mostBoxes = 16

func drawSummary(f *figure) {
	a, d := &f.answer, len(f.Columns)
	if !isSummary(a, d) {
		return
	}
	// On one scale, a column far narrower than the whole would collapse to a line.
	var all box
	narrowest := math.Inf(1)
	for j := range d {
		if all.add([]float64{a.Min[j]}, []float64{a.Max[j]}); a.Min[j] < a.Max[j] {
			narrowest = min(narrowest, a.Max[j]/2-a.Min[j]/2)
		}
	}
	shared := all.lo == nil || all.size() <= 25*narrowest
	f.addBoxPlots("Box plots", !shared)
	if d == 1 {
		return
	}
	f.addBoxPlots("Box plots, "+choose(shared, "each on its own scale", "on one scale"), shared)
	if hasMoments(a, d) {
		f.addChart("Correlations", rankFirst, f.correlations)
	}
}

func (f *figure) addBoxPlots(name string, ownScales bool) {
	v := view{name: name, rank: rankFirst, open: func(picked []int) Scene { return f.boxPlots(picked[0]*mostBoxes, ownScales) }}
	if d := len(f.Columns); d > mostBoxes {
		pages := Choice{Label: "Columns"}
		for first := 0; first < d; first += mostBoxes {
			pages.Options = append(pages.Options, whole(int64(first+1))+" to "+whole(int64(min(first+mostBoxes, d))))
		}
		v.choices = []Choice{pages}
	}
	f.views = append(f.views, v)
}

// boxPlots draws the columns from first on. A box spans the quartiles, or else all the levels.
func (f *figure) boxPlots(first int, ownScales bool) Scene {
	const reach = 0.22
	a, names := &f.answer, f.Columns[first:min(first+mostBoxes, len(f.Columns))]
	lower, upper := slices.Index(a.Levels, 0.25), slices.Index(a.Levels, 0.75)
	if lower < 0 || upper < 0 {
		lower, upper = max(0, slices.Index(a.Levels, slices.Min(a.Levels))), max(0, slices.Index(a.Levels, slices.Max(a.Levels)))
	}
	var outlines []Outline
	var ranges Layer
	tips, means := Layer{Glyph: []Stroke{{}}}, Layer{Label: f.label("mean"), Glyph: dotGlyph(3.5, "text")}
	for row, name := range names {
		j, y := first+row, rowAt(row)
		place := func(x float64) float64 {
			if !ownScales {
				return x
			} else if a.Min[j] == a.Max[j] {
				return 0.5
			}
			scale := shape.ScaleFor(max(math.Abs(a.Min[j]), math.Abs(a.Max[j])))
			return (x*scale - a.Min[j]*scale) / (a.Max[j]*scale - a.Min[j]*scale)
		}
		tip := func(what string, x float64) Mark {
			return Mark{At: []float64{place(x), y}, Title: f.label(name), Rows: [][2]string{{what, exact(x)}}}
		}
		tick := func(x, reach float64) Outline {
			return segment([]float64{place(x), y - reach}, []float64{place(x), y + reach})
		}
		whisker := func(from, to float64) Outline { return segment([]float64{place(from), y}, []float64{place(to), y}) }
		quantiles := a.Quantiles[j]
		outlines = append(outlines, rectangle(place(quantiles[lower]), place(quantiles[upper]), y-reach, y+reach),
			whisker(a.Min[j], quantiles[lower]), whisker(quantiles[upper], a.Max[j]), tick(a.Min[j], reach/2), tick(a.Max[j], reach/2))
		for i, x := range quantiles {
			if tips.Marks = append(tips.Marks, tip(percent(a.Levels[i]), x)); i != lower && i != upper {
				outlines = append(outlines, tick(x, reach))
			}
		}
		if ownScales { // on the right, since the names may stand on the left
			ranges.Marks = append(ranges.Marks, Mark{At: []float64{0.85, y + 0.4}, Text: []string{about(a.Min[j]) + " to " + about(a.Max[j])}})
		}
		if tips.Marks = append(tips.Marks, tip("min", a.Min[j]), tip("max", a.Max[j])); len(a.Mean) == len(f.Columns) {
			means.Marks = append(means.Marks, tip("mean", a.Mean[j]))
		}
	}
	span := choose(lower == upper, percent(a.Levels[lower]), "box from "+percent(a.Levels[lower])+" to "+percent(a.Levels[upper]))
	layers := []Layer{f.area(span+", whiskers to the extremes", 0.25, outlines), tips, ranges}
	if means.Marks != nil {
		layers = append(layers, means)
	}
	s := namedRows("Box plots", choose(ownScales, "share of the column's own range", "value"), names, layers...)
	var captions []string
	if ownScales {
		captions = append(captions, "Each column has its own scale, from its least value to its greatest.")
	}
	if len(names) < len(f.Columns) {
		captions = append(captions, "These are "+whole(int64(len(names)))+" of the "+Count(len(f.Columns), "column")+".")
	}
	s.Caption = strings.Join(captions, " ")
	return s
}

func (f *figure) correlations() Scene {
	const mostLabelled, mostShown = 12, 300
	d := min(len(f.Columns), mostShown)
	heat, key := &Heat{Ramp: "signed", Width: d}, Layer{Label: f.label("correlations, from −1 to 1"), Ramp: "signed"}
	for i, row := range f.answer.Correlation[:d] {
		for j, r := range row[:d] {
			if heat.Shares = append(heat.Shares, 0.5); r != nil {
				heat.Shares[i*d+j] += max(-1, min(*r, 1)) / 2
			}
			if d <= mostLabelled {
				text := orNone(r, func(x float64) string { return Rounded(x, 2) })
				key.Marks = append(key.Marks, Mark{At: []float64{float64(j + 1), rowAt(i)}, Text: []string{text}})
			}
		}
	}
	return Scene{
		Title: "Correlations", Heat: heat, Layers: []Layer{key}, Scale: "free",
		Axes: []Axis{{Label: "column, in the same order", Ordinals: d}, {Ordinals: -d, Names: f.Columns[:d]}},
		Lo:   []float64{0.5, -float64(d) - 0.5}, Hi: []float64{float64(d) + 0.5, -0.5},
		Caption: choose(d < len(f.Columns), "These are the first "+Count(d, "column")+".", ""),
	}
}
