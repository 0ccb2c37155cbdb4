package plot

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/verifier"
)

// A figure is what a geometric question has to show.
type figure struct {
	columns []string
	status  standing

	// The shapes and the asked point have the standing of status.
	centers [][]float64
	radius  float64
	metric  string
	slabs   []verifier.Slab // with normals of length 1
	box     *shape.Box
	polygon []point
	asked   []float64
	count   *int64

	// The rest is proven.
	points         int64
	cells          []verifier.Cell
	witnesses      [][]float64
	counterexample []float64
}

// newFigure leaves out whatever has the wrong length or is not finite, as a claim may.
func newFigure(q verifier.Question, r *verifier.Result, answer verifier.Answer, status standing) *figure {
	f := &figure{columns: r.Columns, status: status, count: answer.Count, points: r.Points, counterexample: r.Counterexample}
	if r.Verdict != verifier.Rejected && r.Verdict != verifier.Unanswered {
		f.witnesses = r.Witnesses
		f.cells = slices.DeleteFunc(slices.Clone(r.Cells), func(c verifier.Cell) bool { return c.Count <= 0 })
	}
	if r.Question == "kcenter" {
		f.metric = q.Metric
	}
	if answer.Radius != nil {
		f.addBalls(append([][]float64{answer.Center}, answer.Centers...), *answer.Radius)
	}
	if answer.Slab != nil {
		f.addSlab(*answer.Slab)
	}
	for _, slab := range answer.Slabs {
		f.addSlab(slab)
	}
	f.addRegion(q)
	return f
}

func (f *figure) fits(vector []float64) bool {
	return len(vector) > 0 && len(vector) == len(f.columns) && shape.Finite(vector...)
}

func (f *figure) addBalls(centers [][]float64, radius float64) {
	for _, center := range centers {
		if f.fits(center) && radius >= 0 && shape.Finite(radius) {
			f.centers, f.radius = append(f.centers, center), radius
		}
	}
}

func (f *figure) addSlab(slab verifier.Slab) {
	if !f.fits(slab.Normal) || !(slab.Low <= slab.High) {
		return
	}
	if length := floats.Norm(slab.Normal, 2); length > 0 {
		f.slabs = append(f.slabs, verifier.Slab{Normal: unit(slab.Normal), Low: slab.Low / length, High: slab.High / length})
	}
}

func (f *figure) addRegion(q verifier.Question) {
	d := len(f.columns)
	switch {
	case f.fits(q.At):
		f.asked = q.At
	case len(q.Ball) == d+1:
		f.addBalls([][]float64{q.Ball[:d]}, q.Ball[d])
	case len(q.Slab) == d+2:
		f.addSlab(verifier.Slab{Normal: q.Slab[:d], Low: q.Slab[d], High: q.Slab[d+1]})
	case len(q.Box) == 2*d && d > 0:
		f.box = &shape.Box{}
		for limits := range slices.Chunk(q.Box, 2) {
			f.box.Lo, f.box.Hi = append(f.box.Lo, limits[0]), append(f.box.Hi, limits[1])
		}
	case len(q.Polygon)%2 == 0 && d == 2:
		for corner := range slices.Chunk(q.Polygon, 2) {
			f.polygon = append(f.polygon, point{corner[0], corner[1]})
		}
	}
}

// singles returns every single point of the data, or asked about, that the figure shows.
func (f *figure) singles() [][]float64 {
	all := append([][]float64{f.counterexample, f.asked}, f.witnesses...)
	return slices.DeleteFunc(all, func(p []float64) bool { return !f.fits(p) })
}

// subject names the shapes or the asked point, with their standing. It is empty if there are none.
func (f *figure) subject() string {
	var what string
	several := func(n int, noun string) string {
		if n == 1 {
			return noun
		}
		return counted(n, noun)
	}
	switch {
	case len(f.centers) > 0:
		units := map[string]string{"haversine": " km", "manhattan": " (manhattan)", "chebyshev": " (chebyshev)"}[f.metric]
		what = fmt.Sprintf("%s of radius %s%s", several(len(f.centers), "ball"), number(f.radius, 6), units)
	case len(f.slabs) > 0:
		var widest float64
		for _, slab := range f.slabs {
			widest = max(widest, slab.High-slab.Low)
		}
		what = several(len(f.slabs), "slab") + " of width " + number(widest, 6)
	case f.box != nil:
		what = "box"
	case f.polygon != nil:
		what = "polygon"
	case f.asked != nil:
		what = "point"
	default:
		return ""
	}
	if f.count != nil && f.asked != nil {
		what = counted(*f.count, "point") + " here"
	} else if f.count != nil {
		what = counted(*f.count, "point") + " in the " + what
	}
	return f.status.label + ": " + what
}

func unit(vector []float64) []float64 {
	length, scaled := floats.Norm(vector, 2), slices.Clone(vector)
	for i := range scaled {
		scaled[i] /= length
	}
	return scaled
}
