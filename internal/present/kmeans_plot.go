package present

import (
	"slices"
	"strconv"
)

// Each region has a side for every other centre, so more would swell the scene.
const mostRegions = 100

func drawClusters(f *figure) {
	a, d := f.answer, len(f.Columns)
	if f.Question.Kind != "kmeans" && a.Sizes == nil || slices.ContainsFunc(a.Centers, func(c []float64) bool { return !f.fits(c) }) {
		return
	}
	f.name = "the " + choose(len(a.Centers) == 1, "region of 1 centre", "regions of "+Count(len(a.Centers), "centre"))
	// Only the verifier's own sizes and means are drawn.
	measured := f.facts.Answer != nil && len(a.Sizes) == len(a.Centers) && len(a.Means) == len(a.Centers)
	if measured {
		f.addMeans()
		f.addChart("Sizes", rankLast, f.sizes)
	}
	f.addCenters(a.Centers, func(i int) [2]string {
		if measured {
			return [2]string{"points", whole(a.Sizes[i])}
		}
		return [2]string{"points", "not proven"}
	})
	f.layers[len(f.layers)-1].Label = f.label(Count(len(a.Centers), "centre"))
	var regions []region
	if len(a.Centers) <= mostRegions {
		regions = voronoi(a.Centers)
	}
	if d <= 2 {
		f.regions = regions
	} else if x, y, flat := f.planeOf(a.Centers); x != nil {
		f.views = append(f.views, view{name: "Centres", rank: rankFaithful, open: func([]int) Scene {
			l, seen := flatLens(plane("along the two farthest centres", "across them", "equal"), x, y), *f
			if l.Caption = "The plane along which the centres spread most. Clusters that overlap here may be apart in other directions."; flat && regions != nil {
				l.Caption, seen.regions = "The plane through the centres: a point is in a cluster exactly when it is in its region here.", regions
			}
			return seen.through(l)
		}})
	}
}

// addMeans marks the means that lie visibly apart from their centres, at the end of the step that would take a centre there.
func (f *figure) addMeans() {
	var seen box
	seen.add(f.answer.Centers...)
	for _, p := range f.known() {
		seen.add(p)
	}
	layer := Layer{Label: "Proven: the mean of a cluster", Pen: Pen{Stroke: "witness", Width: 1.5}, Glyph: dotGlyph(4, "witness")}
	for i, mean := range f.answer.Means {
		if center := f.answer.Centers[i]; f.fits(mean) && norm(plus(mean, -1, center), 2) > seen.size()/200 {
			layer.Outlines = append(layer.Outlines, segment(center, mean))
			layer.Marks = append(layer.Marks, f.mark(mean, "Proven: the mean of cluster "+strconv.Itoa(i+1)))
		}
	}
	if layer.Marks != nil {
		f.layers = append(f.layers, layer)
	}
}

// planeOf returns two orthonormal directions along which some points spread, and whether they have no third.
func (f *figure) planeOf(points [][]float64) (x, y []float64, flat bool) {
	longest := func(from []float64, without ...[]float64) (chord []float64) {
		for _, p := range points {
			c := plus(p, -1, from)
			for _, direction := range without {
				c = across(c, direction)
			}
			if chord == nil || norm(c, 2) > norm(chord, 2) {
				chord = c
			}
		}
		return chord
	}
	end := plus(points[0], 1, longest(points[0]))
	chord := longest(end)
	negligible := func(v []float64) bool { return norm(v, 2) <= 1e-9*norm(chord, 2) }
	if x = unit(chord); !f.fits(x) {
		return nil, nil, false
	}
	if y = longest(points[0], x); negligible(y) {
		y = f.widestAcross(x)
	}
	if y = unit(across(y, x)); !f.fits(y) {
		return nil, nil, false
	}
	return x, y, negligible(longest(points[0], x, y))
}

func (f *figure) sizes() Scene {
	proven := standing{"Proven", f.tone, true}
	sizes := mapped(f.answer.Sizes, func(size int64) float64 { return float64(size) })
	half := min(0.34, 0.07*float64(len(sizes)))
	var bars []Outline
	tops := Layer{Glyph: []Stroke{{}}}
	for i, size := range sizes {
		x, text := float64(i+1), whole(f.answer.Sizes[i])
		bars = append(bars, rectangle(x-half, x+half, 0, size))
		tops.Marks = append(tops.Marks, Mark{At: []float64{x, size}, Text: []string{text}, Title: proven.label("cluster " + strconv.Itoa(i+1)), Rows: [][2]string{{"points", text}}})
	}
	return series("Sizes of the clusters", "cluster", "points", sizes, proven.area("points in each cluster", 0.45, bars), tops)
}
