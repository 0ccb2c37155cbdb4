package present

import (
	"slices"

	"github.com/sketchproof/sketchproof/verifier"
)

// A count is of the points in a region, or at one place.
func init() {
	topics = append(topics, topic{
		has:  func(a *verifier.Answer) bool { return a.Count != nil },
		name: func(a *verifier.Answer) string { return "a count of " + whole(*a.Count) },
		say: func(r *verifier.Result, asked verifier.Asked) string {
			if asked.At != nil {
				return asClaimed(asked) + vector(asked.At, mostBrief, exact) + " occurs " + Count(*r.Answer.Count, "time") + " in the data"
			}
			return asClaimed(asked) + "the region holds " + whole(*r.Answer.Count) + " of the " + Count(r.Points, "point")
		},
	})
}

func asClaimed(asked verifier.Asked) string { return choose(asked.Claimed, "as claimed, ", "") }

// drawAsked draws the region or the place of a question, with its count once there is one.
func drawAsked(f *figure) {
	q, d := f.Question, len(f.Columns)
	var place string
	switch {
	case d == 0 || q.Kind == "nearest":
	case f.fits(q.At):
		place = "point"
	case len(q.Ball) == d+1:
		place = "ball of radius " + about(q.Ball[d])
		f.addBalls([][]float64{q.Ball[:d]}, q.Ball[d])
	case len(q.Slab) == d+2:
		place = "slab"
		f.addSlabs([]verifier.Slab{{Normal: q.Slab[:d], Low: q.Slab[d], High: q.Slab[d+1]}})
	case len(q.Box) == 2*d:
		var b box
		for limits := range slices.Chunk(q.Box, 2) {
			b.lo, b.hi = append(b.lo, limits[0]), append(b.hi, limits[1])
		}
		place, f.regions = "box", []region{{box: b}}
	case len(q.Polygon) > 0 && len(q.Polygon)%2 == 0 && d == 2:
		place, f.regions = "polygon", []region{{Outline: Outline{Corners: slices.Collect(slices.Chunk(q.Polygon, 2))}}}
	}
	if f.name = place; f.answer.Count != nil {
		f.name = Count(*f.answer.Count, "point") + choose(place == "point", " here", " in the "+place)
	} else if place != "" && f.Result == nil {
		f.standing = standing{"Asked about", "text", false}
	}
	if place == "point" {
		glyph := []Stroke{{disc(7), Pen{Stroke: "surface", Width: 5}}, {disc(7), f.pen(0.1)}, {disc(2), Pen{Fill: f.tone}}}
		f.layers = append(f.layers, Layer{Label: f.label(f.name), Glyph: glyph, Marks: []Mark{f.mark(q.At, f.label(f.name))}})
	}
}
