package present

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/verifier"
)

func init() {
	topics = append(topics, topic{
		has:  func(a *verifier.Answer) bool { return len(a.Coefficients) > 0 },
		name: func(a *verifier.Answer) string { return "the coefficients " + vector(a.Coefficients, 6, about) },
		say:  sayFit,
		draw: drawFit,
	})
}

func sayFit(r *verifier.Result, asked verifier.Asked) string {
	a := r.Answer
	fit := "the " + choose(asked.Ridge == 0, "least-squares", "ridge") + " fit" + choose(asked.NoIntercept, " through the origin", "") + " of the " + Count(r.Points, "point")
	text := fit + " is about " + equation(a)
	switch {
	case asked.Claimed && asked.Within != 0 && a.Excess != nil && *a.Excess <= asked.Within:
		text = fmt.Sprintf("the claim's %s is at most %s%% above that of %s, which is about %s",
			choose(asked.Ridge == 0, "sum of squared residuals", "penalised sum of squares"), above(100**a.Excess, 3), fit, equation(a))
	case asked.Claimed:
		text = "as claimed, " + text
	}
	if a.RSquared != nil {
		text += ", with R² = " + Rounded(*a.RSquared, 6)
	}
	return text
}

func equation(a *verifier.Answer) string {
	const most = 4
	text := ""
	add := func(value float64, name string) {
		if text == "" {
			text = Rounded(value, 6) + name
		} else {
			text += choose(value < 0, " − ", " + ") + Rounded(math.Abs(value), 6) + name
		}
	}
	if a.Intercept != nil && *a.Intercept != 0 {
		add(*a.Intercept, "")
	}
	for j, name := range a.Features[:min(len(a.Features), len(a.Coefficients), most)] {
		add(a.Coefficients[j], "·"+name)
	}
	if more := len(a.Coefficients) - most; more > 0 {
		text += " + " + Count(more, "more term")
	}
	return a.Target + " = " + text
}

// isFit reports whether an answer has all that a proven fit has.
func isFit(a *verifier.Answer) bool {
	p := len(a.Coefficients)
	return p > 0 && len(a.Features) == p && len(a.ErrorBounds) == p && len(a.Mean) == p+1 && len(a.Deviations) == p+1 && a.Intercept != nil && a.RSS != nil
}

// addFit lists each coefficient beside its name, and returns the fields that are left to list.
func (s *Statement) addFit(a verifier.Answer, w writer) verifier.Answer {
	if !isFit(&a) {
		return a
	}
	line := func(value float64, standardError *float64, bound float64) string {
		// The digits that stand for a float may be half an ulp from it.
		text := exact(value) + choose(bound == 0, "", " to within "+above(bound+shape.Ulp(value)/2, 2))
		if standardError != nil {
			text += ", standard error " + Rounded(*standardError, 6)
		}
		return text
	}
	s.Add("coefficients", each(len(a.Features), 2*int(w), func(j int) string {
		return a.Features[j] + ": " + line(a.Coefficients[j], entry(a.StandardErrors, j), a.ErrorBounds[j])
	})...)
	if a.InterceptErrorBound != nil {
		s.Add("intercept", line(*a.Intercept, a.InterceptStandardError, *a.InterceptErrorBound))
	}
	if a.RSquared != nil {
		s.Figures = append(s.Figures, [3]string{"R²", Rounded(*a.RSquared, 6), "of " + a.Target})
	}
	return verifier.Answer{RSS: a.RSS, RSquared: a.RSquared, Collinear: a.Collinear, Excess: a.Excess, WorstCoefficient: a.WorstCoefficient}
}

func entry(values []float64, i int) *float64 {
	if i < len(values) {
		return &values[i]
	}
	return nil
}

// A fitFigure draws a proven fit. The figure's own standing is then that of the claim beside it.
type fitFigure struct {
	*figure
	*verifier.Answer
	truth  standing
	target int // among the columns
}

func drawFit(f *figure) {
	a := f.facts.Answer
	if a == nil || !isFit(a) || !f.fits(a.Mean) {
		return
	}
	g := fitFigure{figure: f, Answer: a, truth: standings["verified"]}
	for g.target < len(a.Features) && a.Features[g.target] == f.Columns[g.target] {
		g.target++
	}
	strongest := largestFirst(g.effects(a.Coefficients))[0]
	line := view{name: "Fit", rank: rankFirst, open: func([]int) Scene { return g.line(0) }}
	if len(a.Features) > 1 {
		line.rank, line.choices = rankFaithful, []Choice{{"Across", a.Features, strongest}}
		line.open = func(picked []int) Scene { return g.line(picked[0]) }
	}
	f.views = append(f.views, line)
	f.addChart("Coefficients", rankFirst, g.coefficients)
}

func (g fitFigure) column(feature int) int {
	if feature >= g.target {
		return feature + 1
	}
	return feature
}

// effects puts values for the coefficients on one scale: the target's change for a standard deviation of each feature.
func (g fitFigure) effects(values []float64) (effects []float64) {
	for j, value := range values {
		effects = append(effects, value*g.Deviations[g.column(j)])
	}
	return effects
}

func (g fitFigure) claimLabel() string {
	return choose(g.facts.Verdict == verifier.Refuted, "Refuted claim", "Your claim")
}

func (g fitFigure) coefficients() Scene {
	const most = 30
	effects, errors, claimed := g.effects(g.Coefficients), g.effects(g.StandardErrors), g.effects(g.ClaimedCoefficients)
	shown := largestFirst(effects)
	if worst := slices.Index(g.Features, g.WorstCoefficient); len(shown) > most && worst >= 0 && !slices.Contains(shown[:most], worst) {
		shown[most-1] = worst
	}
	shown = slices.Sorted(slices.Values(shown[:min(len(shown), most)]))
	zero := Layer{Pen: Pen{Stroke: "muted", Width: 1}, Outlines: []Outline{vertical(0)}, Glyph: []Stroke{{}}, Marks: []Mark{{At: []float64{0, rowAt(0)}}}}
	bars := Layer{Pen: Pen{Stroke: g.truth.tone, Width: 1.75}}
	dots := Layer{Label: g.truth.label("coefficients" + choose(errors == nil, "", ", with 2 standard errors on each side")), Glyph: dotGlyph(4, g.truth.tone)}
	rings := Layer{Glyph: []Stroke{{disc(7), Pen{Stroke: choose(g.facts.Verdict == verifier.Verified, "text", g.tone), Width: 1.5}}}}
	var names []string
	for row, j := range shown {
		names = append(names, g.Features[j])
		dot := Mark{At: []float64{effects[j], rowAt(row)}, Title: g.truth.label(g.Features[j]), Rows: [][2]string{{"coefficient", exact(g.Coefficients[j])}}}
		if len(shown) <= 12 {
			dot.Text = []string{Rounded(g.Coefficients[j], 4)}
		}
		if j < len(errors) {
			bars.Outlines = append(bars.Outlines, errorBar(effects[j]-2*errors[j], effects[j]+2*errors[j], rowAt(row), 0.1)...)
			dot.Rows = append(dot.Rows, [2]string{"standard error", about(g.StandardErrors[j])})
		}
		if j < len(claimed) {
			dot.Rows = append(dot.Rows, [2]string{"claimed", exact(g.ClaimedCoefficients[j])})
			rings.Label, rings.Marks = g.claimLabel(), append(rings.Marks, Mark{At: []float64{claimed[j], rowAt(row)}, Title: g.claimLabel(), Rows: dot.Rows})
		}
		dots.Marks = append(dots.Marks, dot)
	}
	s := namedRows("Coefficients for "+g.Target, "change in "+g.Target+" for one standard deviation of the column", names, zero, bars.finite(), dots.finite(), rings.finite())
	s.Caption = "Each coefficient is placed at its value times its column's standard deviation."
	if len(shown) < len(effects) {
		s.Caption += fmt.Sprintf(" Of the %d, these %d matter most.", len(effects), len(shown))
	}
	return s
}

// line shows the target against one feature, with the others moved to their means along the fit.
func (g fitFigure) line(feature int) Scene {
	column := g.column(feature)
	mean, reach := g.Mean[column], 2*cmp.Or(g.Deviations[column], 1)
	center := *g.Intercept + dot(g.Coefficients, slices.Delete(slices.Clone(g.Mean), g.target, g.target+1))
	var sample [][]float64
	low, high := mean-reach, mean+reach
	for _, row := range g.Sample {
		y := row[g.target]
		for j, coefficient := range g.Coefficients {
			if other := g.column(j); other != column {
				y -= coefficient * (row[other] - g.Mean[other])
			}
		}
		sample, low, high = append(sample, []float64{row[column], y}), min(low, row[column]), max(high, row[column])
	}
	at := func(x, slope, lift float64) []float64 { return []float64{x, center + slope*(x-mean) + lift} }
	slope, spread := g.Coefficients[feature], 2*math.Sqrt(*g.RSS/float64(g.facts.Points))
	band := Layer{Pen: Pen{Fill: g.truth.tone, FillOpacity: 0.12}, Label: "Twice the root mean square of the residuals"}
	band.Outlines = []Outline{{Corners: [][]float64{at(low, slope, -spread), at(high, slope, -spread), at(high, slope, spread), at(low, slope, spread)}}}
	band.Glyph = []Stroke{{"m-7,-5h14v10h-14z", band.Pen}}
	stroke := func(label string, slope float64, pen Pen) Layer {
		return Layer{Label: label + Rounded(slope, 6), Pen: pen, Glyph: []Stroke{{"m-8,0h16", pen}}, Outlines: []Outline{segment(at(low, slope, 0), at(high, slope, 0))}}.finite()
	}
	layers := []Layer{band.finite(), stroke(g.truth.label("slope "), slope, Pen{Stroke: g.truth.tone, Width: 2})}
	if claimed := entry(g.ClaimedCoefficients, feature); claimed != nil && g.facts.Verdict != verifier.Verified {
		layers = append(layers, stroke(g.claimLabel()+": slope ", *claimed, Pen{Stroke: g.tone, Width: 1.75, Dash: []float64{5, 4}}))
	}
	s := chart("Fit of "+g.Target+" against "+g.Features[feature], g.Features[feature], g.Target, layers...)
	if s.Sample = sample; len(sample) > 0 {
		seen := box{s.Lo, s.Hi}
		seen.add(sample...)
		s.Lo, s.Hi = seen.lo, seen.hi
		s.Layers = append(s.Layers, Layer{Label: "Sample of " + Count(len(sample), "row"), Glyph: []Stroke{{disc(2), Pen{Fill: "muted"}}}})
	}
	if len(g.Features) > 1 {
		s.Caption = "The other columns are held at their means."
	}
	return s
}
