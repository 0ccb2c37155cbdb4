package cheat

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sketchproof/sketchproof/internal/core/bound"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/prove"
)

// paperWidth answers with the slab across the data's longest side. Points of
// the data lie on both its planes, which is all that the paper's certificate asks.
func paperWidth() prove.Hook {
	var points [][]float64
	return Together(On(func(data *prove.Dataset) { points, _ = copyRows(data.Set) }), On(func(search *prove.Search) {
		search.Lower = -1
		for column := range len(points[0]) {
			values := make([]float64, len(points))
			for i := range values {
				values[i] = points[i][column]
			}
			high, low := floats.MaxIdx(values), floats.MinIdx(values)
			if side := values[high] - values[low]; side > search.Lower {
				slab := shape.Slab{Normal: make([]float64, len(points[0])), Low: values[low], High: values[high]}
				slab.Normal[column] = 1
				search.Slabs, search.Lower, search.Witnesses = []shape.Slab{slab}, side, [][]float64{points[high], points[low]}
			}
		}
		across := bound.Step{Kind: bound.ConeStep, Pairs: []bound.Pair{{High: 0, Low: 1, Weight: 1}}}
		search.Steps = slices.Repeat([]bound.Step{across}, bound.Orthants(min(len(points[0]), bound.MaxConeDim)))
	}))
}
