package present

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestVoronoiRegionsHoldTheNearestPlaces(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	centers := [][]float64{{0, 0}, {4, 1}, {1, 5}, {4, 1}}
	f := &figure{Subject: Subject{Columns: []string{"x", "y"}}, standing: standings["verified"], regions: voronoi(centers), name: "3 clusters"}
	layers := f.through(f.columnsLens(0, 1)).Layers
	if len(layers) != 3 || layers[0].Label != "Proven: 3 clusters" || layers[1].Label != "" {
		t.Fatalf("layers: %+v", layers)
	}
	for range 200 {
		p := []float64{8*random.Float64() - 2, 8*random.Float64() - 2}
		distances := mapped(centers, func(c []float64) float64 { return norm(plus(p, -1, c), 2) })
		for i, layer := range layers {
			outside := slices.ContainsFunc(layer.Outlines[0].Planes, func(plane []float64) bool { return dot(p, plane) > plane[2] })
			if outside == (distances[i] == slices.Min(distances)) || layer.Pen.Fill != groupTone(i) {
				t.Fatalf("%v and region %d", p, i)
			}
		}
	}
}

func TestNamedRowsFrameTheirOutlines(t *testing.T) {
	s := namedRows("Boxes", "value", []string{"a", "b"},
		Layer{Outlines: boxPlot(-3, 0, 1, 2, 9, rowAt(0))}, Layer{Outlines: append(errorBar(1, 11, rowAt(1), 0.1), vertical(50))})
	if !slices.Equal(s.Lo, []float64{-3, -2.6}) || !slices.Equal(s.Hi, []float64{11, -0.4}) || s.Axes[1].Ordinals != -2 {
		t.Fatalf("%+v", s)
	}
}
