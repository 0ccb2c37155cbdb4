package plot

import (
	"math"

	"github.com/sketchproof/sketchproof/internal/core/shape"
)

type point struct{ x, y float64 }

func (p point) finite() bool { return shape.Finite(p.x, p.y) }

func (p point) dot(q point) float64 { return p.x*q.x + p.y*q.y }

func (p point) around(reach float64) rect {
	return rect{p.x - reach, p.y - reach, p.x + reach, p.y + reach}
}

type rect struct{ x0, y0, x1, y1 float64 }

// nowhere is the empty rectangle: its union with another is the other.
var nowhere = rect{math.Inf(1), math.Inf(1), math.Inf(-1), math.Inf(-1)}

func (r rect) empty() bool { return r.x0 > r.x1 }

// union leaves out a rectangle that is not finite.
func (r rect) union(other rect) rect {
	if !shape.Finite(other.x0, other.y0, other.x1, other.y1) {
		return r
	}
	return rect{min(r.x0, other.x0), min(r.y0, other.y0), max(r.x1, other.x1), max(r.y1, other.y1)}
}

// middle and reach halve first, so that they cannot overflow.
func (r rect) middle() point { return point{r.x0/2 + r.x1/2, r.y0/2 + r.y1/2} }

func (r rect) reach() point { return point{r.x1/2 - r.x0/2, r.y1/2 - r.y0/2} }

func (r rect) size() float64 { return max(r.reach().x, r.reach().y) }

func (r rect) contains(p point) bool {
	return r.x0 <= p.x && p.x <= r.x1 && r.y0 <= p.y && p.y <= r.y1
}

func (r rect) corners() []point {
	return []point{{r.x0, r.y0}, {r.x1, r.y0}, {r.x1, r.y1}, {r.x0, r.y1}}
}

// cut keeps the part of a polygon where ⟨normal, p⟩ ≤ limit (Sutherland–Hodgman).
func cut(polygon []point, normal point, limit float64) []point {
	var kept []point
	for i, from := range polygon {
		to := polygon[(i+1)%len(polygon)]
		before, after := normal.dot(from)-limit, normal.dot(to)-limit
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

func (r rect) cut(polygon []point) []point {
	polygon = cut(cut(polygon, point{1, 0}, r.x1), point{-1, 0}, -r.x0)
	return cut(cut(polygon, point{0, 1}, r.y1), point{0, -1}, -r.y0)
}
