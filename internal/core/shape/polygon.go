package shape

import (
	"errors"
	"fmt"
	"math"
)

// Polygon is the boundary of a closed chain of edges in the plane, and the
// points that the even-odd rule puts inside it. The chain may cross itself.
type Polygon struct {
	root *chain
}

type vertex struct{ x, y float64 }

// chain is a run of consecutive edges with its bounding box. A long run is
// split in two, so a query visits only the edges near it.
type chain struct {
	lo, hi      vertex
	vertices    []vertex
	left, right *chain
}

const edgesPerLeaf = 8

// NewPolygon returns the polygon with the vertices x₁, y₁, x₂, y₂, …. The last
// vertex is joined to the first.
func NewPolygon(xy []float64) (*Polygon, error) {
	if len(xy)%2 != 0 || len(xy) < 6 {
		return nil, fmt.Errorf("a polygon needs x,y for each of at least 3 vertices, and got %d numbers", len(xy))
	}
	if !Finite(xy...) {
		return nil, errors.New("a polygon's vertices must be finite")
	}
	vertices := make([]vertex, 0, len(xy)/2+1)
	for i := 0; i < len(xy); i += 2 {
		vertices = append(vertices, vertex{xy[i], xy[i+1]})
	}
	return &Polygon{newChain(append(vertices, vertices[0]))}, nil
}

func newChain(vertices []vertex) *chain {
	c := &chain{lo: vertices[0], hi: vertices[0], vertices: vertices}
	for _, v := range vertices {
		c.lo = vertex{min(c.lo.x, v.x), min(c.lo.y, v.y)}
		c.hi = vertex{max(c.hi.x, v.x), max(c.hi.y, v.y)}
	}
	if len(vertices) > edgesPerLeaf+1 {
		middle := len(vertices) / 2
		c.left, c.right = newChain(vertices[:middle+1]), newChain(vertices[middle:])
	}
	return c
}

// Judge implements [Region]. A box that touches the boundary straddles, unless
// it is one point.
func (p *Polygon) Judge(lo, hi []float64) Side {
	low, high := vertex{lo[0], lo[1]}, vertex{hi[0], hi[1]}
	switch {
	case p.root.touches(low, high):
		if low == high {
			return Inside
		}
		return Straddles
	case p.root.crossesOddly(low):
		return Inside
	}
	return Outside
}

// touches reports whether an edge meets the closed box.
func (c *chain) touches(lo, hi vertex) bool {
	if c.hi.x < lo.x || c.lo.x > hi.x || c.hi.y < lo.y || c.lo.y > hi.y {
		return false
	}
	if c.left != nil {
		return c.left.touches(lo, hi) || c.right.touches(lo, hi)
	}
	for i, b := range c.vertices[1:] {
		if edgeTouches(c.vertices[i], b, lo, hi) {
			return true
		}
	}
	return false
}

// edgeTouches looks for a separating axis: x, y, or the edge's normal.
func edgeTouches(a, b, lo, hi vertex) bool {
	if max(a.x, b.x) < lo.x || min(a.x, b.x) > hi.x || max(a.y, b.y) < lo.y || min(a.y, b.y) > hi.y {
		return false
	}
	if a.x == b.x || a.y == b.y {
		return true
	}
	if (a.x < b.x) == (a.y < b.y) {
		lo.y, hi.y = hi.y, lo.y
	}
	return orientation(a, b, lo)*orientation(a, b, hi) <= 0
}

// crossesOddly reports whether the ray from p towards +x crosses an odd number
// of edges. No edge passes through p.
func (c *chain) crossesOddly(p vertex) bool {
	switch {
	case c.hi.y <= p.y || c.lo.y > p.y || c.hi.x < p.x:
		return false
	case c.lo.x > p.x:
		return (c.vertices[0].y > p.y) != (c.vertices[len(c.vertices)-1].y > p.y)
	case c.left != nil:
		return c.left.crossesOddly(p) != c.right.crossesOddly(p)
	}
	odd := false
	for i, b := range c.vertices[1:] {
		a := c.vertices[i]
		if (a.y > p.y) != (b.y > p.y) && (orientation(a, b, p) > 0) == (b.y > a.y) {
			odd = !odd
		}
	}
	return odd
}

// orientation is positive if p lies to the left of the line from a to b,
// negative if to the right, and zero if on it.
func orientation(a, b, p vertex) int {
	left, right := (b.x-a.x)*(p.y-a.y), (b.y-a.y)*(p.x-a.x)
	margin := (math.Abs(left)+math.Abs(right))*SumError(2) + underflowMargin
	switch turn := left - right; {
	case turn > margin:
		return 1
	case turn < -margin:
		return -1
	}
	return Difference(b.x, a.x).Mul(Difference(p.y, a.y)).Cmp(Difference(b.y, a.y).Mul(Difference(p.x, a.x)))
}
