package solve

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sketchproof/sketchproof/internal/core/shape"
)

// A workingSet is the few points that a search reasons about, its members, and
// the data from which it draws them.
type workingSet struct {
	original shape.Points
	scale    float64  // a power of two that keeps squares in range
	data     *boxTree // original, scaled

	rows     [][]float64 // of each member, scaled
	indices  []int       // of each member, in the data
	memberAt map[int]int // the inverse of indices
}

func newWorkingSet(points shape.Points) *workingSet {
	w := &workingSet{original: points, scale: 1, memberAt: make(map[int]int)}
	_, exponent := math.Frexp(points.Coords[largestCoordinate(points)])
	if exponent > 400 || exponent < -100 {
		w.scale = math.Ldexp(1, min(400-exponent, 1023))
		points.Coords = floats.ScaleTo(make([]float64, len(points.Coords)), w.scale, points.Coords)
	}
	w.data = newBoxTree(points)
	w.admit(0)
	return w
}

// admit makes a point of the data a member, and returns its number.
func (w *workingSet) admit(index int) int {
	member, known := w.memberAt[index]
	if !known {
		member = len(w.rows)
		w.memberAt[index] = member
		w.rows, w.indices = append(w.rows, w.data.points.At(index)), append(w.indices, index)
	}
	return member
}

// A gauge scores points.
type gauge interface {
	at(point []float64) float64
	// over bounds the scores in a box from above, up to rounding.
	over(lo, hi []float64) float64
}

// A boxTree finds the point of highest score without reading most of the data.
// It keeps the points' order, so it prunes well when neighbours are adjacent,
// as they are in cell order, and otherwise costs one scan.
type boxTree struct {
	points shape.Points
	lo, hi shape.Points // of node i, whose children are 2i+1 and 2i+2
}

const boxTreeLeaf = 64

func newBoxTree(points shape.Points) *boxTree {
	leaves := 1
	for leaves*boxTreeLeaf < points.Len() {
		leaves *= 2
	}
	t := &boxTree{points: points}
	t.lo = shape.Points{Dim: points.Dim, Coords: slices.Repeat([]float64{math.Inf(1)}, (2*leaves-1)*points.Dim)}
	t.hi = shape.Points{Dim: points.Dim, Coords: slices.Repeat([]float64{math.Inf(-1)}, len(t.lo.Coords))}
	t.build(0, 0, points.Len())
	return t
}

func (t *boxTree) build(node, start, end int) {
	lo, hi := t.lo.At(node), t.hi.At(node)
	include := func(point []float64) {
		for j, x := range point {
			lo[j], hi[j] = min(lo[j], x), max(hi[j], x)
		}
	}
	if end-start <= boxTreeLeaf {
		for i := start; i < end; i++ {
			include(t.points.At(i))
		}
		return
	}
	middle := (start + end) / 2
	t.build(2*node+1, start, middle)
	t.build(2*node+2, middle, end)
	for child := 2*node + 1; child <= 2*node+2; child++ {
		include(t.lo.At(child))
		include(t.hi.At(child))
	}
}

// extents returns the sides of the box around all points.
func (t *boxTree) extents() []float64 {
	return floats.SubTo(make([]float64, t.points.Dim), t.hi.At(0), t.lo.At(0))
}

// highest returns the point of highest score.
func (t *boxTree) highest(g gauge) (index int, score float64) {
	score = math.Inf(-1)
	var visit func(node, start, end int)
	visit = func(node, start, end int) {
		if end-start <= boxTreeLeaf {
			for i := start; i < end; i++ {
				if s := g.at(t.points.At(i)); s > score {
					index, score = i, s
				}
			}
			return
		}
		left, limits := 2*node+1, [3]int{start, (start + end) / 2, end}
		ceilings := [2]float64{g.over(t.lo.At(left), t.hi.At(left)), g.over(t.lo.At(left+1), t.hi.At(left+1))}
		order := [2]int{0, 1}
		if ceilings[1] > ceilings[0] {
			order = [2]int{1, 0}
		}
		for _, side := range order {
			if ceilings[side] > score {
				visit(left+side, limits[side], limits[side+1])
			}
		}
	}
	visit(0, 0, t.points.Len())
	return index, score
}

// height scores ⟨normal, point − anchor⟩. With the anchor among the points, its
// error does not grow with their distance from zero.
type height struct{ anchor, normal []float64 }

func (h *height) at(point []float64) (sum float64) {
	for j, n := range h.normal {
		sum += n * (point[j] - h.anchor[j])
	}
	return sum
}

func (h *height) over(lo, hi []float64) (sum float64) {
	for j, n := range h.normal {
		corner := lo[j]
		if n > 0 {
			corner = hi[j]
		}
		sum += n * (corner - h.anchor[j])
	}
	return sum
}
