package present

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/sketchproof/sketchproof/verifier"
)

// Up to this many columns, a ball's shadow still hugs the data.
const mostColumnsForShadows = 6

func drawCover(f *figure) {
	a := f.answer
	if a.Radius != nil {
		f.addBalls(append([][]float64{a.Center}, a.Centers...), *a.Radius)
	} else {
		f.addSlabs(slabsOf(&a))
	}
	c := coverOf(&a, f.Question.Metric)
	if f.proven && f.facts.Bracket != nil {
		c.size = f.facts.Upper
	}
	if f.name = c.String(); f.proven && f.facts.Bracket != nil && !tight(f.facts.Bracket) {
		f.name += ", which " + excess(f.facts.Bracket)
	}
}

// faithful ranks a view that decides which points are inside. A shadow may hide that a counterexample is not.
func (f *figure) faithful(otherwise int) int {
	if f.facts.Counterexample != nil {
		return rankFirst
	}
	return otherwise
}

func (f *figure) addBalls(centers [][]float64, radius float64) {
	centers = slices.DeleteFunc(centers, func(p []float64) bool { return !f.fits(p) || radius < 0 })
	if len(centers) == 0 {
		return
	}
	power := cmp.Or(map[string]float64{"manhattan": 1, "chebyshev": math.Inf(1)}[f.Question.Metric], 2)
	for _, center := range centers {
		f.regions = append(f.regions, region{Outline: Outline{Center: center, Radius: radius}, power: power})
	}
	if f.answer.Radius != nil {
		f.addCenters(centers, func(int) [2]string { return [2]string{"radius", exact(radius)} })
	}
	rank := rankLast
	if len(f.Columns) > mostColumnsForShadows {
		rank = rankFaithful
	}
	if x, _ := f.firstAxes(); len(f.Columns) > 2 {
		f.addView("Distance", f.faithful(rank), []Choice{{"Across", f.Columns, x}}, func(picked []int) lens {
			return f.distanceLens(centers, radius, power, picked[0])
		})
	}
}

// addCenters marks centres, each with a row in its tooltip.
func (f *figure) addCenters(centers [][]float64, row func(int) [2]string) {
	const cross = "m-5,0h10m-5,-5v10"
	layer := Layer{Glyph: []Stroke{{cross, Pen{Stroke: "surface", Width: 4.5}}, {cross, Pen{Stroke: f.tone, Width: 2}}}}
	for i, center := range centers {
		layer.Marks = append(layer.Marks, f.mark(center, f.label("centre"+choose(len(centers) > 1, " "+strconv.Itoa(i+1), "")), row(i)))
	}
	f.layers = append(f.layers, layer)
}

// distanceLens plots the distance to the nearest centre, which decides membership in any dimension.
func (f *figure) distanceLens(centers [][]float64, radius, power float64, x int) lens {
	l := lens{Scene: plane(f.Columns[x], "distance to the "+choose(len(centers) > 1, "nearest centre", "centre"), "free")}
	l.Caption = fmt.Sprintf("Distance in all %d columns: a point is inside exactly when it is on or below the line.", len(f.Columns))
	near, far := make([]float64, len(f.Columns)), make([]float64, len(f.Columns))
	l.box = func(b box) box {
		low, high := math.Inf(1), math.Inf(1)
		for _, center := range centers {
			for i, c := range center {
				near[i], far[i] = max(b.lo[i]-c, c-b.hi[i], 0), max(c-b.lo[i], b.hi[i]-c)
			}
			low, high = min(low, norm(near, power)), min(high, norm(far, power))
		}
		return box{[]float64{b.lo[x], low}, []float64{b.hi[x], high}}
	}
	l.outlines = func([]region) []Outline { return []Outline{{Planes: [][]float64{{0, 1, radius}, {0, -1, 0}}}} }
	return l
}

func (f *figure) addSlabs(slabs []verifier.Slab) {
	var normals [][]float64
	var names []string
	for _, slab := range slabs {
		if length, normal := norm(slab.Normal, 2), unit(slab.Normal); f.fits(normal) && slab.Low <= slab.High {
			planes := [][]float64{append(opposite(normal), -slab.Low/length), append(slices.Clone(normal), slab.High/length)}
			planes = slices.DeleteFunc(planes, func(p []float64) bool { return p[len(normal)] > 1e300 }) // an open side
			f.regions = append(f.regions, region{Outline: Outline{Planes: planes}})
			normals, names = append(normals, normal), append(names, strconv.Itoa(len(names)+1))
		}
	}
	var choices []Choice
	if len(names) > 1 {
		choices = []Choice{{"Slab", names, 0}}
	}
	if len(names) > 0 && len(f.Columns) > 2 {
		f.addView("Edge-on", f.faithful(rankFaithful), choices, func(picked []int) lens { return f.edgeOnLens(normals, picked[0]) })
	}
}

// edgeOnLens looks along one slab, and along the next too, since any two normals lie in a plane.
func (f *figure) edgeOnLens(normals [][]float64, index int) lens {
	normal, name := normals[index], choose(len(normals) > 1, "slab "+strconv.Itoa(index+1), "the slab")
	along := across(normals[(index+1)%len(normals)], normal)
	if norm(along, 2) < 1e-6 {
		along = f.widestAcross(normal)
	}
	l := flatLens(plane("position along "+name, "position across "+name, "equal"), unit(along), normal)
	l.Caption = "Seen edge-on: a point is in a slab exactly when it is between its lines."
	if hidden := len(normals) - len(l.outlines(f.regions)); hidden > 0 {
		l.Caption += " Not drawn: " + Count(hidden, "tilted slab") + "."
	}
	return l
}

// widestAcross returns a direction orthogonal to normal, along which the data is long.
func (f *figure) widestAcross(normal []float64) (chord []float64) {
	points := f.known()
	for _, p := range points {
		if c := across(plus(p, -1, points[0]), normal); norm(c, 2) > norm(chord, 2) {
			chord = c
		}
	}
	// A chord that is only rounding error is not orthogonal to the normal.
	if chord != nil && math.Abs(dot(unit(chord), normal)) < 1e-9 {
		return chord
	}
	return across(basis(largestFirst(normal)[len(normal)-1], len(normal)), normal)
}
