package present

import "slices"

// series is the scene for values against their numbers from 1, with the line at zero.
func series(title, x, y string, values []float64, layers ...Layer) Scene {
	n := float64(len(values))
	seen := box{[]float64{0.4, 0}, []float64{n + 0.6, 0}}
	for _, layer := range layers {
		for _, m := range layer.Marks {
			seen.add(m.At)
		}
	}
	zero := Layer{Pen: Pen{Stroke: "muted", Width: 1}, Outlines: []Outline{segment([]float64{0, 0}, []float64{n + 1, 0})}}
	// The top has room for text.
	seen.add([]float64{1, seen.hi[1] + (seen.hi[1]/10 - seen.lo[1]/10)})
	return Scene{
		Title: title, Axes: []Axis{{Label: x, Ordinals: len(values)}, {Label: y}}, Scale: "y",
		Lo: seen.lo, Hi: seen.hi, Layers: slices.Insert(layers, 0, zero),
	}
}

// addChart adds a view that is no picture of the points.
func (f *figure) addChart(name string, rank int, scene func() Scene) {
	f.views = append(f.views, view{name: name, rank: rank, open: func([]int) Scene { return scene() }})
}
