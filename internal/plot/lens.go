package plot

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// A lens lays the data flat, in a way that keeps the picture of the shapes true.
type lens struct {
	x, y  string
	note  string
	equal bool
	point func(p []float64) point
	// box holds the image of every point of a box.
	box      func(lo, hi []float64) rect
	outlines []outline
}

const (
	// Up to this many columns, a ball's shadow still hugs the data.
	mostColumnsForShadows = 6
	inPlane               = 1e-9
)

func chooseLens(f *figure) lens {
	d := len(f.columns)
	switch {
	case d == 1:
		return lineLens(f)
	case d == 2 && f.metric == "haversine":
		return mapLens(f)
	case d > 2 && len(f.slabs) > 0:
		return edgeOnLens(f)
	case d > 2 && len(f.centers) > 0 && (f.counterexample != nil || d > mostColumnsForShadows):
		// A shadow may hide that a counterexample is outside.
		return distanceLens(f)
	default:
		x, y := firstAxes(f)
		return columnsLens(f, x, y)
	}
}

// firstAxes puts longitude across and latitude up, and otherwise takes the first two columns,
// or of many the two along which the cells and single points spread most.
func firstAxes(f *figure) (x, y int) {
	find := func(names ...string) int {
		return slices.IndexFunc(f.columns, func(c string) bool { return slices.Contains(names, strings.ToLower(c)) })
	}
	if x, y = find("lon", "lng", "long", "longitude"), find("lat", "latitude"); x >= 0 && y >= 0 {
		return x, y
	}
	if len(f.columns) <= 3 {
		return 0, 1
	}
	points := f.singles()
	for _, cell := range f.cells {
		points = append(points, cell.Lo)
	}
	spreads, values := make([]float64, len(f.columns)), make([]float64, len(points))
	for column := range spreads {
		for i, p := range points {
			values[i] = p[column]
		}
		if len(points) > 1 {
			spreads[column] = stat.Variance(values, nil)
		}
	}
	x = floats.MaxIdx(spreads)
	spreads[x] = -1
	y = floats.MaxIdx(spreads)
	return min(x, y), max(x, y)
}

func coordinateAxis(index, dimension int) []float64 {
	direction := make([]float64, dimension)
	direction[index] = 1
	return direction
}

// across returns the part of vector that is orthogonal to the unit direction.
func across(vector, direction []float64) []float64 {
	return floats.AddScaledTo(make([]float64, len(vector)), vector, -floats.Dot(vector, direction), direction)
}

// span returns the range of ⟨direction, x⟩ over a box, whose limits may be infinite.
func span(direction, lo, hi []float64) (low, high float64) {
	for i, weight := range direction {
		if weight != 0 {
			low, high = low+min(weight*lo[i], weight*hi[i]), high+max(weight*lo[i], weight*hi[i])
		}
	}
	return low, high
}

// flatLens projects on two orthonormal directions. A slab shows only when seen edge-on.
func flatLens(f *figure, u, v []float64) lens {
	l := lens{equal: true}
	l.point = func(p []float64) point { return point{floats.Dot(u, p), floats.Dot(v, p)} }
	l.box = func(lo, hi []float64) (r rect) {
		r.x0, r.x1 = span(u, lo, hi)
		r.y0, r.y1 = span(v, lo, hi)
		return r
	}
	for _, center := range f.centers {
		l.outlines = append(l.outlines, ballShadow(l.point(center), f.radius, f.metric))
	}
	for _, slab := range f.slabs {
		if floats.Norm(across(across(slab.Normal, u), v), 2) < inPlane {
			l.outlines = append(l.outlines, band{l.point(slab.Normal), slab.Low, slab.High})
		}
	}
	if f.box != nil {
		l.outlines = append(l.outlines, l.box(f.box.Lo, f.box.Hi))
	}
	if f.polygon != nil {
		var corners ring
		for _, p := range f.polygon {
			corners = append(corners, l.point([]float64{p.x, p.y}))
		}
		l.outlines = append(l.outlines, corners)
	}
	return l
}

// ballShadow uses that the shadow on two columns is the ball of the same metric and radius.
func ballShadow(c point, radius float64, metric string) outline {
	switch metric {
	case "chebyshev":
		return c.around(radius)
	case "manhattan":
		return ring{{c.x - radius, c.y}, {c.x, c.y - radius}, {c.x + radius, c.y}, {c.x, c.y + radius}}
	default:
		return circle{c, radius}
	}
}

func columnsLens(f *figure, x, y int) lens {
	d := len(f.columns)
	l := flatLens(f, coordinateAxis(x, d), coordinateAxis(y, d))
	l.x, l.y = f.columns[x], f.columns[y]
	if d > 2 {
		l.note = fmt.Sprintf("Two of %d columns. A point within a shape's shadow may still be outside the shape.", d)
	}
	return l
}

// edgeOnLens looks along the first slab, and along the second too, since any two normals lie in a plane.
func edgeOnLens(f *figure) lens {
	normal := f.slabs[0].Normal
	along := across(f.slabs[min(1, len(f.slabs)-1)].Normal, normal)
	if floats.Norm(along, 2) < 1e-6 {
		flattest := 0
		for i := range normal {
			if math.Abs(normal[i]) < math.Abs(normal[flattest]) {
				flattest = i
			}
		}
		along = across(coordinateAxis(flattest, len(normal)), normal)
	}
	l := flatLens(f, unit(along), normal)
	l.x, l.y = "position along the slab", "position across the slab"
	l.note = "Seen edge-on: a point is in a slab exactly when it is between its lines."
	if hidden := len(f.slabs) - len(l.outlines); hidden > 0 {
		l.note += fmt.Sprintf(" Not drawn: %s.", counted(hidden, "tilted slab"))
	}
	return l
}

// distanceLens plots the distance to the nearest centre, which decides membership in any dimension.
func distanceLens(f *figure) lens {
	power, ok := map[string]float64{"manhattan": 1, "chebyshev": math.Inf(1)}[f.metric]
	if !ok {
		power = 2
	}
	x, _ := firstAxes(f)
	near, far := make([]float64, len(f.columns)), make([]float64, len(f.columns))
	box := func(lo, hi []float64) rect {
		r := rect{lo[x], math.Inf(1), hi[x], math.Inf(1)}
		for _, center := range f.centers {
			for i, c := range center {
				near[i], far[i] = max(lo[i]-c, c-hi[i], 0), max(c-lo[i], hi[i]-c)
			}
			r.y0, r.y1 = min(r.y0, floats.Norm(near, power)), min(r.y1, floats.Norm(far, power))
		}
		return r
	}
	return lens{
		x: f.columns[x], y: "distance to the nearest centre",
		note:     fmt.Sprintf("Distance in all %d columns: a point is inside exactly when it is on or below the line.", len(f.columns)),
		point:    func(p []float64) point { return box(p, p).middle() },
		box:      box,
		outlines: []outline{band{point{0, 1}, 0, f.radius}},
	}
}

// lineLens shows one column: the cells as a strip, and the marks below it.
func lineLens(f *figure) lens {
	l := lens{
		x:     f.columns[0],
		point: func(p []float64) point { return point{p[0], 0.3} },
		box:   func(lo, hi []float64) rect { return rect{lo[0], 0.4, hi[0], 0.7} },
	}
	add := func(from, to float64) {
		l.outlines = append(l.outlines, rect{min(from, to), 0.15, max(from, to), 0.85})
	}
	for _, center := range f.centers {
		add(center[0]-f.radius, center[0]+f.radius)
	}
	for _, slab := range f.slabs {
		add(slab.Low*slab.Normal[0], slab.High*slab.Normal[0])
	}
	if f.box != nil {
		add(f.box.Lo[0], f.box.Hi[0])
	}
	return l
}
