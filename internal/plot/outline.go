package plot

import "math"

// An outline is a shape as it appears through a lens.
type outline interface {
	// extent is what must be in sight to show the shape, when the data is around near.
	extent(near point) rect
	draw(c *canvas, v viewport, style string)
}

// offstage is how many pixels beyond the area an outline is cut, so that the cut does not show.
const offstage = 8

type ring []point

func (r ring) extent(point) rect {
	all := nowhere
	for _, p := range r {
		all = all.union(p.around(0))
	}
	return all
}

func (r ring) draw(c *canvas, v viewport, style string) {
	visible := v.window(offstage).cut(r)
	for i, p := range visible {
		visible[i] = v.pixel(p)
	}
	c.polygon(visible, style)
}

func (r rect) extent(point) rect { return r }

func (r rect) draw(c *canvas, v viewport, style string) {
	w := v.window(offstage)
	if part := (rect{max(r.x0, w.x0), max(r.y0, w.y0), min(r.x1, w.x1), min(r.y1, w.y1)}); part.x0 <= part.x1 && part.y0 <= part.y1 {
		c.polygon(v.pixels(part).corners(), style)
	}
}

type band struct {
	normal    point
	low, high float64
}

func (b band) extent(near point) rect {
	edge := func(limit float64) point {
		gap := limit - b.normal.dot(near)
		return point{near.x + gap*b.normal.x, near.y + gap*b.normal.y}
	}
	return ring{edge(b.low), edge(b.high)}.extent(near)
}

func (b band) draw(c *canvas, v viewport, style string) {
	below := cut(v.window(offstage).corners(), b.normal, b.high)
	ring(cut(below, point{-b.normal.x, -b.normal.y}, -b.low)).draw(c, v, style)
}

type circle struct {
	center point
	radius float64
}

func (o circle) extent(point) rect { return o.center.around(o.radius) }

func (o circle) draw(c *canvas, v viewport, style string) {
	reach := math.Hypot(area.reach().x+offstage, area.reach().y+offstage) * v.step.x
	toward := point{v.center.x - o.center.x, v.center.y - o.center.y}
	switch distance := math.Hypot(toward.x, toward.y); {
	case !(distance-reach <= o.radius):
	case distance+reach <= o.radius:
		v.window(offstage).draw(c, v, style)
	case o.radius < 4*reach:
		c.circle(v.pixel(o.center), o.radius/v.step.x, style)
	default:
		// Viewers misplace huge circles. Only a short arc is in sight: close it with the centre, which is not.
		arc := ring{o.center}
		for i := -32.0; i <= 32; i++ {
			sin, cos := math.Sincos(math.Atan2(toward.y, toward.x) + math.Asin(reach/distance)*i/32)
			arc = append(arc, point{o.center.x + o.radius*cos, o.center.y + o.radius*sin})
		}
		arc.draw(c, v, style)
	}
}
