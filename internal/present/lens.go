package present

import (
	"fmt"
	"math"
	"slices"
)

// A lens lays the data out on two or three axes, and draws a region only where the picture stays true.
type lens struct {
	// Scene has the title, the axes and the caption.
	Scene
	// box holds the image of every point of a box.
	box      func(box) box
	outlines func([]region) []Outline
	finish   func(*Scene)
}

func (l lens) point(p []float64) []float64 { return l.box(box{p, p}).lo }

// A region is a ball of the norm ℓ^power, a box, or an outline's polygon or planes.
type region struct {
	Outline
	power float64
	box   box
	// tone, unless empty, is the colour of the region once it is proven.
	tone string
}

func plane(x, y, scale string) Scene {
	return Scene{Title: "Plot of " + y + " against " + x, Axes: []Axis{{Label: x}, {Label: y}}, Scale: scale}
}

// flatLens projects on orthonormal directions. Balls and boxes cast shadows, and planes show only edge-on.
//
//go:noinline // Each copy would add to the wasm file.
func flatLens(s Scene, directions ...[]float64) lens {
	l := lens{Scene: s}
	l.box = func(b box) box {
		image := box{make([]float64, len(directions)), make([]float64, len(directions))}
		for axis, direction := range directions {
			for i, weight := range direction {
				if weight != 0 {
					image.lo[axis] += min(weight*b.lo[i], weight*b.hi[i])
					image.hi[axis] += max(weight*b.lo[i], weight*b.hi[i])
				}
			}
		}
		return image
	}
	l.outlines = func(regions []region) (outlines []Outline) {
		for _, r := range regions {
			o, edgeOn := Outline{Corners: mapped(r.Corners, l.point)}, true
			if r.Center != nil {
				o = ball(l.point(r.Center), r.Radius, r.power)
			} else if r.box.lo != nil {
				o.Planes = l.box(r.box).planes()
			}
			for _, p := range r.Planes {
				normal, rest := p[:len(p)-1], p[:len(p)-1]
				for _, direction := range directions {
					rest = across(rest, direction)
				}
				o.Planes, edgeOn = append(o.Planes, append(l.point(normal), p[len(normal)])), edgeOn && norm(rest, 2) < 1e-9
			}
			if edgeOn {
				outlines = append(outlines, o)
			}
		}
		return outlines
	}
	return l
}

// ball is also the shadow, on some columns, of the ball of the same norm and radius.
func ball(center []float64, radius, power float64) (o Outline) {
	if power == 2 {
		return Outline{Center: center, Radius: radius}
	} else if power > 2 {
		return Outline{Planes: around(center, radius).planes()}
	}
	if x, y := center[0], center[1]; len(center) == 2 {
		return Outline{Corners: [][]float64{{x - radius, y}, {x, y - radius}, {x + radius, y}, {x, y + radius}}}
	}
	for signs := range 8 {
		normal := unit([]float64{float64(signs&1*2 - 1), float64(signs&2 - 1), float64(signs&4/2 - 1)})
		o.Planes = append(o.Planes, append(normal, dot(normal, center)+radius/math.Sqrt(3)))
	}
	return o
}

func (f *figure) addView(name string, rank int, choices []Choice, l func(picked []int) lens) {
	f.views = append(f.views, view{name, rank, choices, func(picked []int) Scene { return f.through(l(picked)) }})
}

func axisChoices(options []string, x, y int) []Choice {
	return []Choice{{"Across", options, x}, {"Up", options, y}}
}

func (f *figure) addColumnViews() {
	d := len(f.Columns)
	switch x, y := f.firstAxes(); {
	case d == 1:
		f.addView("Columns", rankColumns, nil, func([]int) lens { return f.lineLens() })
	case d == 2 && f.Question.Metric == "haversine" && !slices.ContainsFunc(f.regions, func(r region) bool { return r.Center == nil }):
		f.addGlobeViews()
	case d == 2:
		f.addView("Columns", rankColumns, nil, func([]int) lens { return f.columnsLens(x, y) })
	default:
		f.addView("Columns", rankColumns, axisChoices(f.Columns, x, y), func(picked []int) lens { return f.columnsLens(picked[0], picked[1]) })
	}
	if d == 3 {
		room := Scene{Title: "3-D view of " + List(f.Columns), Space: "room", Axes: mapped(f.Columns, func(name string) Axis { return Axis{Label: name} })}
		rank := rankRoom
		if f.extent() != nil && len(f.facts.Cells) == 0 { // The room would be empty, while the columns have the seal's map.
			rank = rankLast
		}
		f.addView(RoomView, rank, nil, func([]int) lens { return flatLens(room, basis(0, 3), basis(1, 3), basis(2, 3)) })
	}
}

// firstAxes puts longitude across and latitude up, and otherwise takes the first two columns,
// or of many the two along which the known points spread most.
func (f *figure) firstAxes() (x, y int) {
	if x, y = f.geographic(); x >= 0 && y >= 0 {
		return x, y
	} else if len(f.Columns) <= 3 {
		return 0, 1
	}
	points, spreads := f.known(), make([]float64, len(f.Columns))
	for i := range spreads {
		var mean float64
		for n, p := range points {
			gap := p[i] - mean
			mean += gap / float64(n+1)
			spreads[i] += gap * (p[i] - mean)
		}
	}
	order := largestFirst(spreads)
	return min(order[0], order[1]), max(order[0], order[1])
}

// known returns points that show where the data lies.
func (f *figure) known() [][]float64 {
	points := slices.Concat(f.Sample, f.facts.Witnesses, f.extent())
	for _, cell := range f.facts.Cells {
		points = append(points, cell.Lo)
	}
	return slices.DeleteFunc(points, func(p []float64) bool { return !f.fits(p) })
}

func (f *figure) columnsLens(x, y int) lens {
	d := len(f.Columns)
	l := flatLens(plane(f.Columns[x], f.Columns[y], "equal"), basis(x, d), basis(y, d))
	if l.Columns = []int{x, y}; d > 2 {
		l.Caption = fmt.Sprintf("Two of %d columns.", d)
		if len(l.outlines(f.regions)) < len(f.regions) {
			l.Caption += " A shape that is tilted to them is not drawn."
		} else if len(f.regions) > 0 {
			l.Caption += " Shapes are shadows: a point within one may still be outside the shape."
		}
	}
	if longitude, latitude := f.geographic(); x == longitude && y == latitude {
		f.makeMap(&l)
	}
	return l
}

// lineLens shows one column: the cells as a strip, the marks below it, and the sample scattered below those.
func (f *figure) lineLens() lens {
	l := lens{Scene: Scene{Title: "Plot of " + f.Columns[0], Axes: []Axis{{Label: f.Columns[0]}, {Hidden: true}}, Scale: "x", Columns: []int{0}}}
	l.box = func(b box) box { return box{[]float64{b.lo[0], 0.5}, []float64{b.hi[0], 0.5}} }
	l.outlines = func(regions []region) (outlines []Outline) {
		for _, r := range regions {
			if r.Center != nil {
				r.box = around(r.Center, r.Radius)
			}
			planes := mapped(slices.Concat(r.Planes, r.box.planes()), func(p []float64) []float64 { return []float64{p[0], 0, p[1]} })
			outlines = append(outlines, Outline{Planes: append(planes, []float64{0, 1, 0.88}, []float64{0, -1, -0.12})})
		}
		return outlines
	}
	l.finish = func(s *Scene) {
		s.Lo, s.Hi = []float64{s.Lo[0], 0}, []float64{s.Hi[0], 1}
		for _, cell := range s.Cells {
			cell.Lo[1], cell.Hi[1] = 0.55, 0.8
		}
		for i, at := range s.Sample {
			at[1], s.Caption = 0.2+0.25*math.Mod(float64(i)*math.Phi, 1), "One column: the height of a point means nothing."
		}
	}
	return l
}
