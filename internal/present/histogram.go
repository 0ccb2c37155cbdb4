package present

import (
	"slices"

	"github.com/sketchproof/sketchproof/verifier"
)

// addHistogram offers the distances that a roll proves, first of all where no projection of the points says much.
func (f *figure) addHistogram() {
	if h := f.facts.Histogram; h != nil && len(h.Counts) > 0 {
		rank := rankLast
		if len(f.Columns) > 3 {
			rank = rankFirst
		}
		f.addChart("Distances", rank, func() Scene { return f.histogram(h) })
	}
}

func (f *figure) histogram(h *verifier.Histogram) Scene {
	axis := "distance from the " + choose(len(f.answer.Centers) > 1, "nearest centre", "centre")
	switch h.Of {
	case "query":
		axis = metricName(f.Question) + choose(f.Question.Metric == "dot", " with the ", " from the ") + choose(len(f.Question.Queries) > 1, "first query", "query")
	case "normal":
		axis = "dot product with the normal"
	}
	pen, tallest := Pen{Fill: "accent", FillOpacity: 0.45, Stroke: "accent", Width: 0.75}, float64(slices.Max(h.Counts))
	bars := Layer{Label: "Proven: all " + Count(f.facts.Points, "row"), Pen: pen, Glyph: []Stroke{{"m-7,-5h14v10h-14z", pen}}}
	var tips Layer
	for i, count := range h.Counts {
		if low, high := h.Low+float64(i)*h.Width, h.Low+float64(i+1)*h.Width; count > 0 {
			bars.Outlines = append(bars.Outlines, rectangle(low, high, 0, float64(count)))
			tips.Marks = append(tips.Marks, Mark{At: []float64{low/2 + high/2, float64(count)}, Title: Count(count, "row"), Rows: [][2]string{{"from", about(low)}, {"to", about(high)}}})
		}
	}
	layers := []Layer{bars, tips}
	if name, limits := f.limits(h.Of); limits != nil {
		line := f.pen(0)
		line.Fill = ""
		layer := Layer{Label: f.label(name), Pen: line, Glyph: []Stroke{{"m0,-7v14", line}}}
		for _, limit := range limits {
			// A limit far from the data would leave the bars too small to see.
			if span := float64(len(h.Counts)) * h.Width; limit > h.Low-4*span && limit < h.Low+5*span {
				layer.Outlines = append(layer.Outlines, segment([]float64{limit, 0}, []float64{limit, 1.05 * tallest}))
			} else {
				layer.Outlines = append(layer.Outlines, vertical(limit))
			}
		}
		layers = append(layers, layer)
	}
	if a := f.facts.Answer; a != nil && isSearch(a) {
		found := Layer{Label: "Proven: the " + Count(len(a.Distances[0]), "nearest row"), Glyph: dotGlyph(4.5, "witness")}
		for i, distance := range a.Distances[0] {
			found.Marks = append(found.Marks, Mark{At: []float64{distance, 0}, Title: neighborTitle(a, 0, i), Rows: [][2]string{{metricName(f.Question), exact(distance)}}})
		}
		layers = append(layers, found)
	}
	s := chart("How far the rows lie", axis, "rows", layers...)
	s.Caption = "Every row is counted, and is proven to lie within " + above(h.Margin, 2) + " of its bar."
	return s
}

// limits returns the radius or the planes to mark on a histogram.
func (f *figure) limits(of string) (name string, limits []float64) {
	q, a, d := f.Question, f.answer, len(f.Columns)
	if len(a.Slabs) == 1 {
		a.Slab = &a.Slabs[0]
	}
	switch {
	case of == "normal" && len(q.Slab) == d+2:
		return f.name, q.Slab[d:]
	case of == "normal" && a.Slab != nil:
		return "the slab's planes", []float64{a.Low, a.High}
	case of == "center" && len(q.Ball) == d+1:
		return f.name, q.Ball[d:]
	case of == "center" && a.Radius != nil:
		return "the radius, " + about(*a.Radius), []float64{*a.Radius}
	}
	return "", nil
}
