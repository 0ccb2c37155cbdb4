package present

import (
	"fmt"
	"math"

	"github.com/sketchproof/sketchproof/verifier"
)

func init() {
	topics = append(topics, topic{
		has:  func(a *verifier.Answer) bool { return len(a.Variances) > 0 },
		name: func(a *verifier.Answer) string { return "the variances " + vector(a.Variances, 6, about) },
		say: func(r *verifier.Result, asked verifier.Asked) string {
			variances, points := r.Answer.Variances, Count(r.Points, "point")
			return asClaimed(asked) + choose(len(variances) == 1,
				fmt.Sprintf("the largest principal component of the %s has a variance of about %s", points, about(variances[0])),
				fmt.Sprintf("the %d largest principal components of the %s have variances of about %s", len(variances), points, vector(variances, 4, about))) + sayShare(r.Answer)
		},
		draw: drawComponents,
	})
}

// shareOf gives a variance as a percentage of the total, and never rounds up to the whole.
func shareOf(variance, total float64) string {
	percent := min(max(100*(variance/total), 0), 100)
	return choose(percent >= 99.95 && percent < 100-1e-9, "over 99.9", Rounded(percent, 3)) + "%"
}

func sayShare(a *verifier.Answer) string {
	var sum float64
	for _, variance := range a.Variances {
		sum += variance
	}
	if !(a.TotalVariance > 0) {
		return ""
	}
	return ", " + choose(len(a.Variances) > 1, "together ", "") + shareOf(sum, a.TotalVariance) + " of the total"
}

// total is the variance that shares are of, or 0 unless it is proven.
func (f *figure) total() float64 {
	if f.facts.Answer == nil || !f.proven {
		return 0
	}
	return max(f.answer.TotalVariance, 0)
}

func componentName(i int) string { return fmt.Sprint("PC", i+1) }

func drawComponents(f *figure) {
	rank := rankFirst
	if len(f.Sample) > 0 {
		rank = rankLast
	}
	f.addChart("Scree", rank, f.scree)

	a, pen := f.answer, f.pen(1)
	axes := Layer{Label: f.label("principal axes, 2 standard deviations long"), Pen: pen, Glyph: dotGlyph(4, f.tone)}
	var directions [][]float64
	var deviations []float64
	var names []string
	for i, component := range a.Components[:min(len(a.Components), len(a.Variances))] {
		if !f.fits(a.Mean) || !f.fits(unit(component)) {
			return
		}
		directions, names = append(directions, unit(component)), append(names, componentName(i))
		deviations = append(deviations, math.Sqrt(max(a.Variances[i], 0)))
		if end := plus(a.Mean, 2*deviations[i], directions[i]); i < 3 {
			m := f.mark(end, f.label(names[i]), [2]string{"variance", about(a.Variances[i])})
			m.Text = []string{names[i]}
			axes.Outlines, axes.Marks = append(axes.Outlines, segment(a.Mean, end)), append(axes.Marks, m)
		}
	}
	if len(names) > 0 {
		f.layers = append(f.layers, axes)
	}
	if len(names) < 2 {
		return
	}
	f.addView("Components", rankFaithful, axisChoices(names, 0, 1), func(picked []int) lens {
		x, y := picked[0], picked[1]
		label := func(i int) string {
			if f.total() == 0 {
				return names[i]
			}
			return names[i] + " (" + shareOf(a.Variances[i], f.total()) + " of the variance)"
		}
		l := flatLens(plane(label(x), label(y), "equal"), directions[x], directions[y])
		// On one scale, a much smaller component would collapse to a line.
		if max(deviations[x], deviations[y]) > 8*min(deviations[x], deviations[y]) {
			l.Scale, l.Caption = "free", "The two axes have different scales."
		}
		project := l.box
		l.box = func(b box) box { return project(box{plus(b.lo, -1, a.Mean), plus(b.hi, -1, a.Mean)}) }
		return l
	})
}

func (f *figure) scree() Scene {
	variances := f.answer.Variances
	half := min(0.34, 0.07*float64(len(variances)))
	var bars []Outline
	tops := Layer{Glyph: []Stroke{{}}}
	for i, variance := range variances {
		x, height, text := float64(i+1), variance, Rounded(variance, 4)
		if f.total() > 0 {
			height, text = 100*(variance/f.total()), shareOf(variance, f.total())
		}
		bars = append(bars, rectangle(x-half, x+half, 0, height))
		m := Mark{At: []float64{x, height}, Text: []string{text}, Title: f.label(componentName(i)), Rows: [][2]string{{"variance", exact(variance)}}}
		if all := f.answer.Components; i < len(all) && f.fits(all[i]) {
			for _, column := range largestFirst(all[i])[:min(len(all[i]), 5)] {
				m.Rows = append(m.Rows, [2]string{f.Columns[column], Rounded(all[i][column], 3)})
			}
		}
		tops.Marks = append(tops.Marks, m)
	}
	return series("Scree plot", "principal component", choose(f.total() > 0, "share of the variance (%)", "variance"), variances, f.area("variance along each component", 0.45, bars), tops)
}
