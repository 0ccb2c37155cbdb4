package present

import (
	"slices"
	"strconv"
)

// tones is how many colours tell groups apart. A painter knows them as "group0", "group1" and so on.
const tones = 8

// groupTone is the colour of the i-th cluster, query or other group.
func groupTone(i int) string { return "group" + strconv.Itoa(i%tones) }

// namedRows is the scene for values across, with a row for each name. Row i lies at the height rowAt(i).
func namedRows(title, x string, names []string, layers ...Layer) Scene {
	s := chart(title, x, "", layers...)
	s.Axes[1], s.Scale = Axis{Ordinals: -len(names), Names: names}, "x"
	s.Lo, s.Hi = []float64{s.Lo[0], rowAt(len(names)-1) - 0.6}, []float64{s.Hi[0], rowAt(0) + 0.6}
	return s
}

func rowAt(i int) float64 { return -float64(i + 1) }

// chart is the scene that has all marks and corners in sight, on two axes of their own scales.
func chart(title, x, y string, layers ...Layer) Scene {
	var seen box
	for _, layer := range layers {
		for _, m := range layer.Marks {
			seen.add(m.At)
		}
		for _, o := range layer.Outlines {
			seen.add(o.Corners...)
		}
	}
	if seen.lo == nil {
		seen.add([]float64{0, 0})
	}
	return Scene{Title: title, Axes: []Axis{{Label: x}, {Label: y}}, Scale: "free", Lo: seen.lo, Hi: seen.hi, Layers: layers}
}

// rectangle is a bar of a histogram, or the box of a box plot.
func rectangle(x0, x1, y0, y1 float64) Outline {
	return Outline{Corners: [][]float64{{x0, y0}, {x1, y0}, {x1, y1}, {x0, y1}}}
}

// vertical is a line through the whole picture. It does not widen the view.
func vertical(x float64) Outline { return Outline{Planes: [][]float64{{1, 0, x}, {-1, 0, -x}}} }

// errorBar runs from low to high at the height y, with a cap that reaches so far up and down at each end.
func errorBar(low, high, y, reach float64) []Outline {
	end := func(x float64) Outline { return segment([]float64{x, y - reach}, []float64{x, y + reach}) }
	return []Outline{segment([]float64{low, y}, []float64{high, y}), end(low), end(high)}
}

// boxPlot lies at the height y, in a row of height 1.
func boxPlot(low, lower, middle, upper, high, y float64) []Outline {
	left, right := errorBar(low, lower, y, 0.12), errorBar(upper, high, y, 0.12)
	median := segment([]float64{middle, y - 0.28}, []float64{middle, y + 0.28})
	return []Outline{rectangle(lower, upper, y-0.28, y+0.28), median, left[0], left[1], right[0], right[2]}
}

// voronoi returns, for each centre, the places that are no nearer to another, in the colour of its group.
func voronoi(centers [][]float64) (regions []region) {
	for i, center := range centers {
		r := region{tone: groupTone(i)}
		for _, other := range centers {
			if !slices.Equal(center, other) {
				normal := unit(plus(other, -1, center))
				r.Planes = append(r.Planes, append(normal, dot(normal, center)/2+dot(normal, other)/2))
			}
		}
		// Of equal centres, the first takes the points.
		if first := slices.IndexFunc(centers, func(c []float64) bool { return slices.Equal(c, center) }); first == i && r.Planes != nil {
			regions = append(regions, r)
		}
	}
	return regions
}
