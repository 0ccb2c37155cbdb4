package plot

import (
	"fmt"
	"math"
	"strings"

	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/present"
)

type point struct{ x, y float64 }

type rect struct{ x0, y0, x1, y1 float64 }

func rectOf(lo, hi []float64) rect { return rect{lo[0], lo[1], hi[0], hi[1]} }

// middle and reach halve first, so that they cannot overflow.
func (r rect) middle() point { return point{r.x0/2 + r.x1/2, r.y0/2 + r.y1/2} }
func (r rect) reach() point  { return point{r.x1/2 - r.x0/2, r.y1/2 - r.y0/2} }

func (r rect) contains(p point) bool { return r.x0 <= p.x && p.x <= r.x1 && r.y0 <= p.y && p.y <= r.y1 }

func (r rect) corners() []point {
	return []point{{r.x0, r.y0}, {r.x1, r.y0}, {r.x1, r.y1}, {r.x0, r.y1}}
}

// line is the path data through some pixels, or empty if one is not finite.
func line(points ...point) string {
	var data strings.Builder
	for i, p := range points {
		if !shape.Finite(p.x, p.y) {
			return ""
		}
		fmt.Fprintf(&data, "%c%.2f,%.2f", "ML"[min(i, 1)], p.x, p.y)
	}
	return data.String()
}

// cut keeps the part of a polygon where a·x + b·y ≤ limit (Sutherland–Hodgman).
func cut(polygon []point, a, b, limit float64) (kept []point) {
	for i, from := range polygon {
		to := polygon[(i+1)%len(polygon)]
		before, after := a*from.x+b*from.y-limit, a*to.x+b*to.y-limit
		if before <= 0 {
			kept = append(kept, from)
		}
		if (before <= 0) == (after <= 0) {
			continue
		}
		// Starting at the end nearer the cut keeps the crossing accurate when the other is far away.
		if math.Abs(before) > math.Abs(after) {
			from, to, before, after = to, from, after, before
		}
		share := before / (before - after)
		kept = append(kept, point{from.x + share*(to.x-from.x), from.y + share*(to.y-from.y)})
	}
	return kept
}

// outline returns the path data of what is in sight, since viewers misplace huge shapes.
func (v viewport) outline(o present.Outline) string {
	const offstage = 8 // pixels, so that the cut does not show
	w := v.window(offstage)
	ring := w.corners()
	for _, p := range o.Planes {
		// A hundredth of a pixel keeps a slab of no width from vanishing.
		ring = cut(ring, p[0], p[1], p[2]+math.Hypot(p[0]*v.step.x, p[1]*v.step.y)/100)
	}
	if o.Corners != nil {
		ring = nil
		for _, p := range o.Corners {
			ring = append(ring, point{p[0], p[1]})
		}
	} else if o.Center != nil {
		center, reach := point{o.Center[0], o.Center[1]}, math.Hypot(w.reach().x, w.reach().y)
		heading, distance := math.Atan2(v.center.y-center.y, v.center.x-center.x), math.Hypot(v.center.x-center.x, v.center.y-center.y)
		switch at, r := v.pixel(center), o.Radius/v.step.x; {
		case !(distance-reach <= o.Radius):
			return ""
		case o.Radius < 4*reach && shape.Finite(at.x, at.y, r):
			return fmt.Sprintf("M%.2f,%.2fa%.2[3]f,%.2[3]f 0 1 0 %.2[4]f,0a%.2[3]f,%.2[3]f 0 1 0 -%.2[4]f,0Z", at.x-r, at.y, r, 2*r)
		case distance+reach > o.Radius:
			// Only a short arc is in sight: close it with the centre, which is not.
			ring = []point{center}
			for i := -32.0; i <= 32; i++ {
				sin, cos := math.Sincos(heading + math.Asin(reach/distance)*i/32)
				ring = append(ring, point{center.x + o.Radius*cos, center.y + o.Radius*sin})
			}
		}
	}
	ring = cut(cut(cut(cut(ring, 1, 0, w.x1), -1, 0, -w.x0), 0, 1, w.y1), 0, -1, -w.y0)
	for i, p := range ring {
		ring[i] = v.pixel(p)
	}
	if data := line(ring...); data == "" || len(o.Corners) == 2 {
		return data
	}
	return line(ring...) + "Z"
}
